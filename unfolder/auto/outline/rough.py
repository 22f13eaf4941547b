"""A rough outline of the sheet: weigh the segments around a seed, and chain the best of them.

Lengths are in pixels of the working image.
"""

from dataclasses import dataclass

import numpy as np

from ...geometry import Array, frame_of, homogeneous, is_convex, join, meet
from ..view import View
from .chains import best_chains, link_costs
from .cues import Edges
from .regions import find_ground, paper_colour
from .segments import lengths_of

MAX_SEGMENTS = 130  # that are chained; the time grows with its square
STARTS = 8  # best segments from which a chain is grown; one of them must lie on the outline
MIN_DISTANCE = 12  # px from the seed to a side's line; nearer ones have no clear inner side
MAX_SWEEP = 0.9 * np.pi  # radians round the seed, from one segment to the next

FRAME_PIECES = 6  # to each side of the photo
FRAME_WEIGHT = 0.1  # of such a piece: better than a gap, and worse than any clear edge
MIN_IN_VIEW = 0.25  # share of a side that must be edge, and not frame
NO_FRAME = np.empty((0, 2, 2))


@dataclass(frozen=True, eq=False)
class Outline:
    """A rough outline. Each attribute has an entry for each side, clockwise from the top.

    Attributes
    ----------
    sides : list of (n, 2) arrays
        Polylines from corner to corner.
    banded : tuple of bool
        Whether it is the far edge of a coloured band.
    framed : tuple of bool
        Whether it is only the photo's frame.
    members : tuple of 1-D arrays
        The numbers of the segments that it was made of.
    """

    sides: list[Array]
    banded: tuple[bool, ...] = (False,) * 4
    framed: tuple[bool, ...] = (False,) * 4
    members: tuple[Array, ...] = ()

    @property
    def corners(self) -> Array:
        return np.array([side[0] for side in self.sides])


def edges_around(seed: Array, segments: Array, view: View) -> Edges:
    """The segments, each turned to run clockwise round the seed, with all that the cues need."""
    clockwise = _distance(segments, seed) > 0
    segments = np.where(clockwise[:, None, None], segments, segments[:, ::-1])
    return Edges(segments, view, paper_colour(view, seed), find_ground(view, seed))


def frame_pieces(view: View) -> Array:
    """The photo's frame as (n, 2, 2) clockwise segments, which stand in for sides that are out of view."""
    corners = frame_of(view.bare)
    starts = np.linspace(corners, np.roll(corners, -1, axis=0), FRAME_PIECES, endpoint=False, axis=1).reshape(-1, 2)
    return np.stack([starts, np.roll(starts, -1, axis=0)], axis=1)


def best_outline(segments: Array, weights: Array, seed: Array, frame: Array = NO_FRAME) -> Outline | None:
    """The convex outline with most weighted edge under it, from segments that run clockwise round the seed.

    It may also run along the pieces of the `frame`, if they are given.
    """
    on_frame = np.repeat([False, True], [len(segments), len(frame)])
    segments = np.concatenate([segments, frame])
    weights = np.append(weights, np.full(len(frame), FRAME_WEIGHT))
    distance = _distance(segments, seed)
    weights = weights * (distance > MIN_DISTANCE)
    worth = weights * lengths_of(segments)
    promise = worth * np.sqrt(np.abs(distance))  # of two equal segments, the outer is more likely the sheet's edge
    x, y = (segments.mean(1) - seed).T
    bearing = np.arctan2(y, x)

    kept = np.argsort(-np.where(on_frame, np.inf, promise))[:MAX_SEGMENTS]
    kept = kept[worth[kept] > 0]
    if len(kept) < 4:
        return None
    kept = kept[np.argsort(bearing[kept])]
    gains = worth[kept] - link_costs(segments[kept], weights[kept])
    sweep = (bearing[kept] - bearing[kept, None]) % (2 * np.pi)
    gains[:, (sweep == 0) | (sweep > MAX_SWEEP)] = -np.inf  # a chain only goes on clockwise

    starts = np.argsort(-promise[kept])[:STARTS]
    starts = np.union1d(starts, np.flatnonzero(on_frame[kept])[::FRAME_PIECES])
    for chain in best_chains(gains, starts):
        outline = _outline_of(segments, on_frame, kept[chain.segments], chain.after_corner)
        if is_convex(outline.corners):
            return outline
    return None


def _distance(segments: Array, point: Array) -> Array:
    """From each segment's line to the point; positive if the segment runs clockwise round it."""
    return join(segments[:, 0], segments[:, 1]) @ homogeneous(point)


def _outline_of(segments: Array, on_frame: Array, chain: Array, after_corner: list[bool]) -> Outline:
    """Cut a chain of segment numbers at its corners, which lie where the segments before and after them would meet."""
    first_corner = after_corner.index(True)
    corner_places = np.flatnonzero(np.roll(after_corner, -first_corner))
    groups = np.split(np.roll(chain, -first_corner), corner_places[1:])
    members = [_edge_or_frame(group, on_frame, lengths_of(segments)) for group in groups]
    pieces = [segments[numbers] for numbers in members]
    corners = [meet(join(*pieces[k - 1][-1]), join(*pieces[k][0])) for k in range(4)]
    top = int(np.argmin([corners[k][1] + corners[(k + 1) % 4][1] for k in range(4)]))
    from_top = np.roll(range(4), -top)
    return Outline(
        [_polyline(corners[k], pieces[k].reshape(-1, 2), corners[(k + 1) % 4]) for k in from_top],
        framed=tuple(bool(on_frame[members[k][0]]) for k in from_top),
        members=tuple(members[k] for k in from_top),
    )


def _edge_or_frame(side: Array, on_frame: Array, lengths: Array) -> Array:
    """Of a side's segment numbers, only its edges if they are enough to carry on past the frame; else the frame's."""
    edges, frame = side[~on_frame[side]], side[on_frame[side]]
    return edges if lengths[edges].sum() >= MIN_IN_VIEW * lengths[side].sum() else frame


def _polyline(start: Array, points: Array, stop: Array) -> Array:
    """From corner to corner, through those points that lie between them."""
    chord = stop - start
    share = (points - start) @ chord / max(chord @ chord, 1e-9)
    between = (share > 0.01) & (share < 0.99)
    return np.vstack([start, points[between][np.argsort(share[between])], stop])
