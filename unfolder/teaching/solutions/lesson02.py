"""Solutions for notebook 02, on homographies."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise, Question
from .samples import KITE, PHOTO, SQUARE, floats, multiple, numbers, quad, sides, some


def transform(H: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Append a 1, multiply, and divide by w."""
    homogeneous = np.column_stack([points, np.ones(len(points))])
    seen = homogeneous @ H.T  # the points are rows, so H is transposed
    return seen[:, :2] / seen[:, 2:]


def fit_homography(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Two linear equations for each pair of points."""
    rows, right_side = [], []
    for (u, v), (x, y) in zip(source, target):
        rows.append([u, v, 1, 0, 0, 0, -u * x, -v * x])
        rows.append([0, 0, 0, u, v, 1, -u * y, -v * y])
        right_side += [x, y]
    unknowns = np.linalg.solve(rows, right_side)
    return np.append(unknowns, 1).reshape(3, 3)


def join(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """The line is perpendicular to both homogeneous points."""
    return np.cross([p[0], p[1], 1], [q[0], q[1], 1])


def meet(line: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The homogeneous point is perpendicular to both lines."""
    point = np.cross(line, other)
    return point[:2] / point[2]


def cross_ratio(t1: float, t2: float, t3: float, t4: float) -> float:
    """How the third point stands to the first two, over how the fourth does."""
    third = (t3 - t1) / (t3 - t2)
    fourth = (t4 - t1) / (t4 - t2)
    return third / fourth


_PERSPECTIVE = floats((2, 1, 3), (0, 4, 1), (1, 0.5, 1))


def homography(rng: Generator) -> np.ndarray:
    """One with a clear perspective, whose w stays far from 0 for points from -10 to 10."""
    return np.vstack([numbers(rng, 2, 3) / 10 + 3 * np.eye(2, 3), [*numbers(rng, 2) / 300, 1]])


EXERCISES = [
    Exercise(
        transform,
        cases={
            "a shift by (5, 7)": (floats((1, 0, 5), (0, 1, 7), (0, 0, 1)), floats((1, 2))),
            "two points in perspective": (_PERSPECTIVE, floats((1, 0), (3, 2))),
            "the same matrix times 10, on four points": (10 * _PERSPECTIVE, SQUARE),
            "points that are integers": (_PERSPECTIVE, np.array([(1, 0), (3, 2), (-4, 9)])),
        },
        random=lambda rng: (multiple(rng, homography(rng)), numbers(rng, some(rng), 2)),
        full_size=lambda rng: (fit_homography(SQUARE, quad(rng, PHOTO, 0.5)), rng.random((5000, 2))),
        slips={
            "It is not divided by w.": {" / seen[:, 2:]": ""},
            "For integer points it gives whole numbers only. A copy of an array of integers holds no fractions.": (
                lambda H, points: transform(H, points).astype(points.dtype)
            ),
            "It multiplies by the transpose of H. With points as rows, H @ p becomes rows @ H.T.": {"H.T": "H"},
            "It returns homogeneous points. Keep only x and y, each divided by w.": {
                "seen[:, :2] / seen[:, 2:]": "seen"
            },
            "Each column is divided by a w, and not each row. Keep w as a column: [:, 2:], not [:, 2].": {
                "[:, 2:]": "[:, 2]"
            },
        },
        hints=[
            "Do one point first: H @ [u, v, 1] is (wx, wy, w). A loop over the points is fine.",
            "For all at once, add a column of ones with np.column_stack, and multiply by H.T on the right.",
        ],
    ),
    Exercise(
        fit_homography,
        cases={
            "a square doubled and shifted": (SQUARE, 2 * SQUARE + (3, 5)),
            "a square seen in perspective": (SQUARE, floats((0, 0), (4, 0), (3, 2), (1, 2))),
            "a source that is no square": (KITE, floats((1, 2), (7, 1), (9, 8), (2, 6))),
        },
        random=lambda rng: (quad(rng), quad(rng)),
        full_size=lambda rng: (quad(rng, PHOTO, 0.5), SQUARE),
        slips={
            "It maps the target to the source.": lambda source, target: fit_homography(target, source),
            "The last two entries of each equation need a minus sign.": {"-u": "u", "-v": "v"},
            "It assumes that the source is the unit square.": lambda source, target: fit_homography(SQUARE, target),
        },
        hints=[
            "The unknowns are H11, H12, H13, H21, H22, H23, H31, H32. Each equation is a row of their 8 factors.",
            "The row for x is [u, v, 1, 0, 0, 0, -u * x, -v * x], and its right side is x.",
            "Append the 1 to the solution, and reshape it to (3, 3).",
        ],
        any_scale=True,
    ),
    Exercise(
        join,
        cases={
            "a slanting line": (floats(1, 2), floats(3, 8)),
            "a level line": (floats(0, 5), floats(4, 5)),
            "a vertical line": (floats(3, 1), floats(3, 7)),
            "a line through the origin": (floats(-2, -1), floats(4, 2)),
        },
        random=lambda rng: (numbers(rng, 2), numbers(rng, 2)),
        full_size=lambda rng: tuple(quad(rng, PHOTO, 0.5)[:2]),
        slips={
            "The third coordinate of a point is 1, not 0.": {", 1]": ", 0]"},
            "x and y are swapped.": lambda p, q: join(p[::-1], q[::-1]),
        },
        hints=["np.cross needs three numbers from each point: np.append(p, 1)."],
        any_scale=True,
    ),
    Exercise(
        meet,
        cases={
            "the lines x = 3 and y = 5": (floats(1, 0, -3), floats(0, 1, -5)),
            "the same lines, scaled": (floats(2, 0, -6), floats(0, -3, 15)),
            "two slanting lines": (floats(1, 2, -8), floats(3, -1, -3)),
        },
        random=lambda rng: sides(rng, quad(rng))[:2],
        full_size=lambda rng: sides(rng, quad(rng, PHOTO, 0.5))[:2],
        slips={
            "It is not divided by w.": {" / point[2]": ""},
            "That is the homogeneous point. Divide by w, and return only x and y.": np.cross,
        },
        hints=["The cross product is (wx, wy, w), and w is seldom 1."],
    ),
    Exercise(
        cross_ratio,
        cases={
            "even steps": (0.0, 1.0, 2.0, 3.0),
            "uneven steps": (1.0, 2.0, 5.0, 11.0),
            "points out of order": (4.0, -1.0, 2.0, 7.0),
        },
        random=lambda rng: tuple(rng.permutation(floats(-6, -2, 2, 6) + numbers(rng, 4) / 10).tolist()),
        full_size=lambda rng: (0, 148.5, 297, rng.uniform(30, 120)),
        slips={
            "It is upside down.": lambda *t: 1 / cross_ratio(*t),
            "The distances are signed, so use no abs.": lambda *t: abs(cross_ratio(*t)),
            "The two ratios are multiplied. Divide the first by the second.": {"/ fourth": "* fourth"},
            "A pair of brackets is missing round the second ratio.": {"/ fourth": "/ (t4 - t1) / (t4 - t2)"},
        },
        hints=["Work out each of the two ratios on a line of its own, then divide."],
    ),
    Question(
        "fourth_post",
        answer=900 / 7,
        working="(100 / 40) / (t / (t − 60)) = 4 / 3 gives t = 128.6. The gaps shrink: 60, 40, 28.6.",
        hints=["Evenly spaced points have the cross-ratio 4/3.", "Solve cross_ratio(0, 60, 100, t) = 4/3 for t."],
        slips={
            "The gaps do not shrink by equal amounts.": 120,
            "The gaps do not shrink by equal factors.": 100 + 40 * 40 / 60,
        },
        tolerance=0.5,
    ),
]
