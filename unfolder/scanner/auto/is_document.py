"""Whether what was found is a sheet of paper at all. Lengths are in pixels of the working image.

Two things speak for one: lines of text, and a clear outline round something pale and smooth. The more there is of
one, the less is needed of the other.
"""

import cv2
import numpy as np

from ...geometry import Array, is_convex
from .outline.cues import BESIDE
from .outline.outline_score import Choice
from .outline.traced import EVERY
from .outline.words import COMPARED, MIN_CONTRAST
from .shape.hypotheses import Shaped
from .shape.paper_size import MAX_RATIO, measured_ratio
from .text.ink import turn_of_print
from .text.lines import level_text
from .view import View, border_of, grey, log_light

SOME_TEXT, MUCH_TEXT = 150, 2000  # px squared: a word or two, and a few lines
MANY_LINES, SOME_LINES = 14, 4  # level measurements of the print that lie on text; a picture has few
MANY_MARKS = 50  # level measurements of any print
WRAPPED = 0.018  # curvature per mm from which the mesh has wrapped itself round a plate or a face
MAX_BLANK_BEND = 0.004  # the same, with no lines of text to show for it
MIN_SIDES = 2  # of a sheet that has no text
MIN_OUTLINED = 0.75  # share of those sides, as far as they are in view, that must be seen
MIN_SUPPORT = 0.55  # share of the fitted outline that must lie on clear edges, if there is little text

# Bare paper is pale, smooth, and lighter than its surroundings.
MIN_PALE = 0.4  # its weakest channel over its strongest
MIN_LIGHT = 70  # grey levels, of its strongest channel
MAX_GRAIN = 0.012  # change of log light over 4 px
MIN_SMOOTH = 0.55  # share of the sheet that must have less grain than that
MIN_LIGHTER = 0.55  # share of the outline along which the paper must be lighter than the ground
MARGIN = 2.5  # px from a side, which even a narrow white margin covers
MIN_LIGHT_MARGIN = 0.75  # share of such a margin that must be lighter than the ground

# A scan, or a page exported from a program, is a page already.
EVEN = 4  # grey levels by which a scan's paper may vary; no lamp lights a table so evenly
MIN_EVEN_BORDER = 0.55  # share of the image's border that must be so even
MIN_EVEN_AREA = 0.55  # share of the whole image, likewise
MIN_TEXT_ON_PAPER = 0.55  # share of the text that must stand on that paper
MIN_WHITE = 200  # grey levels
MAX_TURN = 2  # degrees, of the print
SCANNER_EDGE = 3  # px at the border, where a scanner's own edge may show


def may_be_sheet(choice: Choice) -> bool:
    """What can be told before any fit."""
    return bool(is_convex(choice.traced.corners) and (_is_outlined(choice) or _text_area(choice) >= SOME_TEXT))


def is_sheet(choice: Choice, shaped: Shaped) -> bool:
    """What can be told after the fit. A face or a motorbike has edges and texture, but no lines of text."""
    fitted = shaped.fitted
    if measured_ratio(fitted) > MAX_RATIO or fitted.curvature > WRAPPED:
        return False
    lines = level_text(fitted, choice.traced.view, choice.traced.photo)
    may_be_wall = choice.traced.view.negative and not choice.kept.any()  # pale joints in level rows
    if lines >= MANY_LINES and not may_be_wall:
        return True
    is_outlined = choice.kept.all() and fitted.support > MIN_SUPPORT
    much_text = _text_area(choice) >= MUCH_TEXT  # handwriting has no level lines
    if is_outlined and (lines >= SOME_LINES or much_text or fitted.straight_marks >= MANY_MARKS):
        return True
    has_text = lines >= SOME_LINES or (much_text and shaped.hypothesis == "no print")
    if has_text and _is_bare_paper(choice):
        return True
    is_plain = _is_outlined(choice) and fitted.curvature < MAX_BLANK_BEND
    return is_plain and (_is_bare_paper(choice) or _has_margin(choice))


def _text_area(choice: Choice) -> int:
    """The px squared of text on the page, unless its largest patches are all mere lines, as joints in a wall are."""
    words = choice.traced.words
    areas = np.bincount(words.labels[choice.area], minlength=2)[1:]
    largest = [label + 1 for label in np.argsort(-areas)[:COMPARED] if areas[label] > 0]
    return int(areas.sum()) if any(words.contrast(label) > MIN_CONTRAST for label in largest) else 0


def _is_outlined(choice: Choice) -> bool:
    outline, kept = choice.traced, choice.kept
    return bool(kept.sum() >= MIN_SIDES and outline.seen[kept].sum() >= MIN_OUTLINED * outline.in_view[kept].sum())


def _has_margin(choice: Choice) -> bool:
    """Whether a picture fills the sheet, but for a pale margin that is lighter than the table."""
    outline = choice.traced
    margin = outline.beside(MARGIN)
    light, colour = grey(margin), np.median(margin, axis=(0, 1))
    lighter = light > grey(outline.beside(-BESIDE))
    round_picture = outline.not_paper.mean() > 1 / 2
    return bool(choice.kept.all() and round_picture and _is_pale(colour) and lighter.mean() > MIN_LIGHT_MARGIN)


def _is_pale(colour: Array) -> bool:
    return bool(colour.min() > MIN_PALE * colour.max() and colour.max() > MIN_LIGHT)


def _is_bare_paper(choice: Choice) -> bool:
    """A table top is a pale quadrilateral too, but it has a grain."""
    outline = choice.traced
    colours, within = outline.view.bare[EVERY, EVERY], choice.area[EVERY, EVERY]
    pale = _is_pale(np.median(colours[within], axis=0))

    light = log_light(grey(np.ascontiguousarray(colours)))
    grain = np.abs(light[2:, 2:] - 2 * light[1:-1, 1:-1] + light[:-2, :-2])  # blind to the even slope of a shadow
    smooth = (grain[within[1:-1, 1:-1]] < MAX_GRAIN).mean() > MIN_SMOOTH

    lighter = (grey(outline.beside(BESIDE)) > grey(outline.beside(-BESIDE)))[choice.kept]
    return bool(pale and smooth and (lighter.size == 0 or lighter.mean() > MIN_LIGHTER))


def is_scan(view: View) -> bool:
    """Whether one even, light paper fills the image out to its border, and level print stands on that paper."""
    border = border_of(view.bare[SCANNER_EDGE:-SCANNER_EDGE, SCANNER_EDGE:-SCANNER_EDGE])
    colour = np.median(border, axis=0)
    if view.negative or colour.min() < MIN_WHITE or (np.abs(border - colour).max(1) <= EVEN).mean() < MIN_EVEN_BORDER:
        return False
    paper = cv2.inRange(view.bare, colour - EVEN, colour + EVEN) > 0
    if paper.mean() < MIN_EVEN_AREA or view.text.sum() < SOME_TEXT:
        return False
    near_paper = cv2.dilate(paper.astype(np.uint8), np.ones((9, 9), np.uint8)) > 0
    on_paper = view.text[near_paper].sum() > MIN_TEXT_ON_PAPER * view.text.sum()
    return bool(on_paper and abs(np.degrees(turn_of_print(view.sharp))) < MAX_TURN)
