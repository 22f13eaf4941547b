"""Whether the print is too blurred to read. Lengths are in pixels of a tile, about seven to a mm on A4."""

from collections.abc import Iterable
from itertools import islice

import cv2
import numpy as np

from ...geometry import Array
from ..view import log_light

TILES = 3  # that are looked at; one sharp tile is enough
NOISE = 0.8  # px of blur that take out the sensor's noise
LETTER = 25  # px, more than a letter's height
MIN_CONTRAST = 0.1  # log light that print takes from the paper
SOFT, MELTED = 6.0, 9.0  # px over which ink fades into paper; in a sharp photo it is 3 to 4
STRIPES = 0.35  # the change of light along the lines, over that across them, when letters have run together


def is_blurred(tiles: Iterable[Array]) -> bool:
    blurred = False
    for tile in islice(tiles, TILES):
        verdict = _is_blurred(tile)
        if verdict is False:
            return False
        blurred = blurred or bool(verdict)
    return blurred


def _is_blurred(tile: Array) -> bool | None:
    """None if the tile has no print. Large print may have soft edges and still be read, so it is allowed more."""
    smooth = cv2.GaussianBlur(tile, None, NOISE)
    light = log_light(smooth)
    paper = log_light(cv2.morphologyEx(smooth, cv2.MORPH_CLOSE, np.ones((LETTER, LETTER), np.uint8)))
    contrast = np.quantile((paper - light)[::2, ::2], 0.995)
    if contrast < MIN_CONTRAST:
        return None
    slopes = np.array([cv2.Sobel(light, -1, dx, 1 - dx, scale=1 / 8)[::2, ::2].ravel() for dx in (1, 0)])
    edge_width = contrast / np.quantile(np.hypot(*slopes), 0.995)
    along, across = np.linalg.eigvalsh(slopes @ slopes.T)
    return bool(edge_width > (SOFT if along < STRIPES * across else MELTED))
