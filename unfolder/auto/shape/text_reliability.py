"""Believe the print only as far as it is print.

The fit takes every slant for a line that should be level. A sketch, a map or handwriting has slants of its own, and a
fit that follows them gives itself away: it stretches the paper, or bends a sheet whose sides are straight, or leaves
the lines crooked after all.
"""

from collections.abc import Callable

import numpy as np

from ...sizes import PAPERS
from ..model.fitting import Fitted
from ..model.priors import cell_middles, curvatures, unstretched
from .paper_size import measured_ratio, stretch_to

STRAIGHT = 0.5  # mm; sides that miss flat panels by less show no bend at all
NEARLY_FLAT = 2.0  # mm; if they miss by more, the sheet is so bent that any help from its print is welcome
RESHAPED = 0.05  # share by which the print may take such a sheet away from the proportions of A4
MAX_CURVATURE = 0.006  # per mm, of a sheet with straight sides; a fold from corner to corner takes less
HARMLESS = 0.001  # per mm; so slight a bend moves no print by more than a fraction of a mm
MORE_BENT = 3.5  # times as much as its sides ask for; real print asks for about twice as much
STRAIN = 0.005  # share by which paper may seem to stretch
MAX_STRAIN = 0.3  # cost of stretching, for each sure measurement of the print
STEEP = 0.06  # a slope beyond this counts as no more
ROUGH, CROOKED = 0.016, 0.025  # mean slopes that are left; on printed text, a good fit leaves about 0.008


def slope_left(bent: Fitted) -> float:
    """The mean slope that the print still has."""
    slants = bent.evidence.slants
    if slants is None:
        return 0.0
    slopes = np.minimum(np.abs(bent.slopes), STEEP)
    return float(np.average(slopes, weights=slants.confidence**2 + 1e-9))


def stretches(bent: Fitted) -> bool:
    """Whether the paper had to stretch more than so much print can vouch for."""
    slants = bent.evidence.slants
    strain = unstretched(bent.mesh, cell_middles(bent.mesh), curvatures(bent.mesh), STRAIN).cost
    return bool(slants is not None and strain > MAX_STRAIN * np.square(slants.confidence).sum())


def _off_a4(fitted: Fitted) -> float:
    return stretch_to(PAPERS["a4"], measured_ratio(fitted))


def is_believed(bent: Fitted, flat: Fitted, by_sides: Callable[[], Fitted]) -> bool:
    """Whether the sheet is as the print has `bent` it.

    `flat` is the fit of flat panels to the sides alone, and `by_sides` lets those panels bend.
    """
    if bent.curvature < HARMLESS and slope_left(bent) < ROUGH:
        return True
    if flat.side_residual < STRAIGHT:
        made_odd = _off_a4(bent) > _off_a4(flat) + RESHAPED
        if stretches(bent) or slope_left(bent) > CROOKED or made_odd:
            return False
        return bent.curvature < MAX_CURVATURE or bent.curvature < MORE_BENT * by_sides().curvature
    if flat.side_residual < NEARLY_FLAT and slope_left(bent) > ROUGH and stretches(bent):
        return bent.curvature < MORE_BENT * by_sides().curvature
    return True
