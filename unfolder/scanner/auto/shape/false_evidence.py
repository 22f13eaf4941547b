"""What looks like a bend, on a sheet whose panels are flat: a pile, and a hidden side."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ....geometry import homogeneous
from ..model.evidence import POINTS, Curve, Evidence
from ..model.fitting import CLEAR, LEVEL, ON_EDGE, Fitted, Settings, fit
from ..model.mesh import Mesh
from ..model.photo_terms import side_misses
from ..outline.traced import Traced
from ..text.lines import level_text

MIN_MARKS = 25  # measurements of the print that must be level on the top sheet of a pile

IN_LINE = Settings(tolerance=2, slant=0.005, slant_tolerance=0.02, camera_weight=100)
BY_PRINT = [replace(IN_LINE, side=10, tolerance=10, slant_tolerance=slope) for slope in (0.15, 0.05, 0.02, 0.02)]
BY_OWN_SIDES = [replace(IN_LINE, tolerance=tolerance) for tolerance in (10, 1)]
MAX_WITHIN = 0.15  # share of the outline that may be seen inside the top sheet
MIN_ASKEW = 0.3  # share of the print that must slope, for a pile to be suspected
MIN_OWN_EDGE = 0.15  # share of each side that must be the top sheet's own edge
STRAIGHTENED = 0.35  # share of the crooked print that the top sheet may leave so

BY_THREE_SIDES = [Settings(tolerance=3, strain=0.02, slant_tolerance=slope) for slope in (0.15, 0.05, 0.03, 0.02)]
MIN_WEDGE = 10.0  # mm by which one end of a hidden side lies further into the sheet than the other
MAX_SIDE_RESIDUAL = 1.0  # mm by which the other three sides may then miss their edges
MIN_LEVEL_TEXT = 25  # measurements on text that must be level without that side
MAX_FAR_SLOPE = 0.5  # the slope of the print at the opposite side, as a share of that at the hidden one


def top_of_pile(flat: Fitted) -> Fitted | None:
    """The top sheet, if the outline is that of a pile.

    Then flat panels that follow the print alone make it straight. A part of each traced side runs parallel to theirs,
    and is the top sheet's own edge. The rest lies further out, and belongs to the sheets beneath.
    """
    crooked = flat.crooked_share(LEVEL)
    if crooked < MIN_ASKEW:
        return None
    top = fit(flat.mesh, flat.evidence, BY_PRINT)
    if top.crooked_share(LEVEL) > STRAIGHTENED * crooked or top.straight_marks < MIN_MARKS:
        return None
    whole = top.evidence
    for _ in range(2):  # the second choice of edges is made from a better fit
        top = fit(top.mesh, _parallel_edges(top.mesh, whole), BY_OWN_SIDES)

    misses, confidence = side_misses(top.mesh, whole)
    own = ((np.abs(misses) < ON_EDGE) & (confidence > CLEAR)).mean(1)
    within = ((misses < -ON_EDGE) & (confidence > CLEAR)).mean()
    still_straight = top.crooked_share(LEVEL) < STRAIGHTENED * crooked
    return top if own.min() >= MIN_OWN_EDGE and within <= MAX_WITHIN and still_straight else None


def _parallel_edges(mesh: Mesh, evidence: Evidence) -> Evidence:
    """The evidence, with only that part of each side which keeps one distance from the mesh's."""
    along = np.linspace(0, 1, POINTS)

    def parallel_part(seen: Curve, u: ArrayLike, v: ArrayLike) -> Curve:
        side = Curve.through(mesh.surface.on_lattice(u, v).reshape(-1, 2))
        lines, _ = side.nearest(seen.points)
        distance = (lines * homogeneous(seen.points)).sum(1) / mesh.pixels_per_mm
        agree = np.abs(distance - distance[:, None]) < ON_EDGE
        commonest = (agree @ seen.confidence).argmax()  # the point whose distance most others share
        return Curve(seen.points, seen.confidence * agree[commonest])

    (top, *rows, bottom), (left, *columns, right) = evidence.across, evidence.down
    across = [parallel_part(top, along, [0]), *rows, parallel_part(bottom, along, [1])]
    down = [parallel_part(left, [0], along), *columns, parallel_part(right, [1], along)]
    return replace(evidence, across=across, down=down)


def hidden_side(flat: Fitted, outline: Traced) -> int | None:
    """The side, clockwise from the top, that is the edge of a thing on the sheet, or a tear; None if there is none.

    Such an edge is as clear as a true one, but runs at a slant to the print. Each side is left out in turn.
    """
    trials = [fit(flat.mesh, flat.evidence.without_side(k), BY_THREE_SIDES) for k in range(4)]
    side = int(np.argmin([trial.cost for trial in trials]))
    best = trials[side]

    misses, confidence = side_misses(best.mesh, flat.evidence)
    on_edge = misses[side][confidence[side] > CLEAR]
    is_slanted = len(on_edge) > 0 and np.ptp(on_edge) > MIN_WEDGE
    is_explained = best.side_residual < MAX_SIDE_RESIDUAL and not best.is_crooked
    is_text = level_text(best, outline.view, outline.photo) >= MIN_LEVEL_TEXT  # a chart's curves may be made level too
    return side if is_slanted and is_explained and is_text and _fans_out(flat, side) else None


def _fans_out(flat: Fitted, side: int) -> bool:
    """Whether the print's slope grows from the opposite side to this one. A map drawn askew slopes alike all over."""
    slants = flat.evidence.slants
    if slants is None:
        return False
    u, v = slants.uv.T
    nearness = (1 - v, u, v, 1 - u)[side]
    weights = slants.confidence * (slants.down == (side % 2 == 1))  # only print that runs along the side
    at_either_end = np.column_stack([1 - nearness, nearness])
    far, near = np.linalg.lstsq(weights[:, None] * at_either_end, weights * flat.slopes, rcond=None)[0]
    return bool(far * np.sign(near) < MAX_FAR_SLOPE * abs(near))
