"""Black and white: dark strokes on white, light strokes on black, and pictures in fine lines.

Lengths are in pixels of the small copy: three to a millimetre on A4. Levels are shares of the paper's.
"""

import math

import cv2
import numpy as np

from ...geometry import Array
from .ink import between_strokes, sharpened
from .light import Light
from .patches import PALE, Patches, sort_patches
from .strokes import STROKE
from .thumbnails import closed, enlarged, mean_of, opened
from .tones import PAPER, divided

TINT_GRAIN = 0.08  # by which a tint's mean is darker than its lightest specks

GRID_LINE = 31  # px; a straight line that is longer is no part of a letter
GRID_LEVELS = (0.6, 0.93)  # between which the lines of squared paper lie
MIN_GRID = 0.06  # share of the page that they cover in each direction; a table's lines cover less

LIGHT_GAIN = 1.4  # by which the contrast of light print is raised, since the ink round it spreads into it
DARK_GAIN = 2.5  # and that of dark print on a dark ground, which is always low
SCREEN = 1.8  # px between the lines that draw a picture; they code far smaller than dots
MIN_SCREEN = 5  # pixels of the page; closer lines would have too few widths to show tones
PICTURE_LEVELS = (0.12, 0.92)  # at which a picture is all black, and all white


def black_and_white(page: Array, light: Light) -> Array:
    """A (height, width) uint8 image of 0 and 255."""
    paper = mean_of(light.paper)  # the usual grey would make yellow print nearly white
    small = divided(mean_of(light.small), paper)
    sharp = sharpened(divided(mean_of(page), paper), small)
    patches = sort_patches(light)

    ground = np.minimum(_level_of_tints(small, enlarged(patches.tint, small)), _level_of_grid(small))
    white = between_strokes(divided(sharp, ground), divided(small, ground))
    if patches.picture.any():
        screened = _screened(sharp, SCREEN * len(page) / len(small))
        cv2.copyTo(screened, enlarged(patches.picture, page).view(np.uint8), white)
    if patches.banner.any():
        _draw_banners(white, sharp, small, patches)
    return white


def _level_of_tints(small: Array, on_a_tint: Array) -> Array:
    """Dividing by this takes a tint away from under its text."""
    level = cv2.convertScaleAbs(cv2.medianBlur(closed(small, STROKE), 5), alpha=1 - TINT_GRAIN)
    return cv2.copyTo(level, on_a_tint.view(np.uint8), np.full_like(small, PAPER))


def _level_of_grid(small: Array) -> Array:
    """Dividing by this takes away the pale grid of squared paper, which would be as black as the writing on it."""
    darkest, lightest = (int(share * PAPER) for share in GRID_LEVELS)
    level = bare = np.full_like(small, PAPER)
    for along in (np.ones((GRID_LINE, 1), np.uint8), np.ones((1, GRID_LINE), np.uint8)):
        thickened = cv2.erode(small, along.T[:3, :3])  # so that a line may slant a little
        lines = cv2.morphologyEx(thickened, cv2.MORPH_CLOSE, along)
        against_their_ground = divided(lines, closed(lines, STROKE))
        is_grid = (lines > darkest) & (against_their_ground < lightest)
        if is_grid.mean() < MIN_GRID:
            return bare
        level = np.where(is_grid, np.minimum(level, lines), level)
    return level


def _draw_banners(white: Array, sharp: Array, small: Array, patches: Patches) -> None:
    """Make the banners black, and their print white. Its strokes are cut on a copy in which they are dark on white."""
    banners, darker_print = enlarged(patches.banner, small), enlarged(patches.darker_print, small)
    rows = np.flatnonzero(banners.any(axis=1))  # the others need no work
    top, bottom = rows[0], rows[-1] + 1
    scale = len(white) / len(small)
    band = np.s_[math.floor(top * scale) : math.ceil(bottom * scale)]
    sharp, small = sharp[band], small[top:bottom]

    darker = darker_print[top:bottom]
    smooth = cv2.GaussianBlur(small, (3, 3), 0)
    ground = cv2.medianBlur(np.where(darker, closed(smooth, STROKE), opened(smooth, STROKE)), 5)
    is_print = ~between_strokes(_dark_on_white(sharp, ground, darker), _dark_on_white(small, ground, darker))
    is_paper = cv2.compare(sharp, PALE * PAPER, cv2.CMP_GT)  # as the middle of a bold white letter is
    cv2.copyTo(is_print | is_paper, enlarged(banners[top:bottom], sharp).view(np.uint8), white[band])


def _dark_on_white(grey: Array, ground: Array, darker: Array) -> Array:
    """The print on a banner as dark marks on bare paper. It is lighter than its `ground`, except where `darker`."""
    ground = enlarged(ground, grey)
    marks = cv2.addWeighted(grey, -LIGHT_GAIN, ground, LIGHT_GAIN, PAPER)
    if darker.any():
        dark_marks = cv2.addWeighted(grey, DARK_GAIN, ground, -DARK_GAIN, PAPER)
        cv2.copyTo(dark_marks, enlarged(darker, grey).view(np.uint8), marks)
    return marks


def _screened(grey: Array, pitch: float) -> Array:
    """Level lines, thicker where the picture is darker, as in an engraving."""
    rows = max(round(pitch), MIN_SCREEN)
    from_the_middle = np.abs(np.arange(rows) - (rows - 0.5) / 2)
    turns_white_at = np.argsort(np.argsort(from_the_middle))
    cuts = np.interp(turns_white_at + 0.5, (0, rows), PICTURE_LEVELS) * PAPER
    is_white = cv2.blur(grey, (3, 3)) > np.resize(cuts.astype(np.uint8), len(grey))[:, None]
    return is_white * np.uint8(255)
