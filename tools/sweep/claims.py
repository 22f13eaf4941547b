"""The paper's claims, each as a test of one setting's photos, and the rule that makes a verdict of many settings."""

from collections.abc import Sequence
from functools import partial
from math import comb
from typing import Any

import numpy as np

from unfolder.evaluation.claims import FAILED, HELD, OTHER_FOLDS, TOO_CLOSE, TORN, Claim, verdict_on
from unfolder.evaluation.tables import interval

Figures = dict[str, Any]
Photos = dict[str, list[Figures]]  # by fold. A photo of halves also has each rival's figures, under its name.
Finding = tuple[float, str]  # a figure, and one of the next three
HOLDS, FAILS, UNCLEAR = "holds", "fails", "unclear"
OUTCOMES = {HELD: HOLDS, FAILED: FAILS, TOO_CLOSE: UNCLEAR}  # of one setting; only all of them make a verdict
REAL_FLAT = "real flat"
GRADUAL = 2 / 3  # of the way from halves to eighths; the paper's quarters are at 0.3, by LD
FLAT_ACCEPTED = 0.03  # the paper's share
BY_CHANCE = 0.05  # a count that is less likely than this, at the paper's share, contradicts it
WARP_SHARE = (0.74, 0.88)  # on the paper's machines


def _outcome(holds: bool) -> str:
    return HOLDS if holds else FAILS


def _below_zero(differences: Sequence[float]) -> Finding:
    mean, low, high = interval(differences)
    return mean, OUTCOMES[verdict_on(-high, -low, 0)]


def _mean(photos: Photos, folds: Sequence[str], key: str) -> float:
    return float(np.mean([photo[key] for fold in folds for photo in photos[fold]]))


def untorn(photos: Photos) -> Finding:
    widest = max(photo.get("tear", 0) for group in photos.values() for photo in group)
    return widest, _outcome(widest < TORN)


def reads_better(rival: str, photos: Photos) -> Finding:
    return _below_zero([photo["cer"] - photo[rival]["cer"] for photo in photos["2fold"]])


def falls(photos: Photos) -> Finding:
    """Each page's halves are paired with the same page, in the same scene, in the other folds."""
    others = np.mean([[photo["mm"] for photo in photos[fold]] for fold in OTHER_FOLDS], axis=0)
    return _below_zero([photo["mm"] - other for photo, other in zip(photos["2fold"], others)])


def gradual(photos: Photos) -> Finding:
    halves, quarters, eighths = (_mean(photos, [fold], "mm") for fold in ("2fold", "4fold", "8fold"))
    place = (quarters - halves) / (eighths - halves)
    return place, _outcome(halves < eighths and 0 < place <= GRADUAL)


def unfit_refused(photos: Photos) -> Finding:
    refused = 1 - _mean(photos, OTHER_FOLDS, "accepted")
    return refused, _outcome(refused > 1 / 2)


def flat_refused(group: str, photos: Photos) -> Finding:
    n, accepted = len(photos[group]), sum(photo["accepted"] for photo in photos[group])
    p = FLAT_ACCEPTED
    at_least_as_many = sum(comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(accepted, n + 1))
    return 1 - accepted / n, _outcome(at_least_as_many >= BY_CHANCE)


def _pages(photos: Photos) -> list[Figures]:
    return [photo for photo in photos["2fold"] if photo["accepted"]]


def warp_share(photos: Photos) -> Finding:
    share = float(np.median([page["warp"] / (page["locate"] + page["warp"]) for page in _pages(photos)]))
    return share, _outcome(WARP_SHARE[0] <= share <= WARP_SHARE[1])


def faster(photos: Photos) -> Finding:
    ratio = float(np.median([(page["locate"] + page["warp"]) / page["uvdoc"]["seconds"] for page in _pages(photos)]))
    return ratio, _outcome(ratio < 1)


CLAIMS = {
    "untorn": Claim("The page is not torn", "widest tear, px", untorn),
    "ocr-photo": Claim(
        "On halves, OCR is better than on the photo", "CER minus the photo's", partial(reads_better, "photo")
    ),
    "ocr-network": Claim(
        "On halves, OCR is better than after a network", "CER minus UVDoc's", partial(reads_better, "uvdoc")
    ),
    "ocr-crop": Claim(
        "The same, when the network is given a crop", "CER minus UVDoc's", partial(reads_better, "crop+uvdoc")
    ),
    "falls": Claim("Other folds come out worse than halves", "error of halves minus the others', mm", falls),
    "gradual": Claim("That fall is gradual", "quarters' error, from halves' (0) to eighths' (1)", gradual),
    "unfit": Claim("Most sheets in other folds are refused", "share refused", unfit_refused),
    "flat": Claim("97% of flat sheets are refused: renders", "share refused", partial(flat_refused, "1fold")),
    "flat-real": Claim(
        "97% of flat sheets are refused: real photos", "share refused", partial(flat_refused, REAL_FLAT)
    ),
    "warp-share": Claim("The warp takes 74 to 88% of the time", "the warp's share", warp_share),
    "faster": Claim("It is faster than a network on a processor", "time over UVDoc's", faster),
}


def verdict(outcomes: Sequence[str]) -> str:
    """A claim held, or did not, only if every setting says so."""
    return {(HOLDS,): "Held", (FAILS,): "Did not hold"}.get(tuple(set(outcomes)), "Inconclusive")
