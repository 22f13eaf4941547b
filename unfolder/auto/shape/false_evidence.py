"""Two things that look like a bend, on a sheet whose panels are flat: a pile beneath it, and a crooked photocopy."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...geometry import homogeneous, lattice
from ..model.evidence import Curve, Evidence
from ..model.fitting import CLEAR, LEVEL, SURE_MARK, Fitted, Settings, fit
from ..model.mesh import Mesh
from ..model.photo_terms import side_misses

IN_LINE = Settings(tolerance=2, slant=0.005, slant_tolerance=0.02, camera_weight=100)
BY_PRINT = [replace(IN_LINE, side=10, tolerance=10, slant_tolerance=slope) for slope in (0.15, 0.05, 0.02)]
BY_OWN_EDGES = [replace(IN_LINE, tolerance=tolerance) for tolerance in (10, 1)]
OWN_EDGE = 1.0  # mm within which edges lie on one line
MIN_OWN = 0.15  # share of every side that must be the top sheet's own edge
MAX_WITHIN = 0.15  # share of the outline that may be seen inside the top sheet
MIN_MARKS = 20  # measurements of the print that it must make level
MIN_CROOKED = 0.3  # share of the print that the whole outline leaves crooked
STRAIGHTENED = 0.35  # share of that which the top sheet may leave

SHARED_SLANT = 0.006  # the slope that four fifths of a crooked copy's print exceed, all the same way
SAME_SLANT = 0.02  # by which those slopes may differ


def top_of_pile(flat: Fitted) -> Fitted | None:
    """The top sheet, if the outline is that of a pile.

    Then flat panels that follow the print alone make it straight. A part of each traced side runs parallel to theirs,
    and is the top sheet's own edge. The rest lies further out, and belongs to the sheets beneath.
    """
    crooked = flat.crooked_share(LEVEL)
    if crooked < MIN_CROOKED:
        return None
    top = fit(flat.mesh, flat.evidence, BY_PRINT)
    if top.crooked_share(LEVEL) > STRAIGHTENED * crooked or top.straight_marks < MIN_MARKS:
        return None
    whole = top.evidence
    for _ in range(2):  # the second choice of edges is made from a better fit
        top = fit(top.mesh, _parallel_edges(top.mesh, whole), BY_OWN_EDGES)

    misses, confidence = side_misses(top.mesh, whole)
    own = ((np.abs(misses) < OWN_EDGE) & (confidence > CLEAR)).mean(1)
    within = ((misses < -OWN_EDGE) & (confidence > CLEAR)).mean()
    still_straight = top.crooked_share(LEVEL) < STRAIGHTENED * crooked
    return top if own.min() >= MIN_OWN and within <= MAX_WITHIN and still_straight else None


def _parallel_edges(mesh: Mesh, evidence: Evidence) -> Evidence:
    """The evidence, with only that part of each side which keeps one distance from the mesh's."""
    along = np.linspace(0, 1, 25)

    def parallel_part(seen: Curve, u: ArrayLike, v: ArrayLike) -> Curve:
        side = Curve(mesh.surface.to_photo(lattice(u, v).reshape(-1, 2)), np.ones(len(along)))
        lines, _ = side.nearest(seen.points)
        distance = (lines * homogeneous(seen.points)).sum(1) / mesh.pixels_per_mm
        agree = np.abs(distance - distance[:, None]) < OWN_EDGE
        commonest = (agree @ seen.confidence).argmax()  # the point whose distance most others share
        return Curve(seen.points, seen.confidence * agree[commonest])

    (top, *rows, bottom), (left, *columns, right) = evidence.across, evidence.down
    across = [parallel_part(top, along, [0]), *rows, parallel_part(bottom, along, [1])]
    down = [parallel_part(left, [0], along), *columns, parallel_part(right, [1], along)]
    return replace(evidence, across=across, down=down)


def is_crooked_copy(flat: Fitted) -> bool:
    """Whether nearly all the print slants by one angle. A fold from corner to corner leaves the sides straight
    too, but slants its two halves differently."""
    slants = flat.evidence.slants
    if slants is None:
        return False
    slopes = flat.slopes[slants.confidence > SURE_MARK]  # positive is anticlockwise, across and down
    low, high = np.percentile(np.append(slopes, 0), [20, 80])
    return bool((low > SHARED_SLANT or high < -SHARED_SLANT) and high - low < SAME_SLANT)
