"""Section 2.1, after ref. 5: move each quadrilateral's sides onto the edge as a larger image shows it.

The search ran on 240 pixels, where one pixel is about a millimetre of paper. Here we look across each side at many
places in an enlarged image, find the edge at each, and fit a line to those finds. Axes are [side, place, ...].
"""

import numpy as np

from ..geometry import Array, join, meet
from ..pixels import rescale, sample
from ..ridges import peak_offset
from .quads import Quads, splitting_line

PLACES = 48  # along each side
REACH = 3  # px of the working image, to either side
TRIAL_GAPS = (12, 24)  # a trial line joins the finds at two places this far apart
ALONG = np.linspace(0, 1, PLACES)  # each place, as a share of its side


def refine_quads(quads: Quads, image: Array, enlarged: Array) -> Quads:
    """The same quadrilaterals, with their three true sides moved onto the nearest edge (Section 2.1).

    Parameters
    ----------
    quads : Quads
        In px of `image`, each with one side on the splitting line.
    image : (height, width, 3) uint8 array
        The working image.
    enlarged : (zoom height, zoom width, 3) uint8 array
        The same photo in more detail.

    Returns
    -------
    Quads
        In px of `image`, with their scores as they were.

    Examples
    --------
    >>> image = np.zeros((320, 240, 3), np.uint8)
    >>> image[50:290, 30:200] = 220  # a white sheet on black
    >>> rough = Quads(np.array([[(31, 51), (198, 48), (198, 159.5), (31, 159.5)]]), np.ones(1))
    >>> refine_quads(rough, image, image.repeat(3, 0).repeat(3, 1)).corners[0, 0].round(1).tolist()
    [29.5, 49.5]
    """
    if not len(quads.corners):
        return quads
    l_s = splitting_line(len(image))
    middle = -l_s[2]
    sides = np.stack([quads.corners, np.roll(quads.corners, -1, axis=1)], axis=2)  # from each corner to the next
    on_l_s = np.isclose(sides[..., 1], middle).all(axis=-1)
    lines = np.tile(l_s, (len(sides), 4, 1))
    lines[~on_l_s] = refine_sides(sides[~on_l_s], image, enlarged)
    corners = meet(np.roll(lines, 1, axis=1), lines)  # each side with the one before it
    return Quads(corners, quads.scores)


def refine_sides(sides: Array, image: Array, enlarged: Array) -> Array:
    """Lines for (n, 2, 2) segments of the working `image`, refitted to the edge in a narrow strip of `enlarged`."""
    ends = rescale(sides, image, enlarged)
    start, stop = ends[:, 0], ends[:, 1]
    normal = join(start, stop)[:, None, :2]
    places = start[:, None] + ALONG[:, None] * (stop - start)[:, None]
    zoom = round(len(enlarged) / len(image))

    offsets = _edge_offsets(enlarged, places, normal, REACH * zoom)
    moves = _fit_ends(offsets, _trust(offsets))
    moved = rescale(places[:, [0, -1]] + moves * normal, enlarged, image)
    return join(moved[:, 0], moved[:, 1])


def _edge_offsets(enlarged: Array, places: Array, normal: Array, reach: int) -> Array:
    """[side, place]: how far along the normal, within `reach` px, the colour changes fastest."""
    distances = np.arange(-reach, reach + 1)
    across = (distances[:, None] * normal).reshape(len(places), 1, -1)  # x, y, x, y, ...: a long last axis is fast
    points = np.tile(places, len(distances)) + across
    colours = sample(enlarged, points.reshape(-1, len(distances), 2))  # a row for each place of each side

    colours = colours.astype(np.float32)
    change = np.abs(colours[:, 2:] - colours[:, :-2])  # column k is about distances[k + 1]
    strength = change[..., 0] + change[..., 1] + change[..., 2]
    rows = np.arange(len(strength))
    peak = strength[:, 1:-1].argmax(axis=1) + 1  # not an end, since it needs both neighbours
    fraction = peak_offset(strength[rows, peak - 1], strength[rows, peak], strength[rows, peak + 1])
    return (distances[peak + 1] + fraction).reshape(-1, PLACES)


def _trust(offsets: Array) -> Array:
    """[side, place]: from 0 to 1, how near each find is to the trial line that most finds agree with.

    A thumb, or the other half of the sheet, covers part of a side, and the finds there must not count.
    """
    first, second = np.array([(k, k + gap) for gap in TRIAL_GAPS for k in range(1, PLACES - gap, 2)]).T
    slopes = (offsets[:, second] - offsets[:, first]) / (ALONG[second] - ALONG[first])  # [side, trial]
    expected = offsets[:, first, None] + slopes[..., None] * (ALONG - ALONG[first, None])  # [side, trial, place]
    agreement = (1 - (expected - offsets[:, None]) ** 2).clip(min=0)  # nothing beyond one pixel
    best_trial = agreement.sum(axis=-1).argmax(axis=1)
    return agreement[np.arange(len(offsets)), best_trial]


def _fit_ends(offsets: Array, weights: Array) -> Array:
    """(n, 2, 1): the offsets, at a side's two ends, of the weighted least-squares line through its finds."""
    design = np.column_stack([1 - ALONG, ALONG])
    weighted = design.T * weights[:, None]
    return np.linalg.solve(weighted @ design, weighted @ offsets[..., None])
