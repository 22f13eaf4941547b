"""Judge an outline by the page that it would give: all of the sheet's print, and nothing but paper.

Arrays of four run clockwise from the top side.
"""

import numpy as np

from ...geometry import Array, aspect_ratio
from ..model.camera import Camera
from ..model.priors import A4
from .traced import IN_VIEW, WELL_SEEN, Traced
from .words import MIN_AREA

# Shares of a side.
HALF_SEEN, UNBROKEN = 0.5, 0.9  # that lie on a clear edge
ENDS_PAPER = 0.4  # that have another material beyond them
PRINTED = 0.5  # that follow ink, if it is a rule or a banner
GOES_ON = 0.6  # that have the same paper on both hands, if it is a pale rule or a line of text

SLIVER = 0.05  # share of the first guess that a rival may drop and still be the same outline

# The merit of a closed outline is the share of it that is seen, and these.
USUAL_SHAPE = 0.3  # earned for the proportions of A4
ODD_SHAPE = 0.14  # log of the ratio to those proportions, at which that is down to a third; a bend hides as much
USUAL = 1 / 3  # share of that from which proportions count as usual
NOT_PAPER = 0.3  # lost if no side has paper just inside it


def is_sound(outline: Traced, camera: Camera) -> bool:
    """Whether there is no reason to look for a better one."""
    is_paper = outline.not_paper.max() < 1 - WELL_SEEN and _usual_shape(outline, camera) > USUAL
    return bool(outline.seen.min() > WELL_SEEN and is_paper and not _false_sides(outline).any())


def merit(outline: Traced, camera: Camera) -> float:
    shape = USUAL_SHAPE * _usual_shape(outline, camera)
    return float(outline.seen.mean() + shape - NOT_PAPER * outline.not_paper.mean())


def _usual_shape(outline: Traced, camera: Camera) -> float:
    """From 0 to 1, how near a flat sheet with these corners is to the proportions of A4."""
    ratio = aspect_ratio(outline.corners, camera.focal, camera.centre)
    miss = abs(np.log(ratio)) - np.log(A4)
    return float(np.exp(-((miss / ODD_SHAPE) ** 2)))


def _false_sides(outline: Traced) -> Array:
    """Those that cut print off, or are out of view, or stop short of the sheet's edge."""
    return outline.cuts | (outline.in_view < IN_VIEW) | _stops_short(outline)


def _stops_short(outline: Traced) -> Array:
    """Where the table shows clearly beside a side's neighbours, one with only more paper beyond it is no side."""
    beside_neighbours = np.minimum(np.roll(outline.ends_paper, 1), np.roll(outline.ends_paper, -1))
    least = np.where(outline.seen > UNBROKEN, WELL_SEEN, ENDS_PAPER)  # an unbroken edge has the benefit of the doubt
    suspect = (beside_neighbours > HALF_SEEN) & (outline.ends_paper < ENDS_PAPER) & (outline.goes_on > least)
    if not suspect.any():
        return suspect
    plainly = (beside_neighbours > WELL_SEEN) & (outline.goes_on > WELL_SEEN)
    return suspect & (plainly | outline.is_passed)


def stands_alone(outline: Traced, camera: Camera) -> bool:
    """Whether an outline is a sheet of its own, so that any print beyond it is another sheet's."""
    return outline.has_table_all_round and _usual_shape(outline, camera) > USUAL


def holds_sheet(outline: Traced, first: Traced | None, camera: Camera) -> bool:
    """Whether all four sides may be the sheet's own."""
    if stands_alone(outline, camera):
        return True
    if _false_sides(outline).any():
        return False
    if first is None or outline is first:
        return True
    dropped = first.inside & ~outline.inside
    if (dropped & (first.words.labels > 0)).sum() > MIN_AREA:
        return False
    if dropped.sum() > SLIVER * first.inside.sum() and _usual_shape(outline, camera) < USUAL:
        return False  # what it drops may be a picture or a band
    as_clear = outline.seen.min() > min(HALF_SEEN, first.seen.min())
    return bool(as_clear and outline.not_paper.mean() < 1 / 2)


def is_whole(outline: Traced) -> bool:
    """Whether an outline is a whole sheet for all the print beyond it, which then belongs to something else."""
    only_ink = ((outline.printed > PRINTED) | (outline.goes_on > GOES_ON))[outline.cuts]
    well_seen = outline.seen.min() > HALF_SEEN and outline.seen.mean() > WELL_SEEN
    is_a_box = outline.is_darker_than_surroundings
    return bool(well_seen and not is_a_box and not only_ink.any() and not _stops_short(outline).any())


def true_sides(outline: Traced) -> Array:
    """Of an outline that is not closed. A rule, a crease or a shadow must not pass for a side."""
    is_edge = (outline.ends_paper > ENDS_PAPER) & (outline.seen > IN_VIEW)
    return is_edge & (outline.not_paper < WELL_SEEN) & ~outline.cuts


def true_edge(outline: Traced) -> float:
    return float(outline.clear_length[true_sides(outline)].sum())
