"""Solutions for notebook 04, on the crease points."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise, Question
from .lesson02 import meet
from .samples import PHOTO, floats, hexangle, numbers, quad, sides, some


def grow(xs: np.ndarray, epsilon: float) -> int:
    """Move the end on until the chord no longer fits."""
    for end in range(1, len(xs)):
        chord = xs[0] + (xs[end] - xs[0]) * np.arange(end + 1) / end
        misses = xs[: end + 1] - chord
        if misses @ misses >= epsilon:
            return end - 1
    return len(xs) - 1


def fracture_angle(A: np.ndarray, B: np.ndarray, C: np.ndarray, D: np.ndarray) -> float:
    """Both arms point away from the bend."""
    up, down = A - B, D - C
    cosine = up @ down / (np.linalg.norm(up) * np.linalg.norm(down))
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))  # rounding can pass -1


def point_from_line(
    crease: np.ndarray,
    upper_side: np.ndarray,
    lower_side: np.ndarray,
) -> np.ndarray:
    """The midpoint of the two crossings."""
    return (meet(crease, upper_side) + meet(crease, lower_side)) / 2


def _bent_path(rng: Generator) -> np.ndarray:
    rows = np.arange(200)
    return 60 + 0.1 * rows - 0.3 * np.maximum(rows - 120, 0) + rng.normal(0, 0.04, 200)


def _crease_and_sides(rng: Generator, size: tuple[int, int]) -> tuple[np.ndarray, ...]:
    crease, upper_side, _, _ = sides(rng, quad(rng, size))
    return crease, upper_side, sides(rng, quad(rng, size))[1]


def crease_end(crease_path: np.ndarray, side_path: np.ndarray, beta: int) -> np.ndarray | None:
    """Walk along the lengthened path from the left, until a pixel is the side's too."""
    steps = np.outer(np.arange(1, beta + 1), (1, 0))
    before, after = crease_path[0] - steps[::-1], crease_path[-1] + steps
    for pixel in np.vstack([before, crease_path, after]):
        if (side_path == pixel).all(axis=1).any():
            return pixel
    return None


_CREASE = np.array([(4, 2), (5, 2), (6, 3), (7, 3)])


def _side(*xs: int, top: int = 1) -> np.ndarray:
    return np.column_stack([xs, top + np.arange(len(xs))])


def _two_paths(rng: Generator, length: int) -> tuple[np.ndarray, np.ndarray, int]:
    """A crease that wobbles, and a straight side near one of its ends."""
    crease = np.column_stack([9 + np.arange(length), length + rng.integers(-1, 2, length).cumsum()])
    x = rng.choice(crease[[0, -1], 0]) + rng.integers(-4, 5)
    return crease, _side(*[x] * 2 * length), int(rng.integers(1, 4))


EXERCISES = [
    Exercise(
        grow,
        cases={
            "a straight piece, then a bend": (floats(0, 1, 2, 3, 3, 3, 3), 0.2),
            "a path that never bends": (floats(5, 7, 9, 11), 0.2),
            "a slight wobble": (floats(0, 0.3, 0, 0.3, 0, 0.3, 0, 2), 0.5),
            "a bump, after which a chord would fit again": (floats(0, 0, 0, 0, 0, 0.9, 0, 0), 0.9),
            "a path of one point": (floats(4), 1.0),
            "an error of exactly epsilon": (floats(0, 0, 1, 5), 0.25),
        },
        random=lambda rng: ((numbers(rng, 2 * some(rng)).cumsum() / 20).round(2), rng.uniform(0.1, 1.5)),
        draws=16,
        full_size=lambda rng: (_bent_path(rng), 1),
        slips={
            "An error of exactly epsilon is too large already. The error must stay below it.": {">=": ">"},
            "That is the error of a least-squares line. The chord is tied to the first point and the last.": {
                "- chord": "- np.polyval(np.polyfit(range(end + 1), xs[: end + 1], 1), range(end + 1))"
            },
            "That is the first end that fails. Return the one before it.": {"end - 1": "end"},
            "That is the number of points. Return the last one's index.": lambda xs, epsilon: grow(xs, epsilon) + 1,
            "It goes on past a failure. Stop at the first.": {
                "range(1, len(xs))": "reversed(range(1, len(xs)))",
                ">=": "<",
                "end - 1": "end",
            },
            "The distances are not squared.": {"misses @ misses": "abs(misses).sum()"},
        },
        hints=[
            "For each end in turn, the chord's x in rows 0 to end is np.linspace(xs[0], xs[end], end + 1).",
            "Compare that with xs[: end + 1]. If no end fails, the answer is the last index.",
        ],
    ),
    Exercise(
        fracture_angle,
        cases={
            "a bend of 45 degrees": tuple(floats((0, 0), (0, 4), (0, 5), (3, 8))),
            "the same bend the other way": tuple(floats((0, 0), (0, 4), (0, 5), (-3, 8))),
            "a gentle bend, with BC askew": tuple(floats((10, 0), (12, 30), (13, 33), (9, 70))),
            "arms in line": tuple(floats((0, 0), (1, 5), (2, 10), (4, 20))),
        },
        random=lambda rng: tuple(numbers(rng, 4, 2)),
        full_size=lambda rng: tuple(hexangle(rng, PHOTO)[[0, 5, 5, 4]]),
        slips={
            "That is in radians. Use np.degrees.": lambda *points: np.radians(fracture_angle(*points)),
            "That is the turn, which is 0 for arms in line. The angle is 180 for them.": {"A - B": "B - A"},
            "The lower arm runs from C to D, not from B.": {"D - C": "D - B"},
        },
        hints=[
            "The arms are A - B and D - C. Their dot product is both lengths times the cosine of the angle.",
            "For arms in line, rounding can push the cosine past -1, and arccos then gives NaN. Use np.clip.",
        ],
        tolerance=1e-4,
    ),
    Exercise(
        point_from_line,
        cases={
            "sides at x = 2 and x = 6": (floats(0, 1, -5), floats(1, 0, -2), floats(1, 0, -6)),
            "sides that slant": (floats(0, 1, -10), floats(5, 1, -30), floats(4, -1, -10)),
            "a crease that slants too": (floats(0.1, 1, -10), floats(5, 1, -30), floats(-8, 2, 20)),
        },
        random=lambda rng: _crease_and_sides(rng, (9, 7)),
        full_size=lambda rng: _crease_and_sides(rng, (240, 320)),
        slips={
            "That is where the sides cross each other, the fragile way.": lambda crease, *sides: meet(*sides),
            "It averages homogeneous points, which weights each by its w. Divide each by its w first.": (
                lambda crease, upper, lower: meet(crease, upper + lower)
            ),
            "Only the upper side is used.": lambda crease, upper, lower: meet(crease, upper),
            "That is the sum of the crossings. Halve it.": lambda *lines: 2 * point_from_line(*lines),
        },
        hints=["Call meet twice."],
    ),
    Exercise(
        crease_end,
        cases={
            "paths that cross": (_CREASE, _side(5, 5, 5, 5), 0),
            "a side that is beta pixels to the left": (_CREASE, _side(2, 1, 2, 2), 3),
            "a side that is one pixel further": (_CREASE, _side(1, 0, 1, 1), 3),
            "a side that is beta pixels to the right": (_CREASE, _side(8, 8, 9, 9), 2),
            "a side that is one pixel further to the right": (_CREASE, _side(9, 9, 10, 9), 2),
            "a side that is one pixel to the left": (_CREASE, _side(3, 3, 3), 3),
            "a side that ends above the crease": (_CREASE, _side(4, 4, top=0), 3),
            "a side that starts below it": (_CREASE, _side(5, 5, 5, top=4), 3),
            "two shared pixels, of which the leftmost is the lower": (
                _CREASE * (1, -1) + (0, 6),
                _side(6, 5, top=3),
                1,
            ),
        },
        random=lambda rng: _two_paths(rng, 6),
        draws=16,
        full_size=lambda rng: _two_paths(rng, 160),
        slips={
            "The path is not lengthened.": lambda crease, side, beta: crease_end(crease, side, 0),
            "It adds one pixel too few.": lambda crease, side, beta: crease_end(crease, side, beta - 1),
            "Only the left end is lengthened.": {"crease_path, after]": "crease_path]"},
            "Of several shared pixels, the leftmost is wanted.": {
                "[before, crease_path, after])": "[before, crease_path, after])[::-1]"
            },
            "Both x and y must agree. For arrays, `pixel in side_path` is true if either does.": {".all(": ".any("},
        },
        hints=[
            "If the path starts at (x, y), put (x - beta, y) to (x - 1, y) before it. Do the like at its other end.",
            "A set of tuples, set(map(tuple, side_path)), tells whether a pixel is on the side.",
        ],
        may_refuse=True,
    ),
    Question(
        "smallest_fold",
        answer=40,
        working="It is 40°. Seen from straight ahead, a shallower fold depends on h4, and so on a visible crease.",
        hints=["Print seen_angle(fold) for each fold."],
    ),
]
