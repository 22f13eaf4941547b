"""Binder's environment must be the one that the notebooks are tested in."""

import os
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
*CONDA, PIP = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]


def by_name(lines):
    return {canonicalize_name(requirement.name): requirement for requirement in map(Requirement, lines)}


def needed(*extras):
    """What the package requires with these extras, some of which name other extras."""
    found = by_name(PROJECT["dependencies"])
    for extra in extras:
        for name, requirement in by_name(PROJECT["optional-dependencies"][extra]).items():
            found |= needed(*requirement.extras) if name == PROJECT["name"] else {name: requirement}
    return found


def test_conda_gets_what_the_course_needs_from_wheels():
    option, *requirements = PIP["pip"]
    assert option == "--prefer-binary" and by_name(requirements) == needed("course")


def test_binder_gets_the_tested_kernel_and_a_notebook_of_jupyterlabs_release():
    (command,) = (line for line in (ROOT / "binder/postBuild").read_text().splitlines() if "pip install" in line)
    assert "-c constraints.txt" in command and command.endswith("ipykernel notebook")
    pins = dict(line.split("==") for line in (ROOT / "constraints.txt").read_text().splitlines() if "==" in line)
    assert {"ipykernel", *needed("course", "evaluation")} <= set(map(canonicalize_name, pins))
    assert pins["notebook"].split(".")[1] == pins["jupyterlab"].split(".")[1]  # 7.7 is built on 4.7


def test_python_is_the_oldest_supported_and_exact():
    assert PROJECT["requires-python"].replace(">=", "python=") in CONDA


def test_binder_finds_the_environment_and_can_run_post_build():
    link = ROOT / "binder/environment.yml"
    target = os.readlink(link) if link.is_symlink() else link.read_text()  # on Windows, git writes a link as text
    assert (link.parent / target).resolve() == (ROOT / "environment.yml").resolve()
    assert os.access(ROOT / "binder/postBuild", os.X_OK)
