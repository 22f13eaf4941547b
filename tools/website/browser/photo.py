"""The paper's method on the reader's photo. Pictures come and go as a canvas has them, with four bytes a pixel."""

import contextlib
import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from unfolder import paper
from unfolder.geometry import Array, is_convex, panel_corners, to_grid
from unfolder.pixels import rescale
from unfolder.warp import PageMap

CLOSE_UP = (70, 22)  # mm of the page that are shown at the middle of the crease
PER_MM = 10  # px, as in the paper
FIRST_GUESS = np.array([(0.2, 0.15), (0.8, 0.15), (0.78, 0.5), (0.8, 0.85), (0.2, 0.85), (0.22, 0.5)])  # of the photo


def search(picture: dict, sides: list[float]) -> dict[str, Any]:
    """Take a new photo of a sheet with these `sides` in mm, and give every stage of section 2 on it."""
    photo = _from_canvas(picture)
    found = paper.locate(photo, r0=2 * sides[0] / sides[1])
    shown = found.best or next(iter(found.candidates), None)
    start = rescale(shown.hexangle.vertices, found.image, photo) if shown else FIRST_GUESS * photo.shape[1::-1]
    if found.reason:  # a refused outline may reach past the photo, where no hand can get at it
        start = start.clip(0, np.subtract(photo.shape[1::-1], 1))
    return {
        "reason": found.reason,
        "vertices": start.tolist(),
        "image": _for_canvas(found.image),
        "paths": [
            [edges.path(label).tolist() for label in np.unique(edges.labels).tolist()]
            for edges in (found.edges.horizontal, found.edges.vertical)
        ],
        "lines": [lines.coefficients.tolist() for lines in (found.horizontal, found.vertical)],
        "quads": [quads.corners.tolist() for quads in (found.tops, found.bottoms)],
        "hexangles": [[each.hexangle.vertices.tolist(), each.plausible] for each in found.candidates],
        "winner": [found.best.hexangle.vertices.tolist(), found.best.corrected.tolist()] if found.best else [],
    }


def flatten(vertices: list, use_v: bool, sides: list[float], per_mm: float, photo_height: int) -> dict[str, Any]:
    """What V did to six vertices, and the maps by which app/warp.js makes their page and a close-up of its crease."""
    given = np.array(vertices, float)
    if not _has_convex_halves(given):
        return {"fault": "A half is dented or crossed. The vertices run clockwise from 0, the page's top left."}
    used = paper.operator_v(given) if use_v else given
    if not _has_convex_halves(used):
        return {"fault": "V would fold a half over. Move the vertices nearer to the sheet's corners."}
    page_map = PageMap.from_grid(to_grid(used, (2, 1)))
    width, height = np.divide(CLOSE_UP, sides)
    window = np.array([[width, 0, (1 - width) / 2], [0, height, (1 - height) / 2], [0, 0, 1]])
    halves = page_map.homographies[:, 0]
    return {
        "maps": {"page": _map(halves, sides, per_mm), "crease": _map(halves @ window, CLOSE_UP, PER_MM)},
        "tear": page_map.tear() * sides[0] / float(np.linalg.norm(used[2] - used[5])),
        "moved": float(np.linalg.norm(used - given, axis=1).max()),
        "forced": bool(paper.rejection(given, used, photo_height)),
    }


def own_unfolder(picture: dict, lesson: str, files: dict[str, str]) -> dict[str, Any]:
    """The page by the project's `my_unfolder`, made of that lesson's own cells and the reader's functions."""
    from .exercises import lessons, set_files  # the solutions take a moment to load, and only this needs them
    from .names import provide

    set_files(files)
    names: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()) as notes:
        provide([cell["source"] for cell in lessons()[lesson]], "my_unfolder", names)
    page = names["my_unfolder"](_from_canvas(picture))
    return {"notes": notes.getvalue()} | ({} if page is None else {"page": _for_canvas(page)})


def _map(homographies: Array, sides: Sequence[float], per_mm: float) -> dict[str, Any]:
    width, height = (round(per_mm * side) for side in sides)
    return {"width": width, "height": height, "homographies": homographies.tolist()}


def _has_convex_halves(vertices: Array) -> bool:
    return bool(is_convex(panel_corners(to_grid(vertices, (2, 1)))).all())


def _from_canvas(picture: dict) -> Array:
    rgba = np.frombuffer(picture["data"], np.uint8).reshape(picture["height"], picture["width"], 4)
    return np.dstack([rgba[..., colour] for colour in range(3)])  # faster than copying three bytes at a time


def _for_canvas(image: Array) -> dict[str, Any]:
    rgba = np.full((*image.shape[:2], 4), 255, np.uint8)
    for colour in range(3):
        rgba[..., colour] = image[..., colour]
    return {"width": image.shape[1], "height": image.shape[0], "data": rgba.tobytes()}
