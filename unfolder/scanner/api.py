"""`unfold`: from a photo to a flat page."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from numpy.typing import ArrayLike

from ..geometry import Array, frame_of, lattice, to_grid, to_spiral
from ..sizes import PAPERS, Paper, output_size, paper_size, paper_width
from ..warp import PageMap, PhotoMap
from . import auto
from .files.reading import Source, path_of, read_photo
from .found import Found, Remark
from .options import check_options, is_auto, look_named, vertex_grid
from .result import Result
from .running.cores import one_blas_thread
from .true_size import padded, photo_dpi, with_guessed_size, with_width

if TYPE_CHECKING:
    from ..paper import Parameters

MAX_ASPECT = 6  # of a photo that is searched; the working image grows with it
NARROW = "The photo is a narrow strip. Use one that shows the whole sheet, with a margin all round."
MORE_PAGES = "The file holds {0} pages, and only one was read. Choose each with page=1 to page={0}."


@one_blas_thread()
def unfold(
    photo: Source,
    *,
    method: str = "auto",
    paper: Paper | None = None,
    dpi: float | Literal["auto"] = 254,
    vertices: ArrayLike | None = None,
    panels: tuple[int, int] | None = None,
    refine: bool = False,
    rotate: int | None = None,
    strict: bool = False,
    look: str = "photo",
    even_light: bool = False,
    page: int | None = None,
    parameters: "Parameters | None" = None,
) -> Result:
    """Flatten a photo of a flat or folded sheet.

    Parameters
    ----------
    photo
        A path, encoded bytes, a file open for reading, a PIL image, or an RGB or grey array.
    method
        "auto" takes any turn, crease and curl. "paper" is the paper's method, for an upright sheet in halves.
    paper
        "a3" to "a6", "letter", "legal", two sides in mm, text such as "4x6in" or "10x15cm", or a width alone, such as
        "80mm". By default A4, unless the photo clearly shows another shape; its size is then a guess.
        A part of a sheet keeps its proportions, and is padded to the given paper.
    dpi
        Output pixels per inch, or "auto" for as many as the photo has. The default is 10 a mm, so A4 is 2100 x 2970.
    vertices
        (N, 2) photo pixels in FDI's order, clockwise from the page's top left. They replace the search.
    panels
        Rows and columns of panels, such as (3, 1) for letter thirds. By default they are found.
    refine
        Whether `vertices` are only a rough start, from which the sheet's sides are traced and its shape is fitted.
    rotate
        Degrees, a multiple of 90, by which to turn the page clockwise from how the sheet lay. If it is None, the
        default method turns the page upright by its print, where that is clear.
    strict
        Whether to refuse a page that would carry a warning.
    look
        "photo" leaves the page as photographed. "colour", "grey" and "bw" give it white paper, as a scanner would.
    even_light
        Whether to divide out shading and shadows in the look "photo". The other looks always do.
    page
        Which page of a TIFF or HEIC that has several, counted from 1. Without it, a warning tells of the others.
    parameters
        The constants of the paper's method. `unfolder.paper.AS_WRITTEN` turns off our departures from its text.

    Returns
    -------
    Result
        The page, or the reason why the photo was refused.

    Raises
    ------
    ImageError
        If the photo cannot be read. Any other wrong argument raises its base class, ValueError.

    Examples
    --------
    >>> from unfolder.scenes import render
    >>> result = unfold(render(1, panels=(3, 1), roll=30).photo, dpi=127)
    >>> result.ok, result.panels, result.image.shape
    (True, (3, 1), (1485, 1050, 3))
    """
    panels = check_options(method, paper, dpi, panels, rotate, refine, vertices, page, parameters)
    look = look_named(look)
    width = paper_width(paper)
    size = None if paper is None or width else paper_size(paper)
    read = read_photo(photo, page)
    pixels = read.pixels
    layout = (2, 1) if method == "paper" else panels
    grid = None if vertices is None else vertex_grid(vertices, layout, pixels.shape, rough=refine)

    start = time.perf_counter()
    if (grid is None or refine) and max(pixels.shape[:2]) > MAX_ASPECT * min(pixels.shape[:2]):
        found = Found(reason=NARROW)
    elif method == "paper":
        from . import paper_method  # here and below, so that a photo loads only the modules that it needs

        found = paper_method.find(pixels, grid, size or PAPERS["a4"], parameters)
    elif grid is None:
        found = auto.search(read, size, panels, by_print=rotate is None)
    elif refine:
        found = auto.refine(read, grid, size, panels)
    else:
        found = auto.as_given(read, grid, size)
    if strict and found.page_map and found.warnings:
        reason = " ".join(warning.sentence for warning in found.warnings)
        found = Found(reason=reason, outline=_vertices(found.page_map), stages=found.stages)
    found = found.turned(int(rotate or 0) // 90)
    if found.page_map:
        found, resolution = _sized(found, pixels, width, dpi, look)
    located = time.perf_counter()

    warnings = found.warnings
    if page is None and read.page_count > 1:
        warnings += (Remark("more-pages", MORE_PAGES.format(read.page_count)),)
    untouched = Result(
        image=pixels,
        photo=pixels,
        page_map=PageMap.from_grid(to_grid(frame_of(pixels), (1, 1))),
        method=method,
        timings={"locate": located - start, "warp": 0.0},
        reason=found.reason,
        warnings=tuple(warning.sentence for warning in warnings),
        warning_names=tuple(warning.name for warning in warnings),
        outline=found.outline,
        page_count=read.page_count,
        _stages=found.stages,
        _source=path_of(photo),
    )
    page_map = found.page_map
    if page_map is None:
        return untouched

    image = found.render(pixels, output_size(found.paper, resolution))
    warped = time.perf_counter()
    if look != "photo" or even_light:
        from .looks import with_look

        image = with_look(image, look, even_light)
    if size:
        found, image = padded(found, image, size, resolution)

    corners = _vertices(page_map)
    return replace(
        untouched,
        image=image,
        page_map=found.page_map or page_map,
        timings={"locate": located - start, "warp": warped - located},
        vertices=corners,
        outline=corners,
        notes=tuple(note.sentence for note in found.notes),
        note_names=tuple(note.name for note in found.notes),
        panels=(len(page_map.v) - 1, len(page_map.u) - 1),
        paper=found.paper,
        fit=found.fit,
        _dpi=resolution,
        _look=look,
    )


def _sized(found: Found, pixels: Array, width: float | None, dpi: float | str, look: str) -> tuple[Found, float]:
    """The page at its size in mm, and the dpi at which to draw it."""
    sized, shrinking = found, 1.0
    if width:
        sized = with_width(found, width)
    elif found.own_shape:
        sized = with_guessed_size(found, pixels)
        shrinking = found.paper[0] / sized.paper[0]
    if is_auto(dpi):
        return sized, photo_dpi(sized, look)
    if shrinking > 1:  # a guess must not cost detail: the page keeps its pixels, as far as the photo has them
        return sized, max(float(dpi), min(round(float(dpi) * shrinking), photo_dpi(sized, look)))
    return sized, float(dpi)


def _vertices(page_map: PhotoMap) -> Array:
    return to_spiral(page_map.to_photo(lattice(page_map.u, page_map.v)))
