"""Text files as editors and spreadsheets save them, CSV in which text stays text, and pictures of flat pages."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from ..geometry import Array
from ..scanner.files.reading import read_photo
from ..scanner.files.writing import Writer

FORMULA = re.compile(r"'*[=+\-@\t\r]")  # how a cell begins that a spreadsheet would run
SEPARATORS = ",;\t|"
# UTF-8, or another script. Excel's cp1252 would read either as nonsense, and raise no error.
NOT_WESTERN = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\x80-\xff]{4}")


def read_text(path: Path) -> str:
    """A file in UTF-8, UTF-16 or UTF-32, or else in Excel's cp1252."""
    data = path.read_bytes()
    unicode = json.detect_encoding(data)  # by the byte-order mark, or by where the zero bytes lie
    for encoding in [unicode] if unicode != "utf-8" or NOT_WESTERN.search(data) else ["utf-8", "cp1252"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
    raise ValueError(f"{path.name}, line {line}: this is not UTF-8; save the file as UTF-8")


def write_text(path: Path, text: str) -> None:
    """Replace a file at one stroke, so that an interruption leaves the old one whole."""
    Writer(overwrite=True).write(path, text.encode("utf-8", "backslashreplace"))


def read_csv(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), exact: Sequence[str] = ()
) -> list[dict[str, str]]:
    """The rows below the first line that names the `required` columns, whatever the separator.

    Those columns and the `optional` ones may be spelt with capitals. Any other keeps its name as it is, and so does
    `Status` beside `status`. The `exact` columns are optional too, but count only as they are spelt.
    """
    text = read_text(path)
    for separator in SEPARATORS:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
        try:
            rows = _below_header(reader, required, optional, exact, separator)
        except csv.Error as error:
            raise ValueError(f"{path.name}, line {reader.line_num}: {error}") from None
        if rows is not None:
            return rows
    raise ValueError(f"{path.name} has no header line with the columns {' and '.join(required)}")


def _below_header(
    lines: Iterable[list[str]], required: Sequence[str], optional: Sequence[str], exact: Sequence[str], separator: str
) -> list[dict[str, str]] | None:
    """None if no line is a header. Titles above it, empty lines and repeats of it are passed over."""
    known = (*required, *optional)
    header: list[str] = []
    rows = []
    for line in lines:
        cells = [_unguarded(cell.strip()) for cell in line]
        names = [cell.lower() if cell.lower() in known and cell.lower() not in cells else cell for cell in cells]
        if set(required) <= set(names):
            header = _told_apart(names, (*known, *exact))
        elif header and any(cells[len(header) :]):
            raise csv.Error(f"more cells than columns; put quotes around a name that holds {separator!r}")
        elif header and any(cells):
            missing = [""] * (len(header) - len(cells))
            rows.append(dict(zip(header, cells + missing)))
    return rows if header else None


def _told_apart(names: list[str], known: Sequence[str]) -> list[str]:
    """A second column `Mine` becomes `Mine (2)`. Of two with a `known` name, we cannot tell which is meant."""
    header = []
    for place, name in enumerate(names):
        earlier = names[:place].count(name)
        if earlier and name in known:
            raise csv.Error(f"two columns are called {name!r}; rename the one that was added")
        header.append(f"{name} ({earlier + 1})" if earlier and name else name)
    return header


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]], bom: bool = False) -> None:
    """Write rows; text that looks like a formula gets an apostrophe, which `read_csv` takes off.

    Excel needs the byte-order mark `bom` to read accented names.
    """
    text = io.StringIO()
    text.write("\ufeff" * bom)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_guarded, columns))
    for row in rows:
        writer.writerow(_guarded(row.get(name, "")) for name in columns)
    write_text(path, text.getvalue())


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


def _unguarded(cell: str) -> str:
    return cell.removeprefix("'") if FORMULA.match(cell) else cell


def read_page(path: Path) -> Array:
    """An original, or another program's page, in RGB. What is transparent is paper, as in a converted PDF."""
    pixels = read_photo(path).pixels  # which names the fault in a bad file, but puts a cut-out on dark grey
    try:
        image = Image.open(path)
    except Image.DecompressionBombError:  # larger than any page with transparency
        return pixels
    with image:
        if not image.has_transparency_data:
            return pixels
        page = Image.fromarray(on_white(np.asarray(image.convert("RGBA"))))
        page.info = {key: image.info[key] for key in ("exif", "icc_profile") if key in image.info}
    return read_photo(page).pixels


def on_white(image: Array) -> Array:
    """An RGBA image laid on white paper. Any other is returned as it is."""
    if image.shape[2:] != (4,):
        return image
    page = Image.fromarray(image)
    paper = Image.new("RGBA", page.size, "white")
    return np.asarray(Image.alpha_composite(paper, page).convert("RGB"))
