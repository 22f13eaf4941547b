"""An outline as traced on the photo, and what lies along it, inside it and beyond it. `outline_score` weighs these.

Lengths are in pixels of the working image. Arrays of four run clockwise from the top side.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ....geometry import Array, homogeneous, is_convex, is_within, join
from ....pixels import rescale, sample
from ..model.evidence import Curve
from ..model.fitting import CLEAR
from ..view import LIKE_PAPER, MIN_STEP, NEW_MATERIAL, SURE_TEXT, View, colour_distance, step_between
from .cues import BESIDE, INSIDE, change_beyond
from .rough import IN_VIEW, Outline
from .tracing import REACH, corners, trace_sides
from .words import MIN_AREA, Words

MUCH_PRINT = 600  # px squared: a few words
ENDS_PAPER = 0.4  # share of a side that must have another material beyond it, to be plainly the sheet's edge
OTHER_THING = 0.2  # `colour_distance` from both the ground and the paper, from which a colour is a third thing's
MIN_FREE_OUTLINE = 0.75  # share of the outline that must be free of such things; less is a cluttered desk
MIN_FREE_SIDE = 0.25  # the same for each side
MIN_COVERED = 0.04  # share by which the corners must enclose more, once the edge of that thing is left out
EVERY = slice(None, None, 4)  # px of the view that are enough for a colour or a share
MIN_SAMPLES = 40  # of those px that must lie under text, for the paper's colour to be read there


@dataclass(frozen=True, eq=False)
class Traced:
    """A `rough` outline among the `words` of the view, and its `sides` and their `corners` as traced on the `photo`."""

    rough: Outline
    sides: list[Curve]
    corners: Array
    words: Words
    photo: Array

    @classmethod
    def along(cls, rough: Outline, words: Words, photo: Array, reach: int = REACH) -> "Traced":
        """Trace the sides within `reach` steps of a rough outline."""
        view = words.view
        near = [rescale(side, view.bare, photo) for side in rough.sides]
        sides = trace_sides(photo, near, rough.banded, reach, view.negative)
        quad = corners(sides)
        if not is_convex(quad):  # there was nothing to trace, so the rough outline is the best there is
            quad = np.array([side[0] for side in near])
        return cls(rough, sides, quad, words, photo)

    @property
    def view(self) -> View:
        return self.words.view

    @cached_property
    def points(self) -> Array:
        """The (4, stations, 2) traced points, on the view."""
        return rescale(np.array([side.points for side in self.sides]), self.photo, self.view.bare)

    @cached_property
    def chords(self) -> Array:
        """The (4, 3) lines from corner to corner on the view. Their normals point inward."""
        quad = rescale(self.corners, self.photo, self.view.bare)
        return join(quad, np.roll(quad, -1, axis=0))

    @cached_property
    def inside(self) -> Array:
        """A mask of the view: what the outline holds."""
        mask = np.zeros(self.view.text.shape, np.uint8)
        return cv2.fillPoly(mask, [np.rint(self.points.reshape(-1, 2)).astype(np.int32)], 1) > 0

    def beside(self, depth: float) -> Array:
        """The (4, stations, 3) colours along each side, this many px inward."""
        return sample(self.view.bare, self.points + depth * self.chords[:, None, :2])

    @cached_property
    def clear(self) -> Array:
        """(4, stations): where a side lies on a clear edge. A line of text is traced as clearly, and is none."""
        confidence = np.array([side.confidence for side in self.sides])
        on_print = (self.view.text_at(self.points) > SURE_TEXT) & self._same_on_both_hands
        return (confidence > CLEAR) & ~on_print & ~np.array(self.rough.framed)[:, None]

    @cached_property
    def seen(self) -> Array:
        """The share of each side that lies on a clear edge."""
        return self.clear.mean(1)

    @cached_property
    def in_view(self) -> Array:
        """The share of each side that lies on the photo."""
        on_photo = is_within(self.points, self.view.bare, 1)
        is_frame = ~is_within(self.points, self.view.bare, BESIDE) & self._same_on_both_hands
        return (on_photo & ~is_frame).mean(1) * ~np.array(self.rough.framed)

    @cached_property
    def ends_paper(self) -> Array:
        """The share of each side, as far as it is in view, that is a clear edge with another material beyond it."""
        at_other_material = (change_beyond(self.beside) > NEW_MATERIAL) & self.clear
        return np.minimum(at_other_material.mean(1) / np.maximum(self.in_view, IN_VIEW), 1)

    @cached_property
    def _same_on_both_hands(self) -> Array:
        within = self.beside(BESIDE)
        return np.any([step_between(within, self.beside(-depth)) < MIN_STEP for depth in (BESIDE, INSIDE)], axis=0)

    @property
    def goes_on(self) -> Array:
        """The share of each side that has the very same paper on both hands, as a printed rule has."""
        return self._same_on_both_hands.mean(1)

    def trusted(self) -> tuple[list[Curve], Array]:
        """The sides for the fit, and their corners. A stretch that is the edge of a thing on the sheet has no weight.

        Beyond such a stretch lies a colour that is neither the ground's nor the paper's. So it does on a cluttered
        desk, but only where a thing hides a corner does the rest of the outline meet well outside the traced corner.
        """
        beyond = self.beside(-INSIDE)
        usual = np.median(beyond, axis=(0, 1)), self.paper, self.beside(INSIDE)
        trust = np.min([colour_distance(beyond, colour) for colour in usual], axis=0) < OTHER_THING
        if trust.all() or trust.mean() < MIN_FREE_OUTLINE or trust.mean(1).min() < MIN_FREE_SIDE:
            return self.sides, self.corners
        sides = []
        for side, weights in zip(self.sides, trust):
            first, *_, last = np.flatnonzero(weights)
            own = slice(max(first - 1, 0), last + 2)  # an end point with no weight says nothing of what follows
            sides.append(Curve(side.points[own], (side.confidence * weights)[own]))
        quad = corners(sides)
        whole, traced = (cv2.contourArea(points.astype(np.float32)) for points in (quad, self.corners))
        return (sides, quad) if is_convex(quad) and whole > (1 + MIN_COVERED) * traced else (self.sides, self.corners)

    @cached_property
    def is_darker_than_surroundings(self) -> bool:
        """Whether all four sides are lighter outside, as those of a tinted box on a page are."""
        within, beyond = (np.median(self.beside(depth).mean(-1), axis=1) for depth in (BESIDE, -BESIDE))
        return bool((within < beyond).all())

    @cached_property
    def paper(self) -> Array:
        """The colour of the sheet: that under its text, or of all of it if there is little."""
        inside = self.inside[EVERY, EVERY]
        under_text = inside & (self.words.labels[EVERY, EVERY] > 0)
        colours = self.view.bare[EVERY, EVERY][under_text if under_text.sum() > MIN_SAMPLES else inside]
        return np.median(colours, axis=0).astype(np.float32) if len(colours) else np.zeros(3, np.float32)

    def like_paper(self, colours: Array) -> Array:
        return colour_distance(colours, self.paper) < LIKE_PAPER

    @cached_property
    def not_paper(self) -> Array:
        """The share of each side that has no paper just inside it."""
        is_paper = self.like_paper(self.beside(BESIDE)) | self.like_paper(self.beside(INSIDE))
        return (~is_paper & is_within(self.points, self.view.bare)).mean(1)

    @cached_property
    def left_out(self) -> Array:
        """The (n, 2) places of text outside the outline that stand on paper like the sheet's."""
        widened = cv2.dilate(self.inside.astype(np.uint8), np.ones((BESIDE + 1,) * 2, np.uint8)) > 0
        y, x = np.nonzero(self.words.outside(widened))  # a side's own ragged shadow may pass for text
        along_sides = self.beside(INSIDE)[:, 15:-10:10]  # a side is traced a little past its corners
        papers = [self.paper, *along_sides.reshape(-1, 3)]  # a lamp may tint one end of the sheet
        if self.is_darker_than_surroundings:  # those may be the sheet, and this a box on it
            papers.append(np.median(self.beside(-BESIDE), axis=(0, 1)))
        on_paper = (colour_distance(self.view.bare[y, x, None], np.array(papers, np.float32)) < LIKE_PAPER).any(1)
        return np.column_stack([x, y])[on_paper]

    @cached_property
    def cuts(self) -> Array:
        """Whether each side has such text beyond it. Beyond a plain edge, a word or two may be crumbs on the table."""
        furthest_beyond = (homogeneous(self.left_out) @ self.chords.T).argmin(1)
        is_edge = (self.ends_paper > ENDS_PAPER) & (self.goes_on < 1 / 2)
        least = np.where(is_edge, MUCH_PRINT, MIN_AREA)
        return (np.bincount(furthest_beyond, minlength=4) > least) & ~np.array(self.rough.framed)
