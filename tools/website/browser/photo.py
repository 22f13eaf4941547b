"""The paper's method on the reader's photo.

A photo comes as three planes of bytes, one for each colour. Pictures go back as a canvas has them, in RGBA.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from unfolder import paper
from unfolder.geometry import Array, is_convex, panel_corners, to_grid
from unfolder.pixels import shrink
from unfolder.warp import PageMap

from .refusals import advice

CLOSE_UP = (70, 22)  # mm of the page that are shown at the middle of the crease
PER_MM = 10  # px, as in the paper
COARSEST = 3  # px of the photo to a mm of the sheet, below which ordinary print is hard to read
NEAREST_POINTS = 0.12  # share of the photo's short side; on a phone, that is a finger's width
FIRST_GUESS = np.array([(0.2, 0.15), (0.8, 0.15), (0.78, 0.5), (0.8, 0.85), (0.2, 0.85), (0.22, 0.5)])  # of the photo
SETTINGS = paper.Parameters()


def search(photo: Any, sides: list[float]) -> dict[str, Any]:
    """Every stage of section 2, on a photo of a sheet with these `sides` in mm."""
    # This is the first step of `locate`. Python's memory never shrinks in a browser, so it sees one colour at a time.
    short_side = SETTINGS.choices.short_side * SETTINGS.choices.zoom
    detailed = np.dstack([shrink(plane, short_side) for plane in planes(photo)])
    found = paper.locate(detailed, r0=_r0(sides))
    size = np.array([photo.width, photo.height])
    shown = found.best or next(iter(found.candidates), None)
    start = (shown.hexangle.vertices + 0.5) * size / found.image.shape[1::-1] - 0.5 if shown else FIRST_GUESS * size
    if found.reason:  # a refused outline may reach past the photo, where no hand can get at it
        start = start.clip(0, size - 1)
        start = start if _can_be_dragged(start, size) else FIRST_GUESS * size
    return {
        "reason": found.reason and advice(found, detailed, _r0(sides)),
        "vertices": start.tolist(),
        "image": for_canvas(found.image),
        "paths": [
            [edges.path(label).tolist() for label in np.unique(edges.labels).tolist()]
            for edges in (found.edges.horizontal, found.edges.vertical)
        ],
        "lines": [lines.coefficients.tolist() for lines in (found.horizontal, found.vertical)],
        "quads": [quads.corners.tolist() for quads in (found.tops, found.bottoms)],
        "hexangles": [[each.hexangle.vertices.tolist(), each.plausible] for each in found.candidates],
        "winner": [found.best.hexangle.vertices.tolist(), found.best.corrected.tolist()] if found.best else [],
    }


def flatten(photo: Any, vertices: list, use_v: bool, sides: list[float], per_mm: float, turns: int) -> dict[str, Any]:
    """What V did to six vertices, and the maps by which app/warp.js makes their page and a close-up of its crease."""
    given = np.array(vertices, float)
    if not _has_convex_halves(given):
        return {"fault": "A half is dented or crossed. The points run clockwise from 0, the page's top left."}
    corrected = paper.operator_v(given)
    used = corrected if use_v else given
    if not _has_convex_halves(used):
        return {"fault": "V would fold a half over. Move the points nearer to the sheet's corners."}
    page_map = PageMap.from_grid(to_grid(used, (2, 1)))
    width, height = np.divide(CLOSE_UP, sides)
    window = np.array([[width, 0, (1 - width) / 2], [0, height, (1 - height) / 2], [0, 0, 1]])
    halves = page_map.homographies[:, 0]
    return {
        "maps": {"page": _map(halves, sides, per_mm, turns), "crease": _map(halves @ window, CLOSE_UP, PER_MM, 0)},
        "tear": page_map.tear() * sides[0] / float(np.linalg.norm(used[2] - used[5])),
        "moved": float(np.linalg.norm(used - given, axis=1).max()),
        "warnings": list(_warnings(given, corrected, (photo.height, photo.width), sides)),
    }


def planes(photo: Any) -> Iterator[Array]:
    for plane in photo.planes:
        yield np.frombuffer(plane.to_memoryview(), np.uint8).reshape(photo.height, photo.width)


def for_canvas(image: Array) -> dict[str, Any]:
    rgba = np.full((*image.shape[:2], 4), 255, np.uint8)
    for colour in range(3):  # faster than copying three bytes at a time
        rgba[..., colour] = image[..., colour]
    return {"width": image.shape[1], "height": image.shape[0], "data": rgba.tobytes()}


def _warnings(given: Array, corrected: Array, shape: tuple[int, int], sides: list[float]) -> Iterator[str]:
    """The method's own two tests of an outline, and whether the photo has pixels enough."""
    with np.errstate(all="ignore"):
        off = np.abs(paper.half_ratios(corrected, shape) / _r0(sides) - 1).max()
    if paper.rejection(given, corrected, shape[0]):
        yield "These points are too far from those of two flat halves, so the page is distorted. Look at them again."
    elif not off < SETTINGS.aspect_tolerance:
        yield "These points do not have the proportions of a folded sheet, so the page is stretched."
    across = np.linalg.norm(given[[1, 2, 3]] - given[[0, 5, 4]], axis=1).mean()
    if across < COARSEST * sides[0]:
        yield f"The sheet is only {across:.0f} pixels wide in this photo, so its print will be blurred."


def _can_be_dragged(vertices: Array, size: Array) -> bool:
    """Whether no point hides another."""
    gaps = [np.linalg.norm(p - q) for p, q in combinations(vertices, 2)]
    return bool(min(gaps) > NEAREST_POINTS * size.min())


def _r0(sides: list[float]) -> float:
    return 2 * sides[0] / sides[1]


def _map(homographies: Array, sides: Sequence[float], per_mm: float, turns: int) -> dict[str, Any]:
    width, height = (round(per_mm * side) for side in sides)
    return {"width": width, "height": height, "homographies": homographies.tolist(), "turns": turns}


def _has_convex_halves(vertices: Array) -> bool:
    return bool(is_convex(panel_corners(to_grid(vertices, (2, 1)))).all())
