"""How the Makefile gets its .venv. Stand-ins play the interpreters and pip."""

import os
import subprocess
import sys

import make_venv
import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows does not use the Makefile")


@pytest.fixture
def pythons(tmp_path, monkeypatch):
    """Put interpreters, which only tell their versions, alone on the PATH."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("PYTHON", raising=False)
    monkeypatch.setattr(make_venv, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(make_venv, "UNPINNED", tmp_path / "unpinned")
    monkeypatch.setattr(make_venv, "OWN_PYTHON", str(tmp_path / ".venv/bin/python"))

    def add(versions):
        for name, minor in versions.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"#!/bin/sh\necho 3 {minor} /some where\n")
            (tmp_path / name).chmod(0o755)

    return add


def test_a_new_enough_python_is_found_beside_that_of_macos(pythons):
    pythons({"python3": 9, "python3.13": 13, ".venv/bin/python": 9})
    assert make_venv.choose_python() == "python3.13"


def test_without_one_it_says_at_once_what_is_needed(pythons, monkeypatch):
    pythons({"python3": 9})
    with pytest.raises(SystemExit, match="needs Python 3.11 or later, and none is on the PATH"):
        make_venv.main("course")
    monkeypatch.setenv("PYTHON", "python3")
    with pytest.raises(SystemExit, match="python3 is older"):
        make_venv.main("course")


def test_a_venv_of_another_python_is_made_again_and_only_once(pythons, tmp_path, monkeypatch):
    pythons({".venv/bin/python": 9})
    (tmp_path / ".venv/pyvenv.cfg").touch()
    installed = []

    def without_pip(words, run=subprocess.run, **options):  # which takes seconds to install, and is not called here
        return run([*words, "--without-pip"] if "venv" in words else words, **options)

    monkeypatch.setattr(subprocess, "run", without_pip)
    monkeypatch.setenv("PYTHON", sys.executable)
    monkeypatch.setattr(make_venv, "install", installed.append)
    make_venv.main("course")
    make_venv.main("course")
    assert make_venv.identity(make_venv.OWN_PYTHON) == make_venv.identity(sys.executable)
    assert installed == ["course"]


def test_a_part_with_no_wheel_is_named_and_the_rest_is_installed(pythons, monkeypatch, capsys):
    installed = []

    def pip(*arguments, show_errors=False):
        if "onnxruntime" not in arguments:
            installed.extend(arguments)
        return "onnxruntime" not in arguments

    monkeypatch.setattr(make_venv, "pip", pip)
    make_venv.install("everything")
    assert {"--prefer-binary", ".[course,nbgrader,site,test]", "numba", "tesserocr"} <= set(installed)
    assert "onnxruntime cannot be installed here" in capsys.readouterr().out and make_venv.UNPINNED.exists()
