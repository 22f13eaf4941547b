"""Which way up the print is, from the shapes of its letters and without reading them.

Latin letters stand side by side on a baseline. Many rise above their neighbours (b, d, h, k, l, t, capitals), and few
hang below them (g, j, p, q, y). So where two neighbours differ in height, it is mostly their feet that agree. The dots
of i and j stand above their letters, and lines start flush at the left. Each of these is a count for and a count
against, and is weighed as a coin's tosses are: by their difference, in standard errors.
"""

from collections.abc import Iterable
from itertools import islice

import cv2
import numpy as np

from ....geometry import Array
from .ink import GLANCE, MIN_INK, ink_of
from .lines import LINE_HEIGHTS, MIN_LINE, lines_of

# In px of a tile, about seven to a mm.
INKED = 0.45  # share of the darkest ink nearby, from which a pixel belongs to a letter
MIN_LETTER, MAX_LETTER = 6, 50  # px tall
MIN_SPECK = 2  # px, of a dot; a smaller blot is noise
MAX_WIDTH = 3  # of a letter, or of a few that have run together, in its heights
MAX_STEM = 0.65  # the width of an i, with its serifs, in its heights

# As shares of the smaller neighbour's height:
MAX_GAP = 0.6  # between neighbours in a word
ALIGNED = 0.13  # by which tops or feet may differ and still agree
APART = 0.22  # by which they must differ for one letter to rise or hang
MAX_DOT = 0.5  # from a letter to the middle of its dot

TILES = 20  # that are read of a page that does not seem upright at a glance
SIGNIFICANT = 3.75  # standard errors from which the print speaks for one way up
PRIOR = 4.5  # the same, by which the photo's own way up is ahead of a quarter turn; it is twice that for a half turn
LINE_WEIGHT = 3.5  # the same, for lines that all run one way

# In px of the page's ink, about three to a mm.
NEXT_LINE = 26  # from a line's top to that of the next, at most
FLUSH, RAGGED = 2, 8  # by which two lines' ends may differ and still agree, and must differ to disagree


def blot_boxes(tile: Array) -> Array:
    """The (n, 4) left, top, right and bottom of each blot of ink that lies whole on a grey tile."""
    ink = ink_of(tile)
    darkest_nearby = cv2.dilate(ink, np.ones((9, 9), np.uint8))
    inked = ink > np.maximum(INKED * darkest_nearby, MIN_INK)
    x, y, width, height = cv2.connectedComponentsWithStats(inked.astype(np.uint8))[2][1:, :4].T
    boxes = np.column_stack([x, y, x + width, y + height])
    return boxes[(boxes.min(1) > 0) & (boxes.max(1) < len(tile))].astype(np.float32)


def count_votes(boxes: Array) -> tuple[int, int, int, int]:
    """Supposing that lines run across these (n, 4) blots: the pairs of neighbouring letters whose feet alone agree,
    those whose tops alone do, the dots above a letter, and those below one."""
    width, height = (boxes[:, 2:] - boxes[:, :2]).T
    is_letter = (height >= MIN_LETTER) & (height <= MAX_LETTER) & (width <= MAX_WIDTH * height)
    left, top, right, foot = boxes[is_letter].T
    size = np.minimum.outer(foot - top, foot - top)
    gap = (left - right[:, None]) / size
    first, second = np.nonzero((gap > -ALIGNED) & (gap < MAX_GAP))
    tops_differ = np.abs(top[first] - top[second]) / size[first, second]
    feet_differ = np.abs(foot[first] - foot[second]) / size[first, second]
    neighbours = (np.minimum(tops_differ, feet_differ) < ALIGNED) & (np.maximum(tops_differ, feet_differ) < 1)

    feet_agree = neighbours & (tops_differ > APART)  # neighbours agree at one end, so it is the other
    tops_agree = neighbours & (feet_differ > APART)
    is_speck = (np.minimum(width, height) >= MIN_SPECK) & (np.maximum(width, height) < MIN_LETTER)
    is_stem = is_letter & (width < MAX_STEM * height)
    dots = _dots(boxes[is_speck], boxes[is_stem])
    return int(feet_agree.sum()), int(tops_agree.sum()), *dots


def _dots(specks: Array, letters: Array) -> tuple[int, int]:
    """How many specks stand just above a letter, and how many just below one."""
    left, top, right, foot = letters.T
    x, y = ((specks[:, :2] + specks[:, 2:]) / 2).T[..., None]
    in_line = (x > left) & (x < right)
    reach = MAX_DOT * (foot - top)
    above = in_line & (y < top) & (y > top - reach)
    below = in_line & (y > foot) & (y < foot + reach)
    return int(above.any(1).sum()), int(below.any(1).sum())


def way_up(tiles: Iterable[Array], ink: Array, lean: float) -> tuple[int, bool]:
    """The clockwise quarter turns that a page needs, and whether its print still speaks against it after those.

    The page stands as the sheet lay, with its top `lean` degrees clockwise from the photo's. Its sharp `tiles` show
    the letters, and its `ink` shows the lines. The arrays of four hold a value for each number of turns.
    """
    tiles = iter(tiles)
    votes = _votes(islice(tiles, GLANCE))
    feet, dots, runs_across = _letter_signs(votes)
    if runs_across > SIGNIFICANT and feet[0] + dots[0] > 1:
        return 0, False
    feet, dots, runs_across = _letter_signs(votes + _votes(islice(tiles, TILES - GLANCE)))

    across, down = lines_of(ink), lines_of(cv2.rotate(ink, cv2.ROTATE_90_CLOCKWISE))
    starts = _for_each_turn(*np.transpose([flush_ends(across), flush_ends(down)]))
    length_across, length_down = across[:, 2].sum(), down[:, 2].sum()
    runs_across += LINE_WEIGHT * (length_across - length_down) / (length_across + length_down + MIN_LINE)
    # Hebrew or Arabic has the feet and starts of Latin print that is upside down, but not its dots.
    # Japanese in columns has the starts of Latin print on its side, but not its feet. So no one sign may be missing.
    latin = np.min([feet + dots + starts, 2 * feet - 1, 2 * dots + 2.5], axis=0).clip(0)
    evidence = latin + runs_across / 2 * np.array([1, -1, 1, -1])

    nearness = np.cos(np.radians(lean - 90 * np.arange(4)))  # of each turn's top to the photo's
    nearness[0] = 1
    has_a_top = (latin > SIGNIFICANT) | (nearness > np.sqrt(1 / 2))
    from_the_left = (np.abs(feet) > 3) & (starts > 1.5) & (runs_across < 0)  # as Greek and Cyrillic are
    turns = int(np.argmax(np.where(has_a_top | from_the_left, evidence + PRIOR * nearness, -np.inf)))
    return turns, bool(evidence.max() - evidence[turns] > SIGNIFICANT or not has_a_top[turns])


def _letter_signs(votes: Array) -> tuple[Array, Array, float]:
    """For each turn, how far feet agree more than tops, and dots stand above; and how far letters run across."""
    feet, tops, dots_above, dots_below = votes.T
    return _for_each_turn(feet, tops), _for_each_turn(dots_above, dots_below), float(_lead(*(feet + tops)))


def _for_each_turn(counts: Array, against: Array) -> Array:
    """From the counts for no turn and for one, the lead for each of the four."""
    return np.append(_lead(counts, against), _lead(against, counts))


def _votes(tiles: Iterable[Array]) -> Array:
    """The sums of `count_votes` for lines that run across, and for lines that run down with their feet to the right."""
    sums = np.zeros((2, 4), int)
    for tile in tiles:
        boxes = blot_boxes(tile)
        sums += count_votes(boxes), count_votes(boxes[:, [1, 0, 3, 2]])
    return sums


def _lead(count: Array, against: Array) -> Array:
    return (count - against) / np.sqrt(count + against + 1)


def flush_ends(lines: Array) -> tuple[int, int]:
    """How many lines are flush with the next one only at the left, and how many only at the right."""
    left, top, width, _ = lines.T
    drop = top - top[:, None]
    follows = (drop > LINE_HEIGHTS[0]) & (drop < NEXT_LINE)
    starts_differ, ends_differ = (np.abs(x - x[:, None]) for x in (left, left + width))
    flush_left = follows & (starts_differ <= FLUSH) & (ends_differ > RAGGED)
    flush_right = follows & (ends_differ <= FLUSH) & (starts_differ > RAGGED)
    return int(flush_left.sum()), int(flush_right.sum())
