"""The paper's claims, and whether a run's photos bear them out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .tables import RESAMPLES, Row, interval, where

HELD, FAILED, TOO_CLOSE, UNTESTED = "held", "did not hold", "too close to call", "not tested"
OTHER_FOLDS = ("4fold", "8fold", "3fold")
FEWEST = 4  # photos; with fewer, a bootstrap interval is far too narrow
TORN = 0.01  # px; V leaves only rounding
Z = 1.96  # standard deviations in half of a 95% interval

Finding = tuple[str, str]  # a verdict, and the figures behind it


@dataclass(frozen=True)
class Claim:
    """What the paper says of its method, how measurements test that, and the name of the figure that decides."""

    text: str
    test: Callable[[Any], tuple[Any, str]]
    figure: str = ""


def _of_the_paper(rows: Sequence[Row], folds: Sequence[str]) -> list[Row]:
    return [row for row in where(rows, system="paper") if row["fold"] in folds and row["status"] != "skipped"]


def verdict_on(low: float, high: float, line: float) -> str:
    """For the claim that a value is above the `line`, given its interval."""
    return HELD if low > line else FAILED if high < line else TOO_CLOSE


def wilson(count: int, total: int) -> tuple[float, float]:
    """The 95% interval of a share. Unlike the bootstrap's, it does not shrink to a point when all photos agree.

    >>> [round(end, 2) for end in wilson(4, 4)]
    [0.51, 1.0]
    """
    middle = (count + Z**2 / 2) / (total + Z**2)
    half = Z * (count * (total - count) / total + Z**2 / 4) ** 0.5 / (total + Z**2)
    return middle - half, middle + half


def _most(rows: Sequence[Row], folds: Sequence[str], status: str) -> Finding:
    photos = _of_the_paper(rows, folds)
    if not photos:
        return UNTESTED, "no such photos"
    count = len(where(photos, status=status))
    low, high = wilson(count, len(photos))
    return verdict_on(low, high, 0.5), f"{count} of {len(photos)} ({low:z.0%} to {high:.0%})"


def _beats_the_photo(rows: Sequence[Row], metric: str, unit: str) -> Finding:
    untouched = {row["photo"]: row[metric] for row in where(rows, system="photo") if metric in row}
    halves = _of_the_paper(rows, ["2fold"])
    gains = [untouched[row["photo"]] - row[metric] for row in halves if metric in row and row["photo"] in untouched]
    if len(gains) < FEWEST:
        needs = f"needs {FEWEST} photos of halves; there are {len(halves)}"
        if len(halves) >= FEWEST:
            needs = f"{unit} was measured on {len(gains)} of the {len(halves)} halves"
        return UNTESTED, needs
    mean, low, high = interval(gains)
    return verdict_on(low, high, 0), f"{unit} falls by {mean:z.2f} ({low:z.2f} to {high:z.2f})"


def _worse_on_other_folds(rows: Sequence[Row]) -> Finding:
    halves, others = (
        [row["mm"] for row in _of_the_paper(rows, folds) if "mm" in row] for folds in (["2fold"], OTHER_FOLDS)
    )
    if min(len(halves), len(others)) < FEWEST:
        return UNTESTED, f"needs {FEWEST} halves and {FEWEST} other folds; there are {len(halves)} and {len(others)}"
    # These are different photos, so each group is resampled by itself.
    rng = np.random.default_rng(0)
    on_halves, on_others = (rng.choice(group, (RESAMPLES, len(group))).mean(axis=1) for group in (halves, others))
    low, high = np.percentile(on_others - on_halves, [2.5, 97.5])
    rise = np.mean(others) - np.mean(halves)
    return verdict_on(low, high, 0), f"the error in mm rises by {rise:z.1f} ({low:z.1f} to {high:z.1f})"


def _untorn(rows: Sequence[Row]) -> Finding:
    tears = [row["tear"] for row in where(rows, system="paper") if "tear" in row]
    if not tears:
        return UNTESTED, "it returned no page"
    return HELD if max(tears) < TORN else FAILED, f"the widest tear on {len(tears)} pages is {max(tears):.2f} px"


CLAIMS = {
    "accepts": Claim("It accepts most sheets in halves.", lambda rows: _most(rows, ["2fold"], "ok")),
    "nearer": Claim(
        "On halves, its page is nearer to the original than the photo is.",
        lambda rows: _beats_the_photo(rows, "mm", "the error in mm"),
    ),
    "readable": Claim(
        "On halves, a text-reading program reads its page better than the photo.",
        lambda rows: _beats_the_photo(rows, "cer", "CER"),
    ),
    "untorn": Claim("It never tears a page along the crease.", _untorn),
    "worse": Claim("It is less accurate on quarters, eighths and thirds.", _worse_on_other_folds),
    "unfit": Claim("It refuses most quarters, eighths and thirds.", lambda rows: _most(rows, OTHER_FOLDS, "refused")),
    "flat": Claim("It refuses most flat sheets.", lambda rows: _most(rows, ["1fold"], "refused")),
}
