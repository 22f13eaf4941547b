"""Checksums that tell what has changed since a row was computed, and the matches that are kept under them."""

import ast
import zlib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..scanner.files.writing import Writer
from .matching import Matches
from .tables import Row

EARLIER = "earlier"  # in place of a checksum that release 0.1.0 did not write
PACKAGE = Path(__file__).parents[1]
# These steer a run and keep its records. They have no say in a page or a score.
BOOKKEEPING = ("evaluation/checksums.py", "scanner/running", "scanner/files/writing.py")


class Inputs(NamedTuple):
    """Checksums of all that a row was computed from, as its cell `inputs` lists them. An empty one is unknown."""

    photo: str = ""
    truth: str = ""  # the original, the mesh and the slack
    extras: str = ""  # what else the system is given: annotated vertices, weights, or another program's page
    code: str = ""  # the system's source and parameters
    scoring: str = ""  # the metrics' source
    metrics: str = ""  # their names. A row that lacks one is computed again, but is not wrong.

    @classmethod
    def of(cls, row: Row, settings: dict[str, Any]) -> "Inputs":
        if row["inputs"].count(".") == len(cls._fields) - 1:
            return cls(*row["inputs"].split("."))
        # Releases up to 0.3.0 wrote one checksum, and the code in settings.json. The LD of 0.1.0 was too low.
        scoring = settings.get("scoring", EARLIER if "ld" in settings["metrics"] else "")
        return cls(extras=row["inputs"], code=settings["code"].get(row["system"], EARLIER), scoring=scoring)

    def contradict(self, other: "Inputs") -> bool:
        return any(ours and theirs and ours != theirs for ours, theirs in zip(self[:-1], other))


class KeptMatches:
    """A run's folder matches/. A file's name holds a checksum of its pictures and code, so none is ever stale."""

    def __init__(self, run: Path) -> None:
        self.folder = run / "matches"
        self.checksum = cache(of_file)
        self.code = version_of("evaluation/pairing.py", but=("evaluation/store.py",))

    def file(self, photo: Path, originals: list[Path | None], suffix: str) -> Path:
        key = of_values(*map(self.checksum, [photo, *originals]), self.code)
        return self.folder / f"{photo.stem[:50]}.{as_text(key)}{suffix}"  # a whole name may leave no room

    def get(self, photo: Path, original: Path | None) -> Matches | None:
        """Where the original's print lies in the photo, if that is known."""
        try:
            return Matches(*np.load(self.file(photo, [original], ".npy")))
        except (OSError, ValueError, EOFError):  # not there yet, or cut short: they are found again
            return None

    def put(self, photo: Path, original: Path | None, matches: Matches) -> None:
        with Writer(overwrite=True).draft(self.file(photo, [original], ".npy")) as file:
            np.save(file, [matches.uv, matches.pixels])


def of_values(*values: object) -> int:
    """The checksum of anything whose `repr` says all about it."""
    return zlib.crc32(repr(values).encode())


def of_file(file: Path | None) -> int | None:
    try:
        return zlib.crc32(file.read_bytes()) if file else None
    except (OSError, ValueError):  # the worker meets the same fault, and reports it
        return None


@cache
def of_code(file: Path) -> int:
    """The checksum of a module without its comments, docstrings and layout, which change no result."""
    tree = ast.parse(file.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            node.body = node.body[1:]
    return of_values(ast.unparse(tree))


def version_of(module: str, but: tuple[str, ...] = ()) -> int:
    """The checksum of a module's code, with all that it imports."""
    return of_values(*map(of_code, imported_by(module, but)))


def imported_by(module: str, but: tuple[str, ...] = ()) -> list[Path]:
    """A file of the package, and those that it imports, directly or not. `but` names files and folders to pass over."""
    passed_over = [PACKAGE / name for name in (*but, *BOOKKEEPING)]
    files = [PACKAGE / module]
    for file in files:  # the list grows as we go
        for other in _imports(file):
            if other not in files and not any(map(other.is_relative_to, passed_over)):
                files.append(other)
    return sorted(files)


@cache
def _imports(file: Path) -> list[Path]:
    """The files that a module's relative imports name, also those inside its functions."""
    files = []
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                # In `from a import b`, b may be a module of its own, or a name in a.
                places = [source / alias.name, source]
                guesses = [guess for place in places for guess in (place / "__init__.py", place.with_suffix(".py"))]
                files.append(next(guess for guess in guesses if guess.is_file()))
    return files


def as_text(checksum: int | None) -> str:
    """With a letter in front, so that no spreadsheet takes it for a number."""
    return "" if checksum is None else f"x{checksum:08x}"
