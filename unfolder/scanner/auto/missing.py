"""Parts of the page that the photo does not show: outside its frame, or where a corner is folded under or torn off.

They are marked on a small page, and lengths are in its pixels.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ...geometry import Array, is_within
from ...pixels import rescale, sample
from ..surface import Surface
from .view import NEW_MATERIAL, SURE_TEXT, View, colour_distance

CELLS = 160  # px, of the small page, which is square
MIN_GAP = 0.0008  # share of the page, about 7 by 7 mm, from which a gap is worth a word
MAX_LOST = 0.5  # share of a side that a missing corner may take
MIN_LOST = 0.04  # share of a side that it must take
BEYOND = 0.04  # share of a side by which the ground's colour is read outside the sheet
CLEAR_OF = 4  # px from the edge of the paper, which may itself pass for text
MIN_OVERLAP = 0.0015  # share of the page, about a word, that a gap must take from the block of text


@dataclass(frozen=True, eq=False)
class Missing:
    """(CELLS, CELLS) masks on the page: what lies `outside` the photo, and where the ground shows at a `corner`;
    and whether that corner reaches so far in that it likely `hides_print`."""

    outside: Array
    corner: Array
    hides_print: bool


def find_missing(surface: Surface, confirmed: Array, kept: Array, photo: Array, view: View) -> Missing:
    """`confirmed` says where the top, right, bottom and left side lie on an edge, each rightward or downward.

    A corner is looked at only if both its sides were `kept`.
    """
    middles = (np.arange(CELLS) + 0.5) / CELLS
    points = surface.on_lattice(middles, middles)
    outside = ~is_within(points, photo, -1)
    if outside.mean() < MIN_GAP:
        outside[:] = False

    on_view = rescale(points, photo, view.bare)
    page = sample(view.bare, on_view)
    top, right, bottom, left = confirmed
    clockwise = [top, right, bottom[::-1], left[::-1]]
    corner = np.zeros((CELLS, CELLS), bool)
    for k in range(4):  # each corner in turn is brought to the top left
        reach = max(_unseen_share(clockwise[k]), _unseen_share(clockwise[k - 1][::-1]))
        if kept[k] and kept[k - 1] and MIN_LOST <= reach <= MAX_LOST:
            beside = [(reach / 3, -BEYOND), (-BEYOND, reach / 3)]
            ground = sample(view.bare, rescale(surface.turned(-k).to_photo([beside]), photo, view.bare))[0]
            corner |= np.rot90(_ground_in_corner(np.rot90(page, k), reach, ground), -k)
    too_small = (corner & ~outside).mean() < MIN_GAP
    only_cut_off = (corner & outside).sum() > corner.sum() / 2
    # The fill is a pixel wider than its mask, and must not cover print that the photo does show.
    well_outside = cv2.erode(outside.astype(np.uint8), np.ones((3, 3), np.uint8)) > 0
    no_corner = Missing(well_outside, np.zeros_like(corner), hides_print=False)
    if too_small or only_cut_off:
        return no_corner

    text = sample(view.text, on_view) > SURE_TEXT
    if (text & _well_within(corner & ~outside)).any():  # a fill would erase print
        return no_corner
    return Missing(well_outside, corner, hides_print=_reaches_into(corner, text & _well_within(~corner)))


def _well_within(mask: Array) -> Array:
    return cv2.erode(mask.astype(np.uint8), np.ones((2 * CLEAR_OF + 1,) * 2, np.uint8), borderValue=0) > 0


def _reaches_into(gap: Array, text: Array) -> bool:
    """Whether a gap overlaps the box round the page's text."""
    x, y, width, height = cv2.boundingRect(text.astype(np.uint8))
    return bool(gap[y : y + height, x : x + width].sum() > MIN_OVERLAP * gap.size)


def _unseen_share(confirmed: Array) -> float:
    """The share of a side, from its start, before an edge is seen three times in a row."""
    steady = confirmed[:-2] & confirmed[1:-1] & confirmed[2:]
    return float(steady.argmax() / len(confirmed)) if steady.any() else 1.0


def _ground_in_corner(page: Array, reach: float, grounds: Array) -> Array:
    """The patch at the top left, within about this share of the page, that has one of the ground's colours."""
    size = int(CELLS * (reach + MIN_LOST))
    box = page[:size, :size]
    paper = np.median(np.concatenate([box[-1], box[:, -1]]), axis=0)
    grounds = grounds[colour_distance(grounds, paper) > NEW_MATERIAL]
    patch = np.zeros((CELLS, CELLS), bool)
    if len(grounds):
        like_ground = colour_distance(box[:, :, None], grounds).min(-1) < colour_distance(box, paper)
        labels = cv2.connectedComponents(like_ground.astype(np.uint8), connectivity=4)[1]
        gap = like_ground & (labels == labels[1, 1])
        runs_on = gap[-1, CLEAR_OF:].any() or gap[CLEAR_OF:, -1].any()  # as shade or a printed band does
        patch[:size, :size] = gap & (not runs_on and _has_sharp_rim(box, gap))
    return patch


def _has_sharp_rim(box: Array, gap: Array) -> bool:
    """Paper ends at an edge. Coloured light, which may also make a corner look like the ground, fades."""
    near = np.ones((5, 5), np.uint8)
    just_inside = gap & (cv2.erode(gap.astype(np.uint8), near) == 0)
    just_outside = ~gap & (cv2.dilate(gap.astype(np.uint8), near) > 0)
    if not (just_inside.any() and just_outside.any()):
        return False
    within, beyond = np.median(box[just_inside], axis=0), np.median(box[just_outside], axis=0)
    return bool(colour_distance(within, beyond) > NEW_MATERIAL)
