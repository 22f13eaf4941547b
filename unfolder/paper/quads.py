"""Section 2.1, last step: the quadrilaterals Q^t and Q^b, one side of each on the splitting line l_s.

The crease is not known yet, so l_s stands in for it. One horizontal line and two vertical ones close a quadrilateral
with l_s. We try every such choice, in each half of the image, and keep those that lie best on the edges.
"""

from dataclasses import dataclass

import numpy as np

from ..geometry import Array, meet
from .edges import Edges
from .lines import Lines
from .parameters import DEFAULTS, Parameters

UP, DOWN = -1, 1  # the way in y from l_s into the top half, and into the bottom half
MIN_SIDE = 1  # px
COVERED = 0.15  # of a clear edge's weight; where the smoothed map has more, a side has an edge


@dataclass(frozen=True, eq=False)
class Quads:
    """(n, 4, 2) `corners`, clockwise from the top left, and their contour `scores`; best first."""

    corners: Array
    scores: Array


def splitting_line(height: int) -> Array:
    """l_s, between the upper and the lower half of the image."""
    return np.array([0.0, 1.0, -(height - 1) / 2])


class Profiles:
    """Running sums of an edge map along mostly vertical lines: a sum over any stretch is then one subtraction."""

    def __init__(self, smooth: Array, lines: Lines) -> None:
        height, width = smooth.shape
        a, b, c = lines.coefficients.T[..., None]
        y = np.arange(height)
        x = np.rint(-(b * y + c) / a).astype(int)  # [line, y]
        values = smooth[y, x.clip(0, width - 1)] * ((x >= 0) & (x < width))
        self._strength = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))  # [line, y]: the sum above row y
        self._covered = np.pad((values > COVERED).cumsum(axis=1), ((0, 0), (1, 0)))

    def strength(self, line: Array, start: Array | float, stop: Array | float) -> Array:
        """The sum of the edge map along the numbered lines, between the rows `start` and `stop` in either order."""
        return _between(self._strength, line, start, stop)

    def covered(self, line: Array, start: Array | float, stop: Array | float) -> Array:
        """How many of those rows have an edge."""
        return _between(self._covered, line, start, stop)


def _between(running: Array, line: Array, start: Array | float, stop: Array | float) -> Array:
    rows = running.shape[1]
    at_start, at_stop = (running.take(line * rows + np.rint(y).clip(0, rows - 1).astype(int)) for y in (start, stop))
    return np.abs(at_stop - at_start)


def find_quads(
    edges: Edges, vertical: Lines, horizontal: Lines, parameters: Parameters = DEFAULTS
) -> tuple[Quads, Quads]:
    """The best of Q^t and of Q^b, from every choice of one horizontal and two vertical lines (Section 2.1).

    Parameters
    ----------
    edges : Edges
        E_v and E_h, from `find_edges`.
    vertical, horizontal : Lines
        L_v and L_h, from `find_lines`.
    parameters : Parameters
        `choices.quads` of each half are kept.

    Returns
    -------
    tops, bottoms : Quads
        In px of the working image, best first.

    Examples
    --------
    >>> from unfolder.paper import find_edges, find_lines
    >>> image = np.zeros((320, 240, 3), np.uint8)
    >>> image[50:290, 30:200] = 220  # a white sheet on black
    >>> edges = find_edges(image)
    >>> tops, bottoms = find_quads(edges, *find_lines(edges))
    >>> tops.corners[0].round(1).tolist()
    [[29.5, 49.5], [199.5, 49.5], [199.5, 159.5], [29.5, 159.5]]
    """
    search = _Search(edges, vertical, horizontal, parameters)
    return search.best(UP), search.best(DOWN)


class _Search:
    """What both halves share. A quadrilateral is three numbers: its lines `h` of L_h, and `left` and `right` of L_v."""

    def __init__(self, edges: Edges, vertical: Lines, horizontal: Lines, parameters: Parameters) -> None:
        self.parameters = parameters
        self.height, self.width = edges.vertical.mask.shape
        l_v, l_h, l_s = vertical.coefficients, horizontal.coefficients, splitting_line(self.height)
        self.middle = -l_s[2]  # the y of l_s
        self.outer = meet(l_h[:, None], l_v)  # [h, v]: the corners away from l_s
        self.inner = meet(l_s, l_v)  # [v]: the corners on it
        self.down = Profiles(edges.vertical.smooth, vertical)
        self.across = Profiles(edges.horizontal.smooth.T, horizontal.transposed())

    def best(self, outward: int) -> Quads:
        """The best quadrilaterals of the half that lies UP or DOWN from l_s."""
        h, left, right = self._all_quads(outward)
        scores = self._scores(h, left, right, outward)
        kept = np.argsort(-scores, kind="stable")[: self.parameters.choices.quads]
        h, left, right = h[kept], left[kept], right[kept]
        corners = [self.outer[h, left], self.outer[h, right], self.inner[right], self.inner[left]]
        if outward == DOWN:  # there the inner corners are the upper ones
            corners.reverse()
        return Quads(np.stack(corners, axis=1), scores[kept])

    def _all_quads(self, outward: int) -> tuple[Array, ...]:
        """h, left and right of each quadrilateral that lies in its half of the image, and whose sides do not cross."""
        in_half = outward * (self.outer[..., 1] - self.middle) > MIN_SIDE
        usable = in_half & self._in_image(self.outer) & self._in_image(self.inner)  # [h, v]
        outer_x, inner_x = self.outer[..., 0], self.inner[..., 0]
        # These three are [h, left, right].
        both_usable = usable[:, :, None] & usable[:, None, :]
        outer_in_order = outer_x[:, :, None] + MIN_SIDE < outer_x[:, None, :]
        inner_in_order = inner_x[None, :, None] + MIN_SIDE < inner_x[None, None, :]
        return np.nonzero(both_usable & outer_in_order & inner_in_order)

    def _in_image(self, points: Array) -> Array:
        x, y = points[..., 0], points[..., 1]
        return (x >= -0.5) & (x <= self.width - 0.5) & (y >= -0.5) & (y <= self.height - 0.5)

    def _scores(self, h: Array, left: Array, right: Array, outward: int) -> Array:
        """Ref. 5's contour score: sum(w) / (1 + sum(1 - c)) - sum(w'), over the sides.

        w is the edge strength along a side, c the share of it that has an edge, and w' the strength just past its
        corners. The side on l_s is no edge of the sheet, so it is not scored, and nothing past it is penalised.
        Hexangles have another score, equation 3 in `score`, for which only an exact zero is a gap.
        """
        past = self.parameters.beta_p
        x0, x1 = self.outer[h, left, 0], self.outer[h, right, 0]
        w = self.across.strength(h, x0, x1)
        missing = 1 - self.across.covered(h, x0, x1) / (x1 - x0)
        penalty = self.across.strength(h, x0 - past, x0) + self.across.strength(h, x1, x1 + past)
        for v in (left, right):
            y = self.outer[h, v, 1]
            w += self.down.strength(v, self.middle, y)
            missing += 1 - self.down.covered(v, self.middle, y) / np.abs(y - self.middle)
            penalty += self.down.strength(v, y, y + outward * past)
        return w / (1 + missing.clip(min=0)) - penalty  # rounding to rows can put c a little over 1
