"""Solutions for notebook 13, on finding the sheet."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise, Question
from .lesson02 import join
from .samples import KITE, PHOTO, SQUARE, floats, numbers, quad, some


def best_totals(gains: np.ndarray, is_corner: np.ndarray) -> np.ndarray:
    """The best chain to a segment is the best chain to an earlier one, and one more link."""
    n = len(gains)
    best = np.full((5, n), -np.inf)
    best[0, 0] = 0
    for j in range(1, n):
        for i in range(j):
            turned = int(is_corner[i, j])
            for corners in range(turned, 5):
                best[corners, j] = max(best[corners, j], best[corners - turned, i] + gains[i, j])
    return best


def flood(walls: np.ndarray) -> np.ndarray:
    """Wet the border, and spread a pixel at a time until nothing changes."""
    wet = ~walls
    wet[1:-1, 1:-1] = False
    while True:
        grown = wet.copy()
        grown[1:] |= wet[:-1]
        grown[:-1] |= wet[1:]
        grown[:, 1:] |= wet[:, :-1]
        grown[:, :-1] |= wet[:, 1:]
        grown &= ~walls
        if np.array_equal(grown, wet):
            return wet
        wet = grown


def print_left_out(points: np.ndarray, corners: np.ndarray) -> float:
    """A point is outside if any side parts it from the middle."""
    middle = corners.mean(axis=0)
    outside = np.zeros(len(points), bool)
    for i in range(4):
        line = join(corners[i], corners[(i + 1) % 4])
        outside |= (points @ line[:2] + line[2]) * (middle @ line[:2] + line[2]) < 0
    return float(outside.mean())


def _links(n: int, corners: list[tuple[int, int]], seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Gains of either sign between n segments, with these links round a corner."""
    is_corner = np.zeros((n, n), bool)
    for link in corners:
        is_corner[link] = True
    return np.random.default_rng(seed).integers(-4, 10, (n, n)).astype(float), is_corner


def _totals_by_neighbours(gains: np.ndarray, is_corner: np.ndarray) -> np.ndarray:
    return best_totals(np.where(np.eye(len(gains), k=1), gains, -np.inf), is_corner)


def _walls(*rows: str) -> tuple[np.ndarray]:
    return (np.array([[sign == "#" for sign in row] for row in rows]),)


def _flood_by(walls: np.ndarray, moves: list[tuple[int, int]], rounds: int = 99) -> np.ndarray:
    """A flood from outside the image, by these moves."""
    dry_land, wet = np.pad(walls, 1), np.pad(np.zeros_like(walls), 1, constant_values=True)
    for _ in range(rounds):
        wet = (wet | np.any([np.roll(wet, move, (0, 1)) for move in moves], axis=0)) & ~dry_land
    return wet[1:-1, 1:-1]


_STRAIGHT, _DIAGONAL = [(0, 1), (0, -1), (1, 0), (-1, 0)], [(1, 1), (1, -1), (-1, 1), (-1, -1)]
_TWO_BENDS = [f"#{row}#" for row in ("." * 21, "#" * 20 + ".", "." * 21, "." + "#" * 20)]


def _random_links(rng: Generator, n: int, forbidden: float = 0) -> tuple[np.ndarray, np.ndarray]:
    return np.where(rng.random((n, n)) < forbidden, -np.inf, numbers(rng, n, n)), rng.random((n, n)) < 0.4


def _sheet_on_a_table(rng: Generator) -> tuple[np.ndarray]:
    """The ground is too large for recursion, but so narrow that a slow flood crosses it soon."""
    walls = rng.random((240, 180)) < 0.02
    walls[14:-14, 14:-14] = True
    walls[100:140, 70:110] = False
    return (walls,)


EXERCISES = [
    Question(
        "grain_weight",
        answer=0.27,
        working="The sheet earns 300 × 0.9 = 270, so the grain must stay below 270 / 1000 = 0.27.",
        hints=["A chain earns its length times its weight."],
        slips={"The sheet's own weight is 0.9, not 1.": 0.3},
        tolerance=0.005,
    ),
    Question(
        "best_to_d",
        answer=175,
        working="From A it is 0 - 50, from B 30 + 60, and from C 80 + 95 = 175.",
        hints=["The last link comes from A, B or C. Add its gain to the best total at that segment."],
        slips={"That chain goes through B, but the best chain to C skips it.": 145},
    ),
    Exercise(
        best_totals,
        cases={
            "three segments on one side": (floats((0, 3, 8), (0, 0, 2), (0, 0, 0)), np.zeros((3, 3), bool)),
            "one corner": _links(4, [(0, 2), (1, 2), (0, 3), (1, 3)]),
            "more than four corners on offer": _links(7, [(k, k + 1) for k in range(6)], seed=2),
        },
        random=lambda rng: _random_links(rng, 1 + some(rng)),
        full_size=lambda rng: _random_links(rng, 130, forbidden=0.5),
        slips={
            "A link may skip segments. Try every i before j, and not only j - 1.": _totals_by_neighbours,
            "A link round a corner must come from the row above, which has one corner fewer.": (
                lambda gains, is_corner: best_totals(gains, is_corner & False)
            ),
            "Where no chain arrives, the table must hold -np.inf, and not 0.": (
                lambda *given: np.nan_to_num(best_totals(*given), neginf=0)
            ),
        },
        hints=[
            "Start with best = np.full((5, n), -np.inf) and best[0, 0] = 0. Loop over j, and over each i before it.",
            "Let turned = int(is_corner[i, j]). For each c from turned to 4, compare best[c, j] with "
            "best[c - turned, i] + gains[i, j], and keep the greater.",
        ],
    ),
    Exercise(
        flood,
        cases={
            "a closed room": _walls(".....", ".###.", ".#.#.", ".###.", "....."),
            "a diagonal gap": _walls("......", ".###..", ".#..#.", ".####.", "......"),
            "a winding way in": _walls("#######", "#...#.#", "#.#.#.#", "#.#.#..", "#.#...#", "#######"),
            "a way in that is 200 steps long": _walls("#." + "#" * 21, *_TWO_BENDS * 5, "#" * 23),
        },
        random=lambda rng: (rng.random((2 + some(rng), 2 + some(rng))) < 0.45,),
        draws=16,
        full_size=_sheet_on_a_table,
        slips={
            "Everything but the walls is wet. Start from the border alone.": np.logical_not,
            "The water passes through a diagonal gap.": lambda walls: _flood_by(walls, _STRAIGHT + _DIAGONAL),
            "The walls are True. Only the ground should be.": lambda walls: flood(walls) | walls,
            "The water spreads only once. Repeat until nothing changes.": lambda walls: _flood_by(walls, _STRAIGHT, 2),
        },
        hints=[
            "Start with wet = ~walls, and then make wet[1:-1, 1:-1] False.",
            "In a loop: copy `wet`, spread it four ways, and remove the walls. Stop when the copy equals `wet`.",
        ],
    ),
    Exercise(
        print_left_out,
        cases={
            "one point of four outside a square": (floats((1, 1), (5, 5), (9, 2), (5, -3)), 10 * SQUARE),
            "a point beyond each side": (floats((5, -1), (11, 5), (5, 11), (-1, 5), (5, 5)), 10 * SQUARE),
            "a slanting outline, anticlockwise": (floats((2, 15), (115, 20), (60, 50)), KITE[::-1]),
            "a point on a side": (floats((8, 4), (9, 4)), 8 * SQUARE),
            "a point just outside a small square": (floats((0.5, 0.5), (1.01, 0.5)), SQUARE),
        },
        random=lambda rng: (numbers(rng, 13, 2), quad(rng, (25, 20), 0)[:: rng.choice([-1, 1])]),
        full_size=lambda rng: (rng.uniform(0, PHOTO, (2000, 2)), quad(rng, PHOTO, 0.5)),
        slips={
            "That is the share inside.": lambda *given: 1 - print_left_out(*given),
            "That is a count. Divide it by the number of points.": (
                lambda points, corners: len(points) * print_left_out(points, corners)
            ),
            "A point on a side is not outside.": lambda points, corners: print_left_out(points + 1e-9, corners),
        },
        hints=[
            "Side i joins corners[i] and corners[(i + 1) % 4]. points @ line[:2] + line[2] gives every point's value.",
            "Keep an array of True and False, and add each side's outsiders to it with |=. Its mean is the share.",
        ],
    ),
]
