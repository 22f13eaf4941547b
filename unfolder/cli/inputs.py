"""Which photos the command's words stand for."""

import glob
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..scanner.files.formats import SUFFIXES
from ..scanner.files.photo import ImageError
from ..scanner.files.reading import URL, home_expanded, read_header, read_stream
from ..scanner.files.writing import identity

STANDARD_STREAM = "-"


@dataclass(frozen=True)
class Input:
    """One photo to flatten."""

    name: str  # as the user knows it
    folder: Path = Path()  # within the folder that was searched; its page goes in the same one
    contents: bytes | None = None  # of a pipe, which can be read only once
    page: int | None = None  # in a file that has several
    fault: str = ""  # why it cannot be read, if that is known already

    @property
    def source(self) -> str | bytes:
        return self.name if self.contents is None else self.contents

    @property
    def stem(self) -> str:
        stem = "page" if self.name == STANDARD_STREAM else Path(self.name).stem
        return stem if self.page is None else f"{stem}-p{self.page}"

    def __str__(self) -> str:
        return self.name if self.page is None else f"{self.name}, page {self.page}"


@dataclass
class Listing:
    """The `photos` in order, each once, and what was left out."""

    photos: list[Input] = field(default_factory=list)
    passed_over: list[Path] = field(default_factory=list)  # what else lay in the photos' folders
    own_pages: list[str] = field(default_factory=list)  # which an earlier run wrote where this one writes
    repeated: list[str] = field(default_factory=list)


def list_photos(words: list[str], recursive: bool, outputs: list[Path]) -> Listing:
    """Each page of each named file, and of each photo in a named folder.

    Subfolders that are `outputs` are left out. So are our own pages in them, unless one is all that was named.
    """
    listing = Listing()
    visited = set(map(identity, outputs))
    names = [name for word in words for name in _expanded(word)]
    files: dict[str, Input] = {}
    for name in names:
        if name != STANDARD_STREAM and os.path.isdir(name):
            found = list(_search(Path(name), Path(), recursive, visited, listing.passed_over))
            where = "in this folder" if recursive else "directly inside this folder; --recursive looks in subfolders"
            found = found or [Input(name, fault=f"there are no photos {where}")]
        else:
            found = [Input(name)]
        for file in found:
            if files.setdefault(os.path.realpath(file.name), file) is not file:
                listing.repeated.append(file.name)
    for file in map(_with_piped_contents, files.values()):
        pages, is_ours = (1, False) if file.fault else read_header(file.source)
        if is_ours and names != [file.name] and _lies_in(file.name, outputs):
            listing.own_pages.append(file.name)
        else:
            listing.photos += [file] if pages == 1 else [replace(file, page=page + 1) for page in range(pages)]
    if not listing.photos:
        raise ValueError("these are all pages that unfolder wrote; to flatten them again, choose another --out")
    return listing


def _lies_in(name: str, folders: list[Path]) -> bool:
    parents = set(map(identity, Path(os.path.abspath(name)).parents))
    return os.path.isfile(name) and not parents.isdisjoint(map(identity, folders))


def _expanded(word: str) -> list[str]:
    """The names that a word stands for. A file that has the very name wins over a pattern."""
    if word == STANDARD_STREAM or URL.match(word):
        return [word]
    name = home_expanded(word)
    if os.path.lexists(name) or not re.search(r"[*?[]", name):
        return [word if Path(word).name == STANDARD_STREAM else str(Path(name))]
    brackets_as_they_are = name.replace("[", "[[]")
    matches = glob.glob(brackets_as_they_are, recursive=True) or glob.glob(name, recursive=True)
    return sorted(matches, key=_natural_order) or [name]


def _search(
    folder: Path, within: Path, recursive: bool, visited: set[object], passed_over: list[Path]
) -> Iterator[Input]:
    visited.add(identity(folder))  # a link may lead back to it
    try:
        names = sorted(os.listdir(folder), key=_natural_order)
    except OSError as error:
        yield Input(str(folder), fault=error.strerror or str(error))
        return
    for path in (folder / name for name in names if not name.startswith(".")):
        if os.path.isdir(path):
            if not recursive:
                passed_over.append(path)
            elif identity(path) not in visited:
                yield from _search(path, within / path.name, recursive, visited, passed_over)
        elif path.suffix.lower() in SUFFIXES:
            yield Input(str(path), within)
        else:
            passed_over.append(path)


def _natural_order(name: str) -> list[str | int]:
    """So that page 2 comes before page 10."""
    parts = re.split(r"([0-9]+)", name.casefold())  # text and numbers take turns
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _with_piped_contents(file: Input) -> Input:
    """An ordinary file is returned as it is."""
    if file.name == STANDARD_STREAM and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("- reads a photo from standard input, but nothing is piped in")
    try:
        if file.name == STANDARD_STREAM:
            return replace(file, contents=read_stream(sys.stdin.buffer))
        if os.path.exists(file.name) and Path(file.name).is_fifo():
            with open(file.name, "rb") as pipe:
                return replace(file, contents=read_stream(pipe))
    except (ImageError, OSError) as error:
        return replace(file, fault=str(error))
    return file
