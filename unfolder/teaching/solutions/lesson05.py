"""Solutions for notebook 05, on continuity."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise, Question
from .lesson00 import halves
from .lesson02 import fit_homography, join, meet, transform
from .samples import BOTTOM_SLIPPED, CONVERGING, LEVEL, PHOTO, ROUGH, TOP_SLIPPED, floats, hexangle, numbers


def tear(vertices: np.ndarray) -> float:
    """Send the crease to the page through each half, and compare."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
    crease = np.linspace(vertices[5], vertices[2], 101)
    top, bottom = halves(vertices)
    u_by_top = transform(fit_homography(top, square), crease)[:, 0]
    u_by_bottom = transform(fit_homography(bottom, square), crease)[:, 0]
    return 210 * np.abs(u_by_top - u_by_bottom).max()


def best_line(point: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The best direction, and then the line through the point that has it."""
    dx, dy = (ends - point).T
    theta = np.arctan2(2 * (dx * dy).sum(), (dx**2 - dy**2).sum()) / 2
    a, b = -np.sin(theta), np.cos(theta)
    return np.array([a, b, -a * point[0] - b * point[1]])


def misfit(vertices: np.ndarray, point: np.ndarray) -> float:
    """Six squared distances."""
    total = 0
    for side in ([0, 1], [5, 2], [4, 3]):
        a, b, c = best_line(point, vertices[side])
        for x, y in vertices[side]:
            total += (a * x + b * y + c) ** 2
    return total


def operator_v(vertices: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Each vertex goes to where its new line crosses its old side."""
    top = best_line(point, vertices[[0, 1]])
    crease = best_line(point, vertices[[5, 2]])
    bottom = best_line(point, vertices[[4, 3]])
    new_lines = [top, top, crease, bottom, bottom, crease]
    old_sides = [(0, 5), (1, 2), (1, 2), (3, 2), (4, 5), (0, 5)]
    corrected = []
    for line, (i, j) in zip(new_lines, old_sides):
        corrected.append(meet(line, join(vertices[i], vertices[j])))
    return np.array(corrected)


_WITH_POINTS = {
    "a slipped corner, and a point on the right": (TOP_SLIPPED, floats(400, 55)),
    "a rough outline, and a point on the left": (ROUGH, floats(-200, 90)),
    "a hexangle that already has this common point": (CONVERGING, floats(-400, 50)),
}


def _with_a_point(rng: Generator, size: tuple[int, int] = (90, 130), widths: float = 4) -> tuple[np.ndarray, ...]:
    """A hexangle, and a point so many widths to its left or its right."""
    return hexangle(rng, size), (floats(rng.choice([-widths, widths]), rng.random()) * size).round(2)


EXERCISES = [
    Exercise(
        tear,
        cases={
            "the top right corner has slipped": (TOP_SLIPPED,),
            "the bottom right corner has slipped": (BOTTOM_SLIPPED,),
            "the top left corner has slipped": (LEVEL + 12 * np.outer(np.arange(6) == 0, (0, 1)),),
            "three level sides": (LEVEL,),
            "a rough outline": (ROUGH,),
        },
        random=lambda rng: (hexangle(rng),),
        full_size=lambda rng: (hexangle(rng, PHOTO),),
        slips={
            "That is a share of the page's width. The page is 210 mm wide.": {"210 * ": ""},
            "A tear is a distance: take abs before the largest.": {"np.abs": ""},
            "Compare only u. The crease is at v = 1 in the top half's square, and at v = 0 in the other's.": {
                "[:, 0]": "",
                "np.abs(u_by_top - u_by_bottom)": "np.hypot(*(u_by_top - u_by_bottom).T)",
            },
            "The homographies run the wrong way. Fit them from the half to the square.": {
                "top, square": "square, top",
                "bottom, square": "square, bottom",
            },
            "That is the gap at the crease's middle. The largest may lie to one side.": {".max()": "[50]"},
            "That is the mean gap. The tear is the largest.": {".max()": ".mean()"},
        },
        hints=[
            "np.linspace(vertices[5], vertices[2], 101) gives the points of the crease.",
            "fit_homography(half, square) runs from the photo to the page. Column 0 of what transform returns is u.",
        ],
        tolerance=0.02,
    ),
    Question(
        "lopsided_tear",
        answer=0,
        working="None at all: level lines share a point at infinity. The left and right sides play no part.",
        hints=["Where do three level lines meet?"],
        tolerance=1e-3,
    ),
    Exercise(
        best_line,
        cases={
            "both ends in line with the point": (floats(1, 2), floats((5, 5), (9, 8))),
            "one end above the line and one below": (floats(-10, 3), floats((0, 1), (10, 6))),
            "a steep line": (floats(2, -5), floats((1, 5), (5, 15))),
            "a point far to the right": (floats(900, 40), floats((10, 12), (80, 20))),
        },
        random=lambda rng: (numbers(rng, 2), numbers(rng, 2, 2)),
        full_size=lambda rng: (floats(-9000, 650), hexangle(rng, PHOTO)[:2]),
        slips={
            "That line is at right angles to the best. The normal is (-sin, cos) of the direction.": {
                "-np.sin": "np.cos",
                "np.cos": "np.sin",
            },
            "It goes through the middle of the side. That is close, but the further end should count for more.": {
                "(ends - point).T": "ends.mean(axis=0) - point"
            },
            "c has the wrong sign: a x + b y + c must be 0 at the point.": {"-a *": "a *", "- b *": "+ b *"},
        },
        hints=[
            "dx, dy = (ends - point).T gives both ends' offsets. Remember to halve what np.arctan2 returns.",
            "a = -sin(theta) and b = cos(theta). Choose c so that the point lies on the line.",
        ],
        any_sign=True,
    ),
    Exercise(
        misfit,
        cases=_WITH_POINTS,
        random=_with_a_point,
        full_size=lambda rng: _with_a_point(rng, PHOTO, 20),
        slips={
            "The distances are not squared.": {"(a * x + b * y + c) ** 2": "abs(a * x + b * y + c)"},
            "That is the mean of the squares. Add them up.": lambda *given: misfit(*given) / 6,
            "Take no square root.": lambda *given: misfit(*given) ** 0.5,
        },
        hints=[
            "The three sides are vertices[[0, 1]], vertices[[5, 2]] and vertices[[4, 3]].",
            "With best_line's (a, b, c), the distance of (x, y) is a * x + b * y + c.",
        ],
    ),
    Exercise(
        operator_v,
        cases=_WITH_POINTS,
        random=_with_a_point,
        full_size=lambda rng: _with_a_point(rng, PHOTO, 20),
        slips={
            "The vertices drop straight onto their lines. They should slide along the sides.": {
                "vertices[i]": "vertices[len(corrected)]",
                "vertices[j]": "vertices[len(corrected)] + line[:2]",
            },
            "The crease's ends slide along the top half's sides, not the bottom half's.": {
                "(1, 2), (3, 2), (4, 5), (0, 5)": "(3, 2), (3, 2), (4, 5), (4, 5)"
            },
        },
        hints=["The new vertex 0 is meet(the new top line, join(vertices[0], vertices[5])). The table has the rest."],
    ),
]
