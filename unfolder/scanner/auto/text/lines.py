"""Measure the lines of print on the page so far. Lengths are in its pixels, about three to a mm.

The page is cut into upright strips, and each is averaged to a profile. The shift that makes two neighbouring profiles
alike is the print's *slant*; print runs parallel to the sheet's sides, so that shows the bends between them. The shift
that makes a profile like itself is the lines' *pitch*; it is even on paper, so that shows how far the sheet leans.
"""

from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from ....geometry import Array, is_within, join, lattice
from ....pixels import rescale, sample
from ....ridges import peak_offset
from ...surface import Surface
from ..model.evidence import Marks
from ..model.fitting import LEVEL, SURE_MARK, Fitted
from ..model.mesh import Mesh
from ..view import View
from .crop import SheetCrop
from .ink import ink_of

ON_TEXT = 0.3  # of `View.text`, from which a place is among letters

PAGE = 760  # px: the side of a square with the page's area
PART = 608  # px: the same for a part of a sheet, whose print is larger for its size
WINDOW = 32  # px, the side of a square that gives one measurement
BORDER = 8  # px at the page's edge that may show the table
FAINT = 0.02  # change of ink from row to row, below which print fades into noise
LOW_ENERGY = 0.05  # a window's energy, where 1 is print all over, at which its likeness counts half
LEVEL_BIAS = 0.1  # likeness lost at the greatest shift; a line's neighbour looks much like the line itself
ALIKE = 0.35  # the likeness from which two profiles show the same print
NUDGE = 0.012  # share of the page over which a direction is carried to the photo


# Whole lines.
WORD = 15  # px over which letters are melted into a line
LINE_HEIGHTS = (3, 24)  # px
MIN_LINE = 36  # px long
MIN_LINE_INK = 0.06  # in log light

# The spacing of the lines.
STRIP = 48  # px across; a few words, so that single letters average out
PITCHES = np.arange(4, 30)  # px: about 1.3 to 10 mm
REPEATS = 0.55  # the likeness of a profile to itself one line further down, from which it shows lines of text
MIN_TEXT = 0.15  # share of the page that must be such text; the rows of a form are spaced at will
SAME_TYPE = 0.35  # log of the ratio to the usual pitch, within which a lean can explain it


class Strips(NamedTuple):
    """Their `width`, and the `max_rise` that is looked for, in px. Narrow ones follow steep print; wide ones are
    more exact."""

    width: int
    max_rise: int


def measure_print(fitted: Fitted, crop: SheetCrop, strips: Strips, pitch: bool = False) -> tuple[Fitted, Array]:
    """The fit with its print measured anew, and its page's ink. The `pitch` needs lines that are nearly straight."""
    surface = fitted.mesh.surface
    ink = ink_on_surface(fitted.mesh, crop, PAGE if fitted.evidence.seen.all() else PART)
    slants = find_slants(ink, surface, strips)
    pitches = None
    if pitch and slants:
        lines_run_down = slants.confidence[slants.down].sum() > slants.confidence[~slants.down].sum()
        pitches = find_pitches(ink, surface, bool(lines_run_down))
    return replace(fitted, evidence=replace(fitted.evidence, slants=slants, pitches=pitches)), ink


def level_text(fitted: Fitted, view: View, photo: Array) -> int:
    """How many sure measurements of the print lie on text, and are level."""
    slants = fitted.evidence.slants
    if slants is None:
        return 0
    on_text = sample(view.text, rescale(slants.pixels, photo, view.bare)[None])[0] > ON_TEXT
    return int((on_text & (slants.confidence > SURE_MARK) & (np.abs(fitted.slopes) < 2 * LEVEL)).sum())


def ink_on_surface(mesh: Mesh, crop: SheetCrop, side: int = PAGE) -> Array:
    """The ink of the page that a mesh makes. There is none past the photo, whose last pixels are drawn out there."""
    stretch = np.sqrt(np.clip(mesh.aspect, 1 / 16, 16))
    size = WINDOW * round(side / stretch / WINDOW), WINDOW * round(side * stretch / WINDOW)
    ink = ink_of(crop.page(mesh.surface, size))
    middles = ((np.arange(length // 4) + 0.5) * 4 / length for length in size)  # of blocks of 4 px
    shown = is_within(mesh.surface.on_lattice(*middles), crop.photo)
    return ink if shown.all() else ink * cv2.resize(shown.astype(np.uint8), size)


def find_slants(ink: Array, surface: Surface, strips: Strips) -> Marks | None:
    """The print's direction in each window that shows one, both across the page and down it."""
    across_uv, across_slopes, across_confidence = slopes_of_rows(ink, *strips)
    down_vu, down_slopes, down_confidence = slopes_of_rows(cv2.transpose(ink), *strips)
    uv = np.concatenate([across_uv, down_vu[:, ::-1]])
    if len(uv) == 0:
        return None
    across = np.column_stack([np.ones_like(across_slopes), across_slopes])
    down = np.column_stack([down_slopes, np.ones_like(down_slopes)])
    steps = NUDGE * np.concatenate([across, down])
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
    energy = per_window((left**2 + right**2) / 2) + LOW_ENERGY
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


def find_pitches(ink: Array, surface: Surface, down: bool) -> Marks | None:
    """The spacing of the body text, whose lines run `down` the page or across it. None if there is too little."""
    upright = cv2.transpose(ink) if down else ink
    uv, pitch, confidence = pitches_of_rows(upright)
    if len(uv) == 0:
        return None
    along = np.array([NUDGE, 0])
    next_line = pitch[:, None] / len(upright) * (0, 1)
    places = np.stack([uv - along, uv + along, uv - next_line, uv + next_line])
    behind, ahead, above, below = surface.to_photo(places[..., ::-1] if down else places)

    normals = join(behind, ahead)[:, :2]
    spacing = (normals * (below - above)).sum(1) / 2
    normals *= np.sign(spacing)[:, None]  # towards the next line
    runs_down = np.full(len(uv), down)
    return Marks(
        (above + below) / 2, uv[:, ::-1] if down else uv, runs_down, normals, confidence, np.abs(spacing) + 1e-6
    )


def pitches_of_rows(ink: Array) -> tuple[Array, Array, Array]:
    """Where lines of text run across the image: (n, 2) page positions, px from line to line, and how sure."""
    height, width = ink.shape
    grid = width // STRIP, height // WINDOW
    profiles = cv2.resize(ink, (grid[0], height), interpolation=cv2.INTER_AREA)
    # Keep the ripple of the lines, without the finer noise or the slow change from paragraph to paragraph.
    waves = cv2.GaussianBlur(profiles, (1, 7), 1) - cv2.GaussianBlur(profiles, (1, 31), 5)
    waves[:BORDER] = waves[-BORDER:] = 0
    padded = np.pad(waves, ((PITCHES[-1], PITCHES[-1]), (0, 0)))

    def likeness_at(pitch: int) -> Array:
        """For each window, the mean product of the profile with itself this many px further down."""
        first = PITCHES[-1] - pitch // 2  # half a line up against half a line down
        products = padded[first : first + height] * padded[first + pitch : first + pitch + height]
        return cv2.GaussianBlur(cv2.resize(products, grid, interpolation=cv2.INTER_AREA), (1, 3), 0.6)

    likeness = np.array([likeness_at(pitch) for pitch in PITCHES.tolist()]) / (likeness_at(0) + 1e-4)
    inner = likeness[1:-1]
    peaks = (inner > likeness[:-2]) & (inner >= likeness[2:]) & (inner > REPEATS)
    first_peak = 1 + peaks.argmax(0)  # later ones are two lines, or three
    before, peak, after = (np.take_along_axis(likeness, first_peak[None] + k, 0)[0] for k in (-1, 0, 1))
    pitch = PITCHES[first_peak] + peak_offset(before, peak, after)

    found = peaks.any(0)
    if found.mean() >= MIN_TEXT:
        found &= np.abs(np.log(pitch / np.median(pitch[found]))) < SAME_TYPE
    else:
        found[:] = False
    uv = lattice((np.arange(grid[0]) + 0.5) / grid[0], (np.arange(grid[1]) + 0.5) / grid[1])
    confidence = (peak - REPEATS) / (1 - REPEATS)
    return uv[found], pitch[found], confidence[found]


def lines_of(ink: Array) -> Array:
    """The (n, 4) left, top, width and height of each line of print that runs across."""
    melted = cv2.blur(ink, (WORD, 1))
    darkest_nearby = cv2.dilate(melted, np.ones((9, 9), np.uint8))
    inked = (melted > np.maximum(darkest_nearby / 2, MIN_LINE_INK)).astype(np.uint8)
    lines = cv2.morphologyEx(inked, cv2.MORPH_CLOSE, np.ones((1, 9), np.uint8))
    boxes = cv2.connectedComponentsWithStats(lines, connectivity=4)[2][1:, :4]
    is_line = (boxes[:, 2] > MIN_LINE) & (boxes[:, 3] >= LINE_HEIGHTS[0]) & (boxes[:, 3] < LINE_HEIGHTS[1])
    return boxes[is_line]
