"""The default method's map from page to photo: panels that may bend, and that cannot tear.

A homography is a flat patch of homogeneous points (wx, wy, w). Here the sheet is a grid of such patches.
Neighbours share the control points of their border, weights included, so they agree all along it.
"""

from dataclasses import dataclass
from functools import cached_property
from math import comb

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ..geometry import Array, cartesian, homogeneous, panel_corners
from ..warp import cell, spans

STRIP = 128  # output rows drawn at a time, so that their coordinates stay in the processor's cache
LARGE_PAGE = 1500  # px; from this short side on, the map is evaluated at every 8th pixel and not every 4th
MIN_WEIGHT = 0.1  # of the mean; no camera sees one corner of a sheet from ten times nearer than the rest


def bernstein(degree: int, s: Array) -> Array:
    """The (n, degree + 1) weights of a Bezier curve's control points at (n,) places `s`."""
    binomials = np.array([comb(degree, k) for k in range(degree + 1)])
    return binomials * np.vander(s, degree + 1, increasing=True) * np.vander(1 - s, degree + 1)


def basis(cuts: Array, degree: int, t: Array) -> Array:
    """As `bernstein`, at (n,) places on a chain of curves that meet at `cuts`."""
    piece = cell(cuts, t)
    within_piece = (t - cuts[piece]) / np.diff(cuts)[piece]
    own_points = piece[:, None] * degree + np.arange(degree + 1)
    weights = np.zeros((len(t), (len(cuts) - 1) * degree + 1))
    np.put_along_axis(weights, own_points, bernstein(degree, within_piece), axis=1)
    return weights


def subdivide(cuts: Array, pieces: int) -> Array:
    """The same cuts, with each interval cut again into equal pieces.

    >>> subdivide(np.array([0.0, 0.4, 1.0]), 2).tolist()
    [0.0, 0.2, 0.4, 0.7, 1.0]
    """
    intervals = len(cuts) - 1
    return np.interp(np.arange(intervals * pieces + 1) / pieces, np.arange(intervals + 1), cuts)


def shared_weights(grid: Array) -> Array:
    """One projective weight for each vertex of a (rows + 1, columns + 1, 2) grid, with a mean of 1.

    A panel is a homography when its weighted corners form a parallelogram: a - b + c - d = 0. For two panels,
    such weights exist exactly when the paper's criterion holds. These come as near as the grid allows.
    """
    centred = (grid - grid.mean((0, 1))) / grid.std((0, 1)).mean() / 4
    count = grid.shape[0] * grid.shape[1]
    points = homogeneous(centred).reshape(count, 3)
    one_hot = np.eye(count).reshape(*grid.shape[:2], count)
    a, b, c, d = np.moveaxis(panel_corners(one_hot), 2, 0)
    signs = (a - b + c - d).reshape(-1, 1, count)
    equations = (signs * points.T).reshape(-1, count)  # three for each panel
    weights = np.linalg.svd(equations)[2][-1]
    return (weights / weights.mean()).reshape(grid.shape[:2])


@dataclass(frozen=True, eq=False)
class Surface:
    """A grid of panels, each a grid of Bezier patches. Patches of degree 1 are all that the default method uses.

    Attributes
    ----------
    u, v : (columns + 1,) and (rows + 1,)
        Page positions of the sheet's sides and regular creases.
    control : (patches down * degree down + 1, patches across * degree across + 1, 3)
        Homogeneous photo points.
    patches : (int, int)
        How many patches each panel has, down and across.
    """

    u: Array
    v: Array
    control: Array
    patches: tuple[int, int] = (1, 1)

    @classmethod
    def from_grid(cls, grid: ArrayLike) -> "Surface":
        """Equal panels whose corners are exactly the (rows + 1, columns + 1, 2) photo points of `grid`."""
        grid = np.asarray(grid, float)
        weights = shared_weights(grid)
        if weights.min() < MIN_WEIGHT:  # equal weights still pass through the grid's points
            weights = np.ones_like(weights)
        u, v = np.linspace(0, 1, grid.shape[1]), np.linspace(0, 1, grid.shape[0])
        return cls(u, v, homogeneous(grid) * weights[..., None])

    @property
    def degrees(self) -> tuple[int, int]:
        """Of each patch, down and across."""
        patches_down = (len(self.v) - 1) * self.patches[0]
        patches_across = (len(self.u) - 1) * self.patches[1]
        return (self.control.shape[0] - 1) // patches_down, (self.control.shape[1] - 1) // patches_across

    @cached_property
    def knots(self) -> tuple[Array, Array]:
        """The page positions u and v of the patches' borders."""
        down, across = self.patches
        return subdivide(self.u, across), subdivide(self.v, down)

    def on_lattice(self, u: ArrayLike, v: ArrayLike) -> Array:
        """The same as `to_photo(lattice(u, v))`, far faster and in float32: each row is blended only once."""
        across = basis(self.knots[0], self.degrees[1], np.asarray(u, float))
        down = basis(self.knots[1], self.degrees[0], np.asarray(v, float))
        x, y = _blended(self.control, down, across)
        return np.dstack([x, y])

    def to_photo(self, uv: ArrayLike) -> Array:
        """(..., 2) page positions as (..., 2) photo pixels."""
        uv = np.asarray(uv, float)
        down = basis(self.knots[1], self.degrees[0], uv[..., 1].ravel())
        across = basis(self.knots[0], self.degrees[1], uv[..., 0].ravel())
        rows = np.tensordot(down, self.control, 1)  # for each position, the control points of its own row
        return cartesian((across[:, None] @ rows)[:, 0]).reshape(uv.shape)

    def panel(self, row: int, column: int, u: Array, v: Array) -> Array:
        """The (2, len(v), len(u)) photo x and y by one panel's own patches, carried on past its creases."""
        down = basis(subdivide(self.v[row : row + 2], self.patches[0]), self.degrees[0], v)
        across = basis(subdivide(self.u[column : column + 2], self.patches[1]), self.degrees[1], u)
        m, n = down.shape[1] - 1, across.shape[1] - 1
        own = self.control[row * m : (row + 1) * m + 1, column * n : (column + 1) * n + 1]
        return _blended(own, down, across)

    def tear(self) -> float:
        """The furthest apart, in photo pixels, that two panels place a point of the crease they share."""
        gaps = [np.zeros((2, 1, 1))]
        for row, column in np.ndindex(len(self.v) - 1, len(self.u) - 1):
            u = np.linspace(self.u[column], self.u[column + 1])
            v = np.linspace(self.v[row], self.v[row + 1])
            if row > 0:
                gaps.append(self.panel(row, column, u, v[:1]) - self.panel(row - 1, column, u, v[:1]))
            if column > 0:
                gaps.append(self.panel(row, column, u[:1], v) - self.panel(row, column - 1, u[:1], v))
        return float(max(np.hypot(*gap).max() for gap in gaps))

    def turned(self, quarters: int) -> "Surface":
        """The same sheet, with the page turned clockwise."""
        surface = self
        for _ in range(quarters % 4):
            down, across = surface.patches
            surface = Surface(1 - surface.v[::-1], surface.u, np.rot90(surface.control, -1), (across, down))
        return surface

    def render(self, pixels: Array, size: tuple[int, int]) -> Array:
        """The flat page of `size` (width, height), sampled bilinearly from the photo."""
        width, height = size
        page = np.empty((height, width, *pixels.shape[2:]), pixels.dtype)
        step = 8 if min(size) > LARGE_PAGE else 4
        for row, top, bottom in spans(self.v, height):
            for column, left, right in spans(self.u, width):
                u = _every(step, left, right) / width
                v = _every(step, top, bottom) / height
                _draw(pixels, self.panel(row, column, u, v), step, page[top:bottom, left:right])
        return page


def _blended(control: Array, down: Array, across: Array) -> Array:
    """The (2, rows, columns) float32 photo x and y, given the control points' weights in each row and column."""
    rows = down @ np.moveaxis(control, 2, 0)
    points = rows.astype(np.float32) @ across.T.astype(np.float32)
    return points[:2] / points[2]


def _every(step: int, start: int, stop: int) -> Array:
    """The middle of each run of `step` pixels, and one more at each end, since resizing does not extrapolate."""
    return start + (np.arange(-1, (stop - start) // step + 2) + 0.5) * step


def _draw(pixels: Array, coarse: Array, step: int, panel: Array) -> None:
    """Fill `panel` from the photo. The `coarse` x and y hold for every `step`-th pixel, and run straight between."""
    for top in range(0, len(panel), STRIP):
        strip = panel[top : top + STRIP]
        height, width = strip.shape[:2]
        near = coarse[:, top // step : (top + STRIP) // step + 2]
        x, y = (
            cv2.resize(values, None, fx=step, fy=step)[step : step + height, step : step + width] for values in near
        )
        if pixels.ndim == 3:  # OpenCV 5 samples colour a third faster at positions in whole 32nds of a pixel
            x, y = cv2.convertMaps(x, y, cv2.CV_16SC2)
        cv2.remap(pixels, x, y, cv2.INTER_LINEAR, strip, cv2.BORDER_REPLICATE)
