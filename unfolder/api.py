"""`unfold`: from a photo to a flat page."""

import time

import numpy as np
from numpy.typing import ArrayLike

from . import paper as published
from .geometry import UNIT_SQUARE, to_grid
from .images import Source, read_photo
from .result import Result
from .warp import PageMap


def unfold(photo: Source, *, method: str = "auto", paper: str = "a4", dpi: float = 254,
           vertices: ArrayLike | None = None, parameters: published.Parameters | None = None) -> Result:
    """Flatten a photo of a sheet folded in half."""
    pixels = read_photo(photo).pixels
    size = {"a4": (210, 297), "letter": (215.9, 279.4)}[paper]
    start = time.perf_counter()
    if vertices is None:
        location = published.locate(pixels, parameters or published.Parameters(), 2 * size[0] / size[1])
        found, reason = location.vertices, location.reason
    else:
        found, reason = published.operator_v(np.asarray(vertices, float)), ""
    timings = {"locate": time.perf_counter() - start, "warp": 0.0}
    if found is None:
        frame = PageMap.from_grid(to_grid(UNIT_SQUARE * pixels.shape[1::-1] - 0.5, (1, 1)))
        return Result(image=pixels, photo=pixels, page_map=frame, method=method, timings=timings, reason=reason)
    page_map = PageMap.from_grid(to_grid(found, (2, 1)))
    image = page_map.render(pixels, (round(size[0] * dpi / 25.4), round(size[1] * dpi / 25.4)))
    timings["warp"] = time.perf_counter() - start - timings["locate"]
    return Result(image=image, photo=pixels, page_map=page_map, method=method, timings=timings, vertices=found,
                  panels=(2, 1), paper=size)
