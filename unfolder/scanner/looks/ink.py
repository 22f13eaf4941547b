"""Cut the strokes out of a grey page. Each is cut at a share of its own depth, so pale pencil keeps its shape too.

Lengths are in pixels of the small copy: three to a millimetre on A4. Levels are shares of the paper's.
"""

import cv2
import numpy as np

from ...geometry import Array
from .thumbnails import closed, enlarged, square
from .tones import paper_level

BLUR = 0.2  # px; takes the grain off a stroke's outline, which also makes the file smaller
MIN_BLUR = 0.6  # pixels of the page
LENS_BLUR = 2.7  # px, the width of the blur that sharpening undoes
SHARPENING = 1.3  # times the detail that such a blur would take away is added
REACH = 3.3  # px, the width of the square in which a stroke's darkest point is sought
CUT = 0.36  # share of a stroke's depth at which it is cut; under a half, so that hairlines hold together

FAINTEST = 0.09  # the least contrast of a mark
GRAIN_SIGMAS = 5  # and how far beyond the paper's grain it must be
OF_USUAL = 0.5  # it needs this share of the contrast that is usual on its page,
ENOUGH = 0.17  # but no more than this, so that pencil beside print is kept
SURELY_INK = 0.5  # anything darker is a mark, however soft
LIGHTEST_CUT = 0.9  # share of the needed contrast by which each pixel of a mark is darker than the paper


def sharpened(grey: Array, small: Array) -> Array:
    """An unsharp mask, which opens the loops of blurred letters."""
    sigma = max(BLUR * len(grey) / len(small), MIN_BLUR)
    fine = cv2.GaussianBlur(grey, (int(6 * sigma) | 1,) * 2, sigma)
    blurred = cv2.blur(fine, _window(LENS_BLUR, grey, small))
    return cv2.addWeighted(fine, 1 + SHARPENING, blurred, -SHARPENING, 0, dst=blurred)


def between_strokes(grey: Array, small: Array) -> Array:
    """255 where there is no stroke and 0 where there is, for an evened page and its small copy."""
    level, _ = paper_level(grey)
    darkest = cv2.erode(grey, np.ones(_window(REACH, grey, small), np.uint8))
    cut = cv2.convertScaleAbs(darkest, dst=darkest, alpha=CUT, beta=(1 - CUT) * level)
    cv2.min(cut, enlarged(_lightest_ink(small), grey), dst=cut)
    return cv2.compare(grey, cut, cv2.CMP_GE, dst=cut)


def _lightest_ink(small: Array) -> Array:
    """The grey level below which a pixel may be ink, and 0 away from the marks.

    A mark is judged by its contrast on the small copy. A speck of grain is too small to have much there, and the
    shade in a crease is too soft.
    """
    level, grain = paper_level(small)
    contrast = cv2.morphologyEx(small, cv2.MORPH_GRADIENT, square(3))
    faintest = max(FAINTEST * level, GRAIN_SIGMAS * grain)
    samples = contrast[::3, ::3]
    usual = np.median(samples[samples > faintest]) if samples.max() > faintest else 0  # low if the print is pale
    needed = int(max(faintest, min(OF_USUAL * usual, ENOUGH * level)))

    lightest = round(level - LIGHTEST_CUT * needed)
    marks = (contrast > needed) & (cv2.erode(small, square(3)) < lightest) | (small < int(SURELY_INK * level))
    whole_marks = closed(marks.view(np.uint8), 5)  # the middle of a broad stroke has no contrast of its own
    return cv2.dilate(whole_marks, square(3)) * np.uint8(lightest)


def _window(length: float, page: Array, small: Array) -> tuple[int, int]:
    """A square of so many px of the small copy, in pixels of the page. Its side is odd, so that it has a centre."""
    side = int(length * len(page) / len(small)) | 1
    return side, side
