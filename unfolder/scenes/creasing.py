"""Sheets outside the regular grids: straight creases at any place and angle, and light crumpling."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ..geometry import UNIT_SQUARE, Array, cross2

Crease = tuple[tuple[float, float], tuple[float, float], float]  # two page positions on it, and degrees from flat
WAVES = 12  # that add up to a crumple
WAVELENGTHS = (50, 160)  # mm


@dataclass(frozen=True, eq=False)
class CreasedSheet:
    """Flat facets, hinged on creases that do not cross.

    Attributes
    ----------
    paper : (2,)
        Width and height in mm.
    starts, directions : (n, 2)
        A point of each crease in mm, and a unit vector along it. The page's middle is on its left, seen on screen.
    turns : (n,)
        Radians by which the far side is turned towards the reader.
    waves : (WAVES, 4)
        Of a crumple: each wave's radians per mm in x and in y, its phase, and its height in mm.
    """

    paper: Array
    starts: Array
    directions: Array
    turns: Array
    waves: Array
    corrections = 24  # the rounds that it takes to find the page position of a photo point; see `painting`

    @property
    def breaks(self) -> tuple[Array, Array]:
        """The u and the v of the edges. There are no regular creases."""
        return np.array([0.0, 1.0]), np.array([0.0, 1.0])

    def beyond(self, flat: Array) -> Array:
        """The (..., n) mm by which (..., 2) places on the flat sheet lie beyond each crease, seen from its middle."""
        return cross2(self.directions, flat[..., None, :] - self.starts)

    def to_space(self, uv: ArrayLike, panel: tuple[int, int] | None = None) -> Array:
        """(..., 2) page positions as (..., 3) points. The sheet is one `panel`."""
        flat = np.asarray(uv, float) * self.paper
        beyond = self.beyond(flat)
        phases = flat @ self.waves[:, :2].T + self.waves[:, 2]
        relief = np.abs(np.sin(phases)) @ self.waves[:, 3]  # the absolute value puts a ridge in every wave
        points = np.concatenate([flat, np.zeros_like(relief)[..., None]], axis=-1)
        for k in np.argsort(self.beyond(self.paper / 2)):  # the outermost first, so that the inner ones carry it along
            hinge, axis = np.append(self.starts[k], 0), np.append(self.directions[k], 0)
            turned = (points - hinge) @ cv2.Rodrigues(-self.turns[k] * axis)[0].T + hinge
            points = np.where(beyond[..., k, None] > 0, turned, points)
        points[..., 2] += relief
        return points - np.append(self.paper / 2, 0)


def crease(paper: tuple[float, float], creases: Sequence[Crease], crumple: float, seed: int) -> CreasedSheet:
    """Crease and crumple a sheet; see `render` for the arguments."""
    size = np.array(paper, float)
    try:
        ends = np.array([(start, stop) for start, stop, _ in creases], float).reshape(len(creases), 2, 2) * size
        degrees = np.array([angle for _, _, angle in creases], float)
    except (TypeError, ValueError):
        raise ValueError("each crease is ((u, v), (u, v), degrees): two page positions on it, and its angle") from None
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    if not ((lengths > 0).all() and (np.abs(degrees) <= 60).all()):
        raise ValueError("a crease needs two different positions, and an angle between -60 and 60 degrees")
    starts, directions = ends[:, 0], (ends[:, 1] - ends[:, 0]) / lengths[:, None]
    directions[cross2(directions, size / 2 - starts) > 0] *= -1
    _refuse_crossings(size, starts, directions)
    return CreasedSheet(size, starts, directions, np.radians(degrees), _waves(crumple, seed))


def _refuse_crossings(size: Array, starts: Array, directions: Array) -> None:
    """Flat facets cannot turn about two creases that cross."""
    for first, second in zip(*np.triu_indices(len(starts), 1)):
        sine = cross2(directions[first], directions[second])
        if abs(sine) > 1e-9:
            along = cross2(starts[second] - starts[first], directions[second]) / sine
            crossing = (starts[first] + along * directions[first]) / size
            if ((crossing > UNIT_SQUARE[0] + 1e-6) & (crossing < UNIT_SQUARE[2] - 1e-6)).all():
                raise ValueError(f"creases {first} and {second} cross on the sheet; use `panels` for crossing folds")


def _waves(crumple: float, seed: int) -> Array:
    """Random waves whose slopes add up to about `crumple` degrees."""
    rng = np.random.default_rng([seed, 5])
    heading, phase = rng.uniform(0, 2 * np.pi, (2, WAVES))
    frequency = 2 * np.pi / rng.uniform(*WAVELENGTHS, WAVES) / 2  # the absolute value doubles it again
    height = rng.choice([-1, 1], WAVES) * np.radians(crumple) * np.sqrt(2 / WAVES) / frequency
    return np.column_stack([frequency * np.cos(heading), frequency * np.sin(heading), phase, height])
