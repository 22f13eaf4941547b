"""Find the sheet's shape in space, and its paper.

Where flat panels nearly explain the photo, the mesh starts from them and bends a little: that is quick, and exact.
Otherwise it must find its shape freely.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ...geometry import Array
from ..model.camera import Camera
from ..model.fitting import LEVEL, Fitted, Settings, fit
from ..model.priors import A4, Shape
from ..text.crop import SheetCrop
from ..text.measuring import measure_print
from ..text.slants import Strips, ink_on_surface
from .false_evidence import is_crooked_copy, top_of_pile
from .free_bending import bend_freely
from .paper_size import (
    Paper,
    largest_within,
    measured_paper,
    measured_ratio,
    paper_of,
    ratio_sigma,
    shape_of,
    standard_paper,
)
from .text_reliability import CROOKED, NEARLY_FLAT, STRAIGHT, is_believed, slope_left
from .unseen_sides import reframed, whole_photo

MAX_PILE = 4.0  # mm; the same, if a pile explains the miss
KINKED = 0.8  # mm; sides that miss by more may be those of a pile

# A gentle fit that needs more than these is chasing a crease or a curl that it does not have.
MAX_CURVATURE = 0.0022  # per mm
MAX_SIGMA = 0.05  # share, of its proportions
MAX_ZOOM = 0.5  # log of the focal length over the expected one
WILD_ZOOM = 0.7  # the same for the top of a pile, whose hidden edges hold the lens less
MAX_CROOKED = 0.25  # share of the print

SCAN_SIGMA = 0.003  # share by which a scan's proportions may miss those of its paper

CELL = 28  # mm
STRIPS = Strips(width=16, max_rise=3)
# A list is a fit, with one step for each entry. MEASURE finds the proportions; FINISH holds the sheet to its paper.
GENTLE = Settings(tolerance=1, strain=0.003, stiffness=0.3, smooth_below=0.001, camera_weight=2)
LOOSE = replace(GENTLE, smooth_below=0.002)
MEASURE = [replace(LOOSE, tolerance=3), replace(LOOSE, tolerance=1.5), GENTLE]
FINISH = [replace(GENTLE, tolerance=0.7, slant_tolerance=0.02, smooth_below=0.0005)] * 2
LIKELY = Shape(A4, 0.008)  # a sheet of another shape soon breaks free of this
TRACED = 0.7  # share of the flat panels' miss that is put down to the tracing
MIN_SIDE = 0.1  # mm; no tracing is more exact


@dataclass(frozen=True, eq=False)
class Shaped:
    """The `fitted` mesh, its `paper`, and the page's `ink` in rough; and whether the sheet lies `on_pile`, so that
    much of the outline is not its own."""

    fitted: Fitted
    paper: Paper
    ink: Array
    on_pile: bool = False
    slants_kept: bool = False


def find_shape(flat: Fitted, crop: SheetCrop, paper: Paper | None) -> Shaped:
    """From the fit of flat panels. The sheet's `paper` is found too, unless it is given."""
    if not flat.evidence.seen.all():
        return _shape_of_part(flat, crop, paper)
    gentle = bend_gently(flat, crop, paper) if flat.side_residual < MAX_PILE else None
    shaped = gentle or Shaped(*bend_freely(flat, crop, paper))
    by_sides = cache(lambda: _measured(flat))
    if shaped.on_pile or is_believed(shaped.fitted, flat, by_sides):
        return shaped
    return replace(_finished(by_sides(), flat, paper, shaped.ink), slants_kept=True)


def _shape_of_part(flat: Fitted, crop: SheetCrop, paper: Paper | None) -> Shaped:
    """Of a sheet that is not all in view. Its proportions are those of the part that is."""
    seen = flat.evidence.seen
    fitted, _, ink = bend_freely(flat, crop, None)
    believed = slope_left(fitted) < CROOKED
    if not believed:
        fitted = reframed(flat, crop.photo) if seen.any() else whole_photo(crop.photo, flat.mesh.camera)
        ink = ink_on_surface(fitted.mesh.surface, fitted.mesh.aspect, crop)
    ratio = measured_ratio(fitted)
    paper = largest_within(paper, ratio) if paper else measured_paper(ratio)
    return Shaped(fitted, paper, ink, slants_kept=not believed)


def page_from_scan(crop: SheetCrop, camera: Camera, paper: Paper | None) -> Shaped:
    """The page of a photo that is one already."""
    fitted = whole_photo(crop.photo, camera)
    ratio = measured_ratio(fitted)
    ink = ink_on_surface(fitted.mesh.surface, fitted.mesh.aspect, crop)
    return Shaped(fitted, paper or standard_paper(ratio, SCAN_SIGMA) or measured_paper(ratio), ink)


def bend_gently(flat: Fitted, crop: SheetCrop, paper: Paper | None) -> Shaped | None:
    """Bend the flat panels a little, to the sides and the print. None if the sheet needs more than that.

    A pile's outer edges and a crooked copy's print are first dropped from the evidence, as neither shows a bend.
    """
    seen = measure_print(flat, crop, STRIPS)
    flat = replace(flat, evidence=seen.evidence)
    top = top_of_pile(flat) if flat.side_residual > KINKED else None
    if top:
        seen = measure_print(top, crop, STRIPS)
        flat = replace(top, evidence=seen.evidence)
    elif flat.side_residual > NEARLY_FLAT:
        return None
    elif flat.side_residual < STRAIGHT and is_crooked_copy(flat):
        flat = replace(flat, evidence=replace(flat.evidence, slants=None))

    bent = _measured(flat)
    zoom = abs(bent.mesh.lens[2])
    strained = bent.curvature > MAX_CURVATURE or ratio_sigma(bent) > MAX_SIGMA or zoom > MAX_ZOOM
    if zoom > WILD_ZOOM or (top is None and (strained or bent.crooked_share(2 * LEVEL) > MAX_CROOKED)):
        return None
    return replace(_finished(bent, flat, paper, seen.ink), on_pile=top is not None)


def _measured(flat: Fitted) -> Fitted:
    """A gentle bend that finds the sheet's proportions."""
    return fit(flat.mesh.with_cells(CELL), flat.evidence, _as_traced(MEASURE, flat), LIKELY)


def _finished(bent: Fitted, flat: Fitted, paper: Paper | None, ink: Array) -> Shaped:
    """The same bend, held to the proportions of its paper."""
    paper = paper or paper_of(bent)
    return Shaped(fit(bent.mesh, bent.evidence, _as_traced(FINISH, flat), shape_of(paper, bent)), paper, ink)


def _as_traced(steps: list[Settings], flat: Fitted) -> list[Settings]:
    """The straighter the sides, the better they were traced, and the more a slight bend in them means."""
    side = float(np.clip(TRACED * flat.side_residual, MIN_SIDE, GENTLE.side))
    return [replace(step, side=side) for step in steps]
