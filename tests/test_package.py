"""The package as a whole: what it imports, and that it works once installed. `make test-install` runs the slow part."""

import ast
import os
import shutil
import subprocess
import sys
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from PIL import Image

import unfolder

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
CORE = {"geometry", "paper", "pixels", "ridges", "twins", "warp"}
MAY_IMPORT = {
    **dict.fromkeys([*CORE, "sizes"], CORE),
    "scenes": {*CORE, "sizes"},
    "scanner": {*CORE, "sizes"},
    "evaluation": {*CORE, "sizes", "scenes", "scanner"},
    "teaching": {*CORE, "sizes", "scenes", "scanner", "evaluation"},
    "cli": {*CORE, "sizes", "scenes", "scanner", "evaluation", "teaching"},
    "_released": {*CORE, "sizes", "scenes", "scanner", "evaluation", "teaching"},
    "__main__": {"cli"},
}
TESTS_OF_THE_FLOORS = [
    "tests/test_geometry.py",
    "tests/paper",
    "tests/cli/test_cli.py",
    *(f"tests/scanner/test_{name}.py" for name in ("default_method", "files", "saving", "looks")),
]


def run(*command, cwd=None):
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "PYTEST"))}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_library_and_the_command_load_nothing_heavy():
    loaded = run(
        sys.executable, "-c", "import sys, unfolder.cli.unfold, unfolder.cli.evaluate; print(*sys.modules)"
    ).split()
    assert "cv2" in loaded
    assert not {"matplotlib", "sympy", "ipywidgets", "IPython", "onnxruntime", "tesserocr"} & set(loaded)


def test_names_load_on_first_use():
    code = "import sys, unfolder; print('numpy' in sys.modules, unfolder.paper.Parameters().beta, *dir(unfolder))"
    loaded_early, beta, *names = run(sys.executable, "-c", code, cwd=ROOT).split()
    assert (loaded_early, beta) == ("False", "3") and set(unfolder.__all__) <= set(names)
    assert not hasattr(unfolder, "no_such_name")


def parts_imported(file):
    """The parts of the package that a file imports anywhere, inside its functions too."""
    package = ".".join(file.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package) + "." if hasattr(node, "level") else ""
            names = [(home + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "unfolder" and len(name) > 1)


def test_imports_run_one_way():
    for file in set((ROOT / "unfolder").rglob("*.py")) - {ROOT / "unfolder/__init__.py"}:
        part = file.relative_to(ROOT / "unfolder").with_suffix("").parts[0]
        assert set(parts_imported(file)) <= {part, "__version__", *MAY_IMPORT[part]}, file


def test_relative_imports_are_seen():
    assert set(parts_imported(ROOT / "unfolder/__main__.py")) == {"cli"}
    assert "paper" in parts_imported(ROOT / "unfolder/scanner/paper_method.py")


def test_at_most_eight_modules_lie_loose():
    assert len(list((ROOT / "unfolder").glob("*.py"))) <= 8


def test_the_version_is_one():
    assert unfolder.__version__ == PROJECT["version"]
    assert f"version: {PROJECT['version']}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


@pytest.fixture
def source(tmp_path):
    """A git repository of the files as they are now."""
    folder = tmp_path / "source"
    shutil.copytree(ROOT / "unfolder", folder / "unfolder", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    for command in ("init", "add .", "-c user.name=test -c user.email=test@example.com commit -m test"):
        run("git", *command.split(), cwd=folder)
    return folder


def install(folder, *requirements):
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    run(sys.executable, "-m", "pip", "--python", folder, "install", "--no-compile", *requirements)
    return programs


def flattens(programs, photo, folder):
    Image.fromarray(photo).save(folder / "photo.jpg")
    assert "2 x 1 panels" in run(programs / "unfolder", "unfold", "photo.jpg", "-o", "page.png", cwd=folder)
    code = "import unfolder; print(unfolder.unfold('photo.jpg').image.shape, unfolder.__file__, sep='\\n')"
    shape, file = run(programs / "python", "-c", code, cwd=folder).splitlines()
    assert shape == "(2970, 2100, 3)" and Path(file).is_relative_to(programs.parent)
    return Path(file).parent


@pytest.mark.install
def test_a_git_url_installs_with_the_newest_libraries_and_no_others(source, halves, tmp_path):
    programs = install(tmp_path / "venv", f"git+{source.as_uri()}")
    package = flattens(programs, halves.photo, tmp_path)
    installed = {path.name.split("-")[0].lower() for path in package.parent.glob("*.dist-info")}
    assert installed == {"unfolder", "numpy", "opencv_python_headless", "pillow", "threadpoolctl"}


def floors():
    """The oldest version that we allow of each dependency, by its name."""
    needs = map(Requirement, PROJECT["dependencies"])
    return {
        need.name: f"{need.name}=={bound.version}.*"
        for need in needs
        for bound in need.specifier
        if bound.operator == ">="
    }


@pytest.mark.install
def test_a_wheel_is_whole_and_works_with_the_oldest_libraries_under_old_and_new_numpy(source, halves, tmp_path):
    run(sys.executable, "-m", "build", "--wheel", source)
    oldest = floors()
    assert len(oldest) == 4
    for_tests = ["matplotlib", "pytest", "hypothesis", "adrt", "pypdf"]
    programs = install(tmp_path / "venv", *source.glob("dist/*.whl"), *oldest.values(), *for_tests)
    package = flattens(programs, halves.photo, tmp_path)
    assert (package / "py.typed").exists()
    files = [file.relative_to(source / "unfolder") for file in (source / "unfolder").rglob("*")]
    assert not [file for file in files if not (package / file).exists()]
    pytest_there = [programs / "pytest", "-q", "-p", "no:cacheprovider"]
    run(*pytest_there, *(ROOT / name for name in TESTS_OF_THE_FLOORS), cwd=tmp_path)

    run(sys.executable, "-m", "pip", "--python", tmp_path / "venv", "install", "--no-compile", "--upgrade", "numpy")
    assert not run(programs / "python", "-c", "import numpy; print(numpy.__version__)").startswith("1.")
    (tmp_path / "again").mkdir()
    flattens(programs, halves.photo, tmp_path / "again")
    run(*pytest_there, ROOT / "tests/test_geometry.py", ROOT / "tests/paper/test_rules.py", cwd=tmp_path)
