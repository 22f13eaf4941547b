"""Which way up the print is.

Most people hold the camera the right way up, so print that runs across the photo is turned over only if it is surely
Latin and surely upside down. Print that runs down the photo needs less. Each kind of evidence is a count for and a
count against, and is weighed as a coin's tosses are: by their difference, in standard errors.
"""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import cv2
import numpy as np

from ...geometry import Array
from .letters import Votes, blot_boxes, count_votes

GLANCE, TILES = 2, 20  # tiles that are read of a page that seems upright, and of any other
MIN_PAIRS = 30  # of neighbouring letters, from which the lines' direction is known
MOSTLY = 1.8  # times as many such pairs one way as the other
STACKED = 0.1  # pairs one above the other for each side by side; Chinese and Korean have more

# In px of the page's ink, about three to a mm.
WORD = 15  # over which letters are melted into a line
LINE_HEIGHTS = (3, 24)
MIN_LINE = 36  # long
NEXT_LINE = 26  # from a line's top to that of the next, at most
FLUSH, RAGGED = 2, 8  # by which two lines' ends may differ and still agree, and must differ to disagree
MIN_INK = 0.06  # in log light


class Signs(NamedTuple):
    """In standard errors, how far the letters' `feet` agree more than their tops, the `dots` stand above them, and
    the lines' `starts` agree more than their ends. All three are positive for upright Latin print."""

    feet: float
    dots: float
    starts: float

    def upside_down(self) -> "Signs":
        return Signs(-self.feet, -self.dots, -self.starts)

    def surely_latin(self) -> bool:
        """Whether this is upright Latin print, clearly enough to overrule the photo."""
        return self.feet > 3.5 and self.dots > 3.5 and self.starts > -1

    def likely_latin(self) -> bool:
        """The same, clearly enough to choose between two quarter turns."""
        return self.feet > 2.5 and self.dots > 2 and self.starts > -2

    def left_to_right(self) -> bool:
        """Whether this is upright if it is read from the left. Print in columns, as Japanese may be, has no feet."""
        return abs(self.feet) > 3 and self.starts > 1.5


class WayUp(NamedTuple):
    """The clockwise quarter `turns` that the page needs, and whether that is `in_doubt`."""

    turns: int
    in_doubt: bool = False


def way_up(tiles: Iterable[Array], ink: Array, lean: float) -> WayUp:
    """Of a page that stands as the sheet lay, from sharp `tiles` of it and all its `ink` in rough.

    `lean` is the degrees by which the page's top points clockwise from the photo's.
    """
    tiles = iter(tiles)
    votes = _votes(islice(tiles, GLANCE))
    across, down = (Votes(*way) for way in votes)
    if across.pairs > MOSTLY * down.pairs + MIN_PAIRS and across.dots_above >= across.dots_below:
        return WayUp(0)
    across, down = (Votes(*way) for way in votes + _votes(islice(tiles, TILES - GLANCE)))

    on_its_side = cv2.rotate(ink, cv2.ROTATE_90_CLOCKWISE)
    if not _runs_down(across, down, lines_of(ink), lines_of(on_its_side)):
        flipped = _signs(across, ink).upside_down()
        is_alphabet = down.pairs < STACKED * across.pairs
        if flipped.surely_latin() and is_alphabet:
            return WayUp(2)
        return WayUp(0, in_doubt=flipped.likely_latin() and is_alphabet)

    signs = _signs(down, on_its_side)
    ways = {1: signs, 3: signs.upside_down()}
    for is_upright, in_doubt in ((Signs.likely_latin, False), (Signs.left_to_right, True)):
        for turns, way in ways.items():
            if is_upright(way):
                return WayUp(turns, in_doubt)
    if abs(lean) > 30:  # the page was stood on its short side, but its lines are nearer to level on its long one
        return WayUp(1 if lean > 0 else 3, in_doubt=abs(lean) < 45)
    return WayUp(0, in_doubt=True)


def _runs_down(across: Votes, down: Votes, lines_across: Array, lines_down: Array) -> bool:
    """By the letters' neighbours; or, if they are too small or too joined up to tell, by whole lines."""
    if down.pairs < MIN_PAIRS:
        return False
    if max(across.pairs, down.pairs) > MOSTLY * min(across.pairs, down.pairs):
        return bool(down.pairs > across.pairs)
    return bool(lines_down[:, 2].sum() > lines_across[:, 2].sum())


def _votes(tiles: Iterable[Array]) -> Array:
    """The sums of `Votes` for lines that run across, and for lines that run down with their feet to the right."""
    sums = np.zeros((2, len(Votes._fields)), int)
    for tile in tiles:
        boxes = blot_boxes(tile)
        sums += count_votes(boxes), count_votes(boxes[:, [1, 0, 3, 2]])
    return sums


def _signs(votes: Votes, ink: Array) -> Signs:
    feet, dots = _lead(votes.feet, votes.tops), _lead(votes.dots_above, votes.dots_below)
    return Signs(feet, dots, _lead(*flush_ends(lines_of(ink))))


def _lead(count: int, against: int) -> float:
    return float((count - against) / np.sqrt(count + against + 1))


def lines_of(ink: Array) -> Array:
    """The (n, 4) left, top, width and height of each line of print that runs across."""
    melted = cv2.blur(ink, (WORD, 1))
    darkest_nearby = cv2.dilate(melted, np.ones((9, 9), np.uint8))
    inked = (melted > np.maximum(darkest_nearby / 2, MIN_INK)).astype(np.uint8)
    lines = cv2.morphologyEx(inked, cv2.MORPH_CLOSE, np.ones((1, 9), np.uint8))
    boxes = cv2.connectedComponentsWithStats(lines, connectivity=4)[2][1:, :4]
    is_line = (boxes[:, 2] > MIN_LINE) & (boxes[:, 3] >= LINE_HEIGHTS[0]) & (boxes[:, 3] < LINE_HEIGHTS[1])
    return boxes[is_line]


def flush_ends(lines: Array) -> tuple[int, int]:
    """How many lines are flush with the next one only at the left, and how many only at the right."""
    left, top, width, _ = lines.T
    drop = top - top[:, None]
    follows = (drop > LINE_HEIGHTS[0]) & (drop < NEXT_LINE)
    starts_differ, ends_differ = (np.abs(x - x[:, None]) for x in (left, left + width))
    flush_left = follows & (starts_differ <= FLUSH) & (ends_differ > RAGGED)
    flush_right = follows & (ends_differ <= FLUSH) & (starts_differ > RAGGED)
    return int(flush_left.sum()), int(flush_right.sum())
