"""Homework that marks itself. The renderer knows the truth, so the package needs no solutions.

docs/assignments.md sets the problems. Each has a function here that makes one trial from a random generator: the
arguments for the student's function, and a function that gives the error of its result.
"""

import copy
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from ..geometry import Array, cross2, homogeneous, join, lattice, square_to_quad, to_spiral, transform
from ..scenes import make_page, render
from ..scenes.camera import Camera
from ..scenes.folding import fold
from .checker import my_work
from .checker.exercises import attempt_in
from .checker.marking import Function, as_numbers, crash

__all__ = ["check_homework", "example"]

SIZE = (756, 1008)  # px, of each photo
Trial = tuple[tuple[Any, ...], Callable[[Any], float]]


@dataclass(frozen=True)
class Problem:
    """A function passes if its error is at most the `pass_mark` in each of so many `trials`."""

    name: str
    trial: Callable[[Generator, int], Trial]
    trials: int
    shape: tuple[int, ...]  # of the result
    pass_mark: float
    unit: str

    def made(self, seed: int, number: int) -> Trial:
        return self.trial(np.random.default_rng([seed, number]), number)

    def diagnose(self, attempt: Function, seed: int) -> str:
        """What is wrong with an attempt on the trials of this seed: "" if nothing."""
        for number in range(self.trials):
            arguments, error_of = self.made(seed, number)
            where = f'The trial is example("{self.name}", {seed}, {number}).'
            try:
                result = attempt(*copy.deepcopy(arguments))
            except (Exception, SystemExit) as error:
                return f"{crash(error, attempt)}\n{where}"
            numbers = as_numbers(np.nan if result is None else result)
            if numbers is None or numbers.shape != self.shape:
                return f"It should return {f'an array of shape {self.shape}' if self.shape else 'a number'}. {where}"
            with np.errstate(all="ignore"):
                off = error_of(numbers)
            if not off <= self.pass_mark:  # NaN fails too
                return f"Its error is {off:.3g} {self.unit}, and the pass mark is {self.pass_mark:g}. {where}"
        return ""


def check_homework(attempt: Function, seed: int | None = None) -> None:
    """Try a homework function on fresh trials, or on those of a `seed`. One that passes is kept in `my_work`."""
    problem = _find(attempt.__name__)
    if fault := problem.diagnose(attempt, random.randrange(10**6) if seed is None else seed):
        print(f"Not right yet. {fault}")
        return
    print(f"Correct. All {problem.trials} trials are within {problem.pass_mark:g} {problem.unit}.")
    try:
        text = my_work.module_text(attempt)
        attempt_in(problem.name, text, {})
        my_work.keep(f"{problem.name}.py", text.encode())
    except (ValueError, OSError, SyntaxError, TypeError) as error:
        print(f"But it could not be kept: {error}. Write it into my_work/{problem.name}.py yourself.")


def example(name: str, seed: int = 0, number: int = 0) -> tuple[Any, ...]:
    """The arguments that one trial gives to the homework function of this name."""
    return _find(name).made(seed, number)[0]


def _find(name: str) -> Problem:
    if name not in PROBLEMS:
        raise ValueError(f"no homework is named {name!r}; choose from {', '.join(PROBLEMS)}")
    return PROBLEMS[name]


def _vertices(rng: Generator, fold_angle: float = 0, focal: float = 1000, swung: bool = True) -> Array:
    """Those of a flat or folded sheet that leans back, as the renderer would place them. Painting it takes longer."""
    sheet = fold((210, 297), (2, 1) if fold_angle else (1, 1), fold_angle, curl=0, offset=0, zigzag=False)
    points = sheet.to_space(to_spiral(lattice(*sheet.breaks)))
    tilt, yaw, roll = rng.uniform((15, 10, -10), (35, 30, 10)) * (1, swung * rng.choice([-1, 1]), 1)
    return Camera.aimed_at(points, SIZE, focal, tilt, yaw, roll, fill=0.85, shift=np.zeros(2)).project(points)


def _focal_length(rng: Generator, number: int) -> Trial:
    true, swung = rng.uniform(700, 1400), number != 1
    corners = _vertices(rng, focal=true, swung=swung)

    def error(focal: Array) -> float:
        if not swung:  # the photo does not tell, so the only right answer is None
            return 0 if np.isnan(focal) else np.inf
        return float(100 * abs(focal / true - 1))

    return (corners[[(0, 1), (3, 2), (0, 3), (1, 2)], :], *SIZE), error


def _make_round(rng: Generator, number: int) -> Trial:
    H = square_to_quad(_vertices(rng))
    turns = rng.uniform(0, 2 * np.pi) + np.sort(rng.uniform(0, 1.5 * np.pi, 100))
    places = 0.5 + 60 * np.column_stack([np.cos(turns), np.sin(turns)]) / (210, 297)  # a radius of 60 mm
    seen = transform(H, places) + rng.normal(0, 0.3, places.shape)
    horizon = np.linalg.inv(H)[2]
    undo_perspective = np.array([(1, 0, 0), (0, 1, 0), horizon / horizon[2]])
    affine = (undo_perspective @ H)[:2, :2] / (210, 297)

    def error(matrix: Array) -> float:
        return 100 * (np.linalg.cond(matrix @ affine) - 1) if np.isfinite(matrix).all() else np.inf

    return (transform(undo_perspective, seen),), error


def _rows_vanishing_point(rng: Generator, number: int) -> Trial:
    roll, tilt, yaw = rng.uniform((-20, 0, 10), (20, 20, 20)) * (1, 1, number - 1)  # in trial 1 the rows are parallel
    page = make_page(0, layout="report")
    scene = render(int(rng.integers(10**6)), panels=(1, 1), roll=roll, tilt=tilt, yaw=yaw, fill=1.4, page=page)
    H = square_to_quad(scene.vertices)
    height, width = scene.photo.shape[:2]
    places = lattice([width / 2], [height / 4, 3 * height / 4])[:, 0]

    def error(point: Array) -> float:
        true, found = (towards[:2] - towards[2] * places for towards in (H[:, 0], point))
        return np.degrees(np.arctan(np.abs(cross2(true, found) / (true * found).sum(axis=1)))).max()

    return (scene.photo,), error


def _move_crease(rng: Generator, number: int) -> Trial:
    given = _vertices(rng, fold_angle=rng.uniform(30, 50)) + rng.normal(0, 3, (6, 2))
    sides = given[[5, 2]] - given[[0, 1]]
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    common = np.cross(join(*given[[0, 1]]), join(*given[[4, 3]]))

    def slid(moves: Array) -> Array:
        vertices = given.copy()
        vertices[[5, 2]] += moves[:, None] * sides
        return vertices

    def gap(moves: Array) -> float:
        return np.linalg.det([*homogeneous(slid(moves)[[5, 2]]), common])  # 0 if the crease runs to the common point

    def error(vertices: Array) -> float:
        moves = ((vertices - given)[[5, 2]] * sides).sum(axis=1)
        gradient = np.array([gap(moves + step) - gap(moves) for step in np.eye(2)])
        # The smallest moves that close the gap point along its gradient: Lagrange's condition.
        unclosed, wasted = np.abs([gap(moves), float(cross2(moves, gradient))]) / np.linalg.norm(gradient)
        return np.max([unclosed, wasted, np.abs(vertices - slid(moves)).max()])

    return (given,), error


def _smooth_warp(rng: Generator, number: int) -> Trial:
    """The page bears waves, whose mean over a pixel is known: the wave at its middle, times a sinc for each axis."""
    H = square_to_quad(_vertices(rng))
    size = np.array([50, 70])
    waves = rng.uniform((0.25, 0.6, 1.1), (0.35, 0.9, 1.4), (2, 3)).T * [(1, 0.3), (0.3, 1), (1, 0.1)]  # per pixel

    def pattern(page_pixels: Array, strengths: Array) -> Array:
        return 128 + 40 * np.sin(2 * np.pi * page_pixels @ waves.T) @ strengths

    photo_pixels = lattice(*map(np.arange, SIZE))
    image = pattern(transform(np.linalg.inv(H), photo_pixels) * size, np.ones(3))
    page = pattern(lattice(*map(np.arange, size)) + 0.5, np.sinc(waves).prod(axis=1))
    return (image, H, *size.tolist()), lambda result: np.abs(result - page).mean()


_IN_ORDER = [
    Problem("focal_length", _focal_length, 4, (), 0.01, "%"),
    Problem("make_round", _make_round, 4, (2, 2), 1, "%"),
    Problem("rows_vanishing_point", _rows_vanishing_point, 3, (3,), 1, "degrees"),
    Problem("move_crease", _move_crease, 4, (6, 2), 0.05, "px"),
    Problem("smooth_warp", _smooth_warp, 2, (70, 50), 2, "grey levels"),
]
PROBLEMS = {problem.name: problem for problem in _IN_ORDER}
