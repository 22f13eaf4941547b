"""Find the light on a flat page: the colour that bare paper would have at each place.

Closing wipes out text, yet leaves the step at a crease and the edge of a shadow where they are. It also leaves
pictures, banners and bold letters, and dividing by those would bleach them. They are told from shade by their outline:
print has a sharp one all round, while shade has a soft one, or runs off the sheet. Under them the light is guessed.

Lengths in px are on the small copy of the page, and those in mm on the coarse one.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ...geometry import Array
from .strokes import STROKE, WORD, Strokes, find_strokes
from .thumbnails import (
    closed,
    coarse_mask,
    enlarged,
    from_the_edge,
    grey_of,
    grown,
    mean_by_region,
    middles,
    opened,
    small_copy,
    square,
    strongest,
)

DARK_NOISE = 20  # grey levels added before a logarithm, so that the grain of a dim channel is no edge
LOG_STEPS = 96  # to a factor of e; so many just fit in a byte
LOGARITHM = np.rint(LOG_STEPS * np.log(1 + np.arange(256) / DARK_NOISE)).astype(np.uint8)

MIN_STEP = 0.05  # share by which the colour changes at the edge of print
SHARPNESS = 0.55  # share of the change over `WIDE` px that such an edge makes within `NARROW` px
FAIR_SHARPNESS = 0.42  # enough for the shore of a hollow, which is likely print anyway; an even slope has 0.25
STEEP = 0.25  # a change this large within `NARROW` px is an edge even in a blurred photo
NARROW, WIDE = 3, 9  # px
GREY_SHARE = 0.4
GAP = 11  # mm; a shorter break in an outline is bridged
MIN_STRAIGHT = 5  # mm of that outline on each side of the break

MARGIN = 3  # mm; a region that comes this near to the page's edge runs off the sheet
OUTLINE = 7  # mm, the width of the square round a printed region in which edges belong to it
MIN_PANEL = 0.01  # share of the page; a smaller region at the edge is a thumb, a tab or a sliver of the table
DEEPEST_SHADE = 0.3  # share of the paper's brightness; anything darker behind a sharp edge is print
MAX_TINT = 0.3  # by which the logarithm of a channel may differ in shade, which another lamp or the sky lights
HOLLOW_DEPTHS = (
    0.05,
    0.1,
    0.2,
)  # shares by which a patch is darker than the paper round it; shade may join the shallow
SHARP_SHORE = 0.6  # share of a hollow's outline that is sharp, if it is print
NEARLY_SHARP_SHORE = 0.9  # the same, if a sharp edge within 1 mm of the outline counts too

OVERSHOOT = 0.15  # share by which a phone's sharpening makes white print lighter than paper
MIN_LIGHT_PRINT = 0.02  # share of a dark ground that holds light print


@dataclass(frozen=True, eq=False)
class Light:
    """The `small` RGB copy of a page, and its bare `paper` at the same size.

    The coarse mask `printed` shows the pictures, banners and the like, under which the paper is a guess.
    """

    small: Array
    paper: Array
    printed: Array
    strokes: Strokes


def find_light(page: Array) -> Light:
    small = small_copy(page)
    strokes = find_strokes(grey_of(small))
    light_print = strokes.light_print()
    ground = _without_text(small, light_print)
    sharp, fairly_sharp = _edges(ground)

    coarse = middles(ground)
    fenced_off = _fenced_off(coarse, _bridged(sharp), strokes, light_print)
    hollows = _sharp_hollows(_greyer(coarse), fairly_sharp)
    printed = grown(fenced_off | hollows | grown(light_print, 3), 3)  # take in the outline and its blur
    guess = _paper_under_print(coarse, printed, small)
    if light_print.any():  # paper is no darker than the print that shows it, whatever was taken for paper nearby
        guess = cv2.max(guess, _level_of_light_print(small, light_print))
    paper = cv2.copyTo(enlarged(guess, small), enlarged(printed, small).view(np.uint8), ground)
    return Light(small, paper, printed, strokes)


def _without_text(small: Array, light_print: Array) -> Array:
    small = cv2.GaussianBlur(small, (3, 3), 0)  # or closing would follow the peaks of the grain
    ground = closed(small, STROKE)
    if light_print.any():
        cv2.copyTo(opened(small, STROKE), enlarged(grown(light_print, 3), small).view(np.uint8), ground)
    return cv2.medianBlur(ground, 5)  # takes off the pale halo that a phone's sharpening puts round letters


def _greyer(colours: Array) -> Array:
    """With some grey mixed into each channel, so that the noise of one which the lamp leaves dark counts for little."""
    return cv2.transform(colours, (1 - GREY_SHARE) * np.eye(3) + GREY_SHARE / 3)


def _bridged(edges: Array) -> Array:
    """With the short breaks in level and upright edges closed. Most print is set in boxes."""
    bridged = closed(edges.view(np.uint8), 3).view(bool)
    for along in (np.ones((1, GAP), np.uint8), np.ones((GAP, 1), np.uint8)):
        straight = cv2.morphologyEx(edges.view(np.uint8), cv2.MORPH_OPEN, along[:MIN_STRAIGHT, :MIN_STRAIGHT])
        bridged |= cv2.morphologyEx(straight, cv2.MORPH_CLOSE, along).view(bool)
    return bridged


def _edges(ground: Array) -> tuple[Array, Array]:
    """Coarse masks of the sharp edges, and of those that are at least fairly sharp."""
    logarithm = cv2.LUT(_greyer(ground), LOGARITHM)
    near, far = (strongest(cv2.morphologyEx(logarithm, cv2.MORPH_GRADIENT, square(side))) for side in (NARROW, WIDE))
    is_a_step = near > round(MIN_STEP * LOG_STEPS)
    sharp = is_a_step & (near > cv2.convertScaleAbs(far, alpha=SHARPNESS))
    fairly_sharp = is_a_step & (near > cv2.convertScaleAbs(far, alpha=FAIR_SHARPNESS))
    steep = near > round(STEEP * LOG_STEPS)
    return coarse_mask(sharp | steep), coarse_mask(fairly_sharp)


def _fenced_off(ground: Array, edges: Array, strokes: Strokes, light_print: Array) -> Array:
    """The regions that sharp edges cut off from the paper, save those that could be panels in another light."""
    count, regions, stats, _ = cv2.connectedComponentsWithStats((~edges).view(np.uint8), connectivity=4)
    area = stats[:, cv2.CC_STAT_AREA]
    colour = np.stack([mean_by_region(regions, channel, count) for channel in cv2.split(ground)], axis=-1)
    brightness = colour.mean(axis=-1)
    holds_light_print = mean_by_region(regions, light_print, count) > MIN_LIGHT_PRINT
    is_dark_ground = holds_light_print & (mean_by_region(regions, strokes.rise - strokes.fall, count) > 0)
    paperliness = np.where(is_dark_ground, 0, area * brightness**2)  # large and bright: surely paper
    paperliness[0] = 0  # region 0 is the edges themselves
    main = np.argmax(paperliness)

    relative = np.log(colour + DARK_NOISE) - np.log(colour[main] + DARK_NOISE)
    tint = np.ptp(relative, axis=-1)
    could_be_shade = (tint < MAX_TINT) & (brightness > DEEPEST_SHADE * brightness[main]) & ~is_dark_ground
    runs_off = np.isin(np.arange(count), regions[from_the_edge(regions.shape) < MARGIN])
    is_large = area > MIN_PANEL * regions.size
    is_paper = is_large & ((runs_off & could_be_shade) | (np.arange(count) == main))

    is_paper[0] = False

    paper = is_paper[regions]
    beside_print = grown(~paper & ~edges, OUTLINE)
    is_a_crease = edges & grown(paper, OUTLINE) & ~beside_print  # other edges are those of print, or in a busy picture
    return ~(paper | is_a_crease)


def _sharp_hollows(ground: Array, edges: Array) -> Array:
    """Patches darker than the paper round them, with a mostly sharp outline: a bold letter, or a leaky picture."""
    water = _flooded(ground)
    depth = strongest(cv2.subtract(water, ground)) / np.maximum(strongest(water), 1)
    by_edge = grown(edges, 3)  # a patch that is barely deep enough ends just short of its own edge
    printed = np.zeros_like(edges)
    for least in HOLLOW_DEPTHS:
        hollow = depth > least
        count, hollows = cv2.connectedComponents(hollow.view(np.uint8))
        shore = hollow & grown(~hollow, 3)
        is_print = mean_by_region(hollows[shore], edges[shore], count) > SHARP_SHORE
        is_print |= mean_by_region(hollows[shore], by_edge[shore], count) > NEARLY_SHARP_SHORE
        printed |= is_print[hollows]
    return printed


def _flooded(levels: Array) -> Array:
    """The level of water that would stay in each hollow of the image, if it could drain off at the margin."""
    water = levels.copy()
    water[MARGIN:-MARGIN, MARGIN:-MARGIN] = 255
    while True:
        lower = cv2.max(cv2.erode(water, square(3)), levels)
        if not cv2.norm(lower, water, cv2.NORM_INF):
            return water
        water = lower


def _paper_under_print(ground: Array, printed: Array, small: Array) -> Array:
    """A smooth guess everywhere from the bare paper: each gap is filled from a copy of half the size, and so on."""
    if printed.all():  # as on a dark page; the lightest print is the best guess at white
        return np.full_like(ground, np.percentile(strongest(small), 99.5))
    weight = cv2.merge([np.float32(~printed)] * 3)
    return cv2.convertScaleAbs(_filled(ground * weight, weight))


def _level_of_light_print(small: Array, light_print: Array) -> Array:
    """The colour of the lightest strokes in and round the `light_print`, fading to 0 away from it."""
    peaks = middles(cv2.dilate(small, square(STROKE))) * light_print[..., None]
    spread = cv2.blur(cv2.dilate(peaks, square(2 * WORD + 1)), (WORD, WORD))
    return cv2.convertScaleAbs(spread, alpha=1 - OVERSHOOT)


def _filled(weighted: Array, weight: Array) -> Array:
    """Values that were multiplied by their `weight`, with the missing share taken from further afield."""
    if weight.min() > 0 or weight.shape[:2] == (1, 1):
        return weighted / np.maximum(weight, 1e-12)
    coarse = _filled(cv2.pyrDown(weighted), cv2.pyrDown(weight))
    return weighted + (1 - weight) * enlarged(coarse, weight)
