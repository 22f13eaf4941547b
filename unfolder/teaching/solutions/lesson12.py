"""Solutions for notebook 12, on grids of folds."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise, Question
from .samples import KITE, PHOTO, between, floats, quad


def share_along(u: float, w_left: float, w_right: float) -> float:
    """The right end's part of the mixed weight."""
    return u * w_right / ((1 - u) * w_left + u * w_right)


def blend(corners: np.ndarray, u: float, v: float) -> np.ndarray:
    """Mix in homogeneous coordinates, and divide last."""
    top = (1 - u) * corners[0] + u * corners[1]
    bottom = (1 - u) * corners[3] + u * corners[2]
    point = (1 - v) * top + v * bottom
    return point[:2] / point[2]


_PLAIN = np.column_stack([KITE, np.ones(4)])
_WEIGHTED = _PLAIN * floats(1, 2, 1.5, 0.5)[:, None]


def _weighted(rng: Generator, corners: np.ndarray) -> np.ndarray:
    return np.column_stack([corners, np.ones(4)]) * rng.uniform(0.5, 2, (4, 1)).round(1)


EXERCISES = [
    Exercise(
        share_along,
        cases={
            "the middle, with the right end twice as far": (0.5, 1.0, 2.0),
            "equal weights": (0.3, 4.0, 4.0),
            "the left end further": (0.25, 3.0, 2.0),
        },
        random=lambda rng: (between(rng, 0, 1), between(rng, 0.3, 5), between(rng, 0.3, 5)),
        full_size=lambda rng: (0.3, 10, 30),
        slips={
            "The two weights are swapped.": lambda u, w_left, w_right: share_along(u, w_right, w_left),
            "It is not divided by w.": lambda u, w_left, w_right: u * w_right,
        },
        hints=["Put C at x = 0 and D at x = 1. What are the first and the last coordinate of the mixed point?"],
    ),
    Exercise(
        blend,
        cases={
            "equal weights": (_PLAIN, 0.25, 0.5),
            "the bottom right corner": (_WEIGHTED, 1.0, 1.0),
            "unequal weights": (_WEIGHTED, 0.3, 0.8),
        },
        random=lambda rng: (_weighted(rng, quad(rng)), between(rng, 0, 1), between(rng, 0, 1)),
        full_size=lambda rng: (_weighted(rng, quad(rng, PHOTO, 0.5)), rng.random(), 1),
        slips={
            "It is not divided by w.": lambda corners, u, v: blend(np.c_[corners[:, :2], np.ones(4)], u, v),
            "It divides by w before mixing. Mix first.": lambda corners, u, v: blend(corners / corners[:, 2:], u, v),
            "The corners run clockwise, so row 3 is the bottom left.": {
                "corners[3]": "corners[2]",
                "corners[2]": "corners[3]",
            },
            "u and v are swapped.": lambda corners, u, v: blend(corners, v, u),
        },
        hints=["Mix the two top corners by u, and the two bottom ones. Mix those by v. Then divide."],
    ),
    Question(
        "conditions",
        answer=[1, 2, 4],
        working="1, 2 and 4: one for each stretch of crease between two panels. For halves, it is the paper's.",
        hints=["Halves have 2 panels and 6 vertices, thirds 3 and 8, and quarters 4 and 9."],
        slips={"One weight is free, for the common factor.": [0, 1, 3]},
    ),
]
