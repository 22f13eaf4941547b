"""Which paper the sheet is, and which way up it lay."""

import numpy as np

from ....geometry import Array
from ....sizes import PAPERS
from ...surface import Surface
from ..model.fitting import Fitted
from ..model.priors import Shape

Paper = tuple[float, float]  # the short and the long side, in mm

LANDSCAPE = 25  # degrees from the horizontal within which a sheet is taken to lie on its side on purpose
SURPRISE = {"a4": 0, "letter": 3, "legal": 6}  # squared standard errors by which a shape must fit better than A4's
POSSIBLE = 3.0  # standard errors
# Share by which a page may be stretched to fit. However rough the fit, a leaflet must not become a letter.
MAX_STRETCH = {"a4": 0.09, "letter": 0.05, "legal": 0.015}

# What hides the true proportions, as shares.
CUT = 0.005  # paper is not cut, nor traced, more exactly
BENDING = 12  # mm; times the mean curvature per mm, it gives a share
ODD_LENS = 0.1  # times the squared log zoom: a fit that needs an unusual lens may be trading depth for zoom

SAME_SHAPE = 0.12  # share beyond which that paper is not the sheet's

LONG_SIDE = 297.0  # mm. A photo does not show size, so a sheet of its own shape is as long as A4
MAX_RATIO = 10


def ratio_of(paper: Paper) -> float:
    return paper[1] / paper[0]


def measured_ratio(fitted: Fitted) -> float:
    """The long side over the short one."""
    return max(fitted.mesh.aspect, 1 / fitted.mesh.aspect)


def ratio_sigma(fitted: Fitted) -> float:
    """The standard error of the log of that ratio."""
    zoom = fitted.mesh.lens[2]
    sigmas = [fitted.aspect_sigma, CUT, BENDING * fitted.curvature, ODD_LENS * zoom**2]
    return float(np.linalg.norm(sigmas))


def stretch_to(paper: Paper, ratio: float) -> float:
    """The share by which a sheet of this ratio must be stretched to fill the paper."""
    return float(abs(np.log(ratio / ratio_of(paper))))


def standard_paper(ratio: float, sigma: float) -> Paper | None:
    """A4, unless the ratio is clearly Letter's or Legal's; None if it is none of them.

    >>> standard_paper(1.37, 0.03), standard_paper(1.3, 0.01), standard_paper(2.1, 0.03)
    ((210.0, 297.0), (215.9, 279.4), None)
    """
    stretch = {name: stretch_to(PAPERS[name], ratio) for name in SURPRISE}
    possible = [name for name in SURPRISE if stretch[name] < min(POSSIBLE * sigma, MAX_STRETCH[name])]
    if not possible:
        return None
    return PAPERS[min(possible, key=lambda name: (stretch[name] / sigma) ** 2 + SURPRISE[name])]


def measured_paper(ratio: float) -> Paper:
    """A paper of the sheet's own proportions."""
    return round(LONG_SIDE / min(ratio, MAX_RATIO), 1), LONG_SIDE


def paper_of(fitted: Fitted) -> Paper:
    """A standard paper if the sheet may be one, and otherwise its own proportions."""
    ratio = measured_ratio(fitted)
    return standard_paper(ratio, ratio_sigma(fitted)) or measured_paper(ratio)


def shape_of(paper: Paper, fitted: Fitted) -> Shape | None:
    """The shape to hold a sheet to, once its paper is settled. A wrong paper that was asked for must not bend it."""
    if stretch_to(paper, measured_ratio(fitted)) > SAME_SHAPE:
        return None
    return Shape(ratio_of(paper), CUT, firm=True)


def largest_within(paper: Paper, ratio: float) -> Paper:
    """The largest page of these proportions that fits on the paper."""
    short = min(paper[0], paper[1] / ratio)
    return short, min(short * ratio, paper[1])


def leans_of(surface: Surface) -> Array:
    """After 0 to 3 clockwise quarter turns: the degrees by which the page's top points clockwise from the photo's."""
    middles = surface.to_photo([(0.5, 0), (0, 0.5), (0.5, 1), (1, 0.5)])  # of the side that is then on top
    dx, dy = (middles - np.roll(middles, 2, axis=0)).T
    return np.degrees(np.arctan2(dx, -dy))


def turns_as_it_lay(surface: Surface, tall: bool, is_whole: bool = True) -> int:
    """The clockwise quarter turns that put the side on top which is so in the photo. `tall`: the page is portrait.

    Most sheets are portrait, so a short side is preferred; but that says nothing of a part of a sheet.
    """
    leans = np.abs(leans_of(surface))
    nearest = int(leans.argmin())
    if not is_whole or leans[nearest] <= LANDSCAPE:
        return nearest
    return min((0, 2) if tall else (1, 3), key=lambda turns: leans[turns])
