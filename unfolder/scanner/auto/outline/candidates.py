"""List the outlines that the sheet may have, and choose the one with the best score.

The first guess is the best chain of segments. Its rivals are the best chains once some segments are forbidden.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import cv2
import numpy as np

from ....geometry import Array, frame_of
from ..model.camera import Camera
from .bands import with_bands
from .cues import BESIDE, Edges, edge_likelihood, other_material_beyond
from .outline_score import Choice, closed, opened, score
from .rough import NO_FRAME, Outline, best_outline, edges_around, find_seed, frame_pieces
from .traced import MUCH_PRINT, Traced
from .words import Words

FIRST = 0.15  # score that the first guess has over its rivals, unless it leaves much print out
SOUND = 1.25  # score, with that, from which no more outlines are sought; the most is 1.6
MIN_BAND_SEEN = 0.75  # share of a band's far edge that the tracing must see, or the band is dropped


@dataclass(frozen=True, eq=False)
class Chainer:
    """The weighed segments round one seed, from which outlines are chained and traced."""

    edges: Edges
    weights: Array
    seed: Array
    words: Words
    photo: Array

    def best(self, allowed: Array | bool = True, frame: Array = NO_FRAME) -> Traced | None:
        rough = best_outline(self.edges.segments, self.weights * allowed, self.seed, frame)
        if rough is None:
            return None
        traced = Traced.along(with_bands(rough, self.words.view), self.words, self.photo)
        is_false_band = traced.rough.banded & (traced.seen < MIN_BAND_SEEN)
        return Traced.along(rough, self.words, self.photo) if is_false_band.any() else traced

    def without(self, outline: Traced, side: int) -> Traced | None:
        """The best outline with none of this side's segments."""
        return self.best(~np.isin(np.arange(len(self.weights)), outline.rough.members[side]))

    def around_print(self, first: Traced, frame: Array = NO_FRAME) -> Traced | None:
        """The best outline with no segment among the print, whether that lies inside the `first` or not."""
        held = np.argwhere(first.inside & (self.words.labels > 0))[:, ::-1]
        points = np.vstack([held, first.left_out])
        allowed = np.ones(len(self.weights), bool)
        if len(points) >= 3:
            hull = cv2.convexHull(points.astype(np.float32))
            depths = [cv2.pointPolygonTest(hull, middle, True) for middle in self.edges.segments.mean(1).tolist()]
            allowed = np.less(depths, BESIDE)
        if len(frame) and allowed.any():
            allowed = allowed & other_material_beyond(self.edges)
        return self.best(allowed, frame)


def choose_outline(segments: Array, words: Words, photo: Array, camera: Camera) -> Choice:
    seed = find_seed(words.view)
    edges = edges_around(seed, segments, words.view)
    chainer = Chainer(edges, edge_likelihood(edges) if len(segments) else np.empty(0), seed, words, photo)
    first = chainer.best()

    @cache
    def score_of(choice: Choice) -> float:
        is_first_guess = choice.traced is first and choice.is_closed
        return score(choice, camera) + FIRST * (is_first_guess and len(choice.traced.left_out) < MUCH_PRINT)

    tried: list[Choice] = []
    for group in _candidates(chainer, first):
        tried += group
        if tried and score_of(max(tried, key=score_of)) > SOUND:
            break
    return replace(max(tried, key=score_of), rivals=[choice.traced for choice in tried])


def _candidates(chainer: Chainer, first: Traced | None) -> Iterator[list[Choice]]:
    """In groups, since each takes time to build: the first guess, its closed rivals, and the open outlines."""
    if first:
        yield [closed(first)]
        # If it cuts print off, it may have stopped at a banner. If not, a side may be a crease, or another sheet's.
        rivals = [chainer.around_print(first)] if first.cuts.any() else [chainer.without(first, k) for k in range(4)]
        yield [closed(rival) for rival in rivals if rival]
    bare_frame = no_sides(chainer.words, chainer.photo).traced
    framed = chainer.around_print(first or bare_frame, frame_pieces(chainer.words.view))
    yield [opened(outline) for outline in (first, framed, bare_frame) if outline]


def no_sides(words: Words, photo: Array) -> Choice:
    """The outline of a sheet that fills the photo."""
    corners = frame_of(words.view.bare)
    sides = [np.array([corners[k], corners[(k + 1) % 4]]) for k in range(4)]
    return Choice(Traced.along(Outline(sides, framed=(True,) * 4), words, photo), np.zeros(4, bool))
