"""Find the sheet's shape in space, and its paper, under one of four hypotheses.

The first is that all the evidence is true. The others each drop a part of it: the outer edges of a pile, one hidden
side, or the print. Where flat panels nearly explain the photo, the mesh starts from them and bends a little: that is
quick, and exact. Otherwise it must find its shape freely.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ....geometry import Array, frame_of
from ..model.camera import Camera
from ..model.fitting import Fitted, Settings, fit
from ..model.priors import LIKELY
from ..outline.outline_score import Choice
from ..text.crop import SheetCrop
from ..text.lines import ink_on_surface, measure_print
from .false_evidence import hidden_side, top_of_pile
from .free_bending import COARSE, EXACT, bend_freely
from .panels import Panels, flat_panels
from .paper_size import CUT, Paper, measured_paper, measured_ratio, paper_of, shape_of, standard_paper
from .symptoms import EDGE_ON, MAX_STRAIN, NEARLY_FLAT, STRAIGHT, least_shown, print_misleads, strain_of
from .unseen_sides import open_panel, reframed, whole_photo

PILE = (0.8, 4.0)  # mm by which the outline of a pile misses the best flat panels
PILE_GAIN = 3.5  # times less bent that the sheet must come out as the top of a pile, for that to be believed

# A gentle fit that needs more than these is chasing a crease or a curl that it does not have.
GENTLE_CURVATURE = 0.0022  # per mm
MAX_ZOOM = 0.5  # log of the focal length over the expected one

# A list is a fit, with one step for each entry. MEASURE finds the proportions; TO_PAPER holds the sheet to its paper.
GENTLE = Settings(tolerance=1, strain=0.003, stiffness=0.3, smooth_below=0.001, camera_weight=2)
MEASURE = [replace(GENTLE, tolerance=tolerance, smooth_below=0.002) for tolerance in (3, 1.5, 1)]
TO_PAPER = [replace(GENTLE, tolerance=0.7, slant_tolerance=0.02, smooth_below=0.0005)] * 2
TRACED = 0.7  # share of the flat panels' miss that is put down to the tracing
MIN_SIDE = 0.1  # mm; no tracing is more exact


@dataclass(frozen=True, eq=False)
class Shaped:
    """The `fitted` sheet, its `paper`, the page's `ink` in rough, and the `hypothesis` that it rests on:
    "all evidence", "top of a pile", or "no print"."""

    fitted: Fitted
    paper: Paper
    ink: Array
    hypothesis: str = "all evidence"


def find_shape(
    choice: Choice, cameras: list[Camera], paper: Paper | None, panels: Panels | None, as_given: bool = False
) -> tuple[Choice, Shaped]:
    """The sides that the sheet has, and its shape. Its `paper` and `panels` are found too, unless they are given.

    An outline `as_given` by a person stands upright, and its sides are not doubted.
    """
    outline, crop = choice.traced, crop_of(choice)
    if not choice.is_closed:
        return choice, _shape_of_part(choice, crop, cameras)
    flat = flat_panels(*outline.trusted(), crop, cameras, panels, as_given)
    if flat.side_residual > PILE[1]:
        return choice, Shaped(*bend_freely(flat, crop, paper))

    with_print, ink = measure_print(flat, crop, EXACT)
    if flat.side_residual < NEARLY_FLAT and _is_gentle(bent := _bent_gently(with_print), flat):
        shaped = _finished(bent, flat, paper, ink)
    else:
        shaped = Shaped(*bend_freely(flat, crop, paper))

    if flat.side_residual > PILE[0] and (top := top_of_pile(with_print)):
        top, ink_on_top = measure_print(top, crop, EXACT)
        on_pile = _finished(_bent_gently(top), top, paper, ink_on_top, "top of a pile")
        if shaped.fitted.curvature > PILE_GAIN * on_pile.fitted.curvature:
            return choice, on_pile
    if flat.side_residual > NEARLY_FLAT:
        return choice, shaped

    by_sides = cache(lambda: _bent_gently(flat))
    misleads = print_misleads(shaped.fitted, flat.side_residual, by_sides)
    doubts_sides = not as_given and (misleads or least_shown(shaped.fitted.mesh, crop.photo) < EDGE_ON)
    if doubts_sides and (side := hidden_side(with_print, outline)) is not None:
        choice = choice.hiding(side)
        return choice, _shape_of_part(choice, crop, cameras)
    if misleads:
        shaped = _finished(by_sides(), flat, paper, shaped.ink, "no print")
    return choice, shaped


def crop_of(choice: Choice) -> SheetCrop:
    """The part of the photo in which the sheet's print is measured."""
    outline = choice.traced
    extent = np.concatenate([side.points for side in outline.sides]) if choice.is_closed else frame_of(outline.photo)
    return SheetCrop.of(outline.photo, outline.view, extent)


def page_from_scan(crop: SheetCrop, camera: Camera, paper: Paper | None) -> Shaped:
    """The page of a photo that is one already."""
    fitted = whole_photo(crop.photo, camera)
    ratio = measured_ratio(fitted)
    paper = paper or standard_paper(ratio, CUT) or measured_paper(ratio)
    return Shaped(fitted, paper, ink_on_surface(fitted.mesh, crop))


def _shape_of_part(choice: Choice, crop: SheetCrop, cameras: list[Camera]) -> Shaped:
    """Of a sheet that is not all in view. Its proportions are those of the part that is."""
    flat = open_panel(choice, cameras)
    shaped = Shaped(*bend_freely(flat, crop, None))
    if not shaped.fitted.is_crooked:
        return shaped
    fitted = reframed(flat, crop.photo) if choice.kept.any() else whole_photo(crop.photo, flat.mesh.camera)
    paper = measured_paper(measured_ratio(fitted))
    return Shaped(fitted, paper, ink_on_surface(fitted.mesh, crop), "no print")


def _bent_gently(flat: Fitted) -> Fitted:
    """A slight bend of the flat panels, which finds the sheet's proportions."""
    return fit(flat.mesh.with_cells(COARSE), flat.evidence, _as_traced(MEASURE, flat), LIKELY)


def _is_gentle(bent: Fitted, flat: Fitted) -> bool:
    """Whether a slight bend explains the photo. If it leaves a curved sheet stretched, it has not found the shape."""
    is_slight = bent.curvature < GENTLE_CURVATURE and abs(bent.mesh.lens[2]) < MAX_ZOOM
    is_settled = flat.side_residual < STRAIGHT or strain_of(bent) < MAX_STRAIN
    return is_slight and is_settled and not bent.is_crooked


def _finished(bent: Fitted, flat: Fitted, paper: Paper | None, ink: Array, hypothesis: str = "all evidence") -> Shaped:
    """A gentle bend, held to the proportions of its paper."""
    paper = paper or paper_of(bent)
    fitted = fit(bent.mesh, bent.evidence, _as_traced(TO_PAPER, flat), shape_of(paper, bent))
    return Shaped(fitted, paper, ink, hypothesis)


def _as_traced(steps: list[Settings], flat: Fitted) -> list[Settings]:
    """The straighter the sides, the better they were traced, and the more a slight bend in them means."""
    side = float(np.clip(TRACED * flat.side_residual, MIN_SIDE, GENTLE.side))
    return [replace(step, side=side) for step in steps]
