"""The first guess at the outline, and its rivals: the best chains once some segments are forbidden."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...geometry import Array
from .bands import with_bands
from .cues import Edges, edge_likelihood, other_material_beyond
from .regions import find_seeds
from .rough import NO_FRAME, best_outline, edges_around
from .traced import Traced
from .words import Words

IN_PRINT = 5  # px of the working image, from which a segment lies among the print and not beside it
ROUNDS = 3  # times that a side which cuts is forbidden and the chain is sought again


@dataclass(frozen=True, eq=False)
class Chainer:
    """The weighed segments round one seed, from which outlines are chained and traced."""

    edges: Edges
    weights: Array
    seed: Array
    words: Words
    photo: Array

    @property
    def segments(self) -> Array:
        return self.edges.segments

    def best(self, allowed: Array | bool = True, frame: Array = NO_FRAME) -> Traced | None:
        rough = best_outline(self.segments, self.weights * allowed, self.seed, frame)
        return Traced.along(with_bands(rough, self.words.view), self.words, self.photo) if rough else None

    def without(self, outline: Traced, sides: Array) -> Array:
        """Which segments are left when those of these sides are forbidden."""
        forbidden = np.concatenate([outline.rough.members[k] for k in sides])
        return ~np.isin(np.arange(len(self.segments)), forbidden)

    def around(self, points: Array, frame: Array = NO_FRAME) -> list[Traced]:
        """Outlines that should hold these (n, 2) places of print. While one still cuts, the next is sought."""
        allowed = np.ones(len(self.segments), bool)
        if len(points) >= 3:
            hull = cv2.convexHull(points.astype(np.float32))
            depths = [cv2.pointPolygonTest(hull, middle, True) for middle in self.segments.mean(1).tolist()]
            allowed = np.less(depths, IN_PRINT)
        if len(frame) and allowed.any():
            allowed = allowed & other_material_beyond(self.edges)
        found: list[Traced] = []
        while len(found) < ROUNDS and (outline := self.best(allowed, frame)):
            found.append(outline)
            if not outline.cuts.any():
                break
            allowed = allowed & self.without(outline, np.flatnonzero(outline.cuts))
        return found


def first_guess(segments: Array, words: Words, photo: Array) -> tuple[Chainer, Traced | None]:
    """The best outline round the first seed that has one."""
    chainers = []
    for seed in find_seeds(words.view):
        edges = edges_around(seed, segments, words.view)
        weights = edge_likelihood(edges) if len(segments) else np.empty(0)
        chainers.append(Chainer(edges, weights, seed, words, photo))
        if first := chainers[-1].best():
            return chainers[-1], first
    return chainers[0], None


def closed_rivals(chainer: Chainer, first: Traced) -> list[Traced]:
    """Outlines round the print that the first leaves out; or, if it leaves none, without each of its sides in turn."""
    if first.cuts.any():
        return chainer.around(own_print(first))
    rivals = [chainer.best(chainer.without(first, np.array([k]))) for k in range(4)]
    return [rival for rival in rivals if rival]


def own_print(outline: Traced) -> Array:
    """(n, 2) places of all the sheet's text, inside the outline or not."""
    held = np.argwhere(outline.inside & (outline.words.labels > 0))[:, ::-1]
    return np.vstack([held, outline.lost_print, outline.other_print])
