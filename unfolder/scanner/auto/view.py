"""The photo made small, with its print wiped off and marked. The search for an outline sees nothing else."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...geometry import Array
from ...pixels import shrink
from .text.ink import DARK_PAPER, without_ink

SHORT_SIDE = 360  # px, of the working image, which is `View.bare`
BOLD = 11  # px of the image at twice that size; anything dark and thinner may be print
INK = 0.25  # print takes at least this share of the paper's light; the shadow under a sheet's edge takes less
DARK = 25  # grey levels added before a logarithm or a division, so that noise in dark places stays small
BRIGHTNESS_WEIGHT = 0.2  # how much brightness counts against tint: shade changes the first far more than the second

MIN_STEP = 0.065  # of `step_between`: less is no edge, but the same material on both sides
SAME_TONE = 0.17  # log light within which two greys, or the channels of a shadow, are alike
MAX_SHADE = 0.6  # log light that a shadow takes; black ink takes more

# Of `colour_distance`.
NEW_MATERIAL = 0.09  # from which two places side by side are no longer the same material
LIKE_PAPER = 0.15  # that shade and coloured light may cause, from one end of a sheet to the other

# What tells text from other fine detail, within a window of about two letters.
LETTERS = (9, 9)  # px, that window
MIN_VARIETY = 0.0007  # of its ink's directions, as `cv2.cornerMinEigenVal` measures it
MAX_ROUGH = 0.08  # share by which the light may change within 3 px, once the ink is wiped off
ROUGH_PER_INK = 0.7  # the same, as a share of the light that the ink takes
MIN_SPREAD = 1.6  # the ink's mean square over its squared mean: 1 for an even tint, 2 if half is bare paper
SURE_TEXT = 0.6  # of `View.text`, from which a place is within a word

# Light print on a dark page.
DIM = 135  # grey levels; such print is looked for only if most of the photo's middle is darker
LIGHT_TEXT = 0.03  # share of the photo that it must cover, and twice as much as dark print
MAX_OFF_PAGE = 0.6  # log light by which a place may differ from the dark page, and still lie on it

# Specks on granite or gravel vary as letters do. But over a wider window print runs in lines, and specks have no order.
RIM = 25  # px from the photo's border, where the ground is looked at
MIN_COVER = 0.25  # share of that rim which must have such detail, or there is nothing to explain
ORDER_WINDOW = 61  # px, several lines of text
BLURS = (0.8, 2.0)  # px; the first melts small letters into lines, and the second large ones
MAX_ORDER = 0.15  # of specks. Stone has about 0.08, and a close-up of print 0.3 to 0.8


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
        From 0 to 1, how much each place looks like text. Some pale print is missed.
    negative : bool
        Whether the page is dark and its print light. The copies then show it white, so that print is always dark.
    """

    sharp: Array
    bare: Array
    text: Array
    negative: bool = False

    @cached_property
    def light(self) -> Array:
        """`bare` in grey."""
        return grey(self.bare)

    @cached_property
    def is_rough(self) -> Array:
        """A mask of what is dark with fine detail that is no text. Wiping makes stucco as pale and smooth as paper."""
        as_photographed = cv2.blur(cv2.resize(self.sharp, self.text.shape[::-1]), LETTERS)
        return (as_photographed < (1 - INK) * self.light) & (self.text == 0)

    def text_at(self, points: Array) -> Array:
        """How much (rows, columns, 2) places look like text; outside the photo, not at all."""
        return cv2.remap(self.text, points.astype(np.float32), None, cv2.INTER_LINEAR)


def small_view(pixels: Array) -> View:
    """Shrink the photo and wipe off its print, but not the faint lines, which may be all that shows of an edge."""
    small = shrink(pixels, 2 * SHORT_SIDE)
    view = _view_of(small)
    if np.median(_middle(view.sharp)) < DIM and view.text.mean() < 2 * LIGHT_TEXT:
        inverted = cv2.bitwise_not(small)
        negative = _view_of(inverted)
        if negative.text.mean() > max(LIGHT_TEXT, 2 * view.text.mean()):
            return _with_page_lightest(negative, inverted)
    return view


def _middle(image: Array) -> Array:
    """Every fourth pixel of the middle half, each way."""
    height, width = image.shape[:2]
    return image[height // 4 : -height // 4 : 4, width // 4 : -width // 4 : 4]


def border_of(image: Array) -> Array:
    """The outermost pixels, in one row."""
    return np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])


def _with_page_lightest(negative: View, inverted: Array) -> View:
    """The view of a dark page, in which each place is the darker the more it differs from that page.

    In a plain negative, a black carpet would be whiter than the page, and its pale specks would pass for print.
    """
    wiped = shrink(_close(inverted), SHORT_SIDE)  # all over, since print in the shade is too faint to be picked out
    light = log_light(cv2.bitwise_not(wiped))
    among_text = _middle(negative.text) >= _middle(negative.text).mean()
    page = np.median(_middle(light)[among_text], axis=0)
    difference = np.abs(light - page)
    bare = np.clip((255 + DARK) * np.exp(-difference) - DARK, 0, 255).astype(np.uint8)
    on_page = cv2.blur(grey(difference), LETTERS) < MAX_OFF_PAGE
    return View(negative.sharp, bare, negative.text * on_page, negative=True)


def _view_of(sharp: Array) -> View:
    closed = _close(sharp)
    paper, light = grey(closed), grey(sharp)
    fine_ink = _share_of(cv2.subtract(paper, light), paper)
    ink = shrink(fine_ink, SHORT_SIDE)

    printed = cv2.dilate((ink > 255 * INK).astype(np.uint8), np.ones((7, 7), np.uint8))
    wiped, untouched = shrink(closed, SHORT_SIDE), shrink(sharp, SHORT_SIDE)
    bare = cv2.copyTo(wiped, printed, untouched.copy())  # wiped only where there is print
    varied = cv2.cornerMinEigenVal(ink, 5) > MIN_VARIETY  # letters change in every direction, unlike a joint in a floor
    text = varied & _is_ink_on_paper(ink, fine_ink, grey(wiped))

    specks = speckled_ground(ink, varied)
    if specks.any():  # wiping would blow pale specks up into blotches with long edges; a median does not
        bare = np.where(specks[..., None], cv2.medianBlur(untouched, LETTERS[0]), bare)
        text &= ~specks
    return View(light, bare, cv2.blur(text.astype(np.float32), (7, 7)))


def _share_of(change: Array, light: Array) -> Array:
    """A change of light as a share of that light, from 0 to 255."""
    return cv2.divide(change, cv2.add(light, DARK_PAPER), scale=255)


def _close(image: Array) -> Array:
    """Wipe off dark strokes. Without the padding, a sliver of table between the sheet and the frame would go too."""
    padded = cv2.copyMakeBorder(image, BOLD, BOLD, BOLD, BOLD, cv2.BORDER_REPLICATE)
    return without_ink(padded, BOLD)[BOLD:-BOLD, BOLD:-BOLD]


def _is_ink_on_paper(ink: Array, fine_ink: Array, paper: Array) -> Array:
    """A mask of the fine detail that is like print. Both inks run from 0 to 255."""
    mean_ink = cv2.boxFilter(ink, cv2.CV_32F, LETTERS)
    # Wiping it off leaves smooth paper, where leaves or a face stay rough.
    steps = _share_of(cv2.morphologyEx(paper, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)), paper)
    smooth = cv2.blur(steps, LETTERS) < np.minimum(ROUGH_PER_INK * mean_ink, 255 * MAX_ROUGH)
    # A pixel is either ink or bare paper, where concrete and noise have every shade between.
    squares = shrink(cv2.multiply(fine_ink, fine_ink, dtype=cv2.CV_16U), SHORT_SIDE)
    two_toned = cv2.boxFilter(squares, cv2.CV_32F, LETTERS) > MIN_SPREAD * mean_ink**2
    return smooth & two_toned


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
    return np.linalg.norm(change, axis=-1) / (colour.max(-1) + np.float32(DARK))


def speckled_ground(ink: Array, varied: Array) -> Array:
    """A mask of the specks, given the `ink` and where it is as `varied` as letters. On most photos it is empty."""
    rim = np.ones_like(varied)
    rim[RIM:-RIM, RIM:-RIM] = False
    if varied[rim].mean() < MIN_COVER:
        return np.zeros_like(varied)
    order = order_of(ink)
    if np.median(order[rim & varied]) > MAX_ORDER:
        return np.zeros_like(varied)
    specks = (varied & (order < MAX_ORDER)).astype(np.uint8)
    # Specks beside the sheet seem ordered, because their window holds some of its print. So the mask is widened.
    return cv2.dilate(specks, np.ones((ORDER_WINDOW, ORDER_WINDOW), np.uint8)) > 0


def order_of(ink: Array) -> Array:
    """From 0 to 1, how far the ink's edges around each place agree on one direction, or on two at right angles."""
    orders = []
    for blur in BLURS:
        melted = cv2.GaussianBlur(ink.astype(np.float32), None, blur)
        strength, angle = cv2.cartToPolar(cv2.Scharr(melted, -1, 1, 0), cv2.Scharr(melted, -1, 0, 1))
        # Times two, opposite directions are one, and add up. Times four, so are those at right angles.
        for times in (2, 4):
            x, y = cv2.polarToCart(strength, times * angle)
            orders.append(cv2.magnitude(_around(x), _around(y)) / (_around(strength) + 1e-6))
    return np.max(orders, axis=0)


def _around(values: Array) -> Array:
    return cv2.blur(values, (ORDER_WINDOW, ORDER_WINDOW))
