"""Section 3.3: rows of results as Markdown tables in the shape of the paper's Table 1."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from .dataset import FOLDS
from .files import read_csv, write_csv

Row = dict[str, Any]

FORMAT = 1  # of results.csv and settings.json
PAPER_METRICS = ("ss", "ld", "cer", "ed")
METRICS = (*PAPER_METRICS, "mm", "tear")
TIMES = ("locate", "warp")
NUMBERS = (*METRICS, *TIMES, "lost")
REQUIRED = ("photo", "fold", "scene", "language", "system", "status", *METRICS, *TIMES, "reason", "inputs")
OPTIONAL = ("warnings", "note", "page", "lost")  # release 0.1.0 wrote none of these
COLUMNS = (*REQUIRED, *OPTIONAL)
GOOD = 1.5  # mm, the largest error of a good page
RESAMPLES = 2000  # of the bootstrap
HEADINGS = {"ss": "SS", "ld": "LD", "cer": "CER", "ed": "ED", "mm": "error, mm", "tear": "tear, px"}
DIGITS = {"ss": 2, "ld": 2, "cer": 2, "ed": 0, "mm": 1, "tear": 1}
MAX_LOST = 0.02  # the largest share of its print that a good page may lack
MARKUP = re.compile(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])")  # an underscore within a word is none
FAULTS = ("failed", "skipped")
NOT_ON_PAGE = "The print was found in the photo, but not on this page."
TURNED = "The print lies on its side or upside down."
MISPLACED = "Most of the error is a shift or scale of the whole print."


def read_results(folder: str | os.PathLike[str]) -> list[Row]:
    """The rows of a run's results.csv. A score that was not measured is left out of its row."""
    return read_rows(Path(folder, "results.csv"))


def published() -> list[Row]:
    """Table 1 of the paper: means over 200 photos of FDI for each fold and scene."""
    return read_rows(Path(__file__).with_name("published.csv"), ["system"])


def read_rows(file: Path, columns: Sequence[str] = REQUIRED) -> list[Row]:
    """A CSV of results, with its scores as numbers."""
    rows = []
    for cells in read_csv(file, columns, REQUIRED, exact=OPTIONAL):  # in a file of 0.1.0, `Note` is the user's
        row: Row = {key: cell for key, cell in cells.items() if cell or key in REQUIRED and key not in NUMBERS}
        try:
            scores = {key: float(row[key].replace(",", ".")) for key in NUMBERS if key in row}  # as Excel may save it
            if not row["system"] or not np.isfinite(list(scores.values())).all():
                raise ValueError(f"the row {row.get('photo')!r} has no system, or a score that is no number")
        except ValueError as error:
            raise ValueError(f"{file} has been altered: {error}") from None
        rows.append(row | scores)
    return rows


def write_rows(file: Path, rows: Sequence[Row]) -> None:
    """With any columns that a user has added."""
    write_csv(file, list(dict.fromkeys([*COLUMNS, *(column for row in rows for column in row)])), rows)


def where(rows: Iterable[Row], **wanted: str) -> list[Row]:
    """The rows with the given values, as in `where(rows, fold="2fold", system="paper")`."""
    return [row for row in rows if wanted.items() <= row.items()]


def is_good(row: Row) -> bool:
    """Whether the system returned a page, and that page holds the print, within `GOOD` mm."""
    return row["status"] == "ok" and row.get("mm", np.inf) <= GOOD and row.get("lost", 0) <= MAX_LOST


def interval(values: Sequence[float]) -> tuple[float, float, float]:
    """The mean, and the ends of its 95% confidence interval by the percentile bootstrap."""
    draws = np.random.default_rng(0).choice(np.sort(values), (RESAMPLES, len(values)))
    low, high = np.percentile(draws.mean(axis=1), [2.5, 97.5])
    return float(np.mean(values)), float(low), float(high)


def markdown(lines: Sequence[Sequence[str]]) -> str:
    """A table whose first line is its header. Cells stay text, whatever they hold."""
    header, *body = ([plain(text) for text in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in [header, ["---"] * len(header), *body])


def plain(text: str) -> str:
    """One line that Markdown shows as it is."""
    return MARKUP.sub(lambda match: f"&#{ord(match[0])};", " ".join(text.split()))


COUNTS: dict[str, Callable[[Row], bool]] = {
    "good": is_good,
    "warned": lambda row: "warnings" in row,
    "refused": lambda row: row["status"] != "ok",
}


def cell(rows: list[Row], column: str, intervals: bool = True) -> str:
    """A metric's mean over some rows, with their number if some lack it; or one of the `COUNTS`."""
    tried = [row for row in rows if row.get("status") != "skipped"]
    if column in COUNTS:  # the paper's rows have no status, and a photo that cannot be measured is not good or bad
        counted = [row for row in tried if "status" in row and (column != "good" or "mm" in row)]
        return f"{sum(map(COUNTS[column], counted))} of {len(counted)}" if counted else ""
    values = [row[column] for row in rows if column in row]
    if not values:
        return ""
    mean, low, high = (f"{value:z.{DIGITS[column]}f}" for value in interval(values))
    text = f"{mean} ({low}–{high})" if intervals and len(values) > 1 else mean
    if len(values) < len(tried) and column != "tear":  # only a page has a tear, and the refusals are counted beside it
        text += f", {len(values)} photo{'s' * (len(values) > 1)}"
    return text


def distinct(rows: Iterable[Row], key: str) -> list[str]:
    """A column's values, each once, in the order in which they first appear."""
    return list(dict.fromkeys(row[key] for row in rows))


def table(rows: Sequence[Row], columns: Sequence[str] = PAPER_METRICS, intervals: bool = True) -> str:
    """A line for each fold and system, with the `columns` for each scene.

    A column is a metric, whose mean is shown, or one of the counts "good", "warned" and "refused".
    """
    present = distinct(rows, "fold")
    folds = [fold for fold in FOLDS if fold in present] + [fold for fold in present if fold not in FOLDS]
    cells = list(product(distinct(rows, "scene"), columns))
    titles = [f"{scene} {HEADINGS.get(name, name)}".removeprefix("all ") for scene, name in cells]
    lines = [["fold", "system", *titles]]
    for fold, system in product(folds, distinct(rows, "system")):
        if mine := where(rows, fold=fold, system=system):
            lines.append([fold, system, *(cell(where(mine, scene=scene), name, intervals) for scene, name in cells)])
    return markdown(lines)


def overall(rows: Sequence[Row], columns: Sequence[str]) -> str:
    """A line for each system, over all folds and scenes."""
    lines = [["system", *(HEADINGS.get(name, name) for name in columns)]]
    for system in distinct(rows, "system"):
        lines.append([system, *(cell(where(rows, system=system), name) for name in columns)])
    return markdown(lines)
