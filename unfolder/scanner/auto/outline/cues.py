"""How much a segment looks like the edge of the sheet. Each cue is a factor from 0 to 1, and `CUES` lists them.

A cue takes the `Edges` and gives (n,) factors, one for each segment. To add one, write it and list it in `CUES`.
A segment earns its length times their product, so length needs no cue to count.
Lengths are in pixels of the working image.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....geometry import Array, join
from ....pixels import sample
from ..view import LIKE_PAPER, NEW_MATERIAL, SAME_TONE, View, border_of, colour_distance, log_light, step_between

ALONG = np.linspace(0.1, 0.9, 7)  # shares of a segment at which it is looked at
AT_EDGE = 1.2  # px to either side, where an edge's contrast is read
BESIDE = 4  # px to either side, where its colours are read
INSIDE = 10  # px to either side, clear of its shade
FAR = 18  # px to either side; a printed rule or a fold's shade has ended by then

FAINT_STEP = 0.008  # share of the light at which an edge is half sure to be one
STRONG_STEP = 0.15  # the same for an edge that stands out
STRONG_WEIGHT = 0.35  # a faint edge is far better than none, so standing out earns only this share

OTHER_MATERIAL = 0.6  # `colour_distance` from the paper, past `NEW_MATERIAL`, at which an edge counts half
WRONG_WAY = 0.3  # share lost by an edge whose outside is more like the paper than its inside
SURELY_FALSE = 0.9  # share lost by an edge in the midst of the ground
MIN_PLAIN_BORDER = 0.55  # share of the photo's border that must have one colour, for that to be the ground's

BEYOND = -np.linspace(5, 50, 10)  # px inward, so these lie outside
PRINTED_SHARE = 0.07  # share of those places with print, at which an edge keeps a quarter of its weight

FURTHER_IN = np.arange(4, 90, 2.0)  # px inward, where a brighter sheet is looked for
SHEET_FURTHER_IN = 0.7  # share lost if the light rises there by twice `SAME_TONE`; a hard shadow's edge rises too


PATTERN = np.arange(3, 40, 3.0)  # px to either side, over which a cloth's pattern repeats
CLEAR_SWING = 0.4  # log light by which such a pattern goes up and down there

ON_FRAME = 1.5  # px from the photo's border, within which a segment lies on it


@dataclass(frozen=True, eq=False)
class Edges:
    """What the cues look at: (n, 2, 2) `segments` that run clockwise round the seed, the `view`, and the `paper`'s
    colour."""

    segments: Array
    view: View
    paper: Array

    def points(self, depths: Array, stations: Array = ALONG) -> Array:
        """The (n, stations * depths, 2) places that lie these many px inward of each station."""
        # Each place is a blend of three vectors, so one product of matrices gives them all.
        shares, depths = np.repeat(stations, len(depths)), np.tile(depths, len(stations))
        return np.column_stack([1 - shares, shares, depths]).astype(np.float32) @ self._start_stop_inward

    @cached_property
    def _start_stop_inward(self) -> Array:
        """(n, 3, 2): each segment's two ends, and its unit normal towards the seed."""
        start, stop = self.segments[:, 0], self.segments[:, 1]
        return np.stack([start, stop, join(start, stop)[:, :2]], axis=1).astype(np.float32)

    def read(self, image: Array, depths: Array, stations: Array = ALONG) -> Array:
        """The image's values at those places, as (n, stations, depths, ...)."""
        values = sample(image, self.points(depths, stations))
        return values.reshape(len(self.segments), len(stations), len(depths), *image.shape[2:])

    def colour(self, depth: float) -> Array:
        """The (n, stations, 3) colours at one depth."""
        return self.read(self.view.bare, np.array([depth]))[:, :, 0]

    @cached_property
    def unlike_inside(self) -> Array:
        """For each segment, how unlike the paper is what lies just inside it."""
        return np.median(colour_distance(self.colour(BESIDE), self.paper), axis=1)


def contrast(edges: Edges) -> Array:
    """The colour changes across it."""
    step = np.median(step_between(edges.colour(AT_EDGE), edges.colour(-AT_EDGE)), axis=1)
    seen = step / (step + FAINT_STEP)
    stands_out = step / (step + STRONG_STEP)
    return (1 - STRONG_WEIGHT) * seen + STRONG_WEIGHT * stands_out


def paper_lies_inside(edges: Edges) -> Array:
    """A clipboard or a place mat has a fine outline too, but another colour."""
    excess = np.maximum(edges.unlike_inside - NEW_MATERIAL, 0)
    return 1 / (1 + (excess / OTHER_MATERIAL) ** 2)


def paper_ends_here(edges: Edges) -> Array:
    """What lies outside is less like the paper than what lies inside."""
    unlike_outside = np.median(colour_distance(edges.colour(-BESIDE), edges.paper), axis=1)
    wrong_way = (1 + np.tanh((edges.unlike_inside - unlike_outside) / NEW_MATERIAL)) / 2
    return 1 - WRONG_WAY * wrong_way


def no_print_beyond(edges: Edges) -> Array:
    """A crease or a banner is an edge too, but the page goes on behind it."""
    beyond = edges.points(BEYOND)
    inside = np.median(edges.colour(BESIDE), axis=1, keepdims=True)
    same_paper = colour_distance(sample(edges.view.bare, beyond), inside) < LIKE_PAPER
    printed = (same_paper * edges.view.text_at(beyond)).mean(1)
    return 1 - np.tanh(printed / PRINTED_SHARE)


def no_sheet_further_in(edges: Edges) -> Array:
    """A shadow's rim is an edge too, but the sheet begins further in, with a sharp rise in brightness."""
    light = log_light(edges.read(edges.view.light, FURTHER_IN, ALONG[::2]))
    brightest_so_far = np.maximum.accumulate(light, axis=-1)
    rise = (light[..., 2:] - brightest_so_far[..., :-2]).max(-1)
    sheet_begins = np.clip(np.median(rise, axis=1) / SAME_TONE - 1, 0, 1)
    return 1 - SHEET_FURTHER_IN * sheet_begins


def no_ground_inside(edges: Edges) -> Array:
    """The table's grain has the table's colour, which is that along the photo's border, on its inner side."""
    border = border_of(edges.view.bare)
    ground = np.median(border, axis=0)
    is_plain = (colour_distance(border, ground) < NEW_MATERIAL).mean() > MIN_PLAIN_BORDER
    tells = is_plain and colour_distance(ground, edges.paper) > LIKE_PAPER  # clutter or a white table does not
    is_ground = colour_distance(edges.colour(BESIDE), ground) < NEW_MATERIAL
    return 1 - SURELY_FALSE * tells * is_ground.mean(1)


def no_pattern_across(edges: Edges) -> Array:
    """A checked or striped cloth is full of edges, but the same pattern goes on to either side of them."""
    inside, outside = (log_light(edges.read(edges.view.light, depths, ALONG[::2])) for depths in (PATTERN, -PATTERN))
    patterned = np.tanh((np.minimum(_swing(inside), _swing(outside)) / CLEAR_SWING) ** 2)
    same_tone = np.abs(inside.max(-1) - outside.max(-1)) < SAME_TONE  # not so for a printed frame and a wooden table
    in_pattern = np.quantile(patterned * same_tone, 0.75, axis=1)  # near the sheet, no pattern shows inside
    return 1 - SURELY_FALSE * in_pattern


def _swing(light: Array) -> Array:
    """By how much the light rises and falls again along the last axis. A single step or a slope does not count."""
    steps = np.diff(light, axis=-1)
    return np.abs(steps).sum(-1) - np.abs(steps.sum(-1))


def off_the_frame(edges: Edges) -> Array:
    """A dark line along the photo's own border is no side, though a sheet that runs out of the photo ends there."""
    size = np.array(edges.view.text.shape[::-1])
    from_borders = np.concatenate([edges.segments, size - 1 - edges.segments], axis=2)  # [segment, end, border]
    on_one_border = (from_borders.max(axis=1) < ON_FRAME).any(axis=1)
    return np.where(on_one_border, 0.0, 1.0)


def other_material_beyond(edges: Edges) -> Array:
    """Where sides may be out of view, an edge must end the paper to count. This is no cue of the first guess."""
    return np.median(change_beyond(edges.colour), axis=1) > NEW_MATERIAL


def change_beyond(colours_at: Callable[[float], Array]) -> Array:
    """How far what lies beyond an edge differs from what lies within it, given its colours at any depth inward."""
    within = colours_at(BESIDE)
    return np.min([colour_distance(colours_at(-depth), within) for depth in (BESIDE, INSIDE, FAR)], axis=0)


CUES = [
    contrast,
    paper_lies_inside,
    paper_ends_here,
    no_print_beyond,
    no_sheet_further_in,
    no_ground_inside,
    no_pattern_across,
    off_the_frame,
]


def edge_likelihood(edges: Edges) -> Array:
    """From 0 to 1, how much each segment looks like the edge of the sheet."""
    return np.prod([cue(edges) for cue in CUES], axis=0)
