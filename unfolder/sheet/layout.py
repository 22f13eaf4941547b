"""Which paper the sheet is, and which way up its page comes out."""

import numpy as np

from ..sizes import PAPERS
from ..surface import Surface
from .fitting import Fitted

LANDSCAPE = 25  # degrees from the horizontal within which a sheet is taken to lie on its side on purpose


def could_be(fitted: Fitted, paper: tuple[float, float]) -> bool:
    """Whether the measured proportions allow this paper. Curl that the fit missed adds a few per cent of doubt."""
    return _distance(fitted, paper) < 2.5 * fitted.aspect_doubt + 0.035


def _distance(fitted: Fitted, paper: tuple[float, float]) -> float:
    return float(abs(abs(np.log(fitted.model.aspect)) - np.log(paper[1] / paper[0])))


def guess_paper(fitted: Fitted) -> tuple[float, float]:
    """The short and long side in mm: A4 unless the photo rules it out; then Letter, Legal, or the measured shape."""
    for name in ("a4", "letter", "legal"):
        if could_be(fitted, PAPERS[name]):
            return PAPERS[name]
    return round(297 * min(fitted.model.aspect, 1 / fitted.model.aspect), 1), 297.0


def upright_turns(surface: Surface, tall: bool) -> int:
    """The clockwise quarter turns that put the right side on top; `tall` says that the page is portrait now."""
    middles = surface.to_photo([(0.5, 0), (0, 0.5), (0.5, 1), (1, 0.5)])  # of the side on top after 0 to 3 turns
    short = 0 if tall else 1
    dx, dy = np.abs(middles[short] - middles[short + 2])
    first = 1 - short if np.degrees(np.arctan2(dy, dx)) <= LANDSCAPE else short
    return first if middles[first, 1] <= middles[first + 2, 1] else first + 2
