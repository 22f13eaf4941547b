"""Check `unfold`'s arguments. Each fault is a ValueError that names it."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geometry import Array, cross2, panel_corners, to_grid
from ..sizes import Paper, output_size, paper_size, paper_width

METHODS = ("auto", "paper")
PANELS = ((1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (2, 2), (4, 1), (1, 4), (3, 2), (2, 3), (4, 2), (2, 4))
MODES = {"photo": "RGB", "colour": "RGB", "grey": "L", "bw": "1"}  # in which Pillow stores each look
SPELLINGS = {"color": "colour", "gray": "grey"}
AUTO_SIDES = (1, 10_000)  # mm, between which a paper's sides must lie for a dpi to be chosen
MIN_CORNER = 1.0  # degrees from a straight line or a spike; nearer than that, three vertices count as collinear
MIN_SHEET = 8  # px, along the shortest side of a sheet whose vertices are given
MAX_OUTSIDE = 1.0  # photo widths or heights by which a vertex may lie outside the photo


def check_options(
    method: str,
    paper: Paper | None,
    dpi: float | str,
    panels: tuple[int, int] | None,
    rotate: int | None,
    refine: bool,
    vertices: ArrayLike | None,
    page: int | None = None,
    parameters: object = None,
) -> tuple[int, int] | None:
    """Refuse wrong options before any photo is read; return `panels` as a plain tuple."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be 'auto' or 'paper', not {method!r}")
    if parameters is not None:
        _check_parameters(parameters, method)
    if refine and (vertices is None or method == "paper"):
        raise ValueError("refine improves rough vertices by the default method; give vertices, and no method")
    if page is not None and (not isinstance(page, Integral) or page < 1):
        raise ValueError(f"page must be a whole number, counted from 1, not {page!r}")
    if rotate is not None and (np.ndim(rotate) > 0 or rotate not in range(-360, 361, 90)):
        raise ValueError(f"rotate must be 0, 90, 180 or 270 degrees, not {rotate!r}")
    _check_size(paper, dpi, method)
    if panels is None:
        return None
    known = next((option for option in PANELS if np.array_equal(option, panels)), None)
    if known is None:
        raise ValueError(f"panels are (rows, columns), with up to 4 of one and up to 2 of the other, not {panels!r}")
    if method == "paper" and known != (2, 1):
        raise ValueError(f"the paper's method knows only halves, panels (2, 1), not {known}")
    return known


def _check_parameters(parameters: object, method: str) -> None:
    from ..paper import Parameters  # here, so that the default method does not load the paper's

    if method != "paper":
        raise ValueError("parameters belong to the paper's method; pass method='paper' with them")
    if not isinstance(parameters, Parameters):
        raise ValueError(f"parameters must be a unfolder.paper.Parameters, not {type(parameters).__name__}")


def _check_size(paper: Paper | None, dpi: Any, method: str) -> None:
    width = paper_width(paper)
    if width and method == "paper":
        raise ValueError(f"the paper's method does not measure proportions; give both sides, not only {paper!r}")
    size = (width, width) if width else paper_size("a4" if paper is None else paper)
    if not is_auto(dpi):
        output_size(size, dpi)
    elif min(size) < AUTO_SIDES[0] or max(size) > AUTO_SIDES[1]:
        raise ValueError("with dpi 'auto', the paper's sides must be {} to {} mm, not {!r}".format(*AUTO_SIDES, paper))


def is_auto(dpi: object) -> bool:
    return isinstance(dpi, str) and dpi == "auto"


def vertex_grid(
    vertices: ArrayLike, panels: tuple[int, int] | None, shape: tuple[int, ...], rough: bool = False
) -> Array:
    """Vertices in FDI's order as a (rows + 1, columns + 1, 2) grid, on a photo of the given shape.

    If they are only a `rough` start, four corners will do for any number of `panels`.
    """
    try:
        points = np.asarray(vertices, float)
    except (TypeError, ValueError):
        raise ValueError("vertices must be a list of (x, y) numbers") from None
    grids = _possible_grids(points, (1, 1) if rough and points.shape == (4, 2) else panels)
    _check_on_photo(points, shape)
    grid = _convex_grid(grids)
    _check_large_enough(grid, shape)
    return grid


def _possible_grids(points: Array, panels: tuple[int, int] | None) -> list[Array]:
    """Six vertices, for one, may be two rows or two columns."""
    layouts = [panels] if panels else PANELS
    vertex_counts = {(rows, columns): (rows + 1) * (columns + 1) for rows, columns in layouts}
    grids = [to_grid(points, layout) for layout, count in vertex_counts.items() if points.shape == (count, 2)]
    if not grids:
        counts = ", ".join(map(str, sorted(set(vertex_counts.values()))))
        raise ValueError(f"vertices must be (x, y) pairs, {counts} of them; these have the shape {points.shape}")
    return grids


def _check_on_photo(points: Array, shape: tuple[int, ...]) -> None:
    if not np.isfinite(points).all():
        raise ValueError("the vertices hold NaN or infinite values")
    height, width = shape[:2]
    shares = points / (width, height)
    if shares.min() < -MAX_OUTSIDE or shares.max() > 1 + MAX_OUTSIDE:
        raise ValueError(f"a vertex lies far outside the photo, which is {width} x {height} pixels")


def _convex_grid(grids: list[Array]) -> Array:
    """The grid whose worst corner is the squarest, if all its panels are convex and run clockwise."""
    least = np.sin(np.radians(MIN_CORNER))
    best = max(grids, key=lambda grid: _corner_sines(grid).min())
    worst_sine = _corner_sines(best).min()
    if worst_sine > least:
        return best
    if any((_corner_sines(grid) < -least).all() for grid in grids):
        raise ValueError("the vertices run anticlockwise, which would mirror the page; list them clockwise")
    fault = "crossed" if worst_sine < -least else "collinear or repeated"
    raise ValueError(
        f"the vertices are {fault}; list them clockwise from the page's top left, so that each panel "
        "is a convex quadrilateral"
    )


def _corner_sines(grid: Array) -> Array:
    """The sine of the turn at each corner of each panel: positive where it turns clockwise."""
    quads = panel_corners(grid)
    sides = np.roll(quads, -1, axis=2) - quads
    lengths = np.linalg.norm(sides, axis=-1, keepdims=True)
    directions = sides / np.maximum(lengths, 1e-9)
    return cross2(directions, np.roll(directions, -1, axis=2))


def _check_large_enough(grid: Array, shape: tuple[int, ...]) -> None:
    across = np.linalg.norm(grid[:, -1] - grid[:, 0], axis=-1).max()
    down = np.linalg.norm(grid[-1] - grid[0], axis=-1).max()
    if min(across, down) < MIN_SHEET:
        height, width = shape[:2]
        raise ValueError(
            f"the vertices span only {across:.2g} x {down:.2g} pixels; if they run from 0 to 1, "
            f"multiply them by the photo's size, {width} x {height}"
        )


def look_named(name: str) -> str:
    """One of the keys of `MODES`.

    >>> look_named("Gray")
    'grey'
    """
    look = SPELLINGS.get(str(name).lower(), str(name).lower())
    if look not in MODES:
        raise ValueError(f"look must be 'photo', 'colour', 'grey' or 'bw', not {name!r}")
    return look
