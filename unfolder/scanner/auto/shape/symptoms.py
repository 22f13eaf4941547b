"""The symptoms of a fit that has followed false evidence. They choose among the `hypotheses`, and give warnings.

The fit takes every slant for a line that should be level, and every traced side for the sheet's own. A sketch, a map
or handwriting has slants of its own, and a thing that lies on the sheet has an edge of its own. A fit that follows
them gives itself away: it stretches the paper, bends it more than its sides show, leaves the print crooked after all,
or turns a part of the sheet edge-on.
"""

from collections.abc import Callable

import numpy as np

from ....geometry import Array, cross2, is_within
from ..model.evidence import POINTS
from ..model.fitting import LEVEL, Fitted, Settings
from ..model.mesh import Mesh
from ..model.priors import cell_middles, curvatures, unstretched

# The mm by which the sides miss the best flat panels.
STRAIGHT = 0.5  # less shows no bend at all
NEARLY_FLAT = 2.0  # more is a true bend, so any help from the print is welcome

HARMLESS = 0.001  # curvature per mm; so slight a bend moves no print by more than a fraction of a mm
DEEP_CURVATURE = 0.0065  # per mm, or 110 degrees over the sheet's length; a fold from corner to corner takes less
MORE_BENT = 3.5  # times as much as by the sides alone; true print asks for about twice as much
MAX_STRAIN = 0.3  # cost of stretching, for each sure measurement of the print
MAX_ROUGH = 0.3  # share of the print that may be off level, before the fit counts as rough
EDGE_ON = 0.26  # paper that shows less than this share of its length is turned 75 degrees away, and comes out smeared


def strain_of(fitted: Fitted) -> float:
    """What the stretching of the paper costs, for each sure measurement of the print that vouches for it."""
    mesh, slants = fitted.mesh, fitted.evidence.slants
    if slants is None:
        return 0.0
    cost = unstretched(mesh, cell_middles(mesh), curvatures(mesh), Settings.strain).cost
    return float(cost / np.square(slants.confidence).sum())


def print_misleads(fitted: Fitted, side_residual: float, by_sides: Callable[[], Fitted]) -> bool:
    """Whether the fit `by_sides` alone is the truer one. The straighter the sides, the fewer symptoms it takes."""
    is_rough = fitted.crooked_share(LEVEL) > MAX_ROUGH
    if fitted.curvature < HARMLESS and not is_rough:
        return False
    is_stretched = strain_of(fitted) > MAX_STRAIN
    is_bent = fitted.curvature > DEEP_CURVATURE and fitted.curvature > MORE_BENT * by_sides().curvature
    if side_residual > STRAIGHT:
        return is_stretched and is_bent and is_rough
    return is_stretched or is_bent or fitted.is_crooked


def least_shown(mesh: Mesh, photo: Array) -> float:
    """The strongest foreshortening: 1 if all the page faces the camera, and 0 if a part is seen edge-on.

    A small circle on the paper is an ellipse on the photo, and this is the least ratio of its two axes. It has the
    sign of the map's Jacobian, which is negative where the map folds back on itself.
    """
    along = np.linspace(0, 1, POINTS)
    pixels = mesh.surface.on_lattice(along, along)
    by_u, by_v = np.gradient(pixels, axis=1) / mesh.size[0], np.gradient(pixels, axis=0) / mesh.size[1]
    area = cross2(by_u, by_v)  # the product of the two axes
    squares = (by_u**2 + by_v**2).sum(-1)  # the sum of their squares
    long_squared = (squares + np.sqrt(np.maximum(squares**2 - 4 * area**2, 0))) / 2
    return float((area / (long_squared + 1e-12)).min(initial=1, where=is_within(pixels, photo)))
