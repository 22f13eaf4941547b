"""Paint the parts of a page that the photo does not show, in the colour of the paper beside them.

Lengths are in pixels of the mask, which has about 160 to a side.
"""

import cv2
import numpy as np

from ..geometry import Array

PAPER_NEARBY = 31  # px, from which a gap takes its colour
BARE = 0.92  # share of the brightest light nearby, from which a place is bare paper
OVERALL_WEIGHT = 0.01  # of all the page's paper, where a window full of paper nearby has 1
PAINTED = 100  # of 255: the level of a gap's blurred mask from which the page is painted


def fill_gaps(page: Array, mask: Array) -> None:
    """Paint a finished page in place, where a small mask of it is true."""
    gaps = cv2.dilate(mask.astype(np.uint8), np.ones((3, 3), np.uint8))  # over the gap's own edge and its shadow
    paper = _paper_around(cv2.resize(page, gaps.shape[::-1], interpolation=cv2.INTER_NEAREST), gaps)
    size = page.shape[1::-1]
    smooth = cv2.GaussianBlur(255 * gaps, (3, 3), 0)
    np.copyto(page, cv2.resize(paper, size), where=cv2.resize(smooth, size)[..., None] > PAINTED)


def _paper_around(small: Array, gaps: Array) -> Array:
    """For each place of a small page, the mean colour of the bare paper near it, or failing that, of all paper."""
    light = small.sum(-1) * (1 - cv2.dilate(gaps, np.ones((5, 5), np.uint8)))
    brightest_nearby = cv2.dilate(light.astype(np.float32), np.ones((15, 15), np.uint8))
    bare = (light > BARE * brightest_nearby).astype(np.float32)[..., None]
    overall = (bare * small).sum((0, 1)) / max(bare.sum(), 1)
    window = (PAPER_NEARBY, PAPER_NEARBY)
    near, weight = cv2.blur(bare * small, window), cv2.blur(bare, window)[..., None]
    return np.rint((near + OVERALL_WEIGHT * overall) / (weight + OVERALL_WEIGHT)).clip(0, 255).astype(np.uint8)
