"""Take a coloured band at the sheet's edge into the outline.

The outline follows the paper's colour, so it stops at such a band. But the two sides that meet it run on past its
corners, which they do not on a clipboard or beside a shadow. Lengths are in pixels of the working image.
"""

from dataclasses import replace

import cv2
import numpy as np

from ....geometry import Array, join, resampled
from ....pixels import sample
from ..view import MAX_SHADE, MIN_STEP, NEW_MATERIAL, SAME_TONE, View, colour_distance, log_light, step_between
from .cues import FAR
from .rough import Outline

MAX_BAND = 0.3  # share of the neighbouring sides' length
MIN_BAND = 4  # px; a narrower one is left to the tracing
END_OF_SIDE = 0.2  # share of a side that gives its direction at a corner
COLUMNS = 24  # along the band
BLUR = 2  # px to either side, within which an edge's step is complete
MIN_FAR_EDGE = 0.75  # share of a row that must have a step, to be a band's far edge
MIN_RUN_ON = 0.75  # share of a band's depth over which both neighbouring sides must run on
MIN_ONE_INK = 0.75  # share of a band that must have one colour


def with_bands(outline: Outline, view: View) -> Outline:
    """The outline with each side moved out to the far edge of its band, if it has one."""
    sides, banded = list(outline.sides), [False] * 4
    for k in range(4):
        before, after = k - 1, (k + 1) % 4
        moved = None if outline.framed[k] else _far_edge(sides[before], sides[k], sides[after], view)
        if moved is not None:
            sides[before] = np.vstack([sides[before], moved[0]])
            sides[k] = moved
            sides[after] = np.vstack([moved[-1], sides[after]])
            banded[k] = True
    return replace(outline, sides=sides, banded=tuple(banded))


def _far_edge(before: Array, side: Array, after: Array, view: View) -> Array | None:
    """The outer edge of the widest band beyond `side`, whose neighbours lead to it and from it."""
    shares = np.linspace(0, 1, COLUMNS)
    left, right = _onward(before), _onward(after[::-1])
    outward = left + shares[:, None] * (right - left)
    length = np.linalg.norm(outward, axis=1).mean()
    depths = np.arange(int(MAX_BAND * length))  # about px
    if len(depths) <= MIN_BAND + 2 * BLUR:
        return None
    rows = resampled(side, shares) + depths[:, None, None] * outward / length  # (depths, stations, 2)

    def both_run_on(rows: Array) -> Array:
        return _edge_along(rows[:, 0], view) & _edge_along(rows[:, -1], view)

    if both_run_on(rows[1 : 2 * MIN_BAND]).sum() < MIN_BAND - 1:  # the neighbours end at the corners, as most do
        return None
    colours = sample(view.bare, rows[:, 1:-1])
    colours = cv2.blur(colours, (3, 1))  # a carpet's specks are no edge
    steps = step_between(colours[: -2 * BLUR], colours[2 * BLUR :])
    across = np.pad(np.quantile(steps, 1 - MIN_FAR_EDGE, axis=1), BLUR)  # the step that most of a row has
    peaks = (across > MIN_STEP) & (across >= np.roll(across, 1)) & (across > np.roll(across, -1))
    for depth in depths[peaks & (depths >= MIN_BAND)][::-1]:
        band, beyond = colours[BLUR : depth - BLUR + 1].mean(0), colours[depth + BLUR - 1 :][:FAR].mean(0)
        is_ink = _is_even(band) and not _is_ground(band, beyond)
        if is_ink and both_run_on(rows)[1 : depth - BLUR].mean() >= MIN_RUN_ON:
            return rows[depth]
    return None


def _is_even(band: Array) -> bool:
    """Whether a row of colours is mostly one ink, and not a slice of the room behind the sheet."""
    return bool(np.quantile(colour_distance(band, np.median(band, axis=0)), MIN_ONE_INK) < NEW_MATERIAL)


def _is_ground(band: Array, beyond: Array) -> bool:
    """Whether a row of colours is only the ground beyond it: as light, or in the shadow that a raised edge casts."""
    darker = np.median(log_light(beyond) - log_light(band), axis=0)  # in each channel
    return bool(-SAME_TONE < darker.mean() < MAX_SHADE and np.ptp(darker) < SAME_TONE)


def _onward(side: Array) -> Array:
    """The direction in which a side ends, as long as the side."""
    near_end, end = resampled(side, np.array([1 - END_OF_SIDE, 1]))
    return (end - near_end) / END_OF_SIDE


def _edge_along(points: Array, view: View) -> Array:
    """For each point of a straight row, whether a sharp edge runs through it. A shadow's rim is a long slope."""
    normal = join(points[0], points[-1])[:2]
    offsets = BLUR * np.arange(-4, 5)
    colours = sample(view.bare, points[:, None] + offsets[:, None] * normal)
    steps = step_between(colours[:, :-2], colours[:, 2:])  # each over twice the BLUR
    # The row may miss the edge a little, so three places across it are tried, each against the steps beside it.
    one_side, middle, other_side = steps[:, :3], steps[:, 2:5], steps[:, 4:]
    return np.asarray(((middle > MIN_STEP) & (middle > one_side + other_side)).any(axis=1))
