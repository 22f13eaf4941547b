"""Section 2.2: from a pair of quadrilaterals to the alternatives h1 to h4.

A pair gives the sheet's four outer corners, so a hexangle lacks only its two crease points. There are two clues to
them: the angle that the fold makes in a side (section 2.2.1), and the crease line (2.2.2). Either may be missing, so
the paper tries four ways to combine them, and lets section 2.4 choose.
"""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..geometry import Array, is_convex
from .edges import Edges
from .lines import Lines
from .pairs import Pair, joined_pairs
from .parameters import DEFAULTS, Parameters
from .quads import Quads
from .shared import Line
from .vertices import BOTTOM, LEFT, RIGHT, TOP

CreasePoints = tuple[Array, Array]  # the left one and the right one


@dataclass(frozen=True, eq=False)
class Hexangle:
    """One guess at the sheet.

    Attributes
    ----------
    vertices : (6, 2)
        Top left, top right, right crease point, bottom right, bottom left, left crease point.
    alternative : str
        "h1" to "h4".
    pair : (int, int)
        The ranks of the top and bottom quadrilaterals that it came from.
    """

    vertices: Array
    alternative: str
    pair: tuple[int, int]


def h1(pair: Pair) -> CreasePoints | None:
    """By the two angles."""
    left, right = pair.crease_point(LEFT), pair.crease_point(RIGHT)
    if left is None or right is None:
        return None
    return left, right


def h2(pair: Pair) -> CreasePoints | None:
    """By the left angle and the crease line near it."""
    left, line = pair.crease_point(LEFT), pair.line_near_crease_point(LEFT)
    if left is None or line is None:
        return None
    return left, pair.meeting(line, RIGHT)


def h3(pair: Pair) -> CreasePoints | None:
    """By the right angle and the crease line near it."""
    right, line = pair.crease_point(RIGHT), pair.line_near_crease_point(RIGHT)
    if right is None or line is None:
        return None
    return pair.meeting(line, LEFT), right


def h4(pair: Pair) -> CreasePoints | None:
    """With no angle: by the crease line, and the point where its path graph crosses e**. The left side comes first."""
    line = pair.line_between()
    if line is None:
        return None
    left = _crease_end(pair, line, LEFT)
    if left is not None:
        return left, pair.meeting(line, RIGHT)
    right = _crease_end(pair, line, RIGHT)
    if right is not None:
        return pair.meeting(line, LEFT), right
    return None


def _crease_end(pair: Pair, line: Line, side: int) -> Array | None:
    """The first crossing of that side with a path graph of the line that lies on the sheet."""
    for label in pair.long_paths(line):
        point = pair.end_on_side(label, side)
        if point is not None and pair.holds(label):
            return point
    return None


ALTERNATIVES = {"h1": h1, "h2": h2, "h3": h3, "h4": h4}


def form_hexangles(
    edges: Edges, lines: Lines, tops: Quads, bottoms: Quads, parameters: Parameters = DEFAULTS
) -> list[Hexangle]:
    """The alternatives h1 to h4 of every pair of quadrilaterals that shares a path graph (Section 2.2).

    Parameters
    ----------
    edges : Edges
        E_v and E_h, from `find_edges`.
    lines : Lines
        L_h, among which the crease line is sought.
    tops, bottoms : Quads
        Q^t and Q^b.
    parameters : Parameters
        All the constants of Section 2.2.

    Returns
    -------
    list of Hexangle
        In px of the working image, not yet corrected or ranked.

    Examples
    --------
    >>> from unfolder.paper import locate
    >>> photo = np.zeros((320, 240, 3), np.uint8)
    >>> photo[40:160, 30:200], photo[160:280, 30:200] = 220, 150  # a sheet whose lower half is in shade
    >>> found = locate(photo)
    >>> hexangles = form_hexangles(found.edges, found.horizontal, found.tops, found.bottoms)
    >>> hexangles[0].alternative  # the sides have no bend, so only the crease line can tell
    'h4'
    """
    hexangles = []
    for pair in joined_pairs(edges, lines, tops, bottoms, parameters):
        top_left, top_right, _, _ = tops.corners[pair.i]
        _, _, bottom_right, bottom_left = bottoms.corners[pair.j]
        for name, alternative in ALTERNATIVES.items():
            if name in parameters.choices.alternatives and (crease_points := alternative(pair)):
                left, right = crease_points
                vertices = np.array([top_left, top_right, right, bottom_right, bottom_left, left])
                hexangles.append(Hexangle(vertices, name, (pair.i, pair.j)))

    all_vertices = np.reshape([hexangle.vertices for hexangle in hexangles], (-1, 6, 2))
    return list(compress(hexangles, may_compete(all_vertices, parameters)))


def may_compete(vertices: Array, parameters: Parameters) -> Array:
    """For (..., 6, 2) hexangles. Not in the paper: both halves must be convex, as any view of a flat half is."""
    if not parameters.choices.convex_only:
        return np.asarray(np.isfinite(vertices).all(axis=(-2, -1)))
    return is_convex(vertices[..., TOP, :]) & is_convex(vertices[..., BOTTOM, :])
