"""Divide a page by its light, and set its white and its black as a scanner would."""

import cv2
import numpy as np

from ...geometry import Array
from .thumbnails import enlarged, grey_of

PAPER = 245  # what bare paper becomes on dividing; below 255, so that faint marks are not clipped away
LUMA = np.array([0.299, 0.587, 0.114])
BLIND, SEEING = 0.25, 0.55  # a channel's light as a share of the strongest's, between which it comes to be believed
DIM_PERCENTILE = 10  # of that share over the page

TILES = 24  # along a side of the page, in each of which the grain is measured
SAMPLES = 16  # along a side of a tile
NEAR_PAPER = 0.86  # share of `PAPER` above which a tile may be bare paper
QUIET_PERCENTILE = 10  # of those tiles, by their spread; the rest may hold faint print
MIN_LEVEL, MAX_GRAIN = 0.96, 0.025  # shares of `PAPER`; tiles that are darker or rougher are all print
GRAIN_SIGMAS = 4  # how far below the paper's level its grain reaches
WHITE_RANGE = (0.9, 0.975)  # shares of the paper's level between which white may start; pale pencil lies below
INK_PERCENTILE = 0.5
MAX_BLACK = 0.65  # share of the paper's level up to which levels are made black, on a page of faint or blurred print
FAINTEST_INK = 0.88  # share of the paper's level; a page with nothing darker is nearly blank
BLACK_WITHOUT_INK = 0.3  # on such a page, more contrast would only bring out the wrinkles
GAMMA = 1.2  # gives thin strokes back some of the weight that the lens took


def divided(page: Array, light: Array) -> Array:
    """An RGB or grey page over a small copy of its `light`, with bare paper at `PAPER`."""
    full_size = enlarged(np.maximum(light, 1), page)
    return cv2.divide(page, full_size, dst=full_size, scale=PAPER)


def even_grey(page: Array, light: Array) -> Array:
    return divided(grey_of(page), grey_of(light))


def even_colour(page: Array, light: Array) -> Array:
    """A coloured lamp leaves some channel nearly dark, and dividing by that gives only noise. Grey stands in for it."""
    even = divided(page, light)
    lamp = np.maximum(cv2.resize(light, (TILES, TILES)).reshape(-1, 3), 1)
    strength = np.percentile(lamp / lamp.max(axis=1, keepdims=True), DIM_PERCENTILE, axis=0)
    belief = np.clip((strength - BLIND) / (SEEING - BLIND), 0, 1)
    if belief.min() == 1:
        return even
    grey = LUMA * lamp.mean(axis=0)  # the weights with which the photo's own grey is made of the evened channels
    return cv2.transform(even, np.diag(belief) + np.outer(1 - belief, grey / grey.sum()))


def sampled(even: Array) -> Array:
    """Pixels from all over a page. They are not averaged, so they keep the grain."""
    side = TILES * SAMPLES
    return cv2.resize(even, (side, side), interpolation=cv2.INTER_NEAREST)


def paper_level(even: Array) -> tuple[float, float]:
    """The mean grey level of bare paper on an evened page, and the standard deviation of its grain."""
    grey = grey_of(sampled(even)) if even.ndim == 3 else sampled(even)
    tiles = grey.reshape(TILES, SAMPLES, TILES, SAMPLES).swapaxes(1, 2).reshape(TILES**2, -1)
    means, spreads = tiles.mean(axis=1), tiles.std(axis=1)
    pale = means > NEAR_PAPER * PAPER
    if not pale.any():
        return PAPER, 0
    quiet = pale & (spreads <= np.percentile(spreads[pale], QUIET_PERCENTILE))
    return max(float(means[quiet].mean()), MIN_LEVEL * PAPER), min(float(spreads[quiet].max()), MAX_GRAIN * PAPER)


def whitened(even: Array) -> Array:
    """An evened page with pure white paper and dark ink. It is changed in place."""
    level, grain = paper_level(even)
    white = np.clip(level - GRAIN_SIGMAS * grain, *np.multiply(WHITE_RANGE, level))
    ink = np.percentile(sampled(even), INK_PERCENTILE)
    most = MAX_BLACK if ink < FAINTEST_INK * level else BLACK_WITHOUT_INK
    black = min(0.8 * ink, most * level)  # short of the ink itself, so that a picture's shadows keep their detail
    shares = np.clip((np.arange(256) - black) / (white - black), 0, 1)
    return cv2.LUT(even, np.rint(255 * shares**GAMMA).astype(np.uint8), dst=even)
