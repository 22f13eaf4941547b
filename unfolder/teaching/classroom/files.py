"""The files of one hand-in, at any depth in its folders and archives. Nothing is unpacked onto the disk."""

import io
import os
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

TEXTS = (".py", ".json", ".txt", ".ipynb")
ARCHIVES = (".zip", ".tar", ".gz", ".tgz", ".bz2", ".xz")
OTHER_ARCHIVES = (".rar", ".7z", ".zipx", ".zst")
LARGEST_TEXT, LARGEST_ARCHIVE = 50 * 2**20, 500 * 2**20  # bytes; the second is for an archive within an archive
DEEPEST = 4  # archives within each other
NOT_WORK = {"__MACOSX", "__pycache__", "node_modules", "site-packages"}
OUR_FIXTURES = re.compile(r"(^|/)(released/\d+\.\d+\.\d+/|tests/homework_solutions\.py$)")
OUR_FOLDERS = ("unfolder", "tests", "tools", "docs", "build")  # of the repository

Opener = Callable[[], IO[bytes]]
Found = Iterator[tuple[PurePosixPath, bytes]]


def is_clutter(name: str) -> bool:
    """Whether a file or a folder is hidden, or was made by a program."""
    return (name.startswith(".") and name not in (".", "..")) or name in NOT_WORK


def texts_in(entries: list[tuple[Path, str]], notes: list[str]) -> list[tuple[PurePosixPath, bytes]]:
    """Each file that may hold an answer. What cannot be read, or is left out, is added to the `notes`."""
    found = (file for entry, name in entries for file in _on_disk(entry, PurePosixPath(name), notes))
    files = list(dict.fromkeys(found))  # an export may lie beside its own zip
    packages = [path.parent for path, _ in files if path.match("unfolder/__init__.py")]
    ours = [package.with_name(folder) for package in packages for folder in OUR_FOLDERS]

    def is_ours(path: PurePosixPath) -> bool:
        is_in_course = any(map(path.is_relative_to, ours)) and "my_work" not in path.parts
        return is_in_course or bool(OUR_FIXTURES.search(str(path)))

    theirs = [(path, data) for path, data in files if not is_ours(path)]
    if len(theirs) < len(files):
        notes.append("It holds the course's own code or tests, which earn nothing.")
    return theirs


def _on_disk(entry: Path, name: PurePosixPath, notes: list[str]) -> Found:
    def open_inside(file: Path) -> IO[bytes]:
        if not file.resolve().is_relative_to(entry.resolve()):
            raise ValueError("it points outside its folder")
        if not file.is_file():
            raise ValueError("it is not an ordinary file")
        return file.open("rb")

    def unreadable(error: OSError) -> None:
        notes.append(f"The folder {Path(error.filename).name} cannot be read: {error.strerror}.")

    if not entry.is_dir():
        yield from _within(name, partial(open_inside, entry), 0, notes)
        return
    for folder, folders, files in os.walk(entry, onerror=unreadable):
        folders[:] = sorted(each for each in folders if not is_clutter(each))
        notes += [f"{each} is a link, and was not followed." for each in folders if Path(folder, each).is_symlink()]
        for file in (Path(folder, each) for each in sorted(files)):
            yield from _within(name / file.relative_to(entry).as_posix(), partial(open_inside, file), 0, notes)


def _within(path: PurePosixPath, open_file: Opener, depth: int, notes: list[str]) -> Found:
    """The file itself, or those that it holds. One that is broken costs no other."""
    suffix = path.suffix.lower()
    if any(map(is_clutter, path.parts)) or suffix not in (*TEXTS, *ARCHIVES, *OTHER_ARCHIVES):
        return
    try:
        if suffix in OTHER_ARCHIVES or (suffix in ARCHIVES and depth == DEEPEST):
            raise ValueError("hand in one plain zip instead")
        with open_file() as file:
            if suffix in TEXTS:
                yield path, _read(file, LARGEST_TEXT)
                return
            for name, open_member in _members(io.BytesIO(_read(file, LARGEST_ARCHIVE)) if depth else file):
                inner = PurePosixPath(name.replace("\\", "/").lstrip("/"))
                if ".." in inner.parts:
                    notes.append(f"{name} in {path} points outside its folder, and was left out.")
                else:
                    yield from _within(path / inner, open_member, depth + 1, notes)
    except Exception as error:  # each kind of compression has errors of its own
        notes.append(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}.")


def _read(file: IO[bytes], limit: int) -> bytes:
    pieces = []
    while piece := file.read(2**20):
        pieces.append(piece)
        if len(pieces) * 2**20 > limit:
            raise ValueError(f"it is larger than {limit // 2**20} MB")
    return b"".join(pieces)


def _members(file: IO[bytes]) -> Iterator[tuple[str, Opener]]:
    """The files of an archive, whose kind is told by its contents."""
    if tarfile.is_tarfile(file):  # first, since a tar that ends with a zip would pass for that zip
        file.seek(0)
        with tarfile.open(fileobj=file) as tar:
            for member in tar:
                if member.isfile() or member.islnk():
                    yield member.name, partial(tar.extractfile, member)  # type: ignore[misc]
    elif zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            yield from (
                (each.filename, partial(archive.open, each)) for each in archive.infolist() if not each.is_dir()
            )
    else:
        raise ValueError("it is broken, or not a zip file")
