"""Measure the spacing of the lines of text. It is even on paper, so it shows how far the sheet leans at each place.

Lengths are in pixels of the page so far.
"""

import cv2
import numpy as np

from ...geometry import Array, join, lattice
from ...paper.edges import peak_offset
from ...surface import Surface
from ..model.evidence import Marks
from .slants import BORDER, STEP

STRIP = 48  # px across; a few words, so that single letters average out
WINDOW = 24  # px down, between measurements
PITCHES = np.arange(4, 30)  # px: about 1.3 to 10 mm
REPEATS = 0.55  # the likeness of a profile to itself one line further down, from which it shows lines of text
SURELY_REPEATS = 0.85  # the likeness from which a measurement counts fully
MIN_TEXT = 0.15  # share of the page that must be such text; the rows of a form are spaced at will
SAME_TYPE = 0.35  # log of the ratio to the usual pitch, within which a lean can explain it


def find_pitches(ink: Array, surface: Surface, down: bool) -> Marks | None:
    """The spacing of the body text, whose lines run `down` the page or across it. None if there is too little."""
    upright = cv2.transpose(ink) if down else ink
    uv, pitch, confidence = pitches_of_rows(upright)
    if len(uv) == 0:
        return None
    along = np.array([STEP, 0])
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
    confidence = np.minimum((peak - REPEATS) / (SURELY_REPEATS - REPEATS), 1)
    return uv[found], pitch[found], confidence[found]
