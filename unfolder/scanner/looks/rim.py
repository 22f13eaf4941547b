"""Find what shows at the rim of a page and is not the sheet: a sliver of the table, a wedge in a corner, a thumb.

Each is a mark that lies at the edge and apart from the print. Print that runs to the edge goes on further in, and a
printed band is of one width, so both stay.

Lengths are in pixels of the small copy: three to a millimetre on A4.
"""

import cv2
import numpy as np

from ...geometry import Array
from .thumbnails import from_the_edge, grown, strongest
from .tones import PAPER

MARK = 0.1  # share of the paper's level by which a mark is darker, in some channel
HAIRLINE = 3  # px from the edge; a mark that ends so soon is never print
CRUMB = 6  # px from the edge; nor is one that ends so soon, unless print is near
BESIDE_PRINT = 5  # px from the print, within which nothing is painted
MAX_SLIVER = 18  # px from the edge
MAX_WEDGE = 30  # px from the edge, in a corner
MIN_LENGTH = 4  # of a sliver, as a multiple of its depth; letters are shorter
EVEN_WIDTH = 0.45  # a mark's mean depth as a share of its greatest: 1/2 for a band, 1/3 for a wedge
MIN_BAND = 9  # px wide

THUMB_DEPTH, THUMB_WIDTH = 105, 135  # px at most
MAX_FILL = 0.9  # share of its bounding box that a thumb fills; a printed tab fills it all
SKIN = ((0.45, 0.9), (0.3, 0.85))  # the ranges of its green and its blue, as shares of its red


def find_rim(even: Array) -> Array:
    """A mask of what to paint over, for the small RGB copy of an evened page."""
    marks = strongest(cv2.bitwise_not(even)) > 255 - (1 - MARK) * PAPER
    depth = from_the_edge(marks.shape)
    marks &= depth >= HAIRLINE  # or a hairline would join a sliver to a band
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(marks.view(np.uint8))

    foreign = np.zeros_like(marks)
    height, width = marks.shape
    left, top, across, down, _ = boxes.T
    from_a_side = np.minimum(left, width - left - across)
    from_an_end = np.minimum(top, height - top - down)
    in_a_corner = np.maximum(from_a_side, from_an_end) <= HAIRLINE
    at_the_edge = np.minimum(from_a_side, from_an_end) < CRUMB
    for label in np.flatnonzero(at_the_edge[1:]) + 1:  # label 0 is the paper
        box = np.s_[top[label] : top[label] + down[label], left[label] : left[label] + across[label]]
        mark = labels[box] == label
        if _is_table(mark, depth[box], in_a_corner[label]) or _is_thumb(mark, depth[box], even[box]):
            foreign[box] |= mark

    painted = grown(foreign, 2 * HAIRLINE + 1) | (depth < CRUMB)
    return painted & ~grown(marks & ~foreign, 2 * BESIDE_PRINT + 1)


def _is_table(mark: Array, depth: Array, in_a_corner: bool) -> bool:
    """For a `mark` within its bounding box."""
    depths = depth[mark] - HAIRLINE + 0.5
    deepest = depth[mark].max() + 1
    if deepest <= CRUMB:
        return True
    is_a_band = deepest >= MIN_BAND and depths.mean() > EVEN_WIDTH * (deepest - HAIRLINE)
    is_a_sliver = deepest <= MAX_SLIVER and max(mark.shape) >= MIN_LENGTH * deepest
    is_a_wedge = deepest <= MAX_WEDGE and in_a_corner
    return (is_a_sliver or is_a_wedge) and not is_a_band


def _is_thumb(mark: Array, depth: Array, colours: Array) -> bool:
    if depth[mark].max() > THUMB_DEPTH or max(mark.shape) > THUMB_WIDTH or mark.mean() > MAX_FILL:
        return False
    if min(mark.shape) < MIN_BAND:
        return False
    red, green, blue = np.median(colours[mark], axis=0)
    (least_green, most_green), (least_blue, most_blue) = SKIN
    return least_green * red < green < most_green * red and least_blue * red < blue < most_blue * red
