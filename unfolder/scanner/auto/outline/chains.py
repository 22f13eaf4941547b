"""Cut the paper's path graphs into straight segments, and find the best closed chain of them with four corners.

The paper tries every quadrilateral, which needs straight sides. A chain may bend at any number of creases and jump
over a thumb. Seen from a point on the sheet, its segments come in clockwise order, so dynamic programming finds it.
Gains and costs are in pixels of the working image: a gain of 1 is one pixel of perfect edge.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from ....geometry import Array, cross2
from ....ridges import path_graphs, peak_offset, thin

MIN_GRADIENT = 0.7  # grey levels per px; a white sheet on white shows little more
CLEAR_GRADIENT = 3.0  # grey levels per px, at which a pixel of edge counts half
MIN_LENGTH = 9  # px; shorter paths and segments are dropped before any cue sees them
MAX_PATHS = 160  # of each direction, so that grass costs no more than a bare table
TOLERANCE = 1.0  # px by which a path may leave its segment
FREE_JOG = 1.0  # px; a sideways jump of this much between segments costs nothing

GAP = 0.25  # cost of a px of outline with no edge under it
JOG = 4.0  # cost of a px of sideways jump between segments
KINK = 0.025  # cost of a squared degree of bend along a side: a curl is cheap, and a dog-ear dear
MIN_CORNER, MAX_CORNER = 42, 140  # degrees of turn that make a corner; a side bends by less
SKEW = 0.005  # cost of a squared degree by which a corner misses a right angle
CORNERS = 4


def find_segments(bare: Array) -> Array:
    """The (n, 2, 2) end points of straight pieces of edge, in any direction."""
    steep = _steep_segments(bare)
    level = _steep_segments(cv2.transpose(bare))[..., ::-1]
    return np.concatenate([steep, level])


def lengths_of(segments: Array) -> Array:
    return np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)


def _steep_segments(image: Array) -> Array:
    """The straight pieces of those edges that run more down the image than across it."""
    polylines = [cv2.approxPolyDP(path, TOLERANCE, False)[:, 0] for path in _best_paths(_strength(image))]
    starts = np.concatenate([np.empty((0, 2)), *(bends[:-1] for bends in polylines)])
    stops = np.concatenate([np.empty((0, 2)), *(bends[1:] for bends in polylines)])
    segments = np.stack([starts, stops], axis=1)
    return segments[lengths_of(segments) >= MIN_LENGTH]


def _strength(image: Array) -> Array:
    """How fast the colour changes from left to right. Blurring along the edge takes out noise and leaves it sharp."""
    change = cv2.Sobel(cv2.GaussianBlur(image, (1, 5), 0), cv2.CV_32F, 1, 0, scale=1 / 8)
    mean_square = cv2.transform(change * change, np.full((1, 3), 1 / 3))
    return cv2.sqrt(mean_square)


def _best_paths(strength: Array) -> list[Array]:
    """The longest and clearest path graphs, each as (n, 2) points from top to bottom."""
    ridge = thin(strength, MIN_GRADIENT)
    y, x = np.divmod(np.flatnonzero(ridge), ridge.shape[1])
    labels = path_graphs(strength, ridge)
    own = strength[y, x]

    worth = np.bincount(labels, own / (own + CLEAR_GRADIENT))
    worth[np.bincount(labels) < MIN_LENGTH] = 0
    least = np.sort(worth)[-MAX_PATHS] if len(worth) > MAX_PATHS else 0
    kept = np.flatnonzero(worth[labels] > least)
    kept = kept[np.argsort(labels[kept], kind="stable")]  # path by path

    y, x = y[kept], x[kept]
    left = strength[y, np.maximum(x - 1, 0)]
    right = strength[y, np.minimum(x + 1, strength.shape[1] - 1)]
    points = np.column_stack([x + peak_offset(left, own[kept], right), y]).astype(np.float32)
    starts = np.flatnonzero(np.diff(labels[kept], prepend=-1)).tolist()
    return [points[start:stop] for start, stop in pairwise([*starts, len(points)])]


@dataclass(frozen=True)
class Chain:
    """Its `score`, its `segments` by number, and for each whether it comes `after_corner`."""

    score: float
    segments: list[int]
    after_corner: list[bool]


@dataclass(frozen=True, eq=False)
class _Links:
    """(n, n) measures of the way from the end of segment i to the start of segment j."""

    turn: Array  # degrees, clockwise
    ahead: Array  # px forward; negative where the two overlap
    off_first: Array  # px from i's line to j's start
    off_second: Array  # px from i's end to j's line

    @classmethod
    def between(cls, segments: Array) -> "_Links":
        direction = (segments[:, 1] - segments[:, 0]) / lengths_of(segments)[:, None]
        first, second = direction[:, None], direction[None]
        gap = segments[None, :, 0] - segments[:, None, 1]
        turn = np.degrees(np.arctan2(cross2(first, second), direction @ direction.T))
        ahead = np.einsum("ijk,ijk->ij", first + second, gap) / 2
        return cls(turn, ahead, cross2(first, gap), cross2(gap, second))


def link_costs(segments: Array, weights: Array) -> Array:
    """The (2, n, n) cost of going from segment i to segment j: along one side, and round a corner."""
    links = _Links.between(segments)
    return np.stack([_along_side(links, lengths_of(segments), weights), _round_corner(links, weights)])


def _along_side(links: _Links, lengths: Array, weights: Array) -> Array:
    """Two segments of one side pay for their gap or overlap, for a sideways jump, and for the bend between them."""
    gap, overlap = np.maximum(links.ahead, 0), np.maximum(-links.ahead, 0)
    counted_twice = np.maximum.outer(weights, weights) * overlap
    a_bend_joins_them = links.off_first * links.off_second >= 0  # their lines cross between the two ends
    jog = np.where(a_bend_joins_them, 0, np.minimum(np.abs(links.off_first), np.abs(links.off_second)))
    cost = GAP * gap + counted_twice + JOG * np.maximum(jog - FREE_JOG, 0) + KINK * links.turn**2
    cost[np.abs(links.turn) > MIN_CORNER] = np.inf
    cost[overlap > np.minimum.outer(lengths, lengths)] = np.inf  # that would go backwards
    return cost


def _round_corner(links: _Links, weights: Array) -> Array:
    """Each segment must go on to where the two cross. One that runs past that point is no side of this corner."""
    cost = SKEW * (links.turn - 90) ** 2
    sine = np.sin(np.radians(links.turn.clip(MIN_CORNER, MAX_CORNER)))
    for off, weight in ((links.off_second, weights[:, None]), (links.off_first, weights[None])):
        to_corner = off / sine
        missing, overshoot = np.maximum(to_corner, 0), np.maximum(-to_corner, 0)
        cost += GAP * missing + (weight + GAP) * overshoot
    cost[(links.turn <= MIN_CORNER) | (links.turn >= MAX_CORNER)] = np.inf
    return cost


def best_chains(gains: Array, starts: Array) -> Iterator[Chain]:
    """For each start, the best way once round; the best of those first.

    `gains[0, i, j]` is what segment j adds after segment i on one side, and `gains[1, i, j]` after a corner.
    Segments are numbered clockwise. All starts are worked at once; the tests hold a plain twin that tries every chain.
    """
    n = gains.shape[1]
    twice = np.tile(gains.astype(np.float32), (1, 2, 2))  # so that a way round from any start is a slice
    # Places count from the start, so place n is the start again. The axes are [to, side or corner, start, from].
    into = np.stack([twice[:, k : k + n + 1, k : k + n + 1].transpose(2, 0, 1) for k in starts], axis=2)

    best = np.full((CORNERS + 1, len(starts), n + 1), -np.inf, np.float32)  # [corners so far, start, place]
    best[0, :, 0] = 0
    for place in range(1, n + 1):
        along_side, round_corner = into[place, :, :, :place]
        options = best[:, :, :place] + along_side
        np.maximum(options[1:], best[:-1, :, :place] + round_corner, out=options[1:])
        best[:, :, place] = options.max(-1)

    scores = best[CORNERS, :, n]
    for k in np.argsort(-scores, kind="stable"):
        if np.isfinite(scores[k]):
            yield _walk_back(best[:, k], into[:, :, k], int(starts[k]))


def _walk_back(best: Array, into: Array, start: int) -> Chain:
    """Recover the chain that earned the best score, from its last segment to its first."""
    n = best.shape[1] - 1
    place, corners = n, CORNERS
    segments: list[int] = []
    after_corner: list[bool] = []
    while place > 0:
        by_side = best[corners, :place] + into[place, 0, :place]
        by_corner = best[corners - 1, :place] + into[place, 1, :place]
        turned = bool(corners > 0 and by_corner.max() > by_side.max())
        segments.insert(0, (start + place) % n)
        after_corner.insert(0, turned)
        place = int((by_corner if turned else by_side).argmax())
        corners -= turned
    return Chain(float(best[CORNERS, n]), segments, after_corner)
