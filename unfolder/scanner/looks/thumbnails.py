"""Small copies of a page, on which the looks make their decisions, and masks on those copies.

A copy has a fixed area, so it costs the same for any page. The *small* one has three pixels to a millimetre on A4, and
still shows strokes. The *coarse* one has one, and shows regions.
"""

import cv2
import numpy as np

from ...geometry import Array

COARSE_AREA = 210 * 297  # px
SMALL_PER_COARSE = 3  # px along a side


def small_copy(page: Array) -> Array:
    height, width = page.shape[:2]
    scale = np.sqrt(COARSE_AREA / (width * height))
    size = [SMALL_PER_COARSE * max(round(side * scale), 1) for side in (width, height)]
    while page.shape[1] >= 2 * size[0]:  # halving is far faster than any other area resize
        page = cv2.resize(page, (page.shape[1] // 2, page.shape[0] // 2))
    return cv2.resize(page, size)


def coarse_copy(small: Array) -> Array:
    """The mean of each block of the small copy."""
    return middles(cv2.blur(small, (SMALL_PER_COARSE, SMALL_PER_COARSE)))


def coarse_mask(small: Array) -> Array:
    """Whether any pixel in each block of a small mask is set."""
    return middles(grown(small, SMALL_PER_COARSE))


def middles(small: Array) -> Array:
    """The middle pixel of each block of the small copy."""
    height, width = small.shape[:2]
    size = width // SMALL_PER_COARSE, height // SMALL_PER_COARSE
    return cv2.resize(small.view(np.uint8), size).view(small.dtype)  # each new pixel falls exactly on a middle one


def enlarged(image: Array, like: Array) -> Array:
    """A copy or a mask at the size of a larger image."""
    if image.dtype == bool:
        return cv2.resize(image.view(np.uint8), like.shape[1::-1]).view(bool)
    return cv2.resize(image, like.shape[1::-1])


def square(side: int) -> Array:
    return np.ones((side, side), np.uint8)


def grown(mask: Array, side: int) -> Array:
    return cv2.dilate(mask.view(np.uint8), square(side)).view(bool)


def closed(image: Array, side: int) -> Array:
    """Without the dark marks that are thinner than `side`."""
    return cv2.morphologyEx(image, cv2.MORPH_CLOSE, square(side))


def opened(image: Array, side: int) -> Array:
    """Without the light marks that are thinner than `side`."""
    return cv2.morphologyEx(image, cv2.MORPH_OPEN, square(side))


def grey_of(image: Array) -> Array:
    return cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)


def mean_of(colours: Array) -> Array:
    return cv2.transform(colours, np.full((1, 3), 1 / 3))


def strongest(colours: Array) -> Array:
    red, green, blue = cv2.split(colours)
    return cv2.max(cv2.max(red, green), blue)


def from_the_edge(shape: tuple[int, ...]) -> Array:
    """How many pixels lie between each pixel and the nearest edge of the image."""
    down, across = (np.minimum(np.arange(side), np.arange(side)[::-1]).astype(np.int16) for side in shape[:2])
    return np.minimum.outer(down, across)


def mean_by_region(regions: Array, values: Array, count: int) -> Array:
    """The mean of the `values` in each of `count` numbered regions."""
    totals = np.bincount(regions.ravel(), values.ravel(), count)
    return totals / np.maximum(np.bincount(regions.ravel(), minlength=count), 1)
