"""What runs in the reader's browser: our scripts with the editor, Pyodide, its libraries and ours. It needs npm."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from .solved import ROOT

HERE = Path(__file__).parent
MODULES = ROOT / "node_modules"
WHEELS = ROOT / "build/wheels"
WHEEL_TAGS = ["--platform", "pyemscripten_2026_0_wasm32", "--python-version", "3.14"]  # those of the pinned Pyodide
PYODIDE = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json"]
NEVER_RUN = re.compile(r"/tests/|^numpy/f2py/|\.(pyi|a|h)$")  # a third of a wheel
FETCHED = {"Python": ["pyodide.asm.wasm", "python_stdlib.zip", "packages.zip"], "SymPy": ["sympy.zip"]}


def bundle(folder: Path, lessons: dict[str, list[dict]]) -> dict[str, int]:
    """Fill `folder`, given each lesson's cells. Returns the bytes that each progress bar will count."""
    entries = [HERE / "app/main.js", HERE / "app/worker.js"]
    options = ["--bundle", "--splitting", "--minify", "--format=esm", "--log-level=warning", f"--outdir={folder}"]
    subprocess.run([MODULES / ".bin/esbuild", *entries, *options], check=True)
    for name in PYODIDE:
        shutil.copy(MODULES / "pyodide" / name, folder)
    _pack_python(folder / "packages.zip", lessons)
    with ZipFile(folder / "sympy.zip", "w", ZIP_DEFLATED) as packages:
        _add_wheel(packages, "sympy")
        _add_wheel(packages, "mpmath")
    (folder / "licences.txt").write_text(_licences(), encoding="utf-8")
    return {what: sum((folder / name).stat().st_size for name in names) for what, names in FETCHED.items()}


def _pack_python(path: Path, lessons: dict[str, list[dict]]) -> None:
    with ZipFile(path, "w", ZIP_DEFLATED) as packages:
        _add_wheel(packages, "numpy")
        for file in sorted(ROOT.glob("unfolder/**/*.py")):
            packages.write(file, file.relative_to(ROOT))
        for file in sorted(HERE.glob("browser/*.py")):
            packages.write(file, file.relative_to(HERE))
        packages.writestr("browser/lessons.json", json.dumps(lessons))


def _add_wheel(packages: ZipFile, library: str) -> None:
    with ZipFile(_wheel(library)) as wheel:
        for name in wheel.namelist():
            if not NEVER_RUN.search(name):
                packages.writestr(name, wheel.read(name))


def _wheel(library: str) -> Path:
    pins, fetched = (HERE / "wheels.txt").read_text(encoding="utf-8"), WHEELS / "wheels.txt"
    if not fetched.exists() or fetched.read_text(encoding="utf-8") != pins:
        shutil.rmtree(WHEELS, ignore_errors=True)
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"]
        wanted = ["--only-binary", ":all:", *WHEEL_TAGS, "--requirement", HERE / "wheels.txt"]
        subprocess.run([*download, *wanted, "--dest", WHEELS], check=True)
        fetched.write_text(pins, encoding="utf-8")
    return next(WHEELS.glob(f"{library}-*.whl"))


def _licences() -> str:
    """The notices of all that package.json lists as served, and of what those need."""
    texts = [
        "NumPy's licences are in packages.zip, and those of SymPy and mpmath in sympy.zip.",
        "Python's is at https://docs.python.org/3/license.html.",
    ]
    for name, package in json.loads((ROOT / "package-lock.json").read_text(encoding="utf-8"))["packages"].items():
        if name and not package.get("dev"):
            notices = [path.read_text(encoding="utf-8") for path in (ROOT / name).glob("LICENSE*")]
            title = f"{name.removeprefix('node_modules/')} {package['version']}, from npm: {package['license']}"
            texts.append("\n\n".join([title, *notices]))
    return "\n\n----\n\n".join(texts)
