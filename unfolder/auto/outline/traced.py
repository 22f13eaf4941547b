"""An outline as traced on the photo, and what lies along it, inside it and beyond it. `outline_score` weighs these.

Lengths are in pixels of the working image. Arrays of four run clockwise from the top side.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...geometry import Array, homogeneous, is_convex, is_within, join
from ...images import rescale, sample
from ..model.evidence import Curve
from ..model.fitting import CLEAR
from ..view import View, colour_distance, log_light, step_between
from .cues import BESIDE, FURTHER, NEW_MATERIAL
from .lost_corner import past_lost_corner
from .rough import Outline
from .tracing import REACH, corners, trace_sides
from .words import MIN_AREA, Words

NO_STEP = 0.06  # share of the light by which the two hands of a side may differ and still be the very same paper
IN_VIEW = 0.25  # share of a side that must lie on the photo, or nothing is known of it
MUCH_PRINT = 600  # px squared: a few words
LIKE_PAPER = 0.15  # `colour_distance` that shade and coloured light may cause, from one end of a sheet to the other
CRUMBS = 250  # px squared of seeming text that may lie on the table beside a clear edge
WELL_SEEN = 0.75  # share of a side that lies on a clear edge
INSIDE = 10  # px from a side, clear of its shade
SHADE = 2  # px beyond a side; its own ragged shadow may pass for text
NEARBY = 20  # px beyond a poor outline, within which any text may be the sheet's
END = 12  # stations from the end of a side, which give its direction there
PAST = np.arange(4, 20, 3)  # px beyond that end
INKED = 0.3  # log light that a printed rule or banner takes from the paper on both hands
ACROSS = np.arange(-24, 24.5, 0.5)  # px inward, where such ink is looked for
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
        sides = past_lost_corner(sides)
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
    def clear_length(self) -> Array:
        """The px of each side that lie on a clear edge."""
        return self.seen * np.linalg.norm(self.points[:, -1] - self.points[:, 0], axis=1)

    @cached_property
    def _at_other_material(self) -> Array:
        """(4, stations): where a side lies on a clear edge with another material beyond it."""
        within = self.beside(BESIDE)
        least_unlike = np.min([colour_distance(self.beside(-depth), within) for depth in FURTHER], axis=0)
        return (least_unlike > NEW_MATERIAL) & self.clear

    @cached_property
    def ends_paper(self) -> Array:
        """The share of each side, as far as it is in view, that has another material beyond it."""
        return self._at_other_material.mean(1) / np.maximum(self.in_view, IN_VIEW)

    @cached_property
    def _same_on_both_hands(self) -> Array:
        within = self.beside(BESIDE)
        return np.any([step_between(within, self.beside(-depth)) < NO_STEP for depth in FURTHER[:2]], axis=0)

    @property
    def goes_on(self) -> Array:
        """The share of each side that has the very same paper on both hands, as a printed rule has."""
        return self._same_on_both_hands.mean(1)

    @cached_property
    def is_passed(self) -> Array:
        """Whether both neighbours of each side run on past its corners, or leave the photo there."""
        arriving = self._runs_on(self.points[:, -END], self.points[:, -1])
        leaving = self._runs_on(self.points[:, END], self.points[:, 0])
        return np.roll(arriving, 1) & np.roll(leaving, -1)

    def _runs_on(self, near_end: Array, end: Array) -> Array:
        """Whether the paper's edge goes on beyond these (4, 2) ends of the sides."""
        onward = (end - near_end) / np.maximum(np.linalg.norm(end - near_end, axis=1, keepdims=True), 1e-9)
        places, inward = end[:, None] + PAST[:, None] * onward[:, None], BESIDE * self.chords[:, None, :2]
        within, without = sample(self.view.bare, places + inward), sample(self.view.bare, places - inward)
        is_edge = self.like_paper(within) & (colour_distance(within, without) > NEW_MATERIAL)
        return (is_edge | ~is_within(places, self.view.bare)).mean(1) > 1 / 2

    @cached_property
    def has_table_all_round(self) -> bool:
        """Whether one and the same other material lies beyond all four sides."""
        beyond = np.median(self.beside(-FURTHER[1]), axis=1)
        alike = colour_distance(beyond, np.roll(beyond, 1, axis=0)) < colour_distance(beyond, self.paper) / 2
        is_clear = self.ends_paper.min() > 1 / 2 and self.seen.min() > WELL_SEEN
        return bool(is_clear and alike.all() and not self.is_darker_than_surroundings)

    @cached_property
    def is_darker_than_surroundings(self) -> bool:
        """Whether all four sides are lighter outside, as those of a tinted box on a page are."""
        within, beyond = (np.median(self.beside(depth).mean(-1), axis=1) for depth in (BESIDE, -BESIDE))
        return bool((within < beyond).all())

    @cached_property
    def printed(self) -> Array:
        """The share of each side that follows a printed rule or banner: ink, with lighter paper on both hands."""
        places = self.points[:, :, None] + ACROSS[:, None] * self.chords[:, None, None, :2]
        places = rescale(places, self.view.bare, self.view.sharp).reshape(-1, len(ACROSS), 2)
        light = log_light(sample(self.view.sharp, places))
        on_side = light[:, np.abs(ACROSS) <= BESIDE].min(1)
        either_hand = np.minimum(light[:, ACROSS < 0].max(1), light[:, ACROSS > 0].max(1))
        paper_on_both = np.abs(light[:, ACROSS < 0].max(1) - light[:, ACROSS > 0].max(1)) < INKED
        return ((either_hand - on_side > INKED) & paper_on_both).reshape(4, -1).mean(1)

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
    def _words_outside(self) -> tuple[Array, Array]:
        """Masks of the text that is left out: the sheet's own, and any other that might be."""
        outside = self.words.outside(_widened(self.inside, SHADE))
        if not outside.any():
            return outside, outside
        might_be = self._on_paper
        if self.seen.mean() < WELL_SEEN:  # a poor outline may follow the edge of a beam of coloured light
            might_be = might_be | _widened(self.inside, NEARBY)
        if self.is_darker_than_surroundings:  # those may be the sheet, and this a box on it
            around = np.median(self.beside(-BESIDE), axis=(0, 1)).astype(np.float32)
            might_be = might_be | (colour_distance(self.view.bare, around) < LIKE_PAPER)
        return outside & self._joined, outside & ~self._joined & might_be

    @cached_property
    def lost_print(self) -> Array:
        """(n, 2) places of the sheet's own text that the outline leaves out."""
        return np.argwhere(self._words_outside[0])[:, ::-1]

    @cached_property
    def other_print(self) -> Array:
        """(n, 2) places of text on like paper that something parts from the sheet."""
        return np.argwhere(self._words_outside[1])[:, ::-1]

    @cached_property
    def cuts(self) -> Array:
        """Whether each side has text beyond it that may be the sheet's: a word of its own, or much of any other."""
        lost, other = self._beyond_sides(self.lost_print), self._beyond_sides(self.other_print)
        if lost.any():  # beyond a clear edge, a word or two are more likely crumbs
            is_edge = (self.seen > 1 / 2) & (self.goes_on < 1 / 2) & (self.printed < 1 - WELL_SEEN)
            lost = lost * (lost > np.where(is_edge, CRUMBS, MIN_AREA))
        return ((lost > 0) | (other > MUCH_PRINT)) & ~np.array(self.rough.framed)

    def _beyond_sides(self, points: Array) -> Array:
        """How many of these (n, 2) points lie furthest beyond each side."""
        return np.bincount((homogeneous(points) @ self.chords.T).argmin(1), minlength=4)


def _widened(mask: Array, by: int) -> Array:
    return cv2.dilate(mask.astype(np.uint8), np.ones((2 * by + 1, 2 * by + 1), np.uint8)) > 0
