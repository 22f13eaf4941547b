"""Section 2.4, equation 3: the contour score S(h) = p / (r + 1) - q.

A good hexangle has strong edges all along its seven segments (p), few gaps in them (r), and no edge that runs on past
a vertex (q), as one would if the true corner lay further out.

A pixel of clear edge adds about 1 to p, so a well-found sheet scores about its segments' length: some 900 on a working
image of 240 px. Quadrilaterals have another contour score, ref. 5's, in `quads`.
"""

from dataclasses import dataclass

import numpy as np

from ..geometry import Array
from ..pixels import filter_rows, sample_nearest, transpose
from .edges import Edges, gaussian
from .parameters import DEFAULTS, Parameters
from .vertices import (
    BOTTOM_LEFT,
    BOTTOM_RIGHT,
    CREASE_LEFT,
    CREASE_RIGHT,
    HORIZONTALS,
    TOP_LEFT,
    TOP_RIGHT,
    VERTICALS,
)

# [from, to]: the continuation past `to` is penalised. A crease point is continued along the crease only.
PAST_HORIZONTALS = [way for left, right in HORIZONTALS for way in ([left, right], [right, left])]
PAST_VERTICALS = [
    [CREASE_LEFT, TOP_LEFT],
    [CREASE_RIGHT, TOP_RIGHT],
    [CREASE_RIGHT, BOTTOM_RIGHT],
    [CREASE_LEFT, BOTTOM_LEFT],
]
BATCH = 10_000  # hexangles scored at once; OpenCV's remap takes under 32,767 rows


@dataclass(frozen=True)
class ContourScore:
    """The parts of equation 3: edge strength `p` on the seven segments, the share `r` of them with no edge,
    and the strength `q` past the vertices. A further term needs a field, a part in `value`, and a line in
    `contour_scores`."""

    p: float
    r: float
    q: float

    @property
    def value(self) -> float:
        """S(h)."""
        return self.p / (self.r + 1) - self.q


def contour_scores(edges: Edges, hexangles: Array, parameters: Parameters = DEFAULTS) -> list[ContourScore]:
    """The contour score of each hexangle (Section 2.4, equation 3).

    Parameters
    ----------
    edges : Edges
        Horizontal segments are read on E_h, and vertical ones on E_v.
    hexangles : (n, 6, 2) array
        Clockwise from the top left, in px.
    parameters : Parameters
        `beta_p` px past each vertex are penalised.

    Returns
    -------
    list of ContourScore

    Examples
    --------
    >>> from unfolder.paper import find_edges
    >>> photo = np.zeros((320, 240, 3), np.uint8)
    >>> photo[40:160, 30:200], photo[160:280, 30:200] = 220, 150  # a sheet whose lower half is in shade
    >>> h = np.array([(29, 39), (199, 39), (199, 159), (199, 279), (29, 279), (29, 159)])
    >>> on_edges, beside = contour_scores(find_edges(photo), np.array([h, h + 15]))
    >>> round(on_edges.r, 1), round(beside.r, 1)  # the share with no edge
    (0.0, 1.0)
    """
    e_h, e_v = edges.horizontal.smooth, edges.vertical.smooth
    if not parameters.choices.blur_across_only:  # they are blurred across already, and a Gaussian is separable
        kernel = gaussian(parameters)
        kernel /= kernel.sum()
        e_h, e_v = filter_rows(e_h, kernel), transpose(filter_rows(transpose(e_v), kernel))
    scores: list[ContourScore] = []
    for first in range(0, len(hexangles), BATCH):
        h = hexangles[first : first + BATCH]
        across, down = _along(e_h, h[:, HORIZONTALS]), _along(e_v, h[:, VERTICALS])
        p, zeros, length = np.add(across, down)
        r = zeros / length
        q = _past(e_h, h[:, PAST_HORIZONTALS], parameters.beta_p) + _past(e_v, h[:, PAST_VERTICALS], parameters.beta_p)
        scores += [ContourScore(p=float(p[n]), r=float(r[n]), q=float(q[n])) for n in range(len(h))]
    return scores


def _along(edge_map: Array, segments: Array) -> Array:
    """For n sets of segments, (n, k, 2, 2): a (3, n) array of their sums, their zero pixels and their lengths."""
    start, step, steps = _walk(segments)
    # All are read as far as the longest goes, and each is then cut to its own length. None is longer inside the image.
    count = int(min(steps.max(), sum(edge_map.shape))) + 1
    on_segment = np.arange(count, dtype=np.int16) <= steps.astype(np.int16)  # 16 bits compare faster
    values = _read(edge_map, start, step, count) * on_segment
    length = (np.floor(steps) + 1).sum(axis=(1, 2))
    zeros = length - np.count_nonzero(values, axis=(1, 2))
    return np.array([values.sum(axis=(1, 2)), zeros, length])


def _past(edge_map: Array, segments: Array, beta_p: int) -> Array:
    """For n sets of segments: the sum of the `beta_p` pixels that follow each segment's end."""
    start, step, steps = _walk(segments)
    end = start + steps * step
    values = _read(edge_map, end, step, beta_p + 1)[..., 1:]  # the first is the vertex itself
    return values.sum(axis=(1, 2)).astype(float)


def _walk(segments: Array) -> tuple[Array, Array, Array]:
    """Each segment's start, a step along it of one row or one column, and how many such steps it has."""
    start, stop = segments[..., 0, :], segments[..., 1, :]
    steps = np.abs(stop - start).max(axis=-1, keepdims=True)
    return start, (stop - start) / steps, steps


def _read(edge_map: Array, start: Array, step: Array, count: int) -> Array:
    """The pixels at start + t step for t below `count`, shaped (n, k, count); zero outside the image."""
    n, k, _ = start.shape
    one_and_t = np.stack([np.ones(count), np.arange(count)]).astype(np.float32)
    start_and_step = np.stack([start, step], axis=-1).astype(np.float32).reshape(n * k, 2, 2)
    x = start_and_step[:, 0] @ one_and_t  # one matrix product is much faster than a product and a sum
    y = start_and_step[:, 1] @ one_and_t
    return sample_nearest(edge_map, x.reshape(n, -1), y.reshape(n, -1)).reshape(n, k, count)
