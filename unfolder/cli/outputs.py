"""Where each photo's page goes."""

import os
import sys
import unicodedata
from pathlib import Path
from typing import NamedTuple

from ..scanner.files.encoding import format_named
from ..scanner.files.reading import home_expanded
from ..scanner.files.writing import Target, identity
from .inputs import STANDARD_STREAM, Input

Place = Path | None  # None is standard output


class Outputs(NamedTuple):
    """For each photo, the `place` of its page, and a `stem` that is its alone."""

    format: str
    places: list[Place]
    stems: list[Path]
    one_pdf: bool = False  # whether all pages go into one file


def place_named(word: str) -> Place:
    if word != STANDARD_STREAM:
        return Path(home_expanded(word))
    if sys.stdout is None or sys.stdout.isatty():
        raise ValueError("- writes a file to standard output; pipe or redirect it")
    return None


def target_of(place: Place) -> Target:
    return place or sys.stdout.buffer


def name_of(place: Place) -> str:
    return str(place or STANDARD_STREAM)


def plan_outputs(word: str, format: str | None, photos: list[Input]) -> Outputs:
    """What `--out` and `--format` mean for these photos."""
    out = place_named(word)
    if out and (word.endswith(("/", os.sep)) or os.path.isdir(out) or not out.suffix):
        if os.path.exists(out) and not os.path.isdir(out):
            raise ValueError(f"{out} is a file, not a folder")
        format = format or "png"
        stems = _page_stems(photos, out, format)
        return Outputs(format, [out / f"{stem}.{format}" for stem in stems], stems)
    try:
        implied = format_named(out.suffix) if out else format or "png"
    except ValueError as error:
        raise ValueError(f"{error}, or end a folder with /") from None
    if format not in (None, implied):
        raise ValueError(f"--format {format} does not agree with {out}")
    if implied != "pdf" and len(photos) > 1:
        advice = "give a folder or a .pdf" if out else "add --format pdf"
        raise ValueError(f"{len(photos)} pages do not fit in {out or 'one picture'}; {advice}")
    return Outputs(implied, [out] * len(photos), _page_stems(photos, None, implied), one_pdf=implied == "pdf")


def _page_stems(photos: list[Input], folder: Path | None, format: str) -> list[Path]:
    """Each photo's stem, numbered if that is taken, or if the page would replace an input in `folder`."""
    inputs = {identity(photo.name) for photo in photos}
    reserved = {_spelling(photo.folder / photo.stem) for photo in photos}
    taken: set[str] = set()

    def is_free(stem: Path) -> bool:
        is_an_input = folder is not None and identity(folder / f"{stem}.{format}") in inputs
        return _spelling(stem) not in taken and not is_an_input

    stems = []
    for photo in photos:
        stem, number = photo.folder / photo.stem, 1
        while not is_free(stem) or (number > 1 and _spelling(stem) in reserved):
            number += 1
            stem = photo.folder / f"{photo.stem}-{number}"
        taken.add(_spelling(stem))
        stems.append(stem)
    return stems


def _spelling(stem: Path) -> str:
    """Some file systems ignore case, and how an accent is encoded."""
    return unicodedata.normalize("NFC", str(stem)).casefold()
