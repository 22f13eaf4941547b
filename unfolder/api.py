"""`unfold`: from a photo to a flat page."""

import time

import numpy as np
from numpy.typing import ArrayLike

from . import paper as published
from .geometry import UNIT_SQUARE, Array, is_convex, panel_corners, to_grid, to_spiral
from .images import Source, read_photo
from .light import even_out
from .result import Result
from .sizes import Paper, output_size, paper_size
from .warp import PageMap

METHODS = ("auto", "paper")
PANELS = ((1, 1), (2, 1), (1, 2), (3, 1), (2, 2), (3, 2), (4, 2))


def unfold(photo: Source, *, method: str = "auto", paper: Paper | None = None, dpi: float = 254,
           vertices: ArrayLike | None = None, panels: tuple[int, int] | None = None, rotate: int = 0,
           even_light: bool = False, parameters: published.Parameters | None = None) -> Result:
    """Flatten a photo of a folded sheet."""
    size = paper_size(paper or "a4")
    output_size(size, dpi)
    pixels = read_photo(photo).pixels
    parameters = parameters or published.Parameters()
    start = time.perf_counter()
    if vertices is None:
        location = published.locate(pixels, parameters, 2 * size[0] / size[1])
        found, reason = location.vertices, location.reason
        grid = None if found is None else to_grid(found, (2, 1))
    else:
        grid, reason = _given_grid(vertices, panels), ""
        if method == "paper" and parameters.choices.use_v:
            corrected = published.operator_v(to_spiral(grid))
            reason = published.rejection(to_spiral(grid), corrected, len(pixels), parameters)
            grid = None if reason else to_grid(corrected, (2, 1))
    timings = {"locate": time.perf_counter() - start, "warp": 0.0}
    if grid is None:
        frame = PageMap.from_grid(to_grid(UNIT_SQUARE * pixels.shape[1::-1] - 0.5, (1, 1)))
        return Result(image=pixels, photo=pixels, page_map=frame, method=method, timings=timings, reason=reason)
    grid, size = np.rot90(grid, -rotate // 90), size[::-1] if rotate % 180 else size
    page_map = PageMap.from_grid(grid)
    image = page_map.render(pixels, output_size(size, dpi))
    timings["warp"] = time.perf_counter() - start - timings["locate"]
    return Result(image=even_out(image) if even_light else image, photo=pixels, page_map=page_map, method=method,
                  timings=timings, vertices=to_spiral(grid), panels=(len(grid) - 1, grid.shape[1] - 1), paper=size)


def _given_grid(vertices: ArrayLike, panels: tuple[int, int] | None) -> Array:
    points = np.asarray(vertices, float)
    fitting = [p for p in ([panels] if panels else PANELS) if points.shape == ((p[0] + 1) * (p[1] + 1), 2)]
    for candidate in fitting:
        if is_convex(panel_corners(grid := to_grid(points, candidate))).all():
            return grid
    raise ValueError("the vertices are crossed or collinear")
