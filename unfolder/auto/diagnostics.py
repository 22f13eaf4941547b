"""What to say about a page. A warning means "look at this page", and a note only says what is so."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..found import Remark
from ..geometry import Array, lattice
from ..sizes import PAPERS
from . import remarks
from .missing import Missing
from .outline.choosing import Choice
from .outline.outline_score import ENDS_PAPER
from .outline.traced import MUCH_PRINT
from .shape.foreshortening import is_smeared
from .shape.paper_size import SAME_SHAPE, Paper, measured_ratio, ratio_sigma, stretch_to
from .shape.shaping import Shaped
from .text.sharpness import is_blurred

MIN_SIDE, MIN_SUPPORT = 0.15, 0.72  # shares of each side, and of all four, that lie on a clear edge
AT_FRAME = 3  # px of the working image from its border, within which text runs off the photo
MIN_RUN_OFF = 12  # px of that border which such text must cover: a few letters
MAX_HIDDEN = 0.015  # share of a sheet that may lie outside the photo unwarned: a corner of 40 mm each way
MAX_GROUND = 0.3  # share of a page's rim that may be other than paper, where no edge of the sheet is seen
STEEP, MUCH_CROOKED = 0.03, 0.3  # a slope that a reader notices, and the share of the print that may have it
MIN_LENGTH = 600  # px of the photo along the sheet. On A4 that is 2 to a mm, and a small letter is 4 px tall
DEEP_CURVATURE = 0.007  # per mm; it adds up to 120 degrees over the sheet's length
RECEIPT = 1.7  # times as long as wide, from which a sheet is plainly no A4
ROUGH_RATIO = 0.04  # share by which measured proportions may be off
MIN_INK = 0.002  # share of a page that is not blank
INKED = 0.2  # in log light
RIM = 12  # px of the page's ink that may show the table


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
        return bool((self.shaped.ink[RIM:-RIM, RIM:-RIM] > INKED).mean() < MIN_INK)


def warnings_about(page: Page) -> Iterator[Remark]:
    fitted = page.shaped.fitted
    if not page.is_scan:
        if _outline_is_doubtful(page):
            yield remarks.DOUBTFUL_OUTLINE
        if _print_is_outside(page.choice):
            yield remarks.PRINT_OUTSIDE
        if _print_runs_off(page.choice) or (page.choice.kept.all() and page.missing.outside.mean() > MAX_HIDDEN):
            yield remarks.PRINT_RUNS_OFF
        if page.choice.limit is not None or page.missing.hides_print:
            yield remarks.SIDE_HIDDEN
    if fitted.crooked_share(STEEP) > MUCH_CROOKED:
        yield remarks.CROOKED
    if _shape_is_doubtful(page):
        yield remarks.UNEVEN
    if _pixels_along(page) < MIN_LENGTH and not page.is_blank:
        yield remarks.TOO_SMALL
    elif is_blurred(page.tiles):
        yield remarks.BLURRED
    if page.paper and stretch_to(page.shaped.paper, measured_ratio(fitted)) > SAME_SHAPE:
        yield remarks.OTHER_PAPER


def notes_about(page: Page) -> Iterator[Remark]:
    if page.shaped.fitted.curvature > DEEP_CURVATURE:
        yield remarks.BENT
    if not (page.is_scan or page.choice.is_closed):
        yield remarks.SIDES_UNSEEN
    if page.missing.outside.any() or page.missing.corner.any():
        yield remarks.FILLED
    if page.shaped.slants_kept:
        yield remarks.SLANTS_KEPT
    if page.is_blank:
        yield remarks.BLANK


def _outline_is_doubtful(page: Page) -> bool:
    choice = page.choice
    if not choice.kept.all():
        return not choice.is_closed and choice.ground_at_frame > MAX_GROUND
    if choice.traced.not_paper.mean() > MAX_GROUND and choice.traced.ends_paper.mean() < ENDS_PAPER:
        return True  # the same ground lies inside and outside, as when the outline follows the lines of a mat
    confirmed = page.shaped.fitted.confirmed.mean(1) / choice.traced.in_view.clip(0.25)
    return bool(not page.shaped.on_pile and (confirmed.min() < MIN_SIDE or confirmed.mean() < MIN_SUPPORT))


def _shape_is_doubtful(page: Page) -> bool:
    """A sheet that comes out nearly A4, but not quite, more likely has a bend that was read the wrong way.

    One that is smeared may come out in any proportions, a receipt's too.
    """
    fitted = page.shaped.fitted
    if page.paper or page.shaped.paper in PAPERS.values() or not page.choice.kept.all():
        return False
    nearly_a4 = measured_ratio(fitted) < RECEIPT and ratio_sigma(fitted) > ROUGH_RATIO
    return nearly_a4 or is_smeared(fitted.mesh)


def _print_is_outside(choice: Choice) -> bool:
    """Much print beyond any side, or a word beyond one that has no other material beside it."""
    outline = choice.traced
    left_out = np.vstack([outline.lost_print, outline.other_print])
    much = (~choice.area[left_out[:, 1], left_out[:, 0]]).sum() > MUCH_PRINT
    return bool(much or (outline.cuts & choice.kept & (outline.ends_paper < ENDS_PAPER)).any())


def _print_runs_off(choice: Choice) -> bool:
    text = choice.area & (choice.traced.words.labels > 0)
    borders = text[:AT_FRAME].any(0), text[-AT_FRAME:].any(0), text[:, :AT_FRAME].any(1), text[:, -AT_FRAME:].any(1)
    return sum(int(border.sum()) for border in borders) >= MIN_RUN_OFF


def _pixels_along(page: Page) -> float:
    """The photo's pixels along the longer of the page's two middle lines."""
    along, to_photo = np.linspace(0, 1, 9), page.shaped.fitted.mesh.surface.to_photo
    lines = to_photo(lattice(along, [0.5]))[0], to_photo(lattice([0.5], along))[:, 0]
    return max(float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum()) for line in lines)
