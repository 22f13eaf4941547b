"""Ink, which is what a closing wipes off the paper: where it is, how it is turned, and whether it is blurred."""

from collections.abc import Iterable
from itertools import islice

import cv2
import numpy as np

from ....geometry import Array

STROKE = 9  # px, at about three to a mm; anything dark and thinner may be print
DARK_PAPER = 12  # grey levels added to the paper's light, so that noise in dark places stays small
MERGE = 2.0  # px of blur that melt letters into lines
LOGARITHM = np.log(np.arange(256, dtype=np.float32) + DARK_PAPER)
MIN_INK = 0.12  # log light that print takes from the paper; anything paler is the paper's grain
FULL_INK = 0.24  # the same for print that is plain to see

# Blur is measured on tiles, which have about seven px to a mm on A4.
GLANCE = 2  # tiles that are looked at on every page
SMOOTHING = 0.8  # px of blur that take out the sensor's noise
LETTER = 25  # px, more than a letter's height
OUT_OF_FOCUS = 7.0  # px over which ink fades into paper; in a sharp photo it is 3 to 4
MELTED = 11.0  # the same along the lines, when letters have run together
MIN_MELTED = 0.15  # share of a tile that melted lines cover; ruled lines cover less


def without_ink(image: Array, stroke: int = STROKE) -> Array:
    """The bare paper of a uint8 image: its morphological closing."""
    return cv2.morphologyEx(image, cv2.MORPH_CLOSE, np.ones((stroke, stroke), np.uint8))


def ink_of(page: Array, stroke: int = STROKE) -> Array:
    """The log of the light that ink takes from a grey uint8 image: 0 on bare paper, in sunlight or in shade."""
    return cv2.subtract(cv2.LUT(without_ink(page, stroke), LOGARITHM), cv2.LUT(page, LOGARITHM))


def turn_of_print(image: Array) -> float:
    """The radians, clockwise and up to an eighth of a turn, by which all the print on a grey image is turned."""
    merged = cv2.GaussianBlur(ink_of(image), None, MERGE)
    slopes = cv2.Sobel(merged, -1, 1, 0)[::2, ::2] + 1j * cv2.Sobel(merged, -1, 0, 1)[::2, ::2]
    # Times four, the directions of a rectangle's four sides are all one, and can be averaged.
    return float(np.angle((slopes**4 / (np.abs(slopes) ** 2 + 1e-9)).sum()) / 4)


def is_blurred(tiles: Iterable[Array]) -> bool:
    """Whether one tile is out of focus, or all are smeared one way as by a shaking hand; one may be a barcode."""
    smeared = []
    for tile in islice(tiles, GLANCE):
        smooth = cv2.GaussianBlur(tile, None, SMOOTHING)
        ink = ink_of(smooth, LETTER)[::2, ::2]
        contrast = _nearly_greatest(ink)
        if contrast < MIN_INK:
            continue
        light = cv2.LUT(smooth, LOGARITHM)
        slopes = np.array([cv2.Sobel(light, -1, dx, 1 - dx, scale=1 / 8)[::2, ::2].ravel() for dx in (1, 0)])
        weakest, strongest = np.linalg.eigh(slopes @ slopes.T)[1].T  # the directions along the lines, and across
        is_melted = contrast > MELTED * _nearly_greatest(np.abs(weakest @ slopes))
        if is_melted and contrast > OUT_OF_FOCUS * _nearly_greatest(np.abs(strongest @ slopes)):
            return True
        smeared.append(is_melted and ink.mean() > MIN_MELTED * contrast)
    return bool(smeared) and all(smeared)


def _nearly_greatest(values: Array) -> float:
    """The value that one in 200 exceeds."""
    rank = -values.size // 200
    return float(np.partition(values.ravel(), rank)[rank])
