"""A rough outline of the sheet: find a seed on its paper and the ground around it, and chain the segments round it.

Lengths are in pixels of the working image.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ...geometry import Array, frame_of, homogeneous, is_convex, join, lattice, meet
from ...pixels import rescale, sample
from ..view import View, grey, log_light
from .chains import best_chains, lengths_of, link_costs
from .cues import Edges

SEED_CELL = 6  # px, of the coarse map on which the seed is chosen
SEED_BLUR = 8  # cells
BLANK_PRIOR = 0.1  # what bare paper counts as, on the scale of `View.text`
FULL_TEXT = 0.3  # from here on, more text is no more promising
OFF_CENTRE = 0.39  # share of the photo: the standard deviation of the sheet's place in the frame
NEAR_SEED = 50  # px, within which the paper's colour is read

GROUND_CELL = 3  # px; coarse enough to lose the grain of wood
GENTLE = (0.03, 0.015)  # steps in log light per cell that are no edge; the second is for a pale table
SAFETY = 2  # the sheet must hold back a flood over steps this many times higher
MAX_LEAK = 0.02  # share of the sheet's print that such a flood may reach
SHEET_REACH = 90  # px: the standard deviation of that print's distance from the seed
PRINT_WEIGHT, SEED_WEIGHT = 0.8, 0.2  # shares of a leak that are counted on that print, and on the seed itself
MIN_SHORE = 5  # cells of the border that a flood must exceed; the tip of a corner that touches the frame has fewer


MAX_SEGMENTS = 130  # that are chained; the time grows with its square
STARTS = 8  # best segments from which a chain is grown; one of them must lie on the outline
MIN_DISTANCE = 12  # px from the seed to a side's line; nearer ones have no clear inner side
MAX_SWEEP = 0.9 * np.pi  # radians round the seed, from one segment to the next

FRAME_PIECES = 6  # to each side of the photo
FRAME_WEIGHT = 0.1  # of such a piece: better than a gap, and worse than any clear edge
MIN_IN_VIEW = 0.25  # share of a side that must be edge, and not frame
NO_FRAME = np.empty((0, 2, 2))


def find_seed(view: View) -> Array:
    """A point that is likely to be on the sheet: bright, among print, and not far from the middle."""
    size = view.text.shape[1] // SEED_CELL, view.text.shape[0] // SEED_CELL
    light = grey(cv2.resize(view.bare, size)).astype(np.float32)
    text = np.minimum(cv2.resize(view.text, size), FULL_TEXT)
    places = lattice(np.arange(size[0]), np.arange(size[1]))
    off_centre = np.linalg.norm((places + 0.5) / size - 0.5, axis=-1)
    likelihood = cv2.GaussianBlur(light**2 * (BLANK_PRIOR + text), None, SEED_BLUR) * _bell(off_centre, OFF_CENTRE)
    return rescale(places.reshape(-1, 2)[likelihood.argmax()], light, view.bare)


def paper_colour(view: View, seed: Array) -> Array:
    """The colour of the brighter half of what lies around the seed."""
    offsets = np.linspace(-NEAR_SEED, NEAR_SEED, 15)
    around = sample(view.bare, seed + lattice(offsets, offsets)).reshape(-1, 3).astype(np.float32)
    light = around.sum(1)
    return np.median(around[light >= np.median(light)], axis=0)


def find_ground(view: View, seed: Array) -> Array:
    """1 where a flood from the photo's border arrives without crossing an edge, and 0 elsewhere.

    That is the table, a screenshot's bars, or the room. On white, the flood may run on to the sheet; then it
    tells nothing, and there is no ground.
    """
    small = cv2.resize(view.bare, None, fx=1 / GROUND_CELL, fy=1 / GROUND_CELL, interpolation=cv2.INTER_AREA)
    light = log_light(cv2.medianBlur(small, 5))
    red, green, blue = cv2.split(cv2.morphologyEx(light, cv2.MORPH_GRADIENT, np.ones((3, 3))))
    steps = np.maximum(np.maximum(red, green), blue) / 2  # three cells span two steps

    sheet = _surely_sheet(view, seed, small)
    for gentle in GENTLE:
        if sheet[_flood(steps < SAFETY * gentle)].sum() < MAX_LEAK:
            return cv2.resize(_flood(steps < gentle).astype(np.float32), view.text.shape[::-1])
    return np.zeros_like(view.text)


def _surely_sheet(view: View, seed: Array, small: Array) -> Array:
    """Weights, at most 1 in all, on the print near the seed and on the seed itself, in case the sheet is blank."""
    places = lattice(np.arange(small.shape[1]), np.arange(small.shape[0]))
    x, y = np.moveaxis(places - rescale(seed, view.bare, small), -1, 0)
    distance = GROUND_CELL * np.hypot(x, y)
    text = cv2.resize(view.text, small.shape[1::-1], interpolation=cv2.INTER_AREA) * _bell(distance, SHEET_REACH)
    at_seed = distance < 3 * GROUND_CELL
    return PRINT_WEIGHT * text / (text.sum() + 1) + SEED_WEIGHT * at_seed / at_seed.sum()


def _flood(passable: Array) -> Array:
    """Where one gets from the border through `passable` cells, by ways at least three cells wide."""
    wide = cv2.erode(passable.astype(np.uint8), np.ones((3, 3), np.uint8))
    count, labels = cv2.connectedComponents(wide, connectivity=4)
    border = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    reached = np.bincount(border, minlength=count) > MIN_SHORE
    reached[0] = False  # the label of what is not passable
    return reached[labels]


def _bell(distance: Array, width: float) -> Array:
    return np.exp(-((distance / width) ** 2) / 2)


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
    weights = weights * (distance > MIN_DISTANCE)
    worth = weights * lengths_of(segments)
    promise = worth * np.sqrt(np.abs(distance))  # of two equal segments, the outer is more likely the sheet's edge
    x, y = (segments.mean(1) - seed).T
    bearing = np.arctan2(y, x)

    kept = np.argsort(-np.where(on_frame, np.inf, promise))[:MAX_SEGMENTS]
    kept = kept[worth[kept] > 0]
    kept = kept[np.argsort(bearing[kept])]
    gains = worth[kept] - link_costs(segments[kept], weights[kept])
    sweep = (bearing[kept] - bearing[kept, None]) % (2 * np.pi)
    gains[:, (sweep == 0) | (sweep > MAX_SWEEP)] = -np.inf  # a chain only goes on clockwise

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
    return edges if lengths[edges].sum() >= MIN_IN_VIEW * lengths[side].sum() else frame


def _polyline(start: Array, points: Array, stop: Array) -> Array:
    """From corner to corner, through those points that lie between them."""
    chord = stop - start
    share = (points - start) @ chord / max(chord @ chord, 1e-9)
    between = (share > 0.01) & (share < 0.99)
    return np.vstack([start, points[between][np.argsort(share[between])], stop])
