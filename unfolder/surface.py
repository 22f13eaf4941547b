"""The default method's map from page to photo: panels that may bend, and that cannot tear.

A homography is a flat patch of homogeneous points (wx, wy, w). Here the sheet is a grid of such patches.
Neighbours share the control points of their border, weights included, so they agree all along it.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import ArrayLike

from .geometry import Array, cartesian, homogeneous, lattice, panel_corners
from .warp import cell, spans

STRIP = 128  # output rows drawn at a time, so that their coordinates stay in the processor's cache
LARGE_PAGE = 1500  # px; from this short side on, the map is evaluated at every 8th pixel and not every 4th
HAIR = 1e-14  # share of the page, to either side of a crease
MIN_WEIGHT = 0.1  # of the mean; no camera sees one corner of a sheet from ten times nearer than the rest


def basis(knots: Array, t: Array) -> Array:
    """The (n, len(knots)) weights that put (n,) places between two knots each. The outer intervals go on for ever."""
    piece, place = cell(knots, t), np.arange(len(t))
    share = (t - knots[piece]) / (knots[piece + 1] - knots[piece])
    weights = np.zeros((len(t), len(knots)))
    weights[place, piece], weights[place, piece + 1] = 1 - share, share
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
    """A grid of panels, each cut into equal patches. A patch blends its four corners bilinearly.

    Attributes
    ----------
    u, v : (columns + 1,) and (rows + 1,)
        Page positions of the sheet's sides and regular creases.
    control : (patches down + 1, patches across + 1, 3)
        The corners of all the patches, as homogeneous photo points.
    """

    u: Array
    v: Array
    control: Array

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
    def patches(self) -> tuple[int, int]:
        """How many each panel has, down and across."""
        rows, columns = self.control.shape[:2]
        return (rows - 1) // (len(self.v) - 1), (columns - 1) // (len(self.u) - 1)

    @cached_property
    def knots(self) -> tuple[Array, Array]:
        """The page position u of each column of `control`, and v of each row."""
        down, across = self.patches
        return subdivide(self.u, across), subdivide(self.v, down)

    def to_photo(self, uv: ArrayLike) -> Array:
        """(..., 2) page positions as (..., 2) photo pixels."""
        uv = np.asarray(uv, float)
        across, down = (basis(knots, uv[..., k].ravel()) for k, knots in enumerate(self.knots))
        rows = np.tensordot(down, self.control, 1)  # for each position, the control points of its own row
        return cartesian((across[:, None] @ rows)[:, 0]).reshape(uv.shape)

    def on_lattice(self, u: ArrayLike, v: ArrayLike) -> Array:
        """The same as `to_photo(lattice(u, v))`, far faster and in float32: each row is blended only once."""
        across, down = (basis(knots, np.asarray(t, float)) for knots, t in zip(self.knots, (u, v)))
        rows = down @ np.moveaxis(self.control, 2, 0)
        x, y, w = rows.astype(np.float32) @ across.T.astype(np.float32)
        return np.dstack([x / w, y / w])

    def tear(self) -> float:
        """The furthest apart, in photo pixels, that two panels place a point of the crease they share."""
        along, u, v = np.linspace(0, 1), self.u[1:-1], self.v[1:-1]
        creases = np.vstack([lattice(along, v).reshape(-1, 2), lattice(u, along).reshape(-1, 2)])
        gaps = self.to_photo(creases + HAIR) - self.to_photo(creases - HAIR)
        return float(np.linalg.norm(gaps, axis=-1).max(initial=0))

    def turned(self, quarters: int) -> "Surface":
        """The same sheet, with the page turned clockwise."""
        surface = self
        for _ in range(quarters % 4):
            surface = Surface(1 - surface.v[::-1], surface.u, np.rot90(surface.control, -1))
        return surface

    def render(self, pixels: Array, size: tuple[int, int]) -> Array:
        """The flat page of `size` (width, height), sampled bilinearly from the photo."""
        width, height = size
        page = np.empty((height, width, *pixels.shape[2:]), pixels.dtype)
        step = 8 if min(size) > LARGE_PAGE else 4
        down, across = self.patches
        for row, top, bottom in spans(self.v, height):
            for column, left, right in spans(self.u, width):  # a panel at a time, so that creases stay sharp
                own = self.control[row * down : (row + 1) * down + 1, column * across : (column + 1) * across + 1]
                panel = Surface(self.u[column : column + 2], self.v[row : row + 2], own)
                coarse = panel.on_lattice(_every(step, left, right) / width, _every(step, top, bottom) / height)
                _draw(pixels, np.moveaxis(coarse, 2, 0), step, page[top:bottom, left:right])
        return page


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
        cv2.remap(pixels, x, y, cv2.INTER_LINEAR, strip, cv2.BORDER_REPLICATE)
