"""An outline as traced on the photo, and what lies along it, inside it and beyond it. `outline_score` weighs these.

Lengths are in pixels of the working image. Arrays of four run clockwise from the top side.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...geometry import Array, homogeneous, is_convex, is_within, join
from ...pixels import rescale, sample
from ..model.evidence import Curve
from ..model.fitting import CLEAR
from ..view import LIKE_PAPER, NEW_MATERIAL, View, colour_distance, step_between
from .cues import BESIDE, FURTHER, change_beyond
from .rough import Outline
from .tracing import REACH, corners, trace_sides
from .words import MIN_AREA, Words

NO_STEP = 0.06  # share of the light by which the two hands of a side may differ and still be the very same paper
IN_VIEW = 0.25  # share of a side that must lie on the photo, or nothing is known of it
MUCH_PRINT = 600  # px squared: a few words
CRUMBS = 250  # px squared of seeming text that may lie on the table beside a clear edge
ENDS_PAPER = 0.4  # share of a side that must have another material beyond it, to be plainly the sheet's edge
OTHER_THING = 0.2  # `colour_distance` from both the ground and the paper, from which a colour is a third thing's
MIN_COVERED = 0.04  # share by which the corners must enclose more, once the edge of that thing is left out
WELL_SEEN = 0.75  # share of a side that lies on a clear edge
INSIDE = 10  # px from a side, clear of its shade
SHADE = 2  # px beyond a side; its own ragged shadow may pass for text
NEARBY = 20  # px beyond a poor outline, within which any text may be the sheet's
WALL = 5  # px, the thickness of an edge that the paper does not cross
EVERY = slice(None, None, 4)  # px of the view that are enough for a colour or a share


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
        """(4, stations): where a side lies on a clear edge."""
        confidence = np.array([side.confidence for side in self.sides])
        return (confidence > CLEAR) & ~np.array(self.rough.framed)[:, None]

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
    def _at_other_material(self) -> Array:
        """(4, stations): where a side lies on a clear edge with another material beyond it."""
        return (change_beyond(self.beside) > NEW_MATERIAL) & self.clear

    @cached_property
    def ends_paper(self) -> Array:
        """The share of each side, as far as it is in view, that has another material beyond it."""
        return np.minimum(self._at_other_material.mean(1) / np.maximum(self.in_view, IN_VIEW), 1)

    @cached_property
    def _same_on_both_hands(self) -> Array:
        within = self.beside(BESIDE)
        return np.any([step_between(within, self.beside(-depth)) < NO_STEP for depth in FURTHER[:2]], axis=0)

    @property
    def goes_on(self) -> Array:
        """The share of each side that has the very same paper on both hands, as a printed rule has."""
        return self._same_on_both_hands.mean(1)

    def trusted(self) -> tuple[list[Curve], Array]:
        """The sides for the fit, and their corners. A stretch that is the edge of a thing on the sheet has no weight.

        Beyond such a stretch lies a colour that is neither the ground's nor the paper's. So it does on a cluttered
        desk, but only where a thing hides a corner does the rest of the outline meet well outside the traced corner.
        """
        beyond = self.beside(-FURTHER[1])
        usual = np.median(beyond, axis=(0, 1)), self.paper, self.beside(INSIDE)
        trust = np.min([colour_distance(beyond, colour) for colour in usual], axis=0) < OTHER_THING
        if trust.all() or trust.mean() < WELL_SEEN or trust.mean(1).min() < IN_VIEW:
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
        colours = self.view.bare[EVERY, EVERY][under_text if under_text.sum() > MIN_AREA else inside]
        return np.median(colours, axis=0).astype(np.float32) if len(colours) else np.zeros(3, np.float32)

    def like_paper(self, colours: Array) -> Array:
        return colour_distance(colours, self.paper) < LIKE_PAPER

    @cached_property
    def _on_paper(self) -> Array:
        """A mask of the view: what has the sheet's colour."""
        coarse = self.like_paper(self.view.bare[::3, ::3]).astype(np.uint8)
        return cv2.resize(coarse, self.inside.shape[::-1]) > 0

    @cached_property
    def _joined(self) -> Array:
        """A mask of the view: where one gets from the sheet's paper without crossing on to another material."""
        pieces = np.stack([self.points[:, :-1], self.points[:, 1:]], axis=2)[self._at_other_material[:, 1:]]
        walls = np.zeros(self.inside.shape, np.uint8)
        cv2.polylines(walls, list(np.rint(pieces).astype(np.int32)), False, 1, WALL)
        return self.words.reached(self.inside, self._on_paper, walls > 0)

    @cached_property
    def not_paper(self) -> Array:
        """The share of each side that has no paper just inside it, in colour or by a change as slow as shade."""
        is_paper = self.like_paper(self.beside(BESIDE)) | self.like_paper(self.beside(INSIDE))
        if is_paper.mean(1).min() < WELL_SEEN:
            is_paper |= sample(self._joined.astype(np.uint8), self.points + INSIDE * self.chords[:, None, :2]) > 0
        return (~is_paper & is_within(self.points, self.view.bare)).mean(1)

    @cached_property
    def left_out(self) -> tuple[Array, Array]:
        """(n, 2) places of text outside the outline: the sheet's own, and any on like paper that is parted from it."""
        outside = self.words.outside(_widened(self.inside, SHADE))
        if not outside.any():
            return np.empty((0, 2), int), np.empty((0, 2), int)
        might_be = self._on_paper
        if self.seen.mean() < WELL_SEEN:  # a poor outline may follow the edge of a beam of coloured light
            might_be = might_be | _widened(self.inside, NEARBY)
        if self.is_darker_than_surroundings:  # those may be the sheet, and this a box on it
            around = np.median(self.beside(-BESIDE), axis=(0, 1)).astype(np.float32)
            might_be = might_be | (colour_distance(self.view.bare, around) < LIKE_PAPER)
        own, other = outside & self._joined, outside & ~self._joined & might_be
        return np.argwhere(own)[:, ::-1], np.argwhere(other)[:, ::-1]

    @cached_property
    def cuts(self) -> Array:
        """Whether each side has text beyond it that may be the sheet's: a word of its own, or much of any other."""
        own, other = map(self._beyond_sides, self.left_out)
        is_edge = (self.ends_paper > ENDS_PAPER) & (self.goes_on < 1 / 2)
        least = np.where(is_edge, CRUMBS, MIN_AREA)
        return ((own > least) | (other > MUCH_PRINT)) & ~np.array(self.rough.framed)

    def _beyond_sides(self, points: Array) -> Array:
        """How many of these (n, 2) points lie furthest beyond each side."""
        return np.bincount((homogeneous(points) @ self.chords.T).argmin(1), minlength=4)


def _widened(mask: Array, by: int) -> Array:
    return cv2.dilate(mask.astype(np.uint8), np.ones((2 * by + 1, 2 * by + 1), np.uint8)) > 0
