"""The paper's method as `unfold` calls it: search, or take given vertices, and hand back a page or a refusal."""

import numpy as np

from ..geometry import Array, is_convex, panel_corners, to_grid, to_spiral
from ..paper.continuity import operator_v
from ..paper.parameters import Parameters
from ..paper.pipeline import locate
from ..paper.ranking import rejection
from ..pixels import rescale
from ..warp import PageMap
from .found import Found

FOLDS_OVER = "Joining the halves would fold one of them over. Check the vertices."


def find(pixels: Array, grid: Array | None, paper: tuple[float, float], parameters: Parameters | None) -> Found:
    """Section 2, on a sheet of this short and long side. A `grid` of vertices replaces the search."""
    parameters = parameters or Parameters()
    if grid is not None:
        return _as_given(pixels, grid, paper, parameters)
    location = locate(pixels, parameters, r0=2 * paper[0] / paper[1])
    if location.vertices is not None:
        return Found(page_map=_halves(location.vertices), paper=paper, stages=location)
    best = location.best
    tried = rescale(best.hexangle.vertices, location.image, pixels) if best else np.empty((0, 2))
    return Found(reason=location.reason, outline=tried, stages=location)


def _as_given(pixels: Array, grid: Array, paper: tuple[float, float], parameters: Parameters) -> Found:
    """Only V and its two limits, on a person's (3, 2, 2) vertices."""
    given = to_spiral(grid)
    vertices = operator_v(given) if parameters.choices.use_v else given
    reason = rejection(given, vertices, len(pixels), parameters)
    if not reason and not is_convex(panel_corners(to_grid(vertices, (2, 1)))).all():
        reason = FOLDS_OVER
    return Found(reason=reason, outline=given) if reason else Found(page_map=_halves(vertices), paper=paper)


def _halves(vertices: Array) -> PageMap:
    return PageMap.from_grid(to_grid(vertices, (2, 1)))
