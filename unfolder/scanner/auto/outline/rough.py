"""A rough outline of the sheet: find a seed on its paper, and chain the segments round it.

Lengths are in pixels of the working image.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ....geometry import Array, frame_of, homogeneous, is_convex, join, lattice, meet
from ....pixels import rescale, sample
from ..view import View
from .chains import best_chains, lengths_of, link_costs
from .cues import Edges

SEED_CELL = 6  # px, of the coarse map on which the seed is chosen
BLANK_PRIOR = 0.1  # what bare paper counts as, on the scale of `View.text`
OFF_CENTRE = 0.39  # share of the photo: the standard deviation of the sheet's place in the frame
NEAR_SEED = 48  # px, within which light and text speak for a seed
PAPER_REACH = 48  # px from the seed, within which the paper's colour is read

MAX_SEGMENTS = 130  # that are chained; the time grows with its square
STARTS = 8  # best segments from which a chain is grown; one of them must lie on the outline

FRAME_PIECES = 6  # to each side of the photo
FRAME_WEIGHT = 0.1  # of such a piece: better than a gap, and worse than any clear edge
IN_VIEW = 0.25  # share of a side that must lie on the photo, or nothing is known of it
NO_FRAME = np.empty((0, 2, 2))


def find_seed(view: View) -> Array:
    """A point that is likely to be on the sheet: bright, among print, and not far from the middle."""
    size = view.text.shape[1] // SEED_CELL, view.text.shape[0] // SEED_CELL
    light = cv2.resize(view.light, size).astype(np.float32)
    text = cv2.resize(view.text, size)
    places = lattice(np.arange(size[0]), np.arange(size[1]))
    off_centre = np.linalg.norm((places + 0.5) / size - 0.5, axis=-1)
    central = np.exp(-((off_centre / OFF_CENTRE) ** 2) / 2)
    likelihood = cv2.GaussianBlur(light**2 * (BLANK_PRIOR + text), None, NEAR_SEED / SEED_CELL) * central
    return rescale(places.reshape(-1, 2)[likelihood.argmax()], light, view.bare)


def paper_colour(view: View, seed: Array) -> Array:
    """The colour of the brighter half of what lies around the seed."""
    offsets = np.linspace(-PAPER_REACH, PAPER_REACH, 15)
    around = sample(view.bare, seed + lattice(offsets, offsets)).reshape(-1, 3).astype(np.float32)
    light = around.sum(1)
    return np.median(around[light >= np.median(light)], axis=0)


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
    return Edges(segments, view, paper_colour(view, seed))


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
    kept, gains, starts = chain_table(segments, weights, seed, on_frame)
    if len(kept) < 4:
        return None
    for chain in best_chains(gains, starts):
        outline = _outline_of(segments, on_frame, kept[chain.segments], chain.after_corner)
        if is_convex(outline.corners):
            return outline
    return None


def chain_table(segments: Array, weights: Array, seed: Array, on_frame: Array) -> tuple[Array, Array, Array]:
    """The numbers of the most promising segments, clockwise; and the `gains` and `starts` of `best_chains` for them."""
    distance = _distance(segments, seed)
    worth = weights * lengths_of(segments)
    promise = worth * np.sqrt(np.abs(distance))  # of two equal segments, the outer is more likely the sheet's edge
    x, y = (segments.mean(1) - seed).T
    bearing = np.arctan2(y, x)

    kept = np.argsort(-np.where(on_frame, np.inf, promise))[:MAX_SEGMENTS]
    kept = kept[worth[kept] > 0]
    kept = kept[np.argsort(bearing[kept])]
    gains = worth[kept] - link_costs(segments[kept], weights[kept])

    starts = np.argsort(-promise[kept])[:STARTS]
    return kept, gains, np.union1d(starts, np.flatnonzero(on_frame[kept])[::FRAME_PIECES])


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
    return edges if lengths[edges].sum() >= IN_VIEW * lengths[side].sum() else frame


def _polyline(start: Array, points: Array, stop: Array) -> Array:
    """From corner to corner, through those points that lie between them."""
    chord = stop - start
    share = (points - start) @ chord / max(chord @ chord, 1e-9)
    between = (share > 0.01) & (share < 0.99)
    return np.vstack([start, points[between][np.argsort(share[between])], stop])
