"""What only the notebooks of earlier releases use. Readers keep their own copies of those, so all of it must work."""

import inspect
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
from IPython.display import Markdown, display
from matplotlib.axes import Axes

from unfolder.geometry import Array, is_convex, join, lattice, meet, panel_corners, to_grid
from unfolder.paper import Parameters
from unfolder.paper.continuity import HORIZONTALS
from unfolder.scanner.result import Result
from unfolder.scanner.stages import stage_pictures
from unfolder.scenes import Scene
from unfolder.teaching import solutions
from unfolder.teaching.checker.marking import Function, Question, is_blank
from unfolder.teaching.figures.method import NO_PAGE, around, warp_halves
from unfolder.teaching.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    draw_hexangle,
    draw_lines,
    gallery,
    mark,
    show_image,
)
from unfolder.teaching.widgets.controls import slider
from unfolder.teaching.widgets.tuning import SLIDERS


def check(answer: Any, expected: Any, hint: str = "", tolerance: float = 1e-6) -> None:
    """Say whether an answer equals `expected`.

    Numbers and arrays may differ by `tolerance`. SymPy expressions must be the same function.
    """
    if answer is None or is_blank(answer):
        print("Not answered yet: replace the ... and run the cell again.")
    elif _same(answer, expected, tolerance):
        print("Correct.")
    else:
        print(f"Not right yet. {hint}".strip())


def _same(answer: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(expected, str):
        return str(answer).strip().lower() == expected.lower()
    if hasattr(expected, "free_symbols"):
        with suppress(TypeError, ValueError):
            return bool((expected - answer).simplify() == 0)
        return False
    return Question("", expected, working="", hints=[], tolerance=tolerance).judge(answer).passed


def constants_table() -> Markdown:
    """One row for each of the paper's constants."""
    rows = [
        f"| {field.metadata['section']} | ${field.metadata['symbol']}$ | `{field.name}` | {field.default} | "
        f"{field.metadata['unit'].replace('^2', '²')} | {SLIDERS[field.name][0]} |"
        for field in fields(Parameters)
        if field.metadata
    ]
    return Markdown("\n".join(["| Section | Symbol | Name | Value | Unit | It sets |", "|---" * 6 + "|", *rows]))


def constant_sliders() -> dict[str, ipywidgets.ValueWidget]:
    """A slider for each constant, by name, set to the paper's value."""
    start = Parameters()
    return {name: slider(name, low, high, getattr(start, name), step) for name, (_, low, high, step) in SLIDERS.items()}


def halves_are_convex(vertices: Array) -> bool:
    """Whether six vertices could be a view of two rectangles. A dragged point can go anywhere."""
    return bool(is_convex(panel_corners(to_grid(vertices, (2, 1)))).all())


def before_and_after(result: Result) -> None:
    """The photo with the vertices found, beside the page."""
    display(result)


def side_view(ax: Axes, scene: Scene) -> None:
    """The camera and the sheet's middle line, seen from the side."""
    _, y, z = scene.to_space(lattice([0.5], [0, 0.5, 1])[:, 0]).T
    for end in range(3):
        ax.plot([0, z[end]], [0, y[end]], color=GREY, linewidth=0.7)
    ax.plot(z[:2], y[:2], color=BLUE, linewidth=3, label="top half")
    ax.plot(z[1:], y[1:], color=ORANGE, linewidth=3, label="bottom half")
    mark(ax, (0, 0), ["camera"], "black", offset=(-10, 12))
    ax.set(xlim=(-30, 520), ylim=(200, -200), aspect="equal", xlabel="depth Z (mm)", ylabel="Y (mm)")
    ax.legend(loc="upper left")


def draw_tear(photo: Array, vertices: Array, title: str) -> None:
    """Above, the three horizontal sides carried on until they meet. Below, the page around its crease."""
    _, (wide, strip) = plt.subplots(2, figsize=(6.2, 4.5), height_ratios=(1.25, 1))
    height, width = photo.shape[:2]
    show_image(wide, photo, (-2.6 * width, 0, width, height), 230)
    top, crease, bottom = join(*vertices[HORIZONTALS].swapaxes(0, 1))
    for line, colour, name in ((top, BLUE, "top side"), (crease, "black", "crease"), (bottom, ORANGE, "bottom side")):
        draw_lines(wide, line, colour, name)
    mark(wide, meet(top, crease), ["V₁"], BLUE, offset=(-6, 9))
    mark(wide, meet(bottom, crease), ["V₂"], ORANGE, offset=(-6, -17))
    wide.legend(loc="upper left")
    wide.set_title("Where the top and bottom sides meet the crease", y=1)
    strip.set_title(title if halves_are_convex(vertices) else "A half is not convex: drag the point back", y=1)
    strip.set_axis_off()
    if halves_are_convex(vertices):
        show_image(strip, warp_halves(photo, vertices, (1050, 1486)), around(np.array([525, 743]), 640, 190), 190)


def draw_proposition() -> None:
    """The points that Appendix A names."""
    photo, page = gallery({"In the photo": 1.7, "On the page": 0.9}, height=3.2)
    seen = np.array([(0.1, 0.9), (1.05, 0.5), (1, 0), (0.9, -0.42), (-0.15, -0.95), (0, 0)])
    flat = np.array([(0, 0.7), (1, 0.7), (1, 0), (1, -0.7), (0, -0.7), (0, 0)])
    for ax, h, prime in ((photo, seen, ""), (page, flat, "′")):
        draw_hexangle(ax, h, "black", linewidth=1.2)
        mark(ax, h, [name + prime for name in ("B₁", "A₁", "D", "A₂", "B₂", "C")], "black")
        ax.set_axis_off()
    for (b, a), colour, name, side in (((0, 1), BLUE, "₁", 1), ((4, 3), ORANGE, "₂", -1)):
        vanishing = meet(join(seen[a], seen[b]), join(seen[5], seen[2]))
        photo.plot(*np.array([seen[a], vanishing, seen[2]]).T, "--", color=colour, linewidth=1)
        mark(photo, vanishing, ["V" + name], colour)
        x = 0.5 * (vanishing[0] - 1) / (vanishing[0] - 0.5)  # where this half sends X
        mark(page, (x, 0), ["X′" + name], colour, offset=(-7, 12 * side - 4))
    mark(photo, (0.5, 0), ["X"], GREEN)
    photo.set(xlim=(-0.3, 2.6), ylim=(-1.05, 1.1))
    page.set(xlim=(-0.2, 1.3), ylim=(-1.05, 1.1))


def draw_search(result: Result) -> None:
    """The default method's stages in a row."""
    last_stages = list(stage_pictures(result))[-3:]
    pictures = {name.replace("-", " ").capitalize(): picture for name, picture in last_stages}
    gallery(pictures | {"The page": result.image})


def draw_methods(published: Result, default: Result) -> None:
    """One photo, and the page that each method makes of it. A refusal leaves the sheet blank."""
    pictures = {"Photo": published.photo}
    for name, result in (("The paper's", published), ("Default", default)):
        verdict = "{} × {} panels".format(*result.panels) if result else "refused"
        pictures[f"{name}: {verdict}"] = result.image if result else NO_PAGE
    gallery(pictures)


def draw_outcomes(rows: Sequence[Any], good: float = 2) -> None:
    """For each system: how many photos came out within `good` mm, came out worse, or were refused."""
    from unfolder.evaluation.tables import distinct, where  # slow to import, and only this function needs it
    from unfolder.teaching.figures.experiments import SHEETS, draw_counts

    def outcomes(system: str, folds: Sequence[str]) -> list[int]:
        mine = [row for row in where(rows, system=system) if row["fold"] in folds]
        errors = [row["mm"] for row in where(mine, status="ok")]
        within = sum(error <= good for error in errors)
        return [within, len(errors) - within, len(mine) - len(errors)]

    systems = distinct(rows, "system")
    counts = {title: {system: outcomes(system, folds) for system in systems} for title, folds in SHEETS.items()}
    draw_counts(counts, good, "rendered photos")


def authors(*functions: Function) -> Markdown:
    """A table that says, of functions from `checked` or `mine`, which are the reader's."""
    modules = {function.__name__: inspect.unwrap(function).__module__ for function in functions}
    theirs = {name for name, module in modules.items() if not module.startswith(solutions.__name__)}
    lines = [f"**{len(theirs)} of these {len(modules)} parts are yours.**\n", "| Notebook | Yours | Ours |", "|:--" * 3]
    for lesson, tasks in solutions.by_lesson().items():
        if names := [task.name for task in tasks if task.name in modules]:
            yours, ours = (", ".join(f"`{name}`" for name in names if (name in theirs) == own) for own in (True, False))
            lines.append(f"| {lesson} | {yours} | {ours} |")
    return Markdown("\n".join(lines))
