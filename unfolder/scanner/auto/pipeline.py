"""The default method's steps in order: outline, flat panels, shape in space, verdict, way up."""

from dataclasses import dataclass, field, replace
from itertools import tee

import numpy as np

from ...geometry import Array
from ...pixels import rescale
from ...sizes import PAPERS
from ..files.photo import Photo
from ..found import Fit, Found
from .by_hand import outline_of_grid
from .diagnostics import WAY_UP, Page, notes_about, warnings_about
from .is_document import is_scan, is_sheet, may_be_sheet
from .missing import find_missing
from .model.camera import likely_cameras
from .model.fitting import Fitted
from .outline.candidates import choose_outline, no_sides
from .outline.chains import find_segments
from .outline.outline_score import Choice, closed
from .outline.traced import Traced
from .outline.tracing import REACH
from .outline.words import Words
from .shape.hypotheses import Shaped, crop_of, find_shape, page_from_scan
from .shape.panels import Panels
from .shape.paper_size import Paper, largest_within, leans_of, measured_ratio, turns_as_it_lay
from .text.crop import tiles
from .text.upright import way_up
from .view import View, small_view

ROUGH_REACH = 2 * REACH  # steps of the tracing, around an outline that a person gave
NO_SHEET = "No sheet of paper was found. Lay the sheet on a plain surface of another shade, or fill the photo with it."


@dataclass(frozen=True, eq=False)
class Search:
    """What each step found, as far as the search got. The `segments` are in pixels of the `view`."""

    view: View
    segments: Array = field(default_factory=lambda: np.empty((0, 2, 2)))
    choice: Choice | None = None
    fitted: Fitted | None = None


def search(photo: Photo, paper: Paper | None = None, panels: Panels | None = None, by_print: bool = True) -> Found:
    """Find the sheet in a photo. Its `paper` (short and long side) and `panels` are found too, unless given.

    The page stands as the sheet lay, unless it is turned upright `by_print`.
    """
    view = small_view(photo.pixels)
    words, cameras = Words.on(view), likely_cameras(photo)
    if is_scan(view):
        choice = no_sides(words, photo.pixels)
        shaped = page_from_scan(crop_of(choice), cameras[0], paper)
        return _page(Search(view), choice, shaped, paper, by_print)

    segments = find_segments(view.bare)
    choice = choose_outline(segments, words, photo.pixels, cameras[0])
    stages = Search(view, segments, choice)
    if may_be_sheet(choice):
        choice, shaped = find_shape(choice, cameras, paper, panels)
        stages = replace(stages, choice=choice, fitted=shaped.fitted)
        if is_sheet(choice, shaped):
            return _page(stages, choice, shaped, paper, by_print)
    tried = np.empty((0, 2)) if all(choice.traced.rough.framed) else choice.traced.corners
    return Found(reason=NO_SHEET, outline=tried, stages=stages)


def refine(photo: Photo, grid: Array, paper: Paper | None = None, panels: Panels | None = None) -> Found:
    """As `search`, from a person's rough (rows, columns, 2) vertices. They also say which way is up."""
    view = small_view(photo.pixels)
    words, segments, cameras = Words.on(view), find_segments(view.bare), likely_cameras(photo)
    own = choose_outline(segments, words, photo.pixels, cameras[0])
    rough = outline_of_grid(rescale(grid, photo.pixels, view.bare), own.traced.rough)
    choice = closed(Traced.along(rough, words, photo.pixels, ROUGH_REACH))
    if grid.shape[:2] != (2, 2):  # more vertices than four corners say how many panels there are
        panels = len(grid) - 1, grid.shape[1] - 1
    choice, shaped = find_shape(choice, cameras, paper, panels, as_given=True)
    return _page(Search(view, segments, choice, shaped.fitted), choice, shaped, paper, by_print=False, as_given=True)


def _page(
    stages: Search, choice: Choice, shaped: Shaped, paper: Paper | None, by_print: bool, as_given: bool = False
) -> Found:
    """The page of a sheet, the right way up, with what is to be said about it."""
    fitted, pixels = shaped.fitted, choice.traced.photo
    surface, tall = fitted.mesh.surface, fitted.mesh.aspect > 1
    missing = find_missing(surface, fitted.confirmed, choice.kept, pixels, stages.view)
    as_it_lay = 0 if as_given else turns_as_it_lay(surface, tall, is_whole=bool(choice.kept.all()))
    lying, ink = surface.turned(as_it_lay), np.ascontiguousarray(np.rot90(shaped.ink, -as_it_lay))
    to_read, to_turn = tee(tiles(lying, ink, pixels, stages.view.negative))

    page = Page(choice, shaped, missing, to_read, paper, is_scan=stages.choice is None)
    warnings = tuple(warnings_about(page))
    turns = 0
    if by_print:
        turns, in_doubt = way_up(to_turn, ink, leans_of(lying)[0])
        if in_doubt:
            warnings += (WAY_UP,)
    is_part = not (choice.kept.all() or page.is_scan)
    size = largest_within(paper, measured_ratio(fitted)) if paper and is_part else shaped.paper
    found = Found(
        page_map=surface,
        paper=size if tall else size[::-1],
        own_shape=paper is None and shaped.paper not in PAPERS.values(),
        warnings=warnings,
        notes=tuple(notes_about(page)),
        fit=Fit(0.0, 1.0) if page.is_scan else Fit(fitted.error, fitted.support),
        gaps=missing.outside | missing.corner,
        stages=stages,
    )
    return found.turned(as_it_lay + turns)
