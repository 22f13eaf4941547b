"""A picture of each stage of a search, as far as it got, for seeing why a photo failed."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import compress

import numpy as np

from ..geometry import Array
from ..paper import Location
from ..pixels import shrink
from .auto.pipeline import Search
from .result import BLUE, Result, draw_curves, grid_lines

Colour = tuple[int, int, int]
Pictures = Iterator[tuple[str, Array]]

ORANGE, GREEN = (230, 159, 0), (0, 158, 115)
SHORT_SIDE = 900  # px, of a picture
GRID = np.linspace(0, 1, 13)  # page positions of the lines that show a map
TICK = 1 / 120  # of the photo's short side: half the length of a mark on the print


def _drawn(backdrop: Array, source: Array, *layers: tuple[Iterable[Array], Colour]) -> Array:
    """A copy of the `backdrop` with curves on it, which are given in the pixels of `source`."""
    picture = backdrop.copy()
    for curves, colour in layers:
        draw_curves(picture, curves, source, colour)
    return picture


def stage_pictures(result: Result) -> Pictures:
    """(name, RGB picture) in the order of the stages."""
    pale = shrink(result.photo, SHORT_SIDE) // 2 + 100
    found = result._stages
    page_map = result.page_map if result else None
    if isinstance(found, Search):
        yield from _default_stages(found, pale, result.photo)
        if page_map is None and found.fitted:  # a refused fit is worth seeing too
            page_map = found.fitted.mesh.surface
    elif isinstance(found, Location):
        yield from _paper_stages(found, pale)
    if page_map:
        yield "map", _drawn(pale, result.photo, (grid_lines(page_map, GRID, GRID), GREEN))


def _default_stages(found: Search, pale: Array, photo: Array) -> Pictures:
    on_view = partial(_drawn, pale, found.view.bare)
    yield "without-print", found.view.bare
    yield "segments", on_view((found.segments, BLUE))
    if found.choice is None:
        return
    outline, kept = found.choice.traced, found.choice.kept
    rivals = [side for rival in found.choice.rivals for side in rival.rough.sides]
    yield "outline", on_view((rivals, ORANGE), (compress(outline.rough.sides, kept), BLUE))

    seen = found.fitted.evidence if found.fitted else None
    across, down = (seen.across, seen.down) if seen else (outline.sides[::2], outline.sides[1::2])
    layers = [([curve.points for curve in across], ORANGE), ([curve.points for curve in down], BLUE)]
    if seen and (marks := seen.slants):
        half = TICK * min(photo.shape[:2]) * marks.normals[:, ::-1] * (1, -1)
        layers.append((list(np.stack([marks.pixels - half, marks.pixels + half], axis=1)), GREEN))
    yield "sides-and-creases", _drawn(pale, photo, *layers)


def _paper_stages(found: Location, pale: Array) -> Pictures:
    draw = partial(_drawn, pale, found.image)
    yield "without-print", found.image
    across, down = (
        [edges.path(label) for label in np.unique(edges.labels).tolist()]
        for edges in (found.edges.horizontal, found.edges.vertical)
    )
    yield "edges", draw((across, ORANGE), (down, BLUE))

    across, down = ([_ends(line) for line in lines.coefficients] for lines in (found.horizontal, found.vertical))
    yield "lines", draw((across, ORANGE), (down, BLUE))

    closed = [0, 1, 2, 3, 0]
    tops, bottoms = found.tops.corners[:, closed], found.bottoms.corners[:, closed]
    yield "quadrilaterals", draw((tops, ORANGE), (bottoms, BLUE))

    if best := found.best:
        both_halves = [5, 0, 1, 2, 5, 4, 3, 2]
        before, after = best.hexangle.vertices[both_halves], best.corrected[both_halves]
        yield "hexangle", draw(([before], ORANGE), ([after], BLUE))


def _ends(line: Array) -> Array:
    """Two points of a line, far apart."""
    a, b, c = line
    nearest_origin = -c * np.array([a, b])
    return nearest_origin + np.outer([-2000, 2000], (b, -a))
