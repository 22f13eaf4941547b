"""The default method's steps in order: outline, traced sides, creases, flat panels, bent panels, verdict."""

from dataclasses import dataclass, replace

import numpy as np

from ..geometry import Array, is_convex, panel_corners
from ..images import Photo, rescale
from ..surface import Surface
from .camera import Camera
from .creases import Chart, Crease, find_creases, flatten_roughly, grid_of, merit
from .fitting import Fitted, fit
from .layout import could_be, guess_paper, upright_turns
from .model import Evidence, Model
from .outline import Outline, find_outlines, find_seeds
from .print_lines import find_print_lines
from .segments import View, find_segments, small_view
from .tracing import Curve, corners, trace_sides
from .verdict import NO_SHEET, doubt_fit, doubt_outline

AGAIN=1
T1=[4,4,2]
T2=[3,2,1,1]
T3=[.7]*3
ATTEMPTS = 3  # outlines tried before a photo is refused


@dataclass(frozen=True, eq=False)
class Attempt:
    """How far one outline got. Without a `reason` to refuse it, `surface` is upright and `paper` is its size."""

    outline: Outline | None
    reason: str
    evidence: Evidence | None = None
    fitted: Fitted | None = None
    surface: Surface | None = None
    paper: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Search:
    """The small `view` of the photo, its edge `segments`, and the `attempt` that succeeded, or else the first."""

    view: View
    segments: Array
    attempt: Attempt


def search(photo: Photo, paper: tuple[float, float] | None = None, panels: tuple[int, int] | None = None) -> Search:
    """Find the sheet in a photo. Its `paper` (short and long side) and `panels` are found too, unless given."""
    view = small_view(photo.pixels)
    segments = find_segments(view.bare)
    attempts: list[Attempt] = []
    for seed in find_seeds(view):
        outlines = find_outlines(segments, view, seed)
        for outline in outlines[: ATTEMPTS - len(attempts)]:
            if outline.score < 0.8 * outlines[0].score:
                break
            attempts.append(attempt(photo, view, outline, paper, panels))
            if not attempts[-1].reason:
                return Search(view, segments, attempts[-1])
        if attempts:
            break
    return Search(view, segments, attempts[0] if attempts else Attempt(None, NO_SHEET))


def attempt(photo: Photo, view: View, outline: Outline, paper: tuple[float, float] | None,
            panels: tuple[int, int] | None) -> Attempt:
    """Take one rough outline as far as the photo supports it."""
    sides = trace_sides(photo.pixels, [rescale(side, view.bare, photo.pixels) for side in outline.sides])
    quad = corners(sides)
    if reason := doubt_outline(sides, quad, photo.pixels, view):
        return Attempt(outline, reason, Evidence(sides[::2], sides[::-2]))
    chart, camera = Chart(sides, quad), Camera.guess(photo.pixels.shape, photo.focal)
    rows, columns = find_creases(chart, flatten_roughly(chart, photo.pixels, view.sharp))

    def flat_panels(across: list[Crease], down: list[Crease]) -> tuple[Array, Evidence, Fitted]:
        grid = grid_of(chart, across, down)
        evidence = Evidence([sides[0], *(crease.curve for crease in across), sides[2]],
                            [sides[3], *(crease.curve for crease in down), sides[1]])
        return grid, evidence, fit(Model.through(grid, camera), evidence, T1)

    def best(options: list[tuple[int, int]]) -> tuple[list[Crease], list[Crease]]:
        m, n = max(options, key=lambda counts: merit(rows, counts[0]) + merit(columns, counts[1]))
        return rows[m], columns[n]

    grid, evidence, fitted = flat_panels(*best([(m, n) for m in rows for n in columns if min(m, n) <= 2]))
    if panels:  # only now is it known which way the sheet lies
        tall = fitted.model.aspect > 1
        landscape = upright_turns(fitted.model.surface, tall) % 2 == tall
        grid, evidence, fitted = flat_panels(*best([panels, panels[::-1]] if landscape else [panels[:: 1 if tall else -1]]))
    if not is_convex(panel_corners(grid)).all():
        return Attempt(outline, NO_SHEET, evidence)

    evidence = replace(evidence, print_lines=find_print_lines(Surface.from_grid(grid), photo.pixels, view.sharp))
    free = fit(fitted.model.bendable(), evidence, T2)
    if AGAIN: evidence = replace(evidence, print_lines=find_print_lines(free.model.surface, photo.pixels, view.sharp))
    short, long = paper or guess_paper(free)
    tall = free.model.aspect > 1
    known = (long / short if tall else short / long) if could_be(free, (short, long)) else None
    if free.curvature > 0.0013: short, long = 210, 297; known = 2 ** (0.5 if tall else -0.5)
    fitted = replace(fit(free.model, evidence, T3, known), aspect_doubt=free.aspect_doubt)
    turns = upright_turns(fitted.model.surface, tall)
    return Attempt(outline, doubt_fit(fitted), evidence, fitted, fitted.model.surface.turned(turns),
                   (long, short) if turns % 2 == tall else (short, long))


def paper_of_grid(grid: Array, photo: Photo, paper: tuple[float, float] | None) -> tuple[float, float]:
    """The width and height in mm of the page whose vertices a person has given."""
    def straight(vertices: Array) -> Curve:
        along = np.linspace(0, len(vertices) - 1, 49)
        return Curve(np.column_stack([np.interp(along, np.arange(len(vertices)), k) for k in vertices.T]), np.full(49, 0.1))

    evidence = Evidence([*map(straight, grid)], [*map(straight, grid.swapaxes(0, 1))])
    fitted = fit(Model.through(grid, Camera.guess(photo.pixels.shape, photo.focal)), evidence, [4] * 5)
    short, long = paper or guess_paper(fitted)
    return (short, long) if fitted.model.aspect > 1 else (long, short)
