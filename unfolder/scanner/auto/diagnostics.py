"""What to say about a page. A warning means "look at this page", and a note only says what is so.

A name never changes; a sentence may.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...geometry import Array
from ...sizes import PAPERS
from ..found import Remark
from .missing import Missing
from .outline.cues import INSIDE
from .outline.outline_score import Choice
from .outline.rough import IN_VIEW
from .outline.traced import ENDS_PAPER, Traced
from .shape.hypotheses import Shaped
from .shape.paper_size import SAME_SHAPE, Paper, measured_ratio, ratio_sigma, stretch_to
from .shape.symptoms import EDGE_ON, least_shown
from .text.ink import FULL_INK, is_blurred
from .text.lines import BORDER
from .view import NEW_MATERIAL, colour_distance

# Warnings: something may be wrong or missing, so look at the page.
DOUBTFUL_OUTLINE = Remark(
    "doubtful-outline", "The sheet's edge is partly a guess, so the page may hold too much or too little."
)
PRINT_OUTSIDE = Remark(
    "print-outside", "There is more print beside the sheet. It was taken for another sheet's, and left out."
)
PRINT_RUNS_OFF = Remark("print-runs-off", "The sheet runs off the edge of the photo, so some print may be missing.")
SIDE_HIDDEN = Remark("side-hidden", "A side or a corner is covered or torn off, so some print may be missing.")
CROOKED = Remark("crooked", "Some of the print could not be made straight.")
UNEVEN = Remark("uneven", "The sheet's shape is uncertain, so parts of the page may be stretched or squeezed.")
WAY_UP = Remark("way-up", "The page may be sideways or upside down. If it is, give the turn with rotate.")
TOO_SMALL = Remark("too-small", "The sheet covers too few pixels of the photo for ordinary print to be read.")
BLURRED = Remark("blurred", "Some of the print is too blurred to be read.")
OTHER_PAPER = Remark(
    "other-paper", "The sheet does not have the proportions of the paper that was asked for, so the page is stretched."
)

# Notes: this is merely so.
BENT = Remark("bent", "The sheet was far from flat.")
SIDES_UNSEEN = Remark("sides-unseen", "Not all of the sheet's sides were seen. There the page ends with the photo.")
FILLED = Remark("filled", "Where the photo shows no paper, as at a missing corner, the page has the paper's colour.")
SLANTS_KEPT = Remark("slants-kept", "What is on the sheet does not run in level lines, and was left as it is drawn.")
BLANK = Remark("blank", "No print was seen on the sheet.")

AT_FRAME = 3  # px from the working image's border, within which text may run off it
MIN_RUN_OFF = 12  # px of the working image's border that text must cover to run off it: a few letters
MAX_HIDDEN = 0.015  # share of a sheet that may lie outside the photo unwarned: a corner of 40 mm each way
MAX_PRINT_OUTSIDE = 600  # px squared of print that may lie off the page unwarned: a few words
MAX_GROUND = 0.3  # share of a page's rim that may be other than paper, where no edge of the sheet is seen
MIN_OUTLINE_CONFIRMED = 0.75  # share of the whole outline that an edge must confirm, or it is partly a guess
MIN_SIDE_CONFIRMED = 0.15  # the same for each side
MIN_OTHER_COLOUR = 0.4  # share of a side with no paper just inside it, from which its colour there is looked at
MIN_PIXELS = 600  # px of the photo along the sheet. On A4 that is 2 to a mm, and a small letter is 4 px tall
RECEIPT = 1.7  # times as long as wide, from which a sheet is plainly no A4
ROUGH_RATIO = 0.04  # share by which measured proportions may be off
MIN_PRINT = 0.002  # share of a page that is not blank
FAR_FROM_FLAT = 0.0065  # curvature per mm from which a bend is worth a note


@dataclass(frozen=True, eq=False)
class Page:
    """All that is known of a page: the `choice` of its outline, its `shaped` sheet, what is `missing` of it, sharp
    `tiles` of its print, the `paper` that was asked for, and whether the photo `is_scan` of it."""

    choice: Choice
    shaped: Shaped
    missing: Missing
    tiles: Iterator[Array]
    paper: Paper | None
    is_scan: bool

    @property
    def is_blank(self) -> bool:
        return bool((self.shaped.ink[BORDER:-BORDER, BORDER:-BORDER] > FULL_INK).mean() < MIN_PRINT)


def warnings_about(page: Page) -> Iterator[Remark]:
    fitted = page.shaped.fitted
    if not page.is_scan:
        if _outline_is_doubtful(page):
            yield DOUBTFUL_OUTLINE
        if _print_is_outside(page.choice):
            yield PRINT_OUTSIDE
        if _print_runs_off(page.choice) or (page.choice.kept.all() and page.missing.outside.mean() > MAX_HIDDEN):
            yield PRINT_RUNS_OFF
        if page.choice.limit is not None or page.missing.hides_print:
            yield SIDE_HIDDEN
    if fitted.is_crooked:
        yield CROOKED
    if _shape_is_doubtful(page):
        yield UNEVEN
    if _pixels_along(page) < MIN_PIXELS and not page.is_blank:
        yield TOO_SMALL
    elif is_blurred(page.tiles):
        yield BLURRED
    if page.paper and stretch_to(page.shaped.paper, measured_ratio(fitted)) > SAME_SHAPE:
        yield OTHER_PAPER


def notes_about(page: Page) -> Iterator[Remark]:
    if page.shaped.fitted.curvature > FAR_FROM_FLAT:
        yield BENT
    if not (page.is_scan or page.choice.is_closed):
        yield SIDES_UNSEEN
    if page.missing.outside.any() or page.missing.corner.any():
        yield FILLED
    if page.shaped.hypothesis == "no print":
        yield SLANTS_KEPT
    if page.is_blank:
        yield BLANK


def _outline_is_doubtful(page: Page) -> bool:
    choice = page.choice
    if not choice.kept.all():
        return not choice.is_closed and choice.ground_at_frame > MAX_GROUND
    if _parts_one_material(choice.traced):
        return True
    confirmed = page.shaped.fitted.confirmed.mean(1) / choice.traced.in_view.clip(IN_VIEW)
    is_guessed = confirmed.min() < MIN_SIDE_CONFIRMED or confirmed.mean() < MIN_OUTLINE_CONFIRMED
    return is_guessed and page.shaped.hypothesis != "top of a pile"


def _parts_one_material(outline: Traced) -> bool:
    """Whether a colour that is not the paper's lies within just one side, and beyond another. If it is the table's,
    the page holds too much; if it is a printed band's, too little. A lamp's tint lies within several sides."""
    within = np.median(outline.beside(INSIDE), axis=1)[outline.not_paper > MIN_OTHER_COLOUR]
    beyond = np.median(outline.beside(-INSIDE), axis=1)[outline.ends_paper > ENDS_PAPER]
    return len(within) == 1 and bool((colour_distance(within, beyond) < NEW_MATERIAL).any())


def _shape_is_doubtful(page: Page) -> bool:
    """A sheet that comes out nearly A4, but not quite, more likely has a bend that was read the wrong way.

    One that is smeared may come out in any proportions, a receipt's too.
    """
    fitted = page.shaped.fitted
    shown = least_shown(fitted.mesh, page.choice.traced.photo)
    if shown < 0:  # a part of the photo is on the page twice, once mirrored
        return True
    if page.paper or page.shaped.paper in PAPERS.values() or not page.choice.kept.all():
        return False
    nearly_a4 = measured_ratio(fitted) < RECEIPT and ratio_sigma(fitted) > ROUGH_RATIO
    return nearly_a4 or shown < EDGE_ON


def _print_is_outside(choice: Choice) -> bool:
    """Print beyond a side that is kept, or much print anywhere off the page."""
    outline = choice.traced
    x, y = outline.left_out.T
    much = (~choice.area[y, x]).sum() > MAX_PRINT_OUTSIDE
    return bool(much or (outline.cuts & choice.kept).any())


def _print_runs_off(choice: Choice) -> bool:
    text = choice.area & (choice.traced.words.labels > 0)
    borders = text[:AT_FRAME].any(0), text[-AT_FRAME:].any(0), text[:, :AT_FRAME].any(1), text[:, -AT_FRAME:].any(1)
    return sum(int(border.sum()) for border in borders) >= MIN_RUN_OFF


def _pixels_along(page: Page) -> float:
    """The photo's pixels along the longer of the page's two middle lines."""
    along, surface = np.linspace(0, 1, 9), page.shaped.fitted.mesh.surface
    lines = surface.on_lattice(along, [0.5])[0], surface.on_lattice([0.5], along)[:, 0]
    return max(float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum()) for line in lines)
