"""Sort the printed patches of a page by how black and white can show them.

Lengths are on the coarse copy, in mm on A4.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ...geometry import Array
from .light import Light
from .strokes import CLEAR_MAJORITY, WORD
from .thumbnails import closed, grey_of, grown, mean_by_region, middles, opened

PALE = 0.78  # share of the paper's level above which a patch is a tint, whatever stands on it
NEARLY_PALE = 0.72  # a patch of this mean level is only the darker part of such a tint
DARK = 0.4  # share of the paper's level below which it is black, if nothing does
GAP_RISE = 0.3  # share of the paper's level by which a strip of paper between two patches is lighter
MIN_PICTURE = 15  # mm; a thinner patch is a banner or a letter
MIN_TONES = 0.07  # the deviation of a picture's tones, as a share of the paper's level; a box is more even
MIN_TEXT = 0.015  # share of the paper's level by which text moves the mean level of a patch
MIN_PATCH = 12  # square mm inside its outline; a smaller patch is cut as a stroke
BANNER_REACH = 41  # mm over which a banner's usual tone is taken
PICTURE_HOLES = 25  # mm; a pale place that is smaller than this belongs to the picture round it


@dataclass(frozen=True, eq=False)
class Patches:
    """Coarse masks. A `tint` turns white under its text, a `banner` black, and a `picture` into fine lines."""

    tint: Array
    banner: Array
    picture: Array
    darker_print: Array  # on a banner, where its print is darker still; most is lighter


def sort_patches(light: Light) -> Patches:
    bare = np.maximum(middles(grey_of(light.paper)), 1)
    tone, rise, fall = (levels / bare for levels in (light.strokes.ground, light.strokes.rise, light.strokes.fall))
    is_a_gap = tone > opened(tone, 5) + GAP_RISE
    deep = light.printed & (tone < PALE) & ~is_a_gap
    count, patches = cv2.connectedComponents(deep.view(np.uint8))
    inside = ~grown(~deep, 3)  # away from the blur of the outline

    def mean(values: Array) -> Array:
        return mean_by_region(patches[inside], values[inside], count)

    is_patch = np.bincount(patches[inside], minlength=count) > MIN_PATCH
    is_broad = mean(opened(deep.view(np.uint8), MIN_PICTURE)) > 0
    has_many_tones = mean((tone - mean(tone)[patches]) ** 2) > MIN_TONES**2
    has_dark_text = mean(fall) > np.maximum(2 * mean(rise), MIN_TEXT)
    has_light_text = mean(rise) > MIN_TEXT

    is_picture = is_broad & has_many_tones
    is_nearly_pale = mean_by_region(patches, tone, count) > NEARLY_PALE
    is_tint = ~is_picture & (has_dark_text | is_nearly_pale)
    is_banner = is_patch & ~is_picture & ~is_tint & (has_light_text | (mean(tone) < DARK))
    is_plain_grey = is_patch & ~is_picture & ~is_tint & ~is_banner  # as a bar in a chart is

    picture = light.printed & closed(is_picture[patches].view(np.uint8), PICTURE_HOLES).view(bool)
    caption = grown(light.strokes.light_print(inside), 3)  # light words need black round them, on any patch
    return Patches(
        tint=light.printed & ~grown(deep & ~is_tint[patches], 3),
        banner=inside & (is_banner[patches] | caption),
        picture=grown(picture | is_plain_grey[patches], 3),
        darker_print=_darker_print(tone, rise, fall, inside) & ~caption,
    )


def _darker_print(tone: Array, rise: Array, fall: Array, inside: Array) -> Array:
    """Where the strokes lie below the tone that is usual round about, and none lie above it."""
    usual = _mean_nearby(tone, inside, BANNER_REACH)
    above = _mean_nearby(np.maximum(tone + rise - usual, 0), inside, WORD)
    below = _mean_nearby(np.maximum(usual - (tone - fall), 0), inside, WORD)
    has_strokes = _mean_nearby(rise + fall, inside, WORD) > 2 * MIN_TEXT
    return inside & grown(inside & has_strokes & (below > CLEAR_MAJORITY * above), 3)


def _mean_nearby(values: Array, counted: Array, side: int) -> Array:
    weight = counted.astype(np.float32)
    return cv2.blur(values * weight, (side, side)) / np.maximum(cv2.blur(weight, (side, side)), 1e-6)
