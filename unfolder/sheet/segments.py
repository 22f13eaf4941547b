"""Straight pieces of edge that could belong to the sheet's outline, cut from the paper's path graphs."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..geometry import Array
from ..images import shrink
from ..paper.edges import path_graphs, peak_offset, thin

SHORT_SIDE = 360  # px, of the working image; lengths in this file are in its pixels
STROKE = 11  # px of the image at twice that size; anything dark and thinner may be print
INK = 0.25  # print takes at least this share of the paper's light; the shadow under a sheet's edge takes less
TEXT = 0.0018  # the least variety of ink, as `cv2.cornerMinEigenVal` measures it, that letters have
MIN_GRADIENT = 1.0  # grey levels per px
MIN_LENGTH = 9
MAX_PATHS = 120  # of each direction, so that grass costs no more than a bare table


@dataclass(frozen=True, eq=False)
class View:
    """The photo made small: `sharp`, in grey; and at half that size, `bare` with its print wiped off, and from
    0 to 1 how much each place looks like `text`."""

    sharp: Array
    bare: Array
    text: Array


def small_view(pixels: Array) -> View:
    """Shrink the photo and wipe off its print, but not the faint lines, which may be all that shows of an edge."""
    sharp = shrink(pixels, 2 * SHORT_SIDE)
    # Without the padding, a sliver of table between the sheet and the frame would be wiped off too.
    padded = cv2.copyMakeBorder(sharp, *[STROKE] * 4, cv2.BORDER_REPLICATE)
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((STROKE, STROKE), np.uint8))
    closed = closed[STROKE:-STROKE, STROKE:-STROKE]
    paper, light = grey(closed), grey(sharp)
    fine_ink = cv2.divide(cv2.subtract(paper, light), cv2.add(paper, 8), scale=255)
    small, closed, ink = shrink(sharp, SHORT_SIDE), shrink(closed, SHORT_SIDE), shrink(fine_ink, SHORT_SIDE)
    printed = cv2.dilate((ink > 255 * INK).astype(np.uint8), np.ones((7, 7), np.uint8))
    # Letters change in every direction, unlike a joint in the floor, and have clean paper between them, unlike grit.
    clean = cv2.blur(shrink(cv2.inRange(fine_ink, 0, 12), SHORT_SIDE), (11, 11)) > 0.3 * 255
    text = (cv2.cornerMinEigenVal(ink, 5) > TEXT) & clean
    return View(light, cv2.copyTo(closed, printed, small), cv2.blur(text.astype(np.float32), (5, 5)))


def grey(image: Array) -> Array:
    """The mean of the channels. The usual weights would nearly ignore a sheet under blue light."""
    red, green, blue = cv2.split(image)  # several times faster than cv2.transform
    return cv2.addWeighted(cv2.addWeighted(red, 0.5, green, 0.5, 0), 2 / 3, blue, 1 / 3, 0)


def find_segments(bare: Array) -> Array:
    """The (n, 2, 2) end points of straight pieces of edge, in any direction."""
    return np.concatenate([_steep_segments(bare), _steep_segments(cv2.transpose(bare))[..., ::-1]])


def _steep_segments(image: Array) -> Array:
    change = cv2.Sobel(cv2.GaussianBlur(image, (1, 5), 0), cv2.CV_32F, 1, 0, scale=1 / 8)
    strength = cv2.sqrt(cv2.transform(change * change, np.full((1, 3), 1 / 3)))
    ridge = thin(strength, MIN_GRADIENT)
    y, x = np.divmod(np.flatnonzero(ridge), ridge.shape[1])
    heads = path_graphs(strength, ridge)
    own = strength[y, x]
    worth = np.bincount(heads, own / (own + 3)) * (np.bincount(heads) >= MIN_LENGTH)
    kept = np.flatnonzero(worth[heads] > (np.sort(worth)[-MAX_PATHS:].min() if len(worth) > MAX_PATHS else 0))
    kept = kept[np.argsort(heads[kept], kind="stable")]
    y, x = y[kept], x[kept]
    x = x + peak_offset(strength[y, (x - 1).clip(0)], own[kept], strength[y, (x + 1).clip(0, image.shape[1] - 1)])
    paths = np.split(np.column_stack([x, y]).astype(np.float32), np.flatnonzero(np.diff(heads[kept])) + 1)
    bends = [cv2.approxPolyDP(path, 1.0, False)[:, 0] for path in paths if len(path)]
    starts, stops = (np.concatenate([np.empty((0, 2)), *(p[part] for p in bends)]) for part in np.s_[:-1, 1:])
    segments = np.stack([starts, stops], 1)
    return segments[np.hypot(*(segments[:, 1] - segments[:, 0]).T) >= MIN_LENGTH]
