"""How large a page is in mm, and how many pixels it deserves.

A photo shows only a sheet's proportions. Where they are those of no usual paper, the print is the one ruler at hand:
lines of text lie about 4 mm apart on most things that are printed.
"""

import math
from dataclasses import replace

import cv2
import numpy as np

from ..geometry import Array, lattice
from ..sizes import MAX_OUTPUT_PIXELS, MAX_OUTPUT_SIDE, MIN_OUTPUT_SIDE, MM_PER_INCH, output_size
from .auto.text.ink import ink_of
from .auto.text.lines import lines_of
from .auto.view import grey
from .found import Found, Remark
from .surface import Surface

WORKING_AREA = 250_000  # px of the page on which the lines are measured
MAX_LEADING = 1.7  # a line's pitch as a multiple of its height; any more is a blank line, or a table's padding
SAME_TYPE = 0.25  # share by which the pitches of one type may differ
MIN_LINES = 6
MIN_AGREEING = 0.4  # share of those that must be of one type

TILL_ROLLS = (58.0, 80.0)  # mm wide
TILL_PITCH = 3.75  # mm, the default of receipt printers: 30 dots at 8 to a mm
WIDEST_TILL_ROLL = 115  # mm, as measured by that pitch; an A5 page measures more
LONG_AS_A_RECEIPT = 2.5  # times its width; this tells one when it has no lines to measure
TEXT_PITCH = 4.2  # mm, of 10-point text
PITCH_DOUBT = 1.4  # the factor by which a size from that pitch may be wrong

BARE_PAPER = 75  # percentile of a page's levels
FINE_PERCENTILE = 90  # of the photo's resolution over the page, which is higher where the sheet was nearer
BW_OVERSAMPLING, ENOUGH_FOR_BW = 2, 400  # with no greys, a smooth outline needs more pixels; and dpi that will do

GUESSED = (
    "The sheet is no usual paper. Its proportions are measured, but its size, {0:g} x {1:g} mm, is a guess. "
    "If you know the width, give it as the paper, such as 80mm."
)


def with_width(found: Found, width: float) -> Found:
    """The page in its own proportions, this many mm wide."""
    return replace(found, paper=(width, round(width * found.paper[1] / found.paper[0], 1)))


def with_guessed_size(found: Found, pixels: Array) -> Found:
    """A page of its own shape at the likeliest size, with a note that says so."""
    sized = _at_likeliest_size(found, pixels)
    return replace(sized, notes=(*found.notes, Remark("size-guessed", GUESSED.format(*sized.paper))))


def _at_likeliest_size(found: Found, pixels: Array) -> Found:
    width, height = found.paper
    px_per_mm = math.sqrt(WORKING_AREA / (width * height))
    page = found.render(pixels, (math.ceil(width * px_per_mm), math.ceil(height * px_per_mm)))
    pitch = _usual_pitch(lines_of(ink_of(grey(page))))
    could_be_a_receipt = height > width and "sides-unseen" not in [note.name for note in found.notes]
    if pitch is None:
        is_a_receipt = could_be_a_receipt and height > LONG_AS_A_RECEIPT * width
        return with_width(found, TILL_ROLLS[-1]) if is_a_receipt else found

    width_in_lines = page.shape[1] / pitch
    as_a_receipt, as_text = width_in_lines * TILL_PITCH, width_in_lines * TEXT_PITCH
    if could_be_a_receipt and as_a_receipt < WIDEST_TILL_ROLL:
        return with_width(found, min(TILL_ROLLS, key=lambda roll: abs(math.log(roll / as_a_receipt))))
    return with_width(found, float(round(as_text))) if as_text < width / PITCH_DOUBT else found


def _usual_pitch(lines: Array) -> float | None:
    """The px from one line of text to the next. None if too few agree, as in a drawing or a picture."""
    _, top, _, height = lines.T
    drops = top - top[:, None]
    to_next = np.where(drops > height[:, None] / 2, drops, np.inf).min(axis=1, initial=np.inf)
    pitches = np.minimum(to_next, MAX_LEADING * height)
    if len(pitches) < MIN_LINES:
        return None
    usual = float(np.median(pitches))
    return usual if (np.abs(pitches / usual - 1) < SAME_TYPE).mean() > MIN_AGREEING else None


def padded(found: Found, image: Array, paper: tuple[float, float], dpi: float) -> tuple[Found, Array]:
    """The page of a part of a sheet, in the middle of the whole `paper` (short and long side) that was asked for."""
    whole = paper[::-1] if found.paper[0] > found.paper[1] else paper
    if found.paper == whole or not isinstance(found.page_map, Surface):
        return found, image
    size, part = np.array(output_size(whole, dpi)), image.shape[1::-1]
    before = (size - part) // 2
    (left, top), (right, bottom) = before.tolist(), (size - part - before).tolist()
    colour = np.percentile(image[::8, ::8], BARE_PAPER, axis=(0, 1)).tolist()
    image = cv2.copyMakeBorder(image, top, bottom, left, right, cv2.BORDER_CONSTANT, value=colour)
    u = (left + part[0] * found.page_map.u) / size[0]
    v = (top + part[1] * found.page_map.v) / size[1]
    return replace(found, page_map=replace(found.page_map, u=u, v=v), paper=whole), image


def photo_dpi(found: Found, look: str) -> int:
    """The resolution at which the page holds all the detail that the photo has."""
    assert found.page_map is not None
    steps = np.linspace(0, 1, 9)
    nodes = found.page_map.to_photo(lattice(steps, steps))
    width, height = np.divide(found.paper, MM_PER_INCH)
    across = np.linalg.norm(np.diff(nodes, axis=1), axis=-1) / (width * steps[1])
    down = np.linalg.norm(np.diff(nodes, axis=0), axis=-1) / (height * steps[1])
    dpi = np.percentile([across.ravel(), down.ravel()], FINE_PERCENTILE)
    if look == "bw":
        dpi = max(dpi, min(BW_OVERSAMPLING * dpi, ENOUGH_FOR_BW))
    least = MIN_OUTPUT_SIDE / min(width, height)
    most = min(MAX_OUTPUT_SIDE / max(width, height), math.sqrt(MAX_OUTPUT_PIXELS / (width * height)))
    return min(max(round(dpi), math.ceil(least)), math.floor(most))
