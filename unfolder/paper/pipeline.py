"""Figure 2: the steps of section 2 in order, up to the hexangle that section 2.5 warps.

2.1  edges -> hough -> lines -> quads -> refinement   each half of the sheet, roughly
2.2  paths, fracture, crease -> pairs -> hexangle     the crease, in four ways
2.3  continuity                                       V, so that the page will not tear
2.4  score -> ranking                                 the best hexangle, or none

Section 2.5 is `unfolder.warp.PageMap`. The paper times the two apart, as L (localization) and T (transformation).
"""

from dataclasses import dataclass

import numpy as np

from ..geometry import Array
from ..pixels import rescale, shrink, to_bytes
from .edges import Edges, erase_strokes, find_edges
from .hexangle import form_hexangles
from .lines import Lines, find_lines
from .parameters import DEFAULTS, Parameters
from .quads import Quads, find_quads
from .ranking import R0, Candidate, rank, rejection
from .refinement import refine_quads

MAX_ASPECT = 25  # of a photo's long side to its short one; the Hough image grows with its square

NO_OUTLINE = (
    "No outline was found in both halves of the photo. Show the whole sheet, upright, "
    "with a margin around it, on a background of another shade."
)
NO_CREASE = (
    "No crease was found that joins two halves of a sheet. The paper's method needs an upright "
    "sheet with a clear fold across the middle of the photo."
)
NO_PROPORTIONS = (
    "No outline found has the proportions of a sheet folded in half. Check the paper size, "
    "and use an uncropped photo with the sheet upright."
)


@dataclass(frozen=True, eq=False)
class Location:
    """Every stage of a search. All but `vertices` are in pixels of the working `image`.

    `best` is h'* of equation 4, rejected or not. `vertices` are its six corrected vertices in photo pixels,
    or None for the paper's trivial result, and then `reason` says why.
    """

    image: Array
    edges: Edges
    vertical: Lines
    horizontal: Lines
    tops: Quads
    bottoms: Quads
    candidates: list[Candidate]
    best: Candidate | None
    vertices: Array | None
    reason: str


def locate(pixels: Array, parameters: Parameters = DEFAULTS, r0: float = R0) -> Location:
    """Localization: find a sheet that is folded in half (Sections 2.1 to 2.4).

    Parameters
    ----------
    pixels : (height, width, 3) array
        The RGB photo, with its crease running across. Grey and float arrays are converted, and alpha is ignored.
    parameters : Parameters
        The constants; `AS_WRITTEN` has none of our departures from the paper.
    r0 : float
        The width over the height of half the sheet. The default is for A4.

    Returns
    -------
    Location
        Its `vertices` are (6, 2) photo pixels, or None with a `reason`. It holds every stage too.

    Raises
    ------
    ValueError
        If the array is no image, is empty, or is a narrow strip.

    Examples
    --------
    >>> photo = np.zeros((320, 240, 3), np.uint8)
    >>> photo[40:160, 30:200], photo[160:280, 30:200] = 220, 150  # a sheet whose lower half is in shade
    >>> locate(photo).vertices.round(1).tolist()
    [[29.5, 39.5], [199.5, 39.5], [199.5, 159.5], [199.5, 279.5], [29.5, 279.5], [29.5, 159.5]]
    """
    pixels = _as_rgb(pixels)
    choices = parameters.choices
    # After ref. 5, there are two copies: print is erased and sides are refined at 720 px, and the search runs at 240.
    detailed = shrink(pixels, choices.short_side * choices.zoom)
    image = shrink(erase_strokes(detailed, choices.stroke), choices.short_side)

    edges = find_edges(image, parameters)
    vertical, horizontal = find_lines(edges, parameters)
    rough_tops, rough_bottoms = find_quads(edges, vertical, horizontal, parameters)
    tops = refine_quads(rough_tops, image, detailed)
    bottoms = refine_quads(rough_bottoms, image, detailed)
    hexangles = form_hexangles(edges, horizontal, tops, bottoms, parameters)
    candidates = rank(edges, hexangles, parameters, r0)
    best = next((candidate for candidate in candidates if candidate.plausible), None)

    if best:
        reason = rejection(best.hexangle.vertices, best.corrected, len(image), parameters)
    elif candidates:
        reason = NO_PROPORTIONS
    elif len(tops.scores) and len(bottoms.scores):
        reason = NO_CREASE
    else:
        reason = NO_OUTLINE
    vertices = rescale(best.corrected, image, pixels) if best and not reason else None
    return Location(image, edges, vertical, horizontal, tops, bottoms, candidates, best, vertices, reason)


def _as_rgb(pixels: Array) -> Array:
    """The photo as (height, width, 3) uint8. If it cannot be searched, a ValueError names the cause."""
    pixels = np.asarray(pixels)
    if pixels.ndim == 2:
        pixels = pixels[..., None]
    if pixels.ndim != 3 or pixels.shape[2] not in (1, 3, 4):
        raise ValueError(f"a photo is an array of shape (height, width) or (height, width, 3 or 4), not {pixels.shape}")
    height, width, channels = pixels.shape
    if pixels.size == 0:
        raise ValueError(f"the photo is empty: {width} x {height} pixels")
    if max(height, width) > MAX_ASPECT * min(height, width):
        raise ValueError(f"the photo is a narrow strip: {width} x {height} pixels, which is over {MAX_ASPECT} to 1")
    levels = to_bytes(pixels[..., :3])
    return levels.repeat(3, axis=2) if channels == 1 else levels
