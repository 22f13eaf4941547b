"""The photo made small, with its print wiped off and marked. The search for an outline sees nothing else."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..geometry import Array
from ..images import shrink
from .specks import speckled_ground

SHORT_SIDE = 360  # px, of the working image, which is `View.bare`
STROKE = 11  # px of the image at twice that size; anything dark and thinner may be print
SPECK = 7  # px; a median over this width takes the specks out of granite, and leaves the sheet's edge sharp
INK = 0.25  # print takes at least this share of the paper's light; the shadow under a sheet's edge takes less
DARK = 25  # grey levels added before a logarithm, so that noise in dark places stays small
DARK_PAPER = 8  # grey levels added, to the same end, before dividing by the paper's light
DARK_COLOUR = 40  # the same, before dividing by the light beside an edge
BRIGHTNESS_WEIGHT = 0.2  # how much brightness counts against tint: shade changes the first far more than the second

# What tells text from other fine detail, within a window of about two letters.
LETTERS = (9, 9)  # px, that window
MIN_VARIETY = 0.0007  # of its ink's directions, as `cv2.cornerMinEigenVal` measures it
CLEAR_VARIETY = 0.0018  # the same, where that is nearly the only test
CLEAN = 0.05  # paper between letters has lost no more than this share of its light
MIN_CLEAN = 0.3  # share of a block of text that is such paper
MAX_ROUGH = 0.08  # share by which the light may change within 3 px, once the ink is wiped off
ROUGH_PER_INK = 0.7  # the same, as a share of the light that the ink takes
MIN_SPREAD = 1.6  # the ink's mean square over its squared mean: 1 for an even tint, 2 if half is bare paper

# Light print on a dark page.
DIM = 135  # grey levels; a dark page is darker
MIN_DIM = 0.5  # share of the photo's middle that must be so, for such print to be looked for
LIGHT_TEXT = 0.03  # share of the photo that it must cover, and twice as much as dark print
PALE = 220  # grey levels that such a page is given in `View.bare`
MAX_SHADE = 0.55  # log light by which its tone may vary, from shade to sun


@dataclass(frozen=True, eq=False)
class View:
    """Small copies of the photo.

    Attributes
    ----------
    sharp : (2 h, 2 w) uint8
        In grey, with its print.
    bare : (h, w, 3) uint8
        In colour, without its print.
    text : (h, w) float32
        From 0 to 1, how much each place looks like text at a glance. Leaves and gravel may.
    letters : (h, w) float32
        The same by a stricter test, which misses some pale print but passes little else.
    negative : bool
        Whether the page is dark and its print light. The copies then show it pale, so that print is always dark.
    """

    sharp: Array
    bare: Array
    text: Array
    letters: Array
    negative: bool = False

    def text_at(self, points: Array) -> Array:
        """How much (rows, columns, 2) places look like text; outside the photo, not at all."""
        return cv2.remap(self.text, points.astype(np.float32), None, cv2.INTER_LINEAR)


def small_view(pixels: Array) -> View:
    """Shrink the photo and wipe off its print, but not the faint lines, which may be all that shows of an edge."""
    small = shrink(pixels, 2 * SHORT_SIDE)
    view = _view_of(small)
    if (_middle(view.sharp) < DIM).mean() > MIN_DIM and view.letters.mean() < 2 * LIGHT_TEXT:
        inverted = cv2.bitwise_not(small)
        negative = _view_of(inverted)
        if negative.letters.mean() > max(LIGHT_TEXT, 2 * view.letters.mean()):
            return _with_page_lightest(negative, inverted)
    return view


def _middle(image: Array) -> Array:
    """Every fourth pixel of the middle half, each way."""
    height, width = image.shape[:2]
    return image[height // 4 : -height // 4 : 4, width // 4 : -width // 4 : 4]


def _with_page_lightest(negative: View, inverted: Array) -> View:
    """The view of a dark page, in which each place is the darker the more it differs from that page.

    In a plain negative, a black carpet would be whiter than the page, and its pale specks would pass for print.
    """
    wiped = shrink(_close(inverted), SHORT_SIDE)  # all over, since print in the shade is too faint to be picked out
    light = log_light(cv2.bitwise_not(wiped))
    among_text = _middle(negative.letters) >= _middle(negative.letters).mean()
    page = np.median(_middle(light)[among_text], axis=0)
    difference = np.abs(light - page)
    bare = np.clip((PALE + DARK) * np.exp(-difference) - DARK, 0, 255).astype(np.uint8)
    on_page = cv2.blur(grey(difference), LETTERS) < MAX_SHADE
    return View(negative.sharp, bare, negative.text * on_page, negative.letters * on_page, negative=True)


def _view_of(sharp: Array) -> View:
    closed = _close(sharp)
    paper, light = grey(closed), grey(sharp)
    fine_ink = _share_of(cv2.subtract(paper, light), paper)
    ink = shrink(fine_ink, SHORT_SIDE)

    printed = cv2.dilate((ink > 255 * INK).astype(np.uint8), np.ones((7, 7), np.uint8))
    wiped, untouched = shrink(closed, SHORT_SIDE), shrink(sharp, SHORT_SIDE)
    bare = cv2.copyTo(wiped, printed, untouched.copy())  # wiped only where there is print
    text, letters = _text_and_letters(ink, fine_ink, grey(wiped))

    specks = speckled_ground(ink, text | letters)
    if specks.any():  # wiping would blow pale specks up into blotches, which have long edges
        bare = np.where(specks[..., None], cv2.medianBlur(untouched, SPECK), bare)
        text, letters = text & ~specks, letters & ~specks
    return View(light, bare, cv2.blur(text.astype(np.float32), (5, 5)), cv2.blur(letters.astype(np.float32), (7, 7)))


def _share_of(change: Array, light: Array) -> Array:
    """A change of light as a share of that light, from 0 to 255."""
    return cv2.divide(change, cv2.add(light, DARK_PAPER), scale=255)


def _close(image: Array) -> Array:
    """Wipe off dark strokes. Without the padding, a sliver of table between the sheet and the frame would go too."""
    padded = cv2.copyMakeBorder(image, STROKE, STROKE, STROKE, STROKE, cv2.BORDER_REPLICATE)
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((STROKE, STROKE), np.uint8))
    return closed[STROKE:-STROKE, STROKE:-STROKE]


def _text_and_letters(ink: Array, fine_ink: Array, paper: Array) -> tuple[Array, Array]:
    """The masks that `View.text` and `View.letters` are blurred from. Both inks run from 0 to 255."""
    # Letters change in every direction, unlike a joint in the floor, and stand on clean paper, unlike grit.
    variety = cv2.cornerMinEigenVal(ink, 5)
    clean = shrink(cv2.inRange(fine_ink, 0, int(255 * CLEAN)), SHORT_SIDE)
    text = (variety > CLEAR_VARIETY) & (cv2.blur(clean, (11, 11)) > 255 * MIN_CLEAN)

    mean_ink = cv2.boxFilter(ink, cv2.CV_32F, LETTERS)
    # Wiping them off leaves smooth paper, where leaves or a face stay rough.
    steps = _share_of(cv2.morphologyEx(paper, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)), paper)
    smooth = cv2.blur(steps, LETTERS) < np.minimum(ROUGH_PER_INK * mean_ink, 255 * MAX_ROUGH)
    # A pixel is either ink or bare paper, where concrete and noise have every shade between.
    squares = shrink(cv2.multiply(fine_ink, fine_ink, dtype=cv2.CV_16U), SHORT_SIDE)
    two_toned = cv2.boxFilter(squares, cv2.CV_32F, LETTERS) > MIN_SPREAD * mean_ink**2
    letters = (variety > MIN_VARIETY) & smooth & two_toned
    return text, letters


def grey(image: Array) -> Array:
    """The mean of the channels. The usual weights would nearly ignore a sheet under blue light."""
    red, green, blue = cv2.split(image)  # several times faster than cv2.transform
    red_and_green = cv2.addWeighted(red, 1 / 2, green, 1 / 2, 0)
    return cv2.addWeighted(red_and_green, 2 / 3, blue, 1 / 3, 0)


def log_light(values: Array) -> Array:
    """Grey levels on a scale where the same step means the same edge, in sunlight and in shade."""
    return np.log(values + np.float32(DARK))


def colour_distance(colour: Array, other: Array) -> Array:
    """How unlikely two (..., 3) colours are to be one material: 0.05 is much the same, and 0.3 is clearly not."""
    mean = np.full(3, 1 / 3, np.float32)
    ratio = log_light(colour) - log_light(other)
    brightness = ratio @ mean
    tint = ratio - brightness[..., None]
    return np.sqrt(tint**2 @ mean) + BRIGHTNESS_WEIGHT * np.abs(brightness)


def step_between(colour: Array, other: Array) -> Array:
    """The contrast between two (..., 3) colours, as a share of the first one's light."""
    change = colour.astype(np.float32) - other
    return np.linalg.norm(change, axis=-1) / (colour.max(-1) + np.float32(DARK_COLOUR))
