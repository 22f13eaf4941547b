"""What the shapes of letters say about the way up, without reading them.

Latin letters stand side by side on a baseline. Many rise above their neighbours (b, d, f, h, k, l, t, capitals), and
few hang below them (g, j, p, q, y). So where two neighbours differ in height, it is mostly their feet that agree.
Greek, Cyrillic and Hebrew have the opposite habit. The dots of i and j stand above their letters.
Lengths are in pixels of a tile.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from ...geometry import Array, lattice
from ...images import sample
from ...surface import Surface
from ..view import grey
from .slants import ink_of

TILE = 224  # px
WINDOW = 96  # px of the page's ink that a tile covers: about 32 mm, so a tile has seven px to a mm
INKED = 0.5  # share of the darkest ink nearby, from which a pixel belongs to a letter
MIN_INK = 0.12  # in log light; anything paler is the paper's grain
MIN_LETTER, MAX_LETTER = 6, 50  # px tall
MIN_SPECK = 2  # px, of a dot; a smaller blot is noise
MAX_WIDTH = 3  # of a letter, or of a few that have run together, in its heights
MAX_STEM = 0.65  # the width of an i, with its serifs, in its heights

# As shares of the smaller neighbour's height:
MAX_GAP = 0.6  # between neighbours in a word
LEVEL = 0.13  # by which tops or feet may differ and still agree
APART = 0.22  # by which they must differ for one letter to rise or hang
MAX_DOT = 0.5  # from a letter to the middle of its dot


class Votes(NamedTuple):
    """For lines of print that run one way: the `pairs` of neighbouring letters; those whose `feet` alone agree, and
    those whose `tops` alone do; and the dots above and below a letter."""

    pairs: int
    feet: int
    tops: int
    dots_above: int
    dots_below: int


def blot_boxes(tile: Array) -> Array:
    """The (n, 4) left, top, right and bottom of each blot of ink that lies whole on a grey tile."""
    ink = ink_of(tile)
    darkest_nearby = cv2.dilate(ink, np.ones((9, 9), np.uint8))
    inked = ink > np.maximum(INKED * darkest_nearby, MIN_INK)
    x, y, width, height = cv2.connectedComponentsWithStats(inked.astype(np.uint8))[2][1:, :4].T
    boxes = np.column_stack([x, y, x + width, y + height])
    return boxes[(boxes.min(1) > 0) & (boxes.max(1) < TILE)].astype(np.float32)


def count_votes(boxes: Array) -> Votes:
    """The votes of these (n, 4) blots, supposing that the lines of print run across."""
    width, height = (boxes[:, 2:] - boxes[:, :2]).T
    is_letter = (height >= MIN_LETTER) & (height <= MAX_LETTER) & (width <= MAX_WIDTH * height)
    left, top, right, foot = boxes[is_letter].T
    size = np.minimum.outer(foot - top, foot - top)
    gap = (left - right[:, None]) / size
    first, second = np.nonzero((gap > -LEVEL) & (gap < MAX_GAP))
    tops_differ = np.abs(top[first] - top[second]) / size[first, second]
    feet_differ = np.abs(foot[first] - foot[second]) / size[first, second]
    neighbours = (np.minimum(tops_differ, feet_differ) < LEVEL) & (np.maximum(tops_differ, feet_differ) < 1)

    feet_agree = neighbours & (tops_differ > APART)  # neighbours agree at one end, so it is the other
    tops_agree = neighbours & (feet_differ > APART)
    is_speck = (np.minimum(width, height) >= MIN_SPECK) & (np.maximum(width, height) < MIN_LETTER)
    is_stem = is_letter & (width < MAX_STEM * height)
    dots = _dots(boxes[is_speck], boxes[is_stem])
    return Votes(int(neighbours.sum()), int(feet_agree.sum()), int(tops_agree.sum()), *dots)


def _dots(specks: Array, letters: Array) -> tuple[int, int]:
    """How many specks stand just above a letter, and how many just below one."""
    left, top, right, foot = letters.T
    x, y = ((specks[:, :2] + specks[:, 2:]) / 2).T[..., None]
    in_line = (x > left) & (x < right)
    reach = MAX_DOT * (foot - top)
    above = in_line & (y < top) & (y > top - reach)
    below = in_line & (y > foot) & (y < foot + reach)
    return int(above.any(1).sum()), int(below.any(1).sum())


def tiles(surface: Surface, ink: Array, pixels: Array, negative: bool = False) -> Iterator[Array]:
    """Sharp grey squares of the page, straight from the photo; those with most fine print first."""
    columns, rows = max(ink.shape[1] // WINDOW, 1), max(len(ink) // WINDOW, 1)
    fine_print = cv2.resize(np.minimum(ink, 2 * MIN_INK), (columns, rows), interpolation=cv2.INTER_AREA)
    row, column = np.divmod(np.argsort(-fine_print.ravel()), columns)
    middles = (np.column_stack([column, row]) + 0.5) / (columns, rows)

    step = 28  # px between the places where the map is evaluated, with one spare all round
    offsets = (np.arange(-1, TILE // step + 1) + 0.5) * step / TILE - 0.5
    around = lattice(offsets, offsets) * WINDOW / ink.shape[::-1]
    for middle in middles:
        points = surface.to_photo(middle + around).astype(np.float32)
        every_pixel = cv2.resize(points, None, fx=step, fy=step)[step:-step, step:-step]
        tile = grey(sample(pixels, every_pixel))
        yield 255 - tile if negative else tile
