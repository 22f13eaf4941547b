"""A picture of each stage of a search, as far as it got, for seeing why a photo failed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import compress

import cv2
import numpy as np

from .auto.pipeline import Search
from .geometry import Array, lattice
from .paper import Location
from .pixels import rescale, shrink
from .result import Result
from .warp import PhotoMap

Colour = tuple[int, int, int]
Pictures = Iterator[tuple[str, Array]]

ORANGE, BLUE, GREEN = (230, 159, 0), (0, 114, 178), (0, 158, 115)
SHORT_SIDE = 900  # px, of a picture
FAR = 1e5  # px; OpenCV cannot draw to points much further out
TICK = 1 / 120  # of the photo's short side: half the length of a mark on the print


@dataclass(frozen=True, eq=False)
class _Canvas:
    """A pale `backdrop`, on which curves are drawn that are given in the pixels of `source`."""

    backdrop: Array
    source: Array

    def draw(self, *layers: tuple[Iterable[Array], Colour]) -> Array:
        picture = self.backdrop.copy()
        for curves, colour in layers:
            scaled = [rescale(curve, self.source, picture).clip(-FAR, FAR) for curve in curves]
            cv2.polylines(picture, [np.rint(curve).astype(np.int32) for curve in scaled], False, colour, 2, cv2.LINE_AA)
        return picture


def stage_pictures(result: Result) -> Pictures:
    """(name, RGB picture) in the order of the stages."""
    on_photo = _Canvas(shrink(result.photo, SHORT_SIDE) // 2 + 100, result.photo)
    found = result._stages
    page_map = result.page_map if result else None
    if isinstance(found, Search):
        yield from _default_stages(found, on_photo)
        if page_map is None and found.fitted:  # a refused fit is worth seeing too
            page_map = found.fitted.mesh.surface
    elif isinstance(found, Location):
        yield from _paper_stages(found, _Canvas(on_photo.backdrop, found.image))
    if page_map:
        yield "map", on_photo.draw((_grid_lines(page_map), GREEN))


def _default_stages(found: Search, on_photo: _Canvas) -> Pictures:
    on_view = _Canvas(on_photo.backdrop, found.view.bare)
    yield "without-print", found.view.bare
    yield "segments", on_view.draw((found.segments, BLUE))
    if found.choice is None:
        return
    outline, kept = found.choice.traced, found.choice.kept
    rivals = [side for rival in found.choice.rivals for side in rival.rough.sides]
    yield "outline", on_view.draw((rivals, ORANGE), (compress(outline.rough.sides, kept), BLUE))

    seen = found.fitted.evidence if found.fitted else None
    across, down = (seen.across, seen.down) if seen else (outline.sides[::2], outline.sides[1::2])
    layers = [([curve.points for curve in across], ORANGE), ([curve.points for curve in down], BLUE)]
    if seen and (marks := seen.slants):
        half = TICK * min(on_photo.source.shape[:2]) * marks.normals[:, ::-1] * (1, -1)
        layers.append((list(np.stack([marks.pixels - half, marks.pixels + half], axis=1)), GREEN))
    yield "sides-and-creases", on_photo.draw(*layers)


def _paper_stages(found: Location, canvas: _Canvas) -> Pictures:
    yield "without-print", found.image
    across, down = (
        [edges.path(label) for label in np.unique(edges.labels).tolist()]
        for edges in (found.edges.horizontal, found.edges.vertical)
    )
    yield "edges", canvas.draw((across, ORANGE), (down, BLUE))

    across, down = ([_ends(line) for line in lines.coefficients] for lines in (found.horizontal, found.vertical))
    yield "lines", canvas.draw((across, ORANGE), (down, BLUE))

    closed = [0, 1, 2, 3, 0]
    tops, bottoms = found.tops.corners[:, closed], found.bottoms.corners[:, closed]
    yield "quadrilaterals", canvas.draw((tops, ORANGE), (bottoms, BLUE))

    if best := found.best:
        both_halves = [5, 0, 1, 2, 5, 4, 3, 2]
        before, after = best.hexangle.vertices[both_halves], best.corrected[both_halves]
        yield "hexangle", canvas.draw(([before], ORANGE), ([after], BLUE))


def _grid_lines(page_map: PhotoMap) -> list[Array]:
    cuts, along = np.linspace(0, 1, 13), np.linspace(0, 1, 49)
    rows = page_map.to_photo(lattice(along, cuts))
    columns = page_map.to_photo(lattice(cuts, along)).swapaxes(0, 1)
    return [*rows, *columns]


def _ends(line: Array) -> Array:
    """Two points of a line, far apart."""
    a, b, c = line
    nearest_origin = -c * np.array([a, b])
    return nearest_origin + np.outer([-2000, 2000], (b, -a))
