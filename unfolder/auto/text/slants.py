"""Measure the direction of the print. It runs parallel to the sheet's sides, so it shows the bends between them.

The page so far is cut into upright strips, and each is averaged to a profile. The shift that makes two neighbouring
profiles alike is the print's rise from one to the next. Lengths are in pixels of that page, about three to a mm.
"""

from typing import NamedTuple

import cv2
import numpy as np

from ...geometry import Array, join
from ...paper.edges import peak_offset
from ...surface import Surface
from ..model.evidence import Marks
from .crop import SheetCrop

PAGE = 760  # px: the side of a square with the page's area
PART = 608  # px: the same for a part of a sheet, whose print is larger for its size
WINDOW = 32  # px, the side of a square that gives one measurement
STROKE = 9  # px; anything dark and thinner is ink
MERGE = 2.0  # px of blur that melt letters into lines
DARK = 12  # grey levels added before a logarithm, so that noise in dark places stays small
BORDER = 8  # px at the page's edge that may show the table
FAINT = 0.02  # change of ink from row to row, below which print fades into noise
BLANK = 0.05  # a window's energy, where 1 is print all over, at which its likeness counts half
LEVEL_BIAS = 0.1  # likeness lost at the greatest shift; a line's neighbour looks much like the line itself
ALIKE = 0.35  # the likeness from which two profiles show the same print
STEP = 0.012  # share of the page over which a direction is carried to the photo


class Strips(NamedTuple):
    """Their `width`, and the `max_rise` that is looked for, in px. Narrow ones follow steep print; wide ones are
    more exact."""

    width: int
    max_rise: int


def ink_on_surface(surface: Surface, aspect: float, crop: SheetCrop, side: int = PAGE) -> Array:
    """The page so far, as the log of the light that print takes away: 0 on bare paper, in sunlight or in shade."""
    stretch = np.sqrt(np.clip(aspect, 1 / 16, 16))
    width, height = (WINDOW * round(length / WINDOW) for length in (side / stretch, side * stretch))
    ink = ink_of(crop.page(surface, (width, height)))
    return ink * crop.shows(surface, (width, height))  # past the photo, its last pixels are drawn out into lines


def ink_of(page: Array) -> Array:
    """The log of the light that thin dark strokes take from a grey uint8 image."""
    paper = cv2.morphologyEx(page, cv2.MORPH_CLOSE, np.ones((STROKE, STROKE), np.uint8))
    logs = np.log(np.arange(256, dtype=np.float32) + DARK)
    return cv2.subtract(cv2.LUT(paper, logs), cv2.LUT(page, logs))


def turn_of_print(image: Array) -> float:
    """The radians, clockwise and up to an eighth of a turn, by which all the print on a grey image is turned."""
    merged = cv2.GaussianBlur(ink_of(image), None, MERGE)
    slopes = cv2.Sobel(merged, -1, 1, 0)[::2, ::2] + 1j * cv2.Sobel(merged, -1, 0, 1)[::2, ::2]
    # Times four, the directions of a rectangle's four sides are all one, and can be averaged.
    return float(np.angle((slopes**4 / (np.abs(slopes) ** 2 + 1e-9)).sum()) / 4)


def find_slants(ink: Array, surface: Surface, strips: Strips) -> Marks | None:
    """The print's direction in each window that shows one, both across the page and down it."""
    across_uv, across_slopes, across_confidence = slopes_of_rows(ink, *strips)
    down_vu, down_slopes, down_confidence = slopes_of_rows(cv2.transpose(ink), *strips)
    uv = np.concatenate([across_uv, down_vu[:, ::-1]])
    if len(uv) == 0:
        return None
    across = np.column_stack([np.ones_like(across_slopes), across_slopes])
    down = np.column_stack([down_slopes, np.ones_like(down_slopes)])
    steps = STEP * np.concatenate([across, down])
    behind, ahead = surface.to_photo(np.stack([uv - steps, uv + steps]))
    runs_down = np.arange(len(uv)) >= len(across)
    return Marks(
        (behind + ahead) / 2, uv, runs_down, join(behind, ahead)[:, :2], np.append(across_confidence, down_confidence)
    )


def slopes_of_rows(ink: Array, strip: int, max_rise: int) -> tuple[Array, Array, Array]:
    """Where print runs across the image: (n, 2) page positions, the slopes dv/du there, and how sure each is.

    `strip` and `max_rise` are the two numbers of `Strips`.
    """
    height = len(ink)
    profiles = _profiles(ink, strip)
    left, right = profiles, np.roll(profiles, -1, axis=1)
    right[:, -1] = 0  # the last strip has no neighbour
    strips_per_window = max(WINDOW // strip, 1)
    window_of_strip = np.arange(profiles.shape[1]) // strips_per_window
    mean_over_strips = np.eye(window_of_strip[-1] + 1, dtype=np.float32)[window_of_strip] / strips_per_window
    mean_over_rows = np.full(WINDOW, 1 / WINDOW, np.float32)

    def per_window(values: Array) -> Array:
        """The mean of a [row, strip] table over each window."""
        return mean_over_rows @ values.reshape(-1, WINDOW, values.shape[1]) @ mean_over_strips

    rises = np.arange(-max_rise - 1, max_rise + 2)  # one more at each end, for the parabola through the peak
    energy = per_window((left**2 + right**2) / 2) + BLANK
    likeness = np.array([per_window(left * np.roll(right, -rise, axis=0)) for rise in rises]) / energy
    bias = LEVEL_BIAS * (rises[:, None, None] / max_rise) ** 2
    inner = likeness[1:-1]
    is_peak = (inner >= likeness[:-2]) & (inner >= likeness[2:])
    best = 1 + np.where(is_peak, inner - bias[1:-1], -np.inf).argmax(0)
    before, peak, after = (np.take_along_axis(likeness, best[None] + k, 0)[0] for k in (-1, 0, 1))
    rise = rises[best] + peak_offset(before, peak, after)
    found = is_peak.any(0) & (peak > ALIKE)

    # A window speaks for the place where its print is, which may be far from its middle.
    printed = np.abs(left * right) + 1e-6
    u = np.arange(1, profiles.shape[1] + 1, dtype=np.float32) / profiles.shape[1]
    v = (np.arange(height, dtype=np.float32)[:, None] + 0.5) / height
    uv = np.dstack([per_window(printed * u), per_window(printed * v)]) / per_window(printed)[..., None]
    slopes = rise / height * profiles.shape[1]
    return uv[found].astype(float), slopes[found], (peak[found] - ALIKE) / (1 - ALIKE)


def _profiles(ink: Array, strip: int) -> Array:
    """A column for each strip, showing where ink begins and ends. Pale print is raised to count as much as black."""
    profiles = cv2.resize(ink, (ink.shape[1] // strip, len(ink)), interpolation=cv2.INTER_AREA)
    changes = cv2.Sobel(cv2.GaussianBlur(profiles, (1, 3), 0), -1, 0, 1, ksize=1)
    changes[:BORDER] = changes[-BORDER:] = 0
    return changes / np.sqrt(np.maximum(cv2.blur(changes**2, (1, 15)), 0) + FAINT**2)
