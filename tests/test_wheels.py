"""The README's commands need no compiler on a laptop. `make test-install` asks PyPI for each system's wheels."""

import re
import subprocess
import sys

import pytest
from test_binder import ROOT, needed

PLATFORMS = {
    "Linux": ["manylinux_2_28_x86_64", "manylinux2014_x86_64"],
    "Windows": ["win_amd64"],
    "macOS 13, Intel": ["macosx_13_0_x86_64"],
    "macOS 13, Apple silicon": ["macosx_13_0_arm64"],
}
PYTHONS = ["3.11", "3.15"]  # the oldest and the newest; libraries drop wheels from the ends
PURE_PYTHON = {"anywidget", "ipywidgets", "jupyterlab", "pooch", "sympy", "threadpoolctl"}  # one wheel suits all
INSTALLS = re.findall(r"pip install (?!--no-deps)([^`#\n]*)", (ROOT / "README.md").read_text(encoding="utf-8"))
FLAGS = [word for word in INSTALLS[0].split() if word.startswith("--")]


def test_every_install_in_the_readme_has_the_flags_that_are_tried():
    assert len(INSTALLS) >= 2 and all(set(FLAGS) <= set(line.split()) for line in INSTALLS)
    assert "--prefer-binary" in FLAGS  # or pip compiles the newest OpenCV on macOS 14 and older


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/*.md")), ids=lambda page: page.name)
def test_no_page_of_the_manual_installs_the_package_from_source_archives(page):
    assert not re.findall(r'pip install (?:-e )?"?\..*', page.read_text(encoding="utf-8"))


def test_the_course_leaves_out_what_some_laptops_cannot_install():
    assert not {"numba", "onnxruntime", "tesserocr", "pytest"} & set(needed("course"))


@pytest.mark.install
@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("system", PLATFORMS)
def test_what_the_course_names_has_a_wheel(system, python, tmp_path):
    compiled = [str(requirement) for name, requirement in needed("course").items() if name not in PURE_PYTHON]
    target = [f"--python-version={python}", *(f"--platform={tag}" for tag in PLATFORMS[system])]
    command = [sys.executable, "-m", "pip", "download", "--no-deps", *FLAGS, f"--dest={tmp_path}"]
    done = subprocess.run([*command, *target, *compiled], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    wheels = list(tmp_path.glob("*.whl"))
    assert len(wheels) == len(compiled)
    for wheel in wheels:
        wheel.unlink()  # together they would fill a gigabyte
