"""Solutions for notebook 07, on ranking."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise, Question
from .lesson02 import fit_homography
from .samples import KITE, PHOTO, SQUARE, between, floats, numbers, quad, some


def read_along(edge_map: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Round, and read only the points that are inside."""
    height, width = edge_map.shape
    x, y = np.rint(points).astype(int).T
    inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
    values = np.zeros(len(points))
    values[inside] = edge_map[y[inside], x[inside]]
    return values


def contour_score(on: np.ndarray, beyond: np.ndarray) -> float:
    """Equation 3."""
    p = on.sum()
    r = (on == 0).mean()
    q = beyond.sum()
    return p / (r + 1) - q


def aspect_ratio(quad: np.ndarray, focal: float, centre: np.ndarray) -> float:
    """Take the camera out of H, and compare its first two columns."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
    K = np.array([[focal, 0, centre[0]], [0, focal, centre[1]], [0, 0, 1]])
    sides = np.linalg.inv(K) @ fit_homography(square, quad)
    width, height, _ = np.linalg.norm(sides, axis=0)  # of each column
    return width / height


_MAP = np.arange(1.0, 13).reshape(3, 4)


def _map_and_points(rng: Generator, width: int, height: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Some of the points are outside. None is half way between two pixels, where either would do."""
    pixels = rng.integers(-1, (width + 1, height + 1), (count, 2))
    return rng.uniform(0.01, 1, (height, width)).round(2), pixels + rng.uniform(-0.45, 0.45, (count, 2)).round(2)


def _readings(rng: Generator, count: int) -> np.ndarray:
    return (rng.random(count) ** 2).round(2) * (rng.random(count) < 0.7)


EXERCISES = [
    Exercise(
        read_along,
        cases={
            "whole pixels": (_MAP, floats((0, 0), (2, 1), (1, 2))),
            "points between pixels": (_MAP, floats((0.8, 0.1), (2.2, 1.7), (-0.3, 0.6))),
            "points past the right and the bottom": (_MAP, floats((3, 1), (3.7, 1), (1, 3))),
            "points past the left and the top": (_MAP, floats((-1, 1), (2, -2), (2, 2))),
        },
        random=lambda rng: _map_and_points(rng, some(rng), some(rng), 8),
        full_size=lambda rng: _map_and_points(rng, 240, 320, 700),
        slips={
            "x and y are swapped: a pixel is edge_map[y, x].": lambda edge_map, points: read_along(edge_map.T, points),
            "It cuts the fractions off. Round to the nearest pixel.": {"np.rint": "np.trunc"},
            "Outside the image it repeats the border. It should give 0.": {
                ".astype(int)": ".astype(int).clip(0, (width - 1, height - 1))"
            },
            "A negative index counts from the far side. Those points should give 0.": {
                "x >= 0": "x >= -width",
                "y >= 0": "y >= -height",
            },
        },
        hints=["np.rint(points).astype(int) rounds. Start from zeros, and fill in only the points that are inside."],
    ),
    Exercise(
        contour_score,
        cases={
            "no gaps and no overshoot": (floats(1, 0.5, 1, 0.5), floats(0, 0)),
            "a gap in one pixel of four": (floats(1, 0, 1, 0.5), floats(0, 0)),
            "gaps, and an edge that runs on": (floats(0, 0, 1, 1, 0.2), floats(0.5, 0.25, 0)),
        },
        random=lambda rng: (_readings(rng, 2 * some(rng)), _readings(rng, some(rng))),
        full_size=lambda rng: (_readings(rng, 900), _readings(rng, 100)),
        slips={
            "r is the share of the pixels that are gaps, not their number.": {".mean()": ".sum()"},
            "r counts the pixels with no edge, not those with one.": {"on == 0": "on > 0"},
            "q is subtracted after the division.": {"p / (r + 1) - q": "(p - q) / (r + 1)"},
        },
        hints=["The mean of an array of True and False is the share that is True."],
    ),
    Exercise(
        aspect_ratio,
        cases={
            "a rectangle that faces the camera": (SQUARE * (60, 40) + (10, 30), 100.0, floats(50, 60)),
            "one that leans back": (floats((30, 30), (70, 30), (90, 70), (10, 70)), 100.0, floats(50, 60)),
            "one that is turned as well": (KITE, 150.0, floats(64, 48)),
        },
        random=lambda rng: (quad(rng), between(rng, 5, 20), numbers(rng, 2)),
        full_size=lambda rng: (quad(rng, PHOTO, 0.5), 900, floats(377.5, 503.5)),
        slips={
            "That is the height over the width.": lambda *given: 1 / aspect_ratio(*given),
            "It takes rows of the matrix. The sides are its columns.": {"axis=0": "axis=1"},
            "The camera is not taken out: multiply H by the inverse of K.": {"np.linalg.inv(K) @ ": ""},
            "K lacks the centre.": lambda quad, focal, centre: aspect_ratio(quad, focal, floats(0, 0)),
        },
        hints=["H is fit_homography(the unit square, quad). Column 0 of a matrix M is M[:, 0]."],
    ),
    Question(
        "letter_ratio",
        answer=8.5 / 5.5,
        working="1.55 is only 9% above R₀, so it passes and is stretched to A4. The filter removes only nonsense.",
        hints=["halves(letter.vertices)[0] is the top half."],
        slips={"That is the whole sheet. We want a half.": 11 / 8.5},
        tolerance=0.01,
    ),
]
