"""Maps from the flat page to the photo, and the images they make (section 2.5).

A page position is (u, v) in [0, 1], u rightward and v down. Maps run backward, from page to photo,
so that every output pixel is computed exactly once.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from .geometry import Array, cartesian, fit_homography, homogeneous, lattice, panel_corners
from .pixels import warp_into

TEAR_SAMPLES = 201  # points along each crease
TURN_BACK = np.array([[0, 1, 0], [-1, 0, 1], [0, 0, 1]])  # from (u, v) after a clockwise quarter turn to (u, v) before


class PhotoMap(Protocol):
    """What every map from the page to the photo can do: the paper's `PageMap`, and the default method's `Surface`."""

    @property
    def u(self) -> Array:
        """Page positions of the left side, the creases that run down, and the right side."""

    @property
    def v(self) -> Array:
        """Page positions of the top, the creases that run across, and the bottom."""

    def to_photo(self, uv: ArrayLike) -> Array:
        """(..., 2) page positions as (..., 2) photo pixels."""

    def tear(self) -> float:
        """The furthest apart, in photo pixels, that two panels place a point of the crease they share."""

    def turned(self, quarters: int) -> Self:
        """The same sheet, with the page turned clockwise."""

    def render(self, pixels: Array, size: tuple[int, int]) -> Array:
        """The flat page of `size` (width, height), sampled from the photo."""


@dataclass(frozen=True, eq=False)
class PageMap:
    """One homography per panel.

    Attributes
    ----------
    u, v : (columns + 1,) and (rows + 1,)
        Page positions of the sheet's sides and creases.
    homographies : (rows, columns, 3, 3)
        Each takes (u, v, 1) to the photo.
    """

    u: Array
    v: Array
    homographies: Array

    @classmethod
    def from_grid(cls, grid: ArrayLike) -> "PageMap":
        """Fit each of a grid's equal panels on its own; `grid` is (rows + 1, columns + 1, 2) photo points."""
        grid = np.asarray(grid, float)
        u, v = np.linspace(0, 1, grid.shape[1]), np.linspace(0, 1, grid.shape[0])
        return cls(u, v, fit_homography(panel_corners(lattice(u, v)), panel_corners(grid)))

    def to_photo(self, uv: ArrayLike) -> Array:
        """(..., 2) page positions as (..., 2) photo pixels."""
        uv = np.asarray(uv, float)
        row, column = cell(self.v, uv[..., 1]), cell(self.u, uv[..., 0])
        return self._through(row, column, uv)

    def _through(self, row: int | Array, column: int | Array, uv: Array) -> Array:
        """Page positions through the homographies of the given panels, whether or not they lie on those."""
        mapped = self.homographies[row, column] @ homogeneous(uv)[..., None]
        return cartesian(mapped[..., 0])

    def tear(self) -> float:
        """The furthest apart, in photo pixels, that two panels place a point of the crease they share."""
        along = np.linspace(0, 1, TEAR_SAMPLES)
        rows, columns = cell(self.v, along), cell(self.u, along)
        gaps = [np.zeros((1, 2))]  # a flat sheet has no crease
        for above, v in enumerate(self.v[1:-1]):
            crease = lattice(along, [v]).reshape(-1, 2)
            gaps.append(self._through(above, columns, crease) - self._through(above + 1, columns, crease))
        for left, u in enumerate(self.u[1:-1]):
            crease = lattice([u], along).reshape(-1, 2)
            gaps.append(self._through(rows, left, crease) - self._through(rows, left + 1, crease))
        return float(np.linalg.norm(np.concatenate(gaps), axis=1).max())

    def turned(self, quarters: int) -> "PageMap":
        """The same sheet, with the page turned clockwise."""
        page_map = self
        for _ in range(quarters % 4):
            homographies = np.rot90(page_map.homographies, -1) @ TURN_BACK
            page_map = PageMap(u=1 - page_map.v[::-1], v=page_map.u, homographies=homographies)
        return page_map

    def render(self, pixels: Array, size: tuple[int, int]) -> Array:
        """The flat page of `size` (width, height), sampled bilinearly from the photo."""
        width, height = size
        page = np.empty((height, width, *pixels.shape[2:]), pixels.dtype)
        for row, top, bottom in spans(self.v, height):
            for column, left, right in spans(self.u, width):
                homography = self.homographies[row, column] @ _pixels_to_page(left, top, size)
                warp_into(page[top:bottom, left:right], pixels, homography)
        return page


def _pixels_to_page(left: int, top: int, size: tuple[int, int]) -> Array:
    """The matrix that takes pixels, counted from (left, top) on a page of `size`, to the (u, v) of their centres."""
    width, height = size
    return np.array(
        [
            [1 / width, 0, (left + 0.5) / width],
            [0, 1 / height, (top + 0.5) / height],
            [0, 0, 1],
        ]
    )


def cell(cuts: Array, positions: Array) -> Array:
    """Which interval between `cuts` holds each position; the outer two go on for ever."""
    return np.searchsorted(cuts[1:-1], positions, side="right")


def spans(cuts: Array, pixels: int) -> Iterator[tuple[int, int, int]]:
    """(interval, first pixel, one past the last): a pixel goes with the interval that holds its centre."""
    ends = np.ceil(cuts * pixels - 0.5).astype(int).tolist()
    for interval, (start, stop) in enumerate(pairwise(ends)):
        if stop > start:
            yield interval, start, stop


def coons_patch(grid: ArrayLike) -> Callable[[ArrayLike], Array]:
    """The Coons patch of a grid's outline, as a map from page to photo. It knows nothing of perspective.

    It blends the top into the bottom, and the left side into the right. That counts the corners twice, so their own
    blend is taken off.
    """
    points = np.asarray(grid, float)
    top, bottom = points[0], points[-1]
    left, right = points[:, 0], points[:, -1]

    def to_photo(uv: ArrayLike) -> Array:
        u, v = np.split(np.asarray(uv, float), 2, axis=-1)
        top_to_bottom = _blend(_along(top, u), _along(bottom, u), v)
        left_to_right = _blend(_along(left, v), _along(right, v), u)
        corners = _blend(_blend(top[0], top[-1], u), _blend(bottom[0], bottom[-1], u), v)
        return top_to_bottom + left_to_right - corners

    return to_photo


def _blend(a: Array, b: Array, t: Array) -> Array:
    return (1 - t) * a + t * b


def _along(polyline: Array, t: Array) -> Array:
    """The points at (..., 1) shares `t` of an (n, 2) polyline, each of whose segments has an equal share."""
    knots = np.linspace(0, 1, len(polyline))
    x, y = polyline.T
    return np.concatenate([np.interp(t, knots, x), np.interp(t, knots, y)], axis=-1)
