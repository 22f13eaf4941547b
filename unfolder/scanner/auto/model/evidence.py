"""What was seen on the photo, for the mesh to be fitted to: curves, and measurements of the print."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....geometry import Array, join, resampled
from .mesh import Mesh

POINTS = 49  # that stand for a curve that was not traced, or for a line across the page


@dataclass(frozen=True, eq=False)
class Curve:
    """(n, 2) photo `points` in order, and from 0 to 1 the `confidence` of each.

    A side that was not `seen` has a curve too, where the page ends for now. It only keeps the mesh from drifting.
    """

    points: Array
    confidence: Array
    seen: bool = True

    @classmethod
    def through(cls, vertices: Array, confidence: float = 1, seen: bool = True) -> "Curve":
        """Straight from each of these (n, 2) vertices to the next."""
        return cls(resampled(vertices, np.linspace(0, 1, POINTS)), np.full(POINTS, float(confidence)), seen)

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """For (m, 2) points: the (m, 3) tangent line of the curve beside each, and how sure that is."""
        chord = self.points[-1] - self.points[0]
        place = np.interp(points @ chord, self.points @ chord, np.arange(len(self.points)))
        piece = np.minimum(place.astype(int), len(self.points) - 2)
        at_start, at_end, confidence = self._pieces
        share = (place - piece)[:, None]
        return (1 - share) * at_start[piece] + share * at_end[piece], confidence[piece]

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """Between each point and the next: the tangent line through either end, and how sure both ends are."""
        starts, ends = self.points[:-1], self.points[1:]
        one_before = np.vstack([starts[:1], starts[:-1]])
        one_after = np.vstack([ends[1:], ends[-1:]])
        direction = one_after - one_before  # over three pieces, which is steadier than over one
        confidence = np.minimum(self.confidence[:-1], self.confidence[1:])
        return join(starts, starts + direction), join(ends, ends + direction), confidence


def best_paths(gain: Array, stiffness: float, jump: int) -> Array:
    """Through each (stations, offsets) table of a batch, the offsets of the path with most gain.

    From one station to the next a path moves by at most `jump`, and pays `stiffness` times the square of its move.

    >>> best_paths(np.array([[[1, 0, 0], [0, 0.1, 0.5], [0, 1, 0]]]), stiffness=0.2, jump=2).tolist()
    [[0, 1, 1]]
    """
    count, stations, offsets = gain.shape
    moves = np.arange(-jump, jump + 1)
    cost = (stiffness * moves**2).astype(np.float32)
    origins = np.clip(np.arange(offsets) + moves[:, None], 0, offsets - 1)  # [move, where it arrives]

    total = gain.astype(np.float32).swapaxes(0, 1).copy()  # the most that a path can have on arriving there
    for i in range(1, stations):
        total[i] += (total[i - 1].take(origins, axis=1) - cost[:, None]).max(1)

    table = np.arange(count)
    path = np.empty((stations, count), int)
    path[-1] = total[-1].argmax(1)
    for i in range(stations - 2, -1, -1):
        options = origins.T[path[i + 1]]
        best = (total[i][table[:, None], options] - cost).argmax(1)
        path[i] = options[table, best]
    return path.T


@dataclass(frozen=True, eq=False)
class Marks:
    """Measurements of the print. They belong to the photo, and slide over the page as the mesh changes.

    Attributes
    ----------
    pixels : (n, 2)
        Where on the photo.
    uv : (n, 2)
        Where that is on the page, as far as is known.
    down : (n,) bool
        Whether the print runs down the page there, and not across.
    normals : (n, 2)
        Unit vectors on the photo, at right angles to the print.
    confidence : (n,)
        From 0 to 1.
    pitch : (n,) or 0
        Photo pixels from one line of text to the next, along the normal, if that was measured.
    """

    pixels: Array
    uv: Array
    down: Array
    normals: Array
    confidence: Array
    pitch: Array | float = 0.0

    def on(self, mesh: Mesh) -> "Marks":
        """The same marks, with `uv` moved towards where this mesh puts their pixels."""
        return replace(self, uv=mesh.towards(self.uv, self.pixels))


@dataclass(frozen=True, eq=False)
class Evidence:
    """The curves that run `across` the page, from top to bottom, and those that run `down` it, from left to right;
    the `slants` of its print; and the `pitches` of its lines of text.

    If something hides an end of the sheet, `limit` is the photo line where that begins. Its normal points inward.
    """

    across: list[Curve]
    down: list[Curve]
    slants: Marks | None = None
    pitches: Marks | None = None
    limit: Array | None = None

    @property
    def curves(self) -> list[Curve]:
        return self.across + self.down

    @property
    def sides(self) -> Array:
        """Which of the `curves` are the top, the right, the bottom and the left side."""
        first_down = len(self.across)
        return np.array([0, len(self.curves) - 1, first_down - 1, first_down])

    @property
    def seen(self) -> Array:
        """Whether each of those four sides was seen."""
        return np.array([self.curves[k].seen for k in self.sides])

    @classmethod
    def of_grid(cls, grid: Array, confidence: float = 1, seen: bool = True) -> "Evidence":
        """The rows and the columns of (rows, columns, 2) photo vertices."""
        across = [Curve.through(row, confidence, seen) for row in grid]
        return cls(across, [Curve.through(column, confidence, seen) for column in grid.swapaxes(0, 1)])

    def without_side(self, side: int) -> "Evidence":
        """The same, as if one of those four had not been seen."""
        curves = self.curves
        curves[self.sides[side]] = replace(curves[self.sides[side]], seen=False)
        return replace(self, across=curves[: len(self.across)], down=curves[len(self.across) :])

    def on(self, mesh: Mesh) -> "Evidence":
        """The same, with the marks' page positions brought up to date."""
        return replace(
            self, slants=self.slants and self.slants.on(mesh), pitches=self.pitches and self.pitches.on(mesh)
        )
