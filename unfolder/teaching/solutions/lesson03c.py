"""Solutions for notebook 03c, on lines and quadrilaterals."""

import numpy as np

from ..checker.marking import Exercise, Question
from .lesson02 import join, meet
from .samples import KITE, LEVEL, floats, numbers, quad, sides, some


def line_of_peak(start: float, shift: float, n: int) -> np.ndarray:
    """Join the line's pixels in the first row and the last."""
    first = np.array([start, 0])
    last = np.array([start + shift, n - 1])
    return join(first, last)


def quadrilateral(
    top: np.ndarray,
    right: np.ndarray,
    bottom: np.ndarray,
    left: np.ndarray,
) -> np.ndarray:
    """Each corner is where two neighbouring sides meet."""
    pairs = [(top, left), (top, right), (bottom, right), (bottom, left)]
    return np.array([meet(line, other) for line, other in pairs])


def _sides(corners: np.ndarray) -> tuple[np.ndarray, ...]:
    return tuple(map(join, corners, np.roll(corners, -1, axis=0)))


EXERCISES = [
    Exercise(
        line_of_peak,
        cases={"a lean to the right": (2.0, 3.0, 8), "no lean": (5.0, 0.0, 4), "a lean to the left": (9.0, -6.0, 16)},
        random=lambda rng: (*numbers(rng, 2).tolist(), some(rng)),
        full_size=lambda rng: (rng.integers(240), rng.integers(-99, 99), 256),
        slips={
            "The last row is y = n - 1.": {"n - 1": "n"},
            "The shift is counted from the start column.": {"start + shift": "shift"},
            "x and y are swapped: a point is (column, row).": lambda *peak: line_of_peak(*peak)[[1, 0, 2]],
        },
        hints=["Which pixel (x, y) is the line at in row 0, and which in the last row? Join the two."],
        any_scale=True,
    ),
    Exercise(
        quadrilateral,
        cases={
            "a rectangle": (floats(0, 1, -1), floats(1, 0, -8), floats(0, 1, -5), floats(1, 0, -2)),
            "a trapezium": _sides(LEVEL[[0, 1, 2, 5]]),
            "no two sides parallel": _sides(KITE),
        },
        random=lambda rng: sides(rng, quad(rng)),
        full_size=lambda rng: sides(rng, quad(rng, (240, 160), 0.5)),
        slips={
            "It starts at the top right. Start at the top left.": lambda *sides: quadrilateral(*sides)[[1, 2, 3, 0]],
            "The corners go row by row, not clockwise.": lambda *sides: quadrilateral(*sides)[[0, 1, 3, 2]],
            "The corners go anticlockwise.": lambda *sides: quadrilateral(*sides)[[0, 3, 2, 1]],
        },
        hints=["The top left corner is meet(top, left)."],
    ),
    Question(
        "quadrilateral_count",
        answer=15 * 45 * 44 // 2,
        working="15 × (45 × 44 / 2) = 14,850, which is why the score has to be cheap.",
        hints=["In how many ways can you pick two of 45 lines, if their order does not matter?"],
        slips={
            "That counts each pair of vertical lines twice.": 15 * 45 * 44,
            "The two vertical lines must differ, and their order does not matter.": 15 * 45 * 45,
        },
    ),
]
