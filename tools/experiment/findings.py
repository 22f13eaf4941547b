"""What the stored rows say of each of the paper's claims: a figure with its 95% interval, under each setting."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from unfolder.evaluation import published, read_results
from unfolder.evaluation.claims import wilson
from unfolder.evaluation.files import read_csv
from unfolder.evaluation.tables import RESAMPLES, Row, distinct, interval, where

from .photos import SCENES

Estimate = tuple[float, float, float]  # a figure, and the ends of its interval
SHARE, CER, PLACE, TEAR, RATIO = "share", "CER", "place", "tear", "ratio"  # what a figure is
REFUSED_IN_PAPER = {"2fold": 34, "4fold": 110, "8fold": 273, "3fold": 334}  # of 400; section 3.3
FLAT_IN_PAPER = 165 / 170
WARP_IN_PAPER = 84 / 114  # Table 2, on the desktop
TIME_IN_PAPER = 114 / 425  # likewise, over DewarpNet's, the faster network
# Our stand-in for each rival, and the paper's systems of which we take the best.
RIVALS = {
    "photo": ("the photo's", ["No algorithm"]),
    "uvdoc": ("a network's", ["GeoTr", "DewarpNet"]),
    "crop+uvdoc": ("a network's on a crop", ["C + GeoTr", "C + DewarpNet"]),
}
IN_SCENE = {"hand": "in a hand", "table": "on a table"}


@dataclass(frozen=True)
class Finding:
    """The paper's figure for a claim, and ours under each setting, of which one is `as-written`."""

    claim: str
    kind: str
    paper: float
    ours: dict[str, Estimate]

    @property
    def as_written(self) -> Estimate:
        return self.ours["as-written"]

    @property
    def span(self) -> tuple[float, float]:
        figures = [figure for figure, _, _ in self.ours.values()]
        return min(figures), max(figures)


def share(count: int, total: int) -> Estimate:
    return count / total, *wilson(count, total)


def gain(rows: list[Row], others: list[Row], metric: str) -> Estimate:
    """The mean of `rows` minus `others`, photo by photo."""
    theirs = {row["photo"]: row[metric] for row in others}
    return interval([row[metric] - theirs[row["photo"]] for row in rows])


def by_setting(stored: Path) -> dict[str, list[Row]]:
    """The paper's method on the renders, under each setting and each other angle of the folds."""
    settings = defaultdict(list)
    for run in ("renders", "choices", "angles"):
        for row in read_results(stored / run):
            if row["system"] != "photo":
                settings[row["system"]].append(row)
    return dict(settings)


def findings(stored: Path) -> dict[str, Finding]:
    settings = by_setting(stored)
    tears = {name: (max(row.get("tear", 0) for row in rows),) * 3 for name, rows in settings.items()}
    found = {"untorn": Finding("Widest tear, px", TEAR, 0, tears)}
    for fold, sheets in {"2fold": "halves", "4fold": "quarters", "8fold": "eighths", "3fold": "thirds"}.items():
        found[fold] = Finding(f"Refused: {sheets}", SHARE, REFUSED_IN_PAPER[fold] / 400, _refused(settings, fold))
    found["1fold"] = Finding("Refused: flat renders", SHARE, FLAT_IN_PAPER, _refused(settings, "1fold"))
    found |= _real_flat(read_csv(stored / "flat/results.csv", ["set", "photo"]))
    found |= _reading(read_results(stored / "reading"))
    for scene in SCENES:
        lds = [
            where(published(), system="Unfolder", fold=fold, scene=scene)[0]["ld"]
            for fold in ("2fold", "4fold", "8fold")
        ]
        ours = {name: place_of_quarters(where(rows, scene=scene)) for name, rows in settings.items()}
        found[f"gradual {scene}"] = Finding(f"Place of quarters, {IN_SCENE[scene]}", PLACE, _place(*lds), ours)
    return found | _times(read_results(stored / "times"))


def _refused(settings: dict[str, list[Row]], fold: str) -> dict[str, Estimate]:
    photos = {name: where(rows, fold=fold) for name, rows in settings.items()}
    return {name: share(len(where(rows, status="refused")), len(rows)) for name, rows in photos.items() if rows}


def _real_flat(rows: list[Row]) -> dict[str, Finding]:
    found = {}
    for source, sheets in {"uncropped": "real flat sheets", "inv3d": "real flat invoices, cropped"}.items():
        photos = where(rows, set=source)
        names = [name for name in photos[0] if name not in ("set", "photo")]
        ours = {name: share(len(where(photos, **{name: "refused"})), len(photos)) for name in names}
        found[source] = Finding(f"Refused: {sheets}", SHARE, FLAT_IN_PAPER, ours)
    return found


def _reading(rows: list[Row]) -> dict[str, Finding]:
    found = {}
    for rival, (words, in_paper) in RIVALS.items():
        for scene in SCENES:
            table = {row["system"]: row["cer"] for row in where(published(), fold="2fold", scene=scene)}
            paper = table["Unfolder"] - min(table[name] for name in in_paper)
            photos = where(rows, scene=scene)
            names = [name for name in distinct(rows, "system") if name not in RIVALS]
            ours = {name: gain(where(photos, system=name), where(photos, system=rival), "cer") for name in names}
            found[f"{rival} {scene}"] = Finding(f"CER minus {words}, {IN_SCENE[scene]}", CER, paper, ours)
    return found


def _place(halves: float, quarters: float, eighths: float) -> float:
    return (quarters - halves) / (eighths - halves)


def place_of_quarters(rows: list[Row]) -> Estimate:
    """Where the mean error of quarters lies between that of halves (0) and of eighths (1), on the same pages."""
    halves, quarters, eighths = ([row["mm"] for row in where(rows, fold=fold)] for fold in ("2fold", "4fold", "8fold"))
    errors = np.array([halves[: len(quarters)], quarters, eighths])
    picks = np.random.default_rng(0).integers(len(quarters), size=(RESAMPLES, len(quarters)))
    low, high = np.percentile(_place(*errors[:, picks].mean(axis=2)), [2.5, 97.5])
    return _place(*errors.mean(axis=1)), low, high


def _times(rows: Sequence[Row]) -> dict[str, Finding]:
    network = {row["photo"]: row["warp"] for row in where(rows, system="uvdoc")}
    shares, ratios = {}, {}
    for name in distinct(rows, "system"):
        if name != "uvdoc":
            pages = where(rows, system=name, status="ok")
            shares[name] = interval([row["warp"] / (row["locate"] + row["warp"]) for row in pages])
            ratios[name] = interval([(row["locate"] + row["warp"]) / network[row["photo"]] for row in pages])
    return {
        "faster": Finding("Time over a network's", RATIO, TIME_IN_PAPER, ratios),
        "warp": Finding("The warp's share of the time", SHARE, WARP_IN_PAPER, shares),
    }
