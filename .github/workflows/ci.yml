name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm  # Debian, as root, so that .ci/run can install Chromium
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - run: bash .ci/run

  # The lessons on students' systems, with only what `make lab` installs.
  course:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest, macos-15-intel]
        python: ["3.11", "3.15"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --prefer-binary -e ".[course]" pytest nbval
      - run: python -m pytest -q --nbval-lax --nbval-current-env notebooks
