"""The pairs (q^t, q^b) of section 2.2, and what can be asked of one.

Three of the section's rules are here: the common path graph e** that joins a pair (`joined_pairs`), the share of a
crease's path graph that must lie on the sheet (`holds`), and the last vertex as a midpoint (`meeting`). The other
questions are answered by `fracture` and `crease`, through the memory in `shared`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..geometry import Array
from . import crease
from .edges import Edges
from .lines import Lines
from .parameters import Parameters
from .paths import path_of_segment
from .quads import Quads
from .shared import Line, Shared, as_key
from .vertices import LEFT, LEFT_SIDE, RIGHT, RIGHT_SIDE

SAME_CORNER = 0.5  # px; quadrilaterals whose corners are all this near are one


@dataclass(frozen=True, eq=False)
class Pair:
    """The i-th of Q^t with the j-th of Q^b. A `side` is LEFT or RIGHT.

    `common[side]` is the label of e**, the path graph that both halves have on that side, or None.
    """

    shared: Shared
    i: int
    j: int
    common: list[int | None]

    def crease_point(self, side: int) -> Array | None:
        """Section 2.2.1: the vertex of the angle in that side's e**, if there is one."""
        label = self.common[side]
        return None if label is None else self.shared.crease_point(label)

    def line_near_crease_point(self, side: int) -> Line | None:
        """The crease line of h2 or h3, if there is one."""
        label = self.common[side]
        return None if label is None else self.shared.line_near(label)

    def line_between(self) -> Line | None:
        """The crease line of h4, if there is one: `crease_line_between` for this pair."""
        allowed = self.shared.below_top[self.i] & self.shared.above_bottom[self.j]
        return as_key(crease.brightest(self.shared.lines, allowed))

    def long_paths(self, line: Line) -> list[int]:
        """The labels of the crease line's long path graphs: by `crease_paths`, or by equation 1 if that is chosen."""
        edges, parameters = self.shared.edges.horizontal, self.shared.parameters
        if not parameters.choices.one_crease_path:
            return self.shared.paths_along(line)
        segment = np.array([self.meeting(line, LEFT), self.meeting(line, RIGHT)])
        label = path_of_segment(edges, segment, parameters)
        return [label] if label is not None and crease.is_long(len(edges.path(label)), edges, parameters) else []

    def holds(self, label: int) -> bool:
        """Whether enough of a horizontal path graph lies within the two quadrilaterals."""
        return self.shared.share_on_sheet(label)[self.i, self.j] >= self.shared.parameters.rho_l2_min

    def end_on_side(self, label: int, side: int) -> Array | None:
        """Where a horizontal path graph meets that side's e**, if it does."""
        side_label = self.common[side]
        return None if side_label is None else self.shared.crossing_of_paths(label, side_label)

    def meeting(self, line: Line, side: int) -> Array:
        """The midpoint of where a crease line meets that side of q^t, and that side of q^b."""
        on_tops, on_bottoms = self.shared.meetings(line)
        return (on_tops[self.i, side] + on_bottoms[self.j, side]) / 2


def joined_pairs(edges: Edges, lines: Lines, tops: Quads, bottoms: Quads, parameters: Parameters) -> Iterator[Pair]:
    """The pairs whose halves have a path graph in common, on the left or on the right."""
    shared = Shared(edges, lines, tops, bottoms, parameters)
    top_paths = {i: _side_paths(tops.corners[i], edges, parameters) for i in _ranks(tops, parameters)}
    bottom_paths = {j: _side_paths(bottoms.corners[j], edges, parameters) for j in _ranks(bottoms, parameters)}
    for i, j in product(top_paths, bottom_paths):
        common = [upper if upper == lower else None for upper, lower in zip(top_paths[i], bottom_paths[j])]
        if common != [None, None]:
            yield Pair(shared, i, j, common)


def _side_paths(quad: Array, edges: Edges, parameters: Parameters) -> list[int | None]:
    """e*(s) for a quadrilateral's left side, and for its right."""
    return [path_of_segment(edges.vertical, quad[side], parameters) for side in (LEFT_SIDE, RIGHT_SIDE)]


def _ranks(quads: Quads, parameters: Parameters) -> list[int]:
    """The ranks of the quadrilaterals that repeat no better one.

    Not in the paper. Refinement pulls neighbours onto the same edges, and their pairs would only repeat the work.
    """
    if not parameters.choices.skip_repeats:
        return list(range(len(quads.corners)))
    apart = np.abs(quads.corners[:, None] - quads.corners[None, :]).max(axis=(2, 3), initial=0)
    return [rank for rank in range(len(apart)) if not (apart[rank, :rank] < SAME_CORNER).any()]
