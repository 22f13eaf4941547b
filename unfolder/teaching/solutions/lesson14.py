"""Solutions for notebook 14, on your own Unfolder."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise
from .lesson00 import halves
from .lesson01 import project
from .lesson02 import fit_homography, join
from .lesson04 import point_from_line
from .lesson05 import misfit, operator_v
from .lesson07 import aspect_ratio
from .lesson08 import warp
from .samples import (
    LEVEL,
    PHOTO,
    ROUGH,
    TOP_SLIPPED,
    between,
    floats,
    grey_photo,
    hexangle,
    multiple,
    noise,
    numbers,
    some,
)


def hexangles(
    top: np.ndarray,
    bottom: np.ndarray,
    left: np.ndarray | None,
    right: np.ndarray | None,
    lines: list,
) -> list:
    """Collect the pairs of crease points, then put the four corners round each."""

    def line_near(bend: np.ndarray | None) -> np.ndarray | None:
        for line in lines:
            if bend is not None and distances(line, bend) < 15:
                return line
        return None

    creases: list[tuple] = []
    if left is not None and right is not None:  # h1
        creases.append((left, right))
    if (line := line_near(left)) is not None:  # h2
        sides = join(top[1], top[2]), join(bottom[1], bottom[2])
        creases.append((left, point_from_line(line, *sides)))
    if (line := line_near(right)) is not None:  # h3
        sides = join(top[0], top[3]), join(bottom[0], bottom[3])
        creases.append((point_from_line(line, *sides), right))
    return [np.array([*top[:2], D, *bottom[2:], C]) for C, D in creases]


def could_be_a4(vertices: np.ndarray, width: int, height: int) -> bool:
    """Equation 4's test, on both halves."""
    focal = 0.705 * np.hypot(width, height)
    centre = np.array([width - 1, height - 1]) / 2
    wanted = 297 / 210
    ratios = [aspect_ratio(half, focal, centre) for half in halves(vertices)]
    return all(abs(ratio - wanted) < 0.3 * wanted for ratio in ratios)


def forced(vertices: np.ndarray, corrected: np.ndarray, height: int) -> bool:
    """The largest turn and the largest move, each against its limit."""
    turns = []
    for i, j in [(0, 1), (5, 2), (4, 3)]:
        dx, dy = vertices[j] - vertices[i]
        new_dx, new_dy = corrected[j] - corrected[i]
        turn = np.arctan2(new_dy, new_dx) - np.arctan2(dy, dx)
        turns.append(abs(np.degrees(turn)))
    moves = np.linalg.norm(corrected - vertices, axis=1)
    return bool(max(turns) > 2.56 or moves.max() > 0.01 * height)


def choose(
    candidates: list,
    scores: list,
    width: int,
    height: int,
) -> np.ndarray | None:
    """The first of the right shape decides, for or against."""
    for number in np.argsort(scores)[::-1]:
        vertices = candidates[number]
        corrected = operator_v(vertices, common_point(vertices))
        if not well_formed(corrected, width, height):
            continue
        if could_be_a4(corrected, width, height):
            return None if forced(vertices, corrected, height) else corrected
    return None


def locate(clues: "Clues") -> np.ndarray | None:
    """Form, score, choose, and scale up."""
    candidates = []
    for top in clues.tops:
        for bottom in clues.bottoms:
            left, right = clues.bends(top, bottom)
            candidates.extend(hexangles(top, bottom, left, right, clues.lines))
    scores = [clues.score(vertices) for vertices in candidates]
    winner = choose(candidates, scores, clues.width, clues.height)
    return None if winner is None else (winner + 0.5) * clues.scale - 0.5


def flatten(
    image: np.ndarray,
    vertices: np.ndarray,
    width: int,
    height: int,
) -> np.ndarray:
    """Warp each half, and stack the two."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
    pieces = []
    for half in halves(vertices):
        H = fit_homography(square, half)
        pieces.append(warp(image, H, width, height // 2))
    return np.vstack(pieces)


# The notebook supplies the next four, and the solutions need them too.
def distances(line: np.ndarray, points: np.ndarray) -> np.ndarray:
    """How far each of (n, 2) points is from a line."""
    return np.abs(points @ line[:2] + line[2]) / np.hypot(line[0], line[1])


def in_frame(points: np.ndarray, width: int, height: int) -> bool:
    """Whether all the points are at least a pixel inside an image of this size."""
    return bool(((points >= 1) & (points <= (width - 2, height - 2))).all())


def common_point(vertices: np.ndarray) -> np.ndarray:
    """The point of least misfit, by notebook 05's walk in slope and nearness."""
    width = np.linalg.norm(vertices[2] - vertices[5])

    def place(guess: np.ndarray) -> np.ndarray:
        slope, k = guess
        return vertices[5] + width / k * np.array([1, slope])

    guess, step = np.array([0, np.pi / 100]), 0.125
    for _ in range(60):
        options = guess + step * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
        best = np.argmin([misfit(vertices, place(option)) for option in options])
        guess, step = options[best], step if best else step / 2
        if step < 1e-4:
            break
    return place(guess)


def well_formed(vertices: np.ndarray, width: int, height: int) -> bool:
    """Whether a hexangle is in the frame, and each half turns clockwise all round."""
    for quad in halves(vertices):
        dx, dy = (np.roll(quad, -1, axis=0) - quad).T
        if not (dx * np.roll(dy, -1) > dy * np.roll(dx, -1)).all():
            return False
    return in_frame(vertices, width, height)


@dataclass(frozen=True, eq=False)
class Clues:
    """Made-up clues, with all that the notebook's `survey` promises. The score is best for the `true` hexangle."""

    tops: list
    bottoms: list
    true: np.ndarray
    lines: list
    bent: tuple[bool, bool] = (True, True)
    scale: float = 3.0
    width: int = 300
    height: int = 400

    def bends(self, top: np.ndarray, bottom: np.ndarray) -> list:
        are_halves = top[:, 1].mean() < self.true[5, 1] < bottom[:, 1].mean()
        return [point if bent and are_halves else None for point, bent in zip(self.true[[5, 2]], self.bent)]

    def score(self, vertices: np.ndarray) -> float:
        return 500 - float(np.abs(vertices - self.true).sum())

    def __deepcopy__(self, _: Any) -> "Clues":
        return self  # the checker compares an argument with its copy

    def __repr__(self) -> str:
        return f"{len(self.tops)} tops, {len(self.bottoms)} bottoms, {len(self.lines)} lines, scale {self.scale:g}"


def _view(top_ratio: float, bottom_ratio: float) -> tuple[np.ndarray, int, int]:
    """A deep fold, whose halves have these shapes, in a photo of 300 x 400 pixels."""
    up, down = floats(0, -0.6, -0.8) * 210 / top_ratio, floats(0, 0.6, -0.8) * 210 / bottom_ratio
    left, right = floats(-105, 0, 450), floats(105, 0, 450)
    points = floats(left + up, right + up, right, right + down, left + down, left)
    return project(points, 0.705 * 500, floats(149.5, 199.5)).round(1), 300, 400


def _moved(vertices: np.ndarray, number: int, down: float) -> np.ndarray:
    return vertices + np.outer(np.arange(len(vertices)) == number, (0, down))


_TOP, _BOTTOM = floats((10, 10), (90, 10), (82, 50), (18, 50)), floats((22, 50), (78, 50), (90, 110), (10, 110))
_LEFT, _RIGHT = floats(20, 60), floats(80, 62)
_FAR, _NEAR, _NEARER = floats(0, 1, -10), floats(0, 1, -65), floats(0, 1, -61)

_SHEET, _SQUAT = _view(1.414, 1.414)[0], _view(2.2, 1.414)[0]
_HALVES = halves(_SHEET)
_SLIPPED, _TWISTED = _moved(_SHEET, 1, 2), _moved(_SHEET, 1, 30)
_NEARLY = _moved(_view(1.795, 1.414)[0], 2, -5)  # V takes its top half's ratio from 1.85 to 1.82; the limit is 1.84
_AT_THE_TOP = _moved(_SHEET, 1, -12) - (0, 92)  # V takes vertex 1 from y = 0.7 to 1.3
_LOW_TOP, _HIGH_BOTTOM = (
    _HALVES[0] + floats((0, 4), (0, 4), (0, 0), (0, 0)),
    _HALVES[1] - floats((0, 0), (0, 0), (0, 4), (0, 4)),
)

_RAMP = np.add.outer(1000.0 * np.arange(140), np.arange(110))


def _random_view(rng: Generator, width: int, height: int, ratios: Any = (1.414, 1.414)) -> np.ndarray:
    """A fold that is turned a little and reaches far along the image, so that its width is not its height."""
    lean, swing = rng.uniform(0.3, 0.6, 2), rng.uniform(-0.2, 0.2)
    across, away = floats(np.cos(swing), 0, np.sin(swing)), floats(-np.sin(swing), 0, np.cos(swing))
    up, down = np.outer(np.cos(lean), (0, 1, 0)) * [[-1], [1]] - np.outer(np.sin(lean), away)
    up, down = up * 210 / ratios[0], down * 210 / ratios[1]
    left, right = -105 * across, 105 * across
    points = floats(left + up, right + up, right, right + down, left + down, left)
    focal = 0.705 * np.hypot(width, height)
    depth = 80 + focal * max(290 / width, 340 / height)
    to_the_right = max(width - height, 0) / 2 * depth / focal
    return project(points + (to_the_right, 0, depth), focal, floats(width - 1, height - 1) / 2)


def _bends_and_lines(rng: Generator, count: int) -> tuple:
    vertices = hexangle(rng, (240, 320))
    top, bottom = halves(vertices) + numbers(rng, 2, 4, 2) / 2
    left, right = (bend if rng.random() < 0.8 else None for bend in vertices[[5, 2]])
    lines = [multiple(rng, join(*vertices[[5, 2]] + 3 * numbers(rng, 2, 2))) for _ in range(count)]
    return top, bottom, left, right, lines


def _near_a_limit(rng: Generator, width: int, height: int) -> tuple[np.ndarray, int, int]:
    """One half's ratio is 0.2% inside or outside its band."""
    ratio = 297 / 210 * rng.choice([0.7, 1.3]) * rng.choice([0.998, 1.002])
    return _random_view(rng, width, height, rng.permutation([ratio, 1.414])), width, height


def _nearly_forced(rng: Generator) -> tuple[np.ndarray, np.ndarray, int]:
    """One end of a side moves along it, or round its other end, by 2% more or less than is allowed."""
    vertices, share = hexangle(rng), rng.choice([-1.02, -0.98, 0.98, 1.02])
    moved, other = rng.permutation(rng.choice([(0, 1), (5, 2), (4, 3)]))
    dx, dy = side = vertices[moved] - vertices[other]
    corrected, height = vertices.copy(), int(rng.integers(400, 900))
    if rng.random() < 0.5:
        corrected[moved] += share * 0.01 * height * side / np.hypot(dx, dy)
    else:
        corrected[moved] += np.tan(np.radians(share * 2.56)) * floats(-dy, dx)
    return vertices, corrected, height


def _candidates(rng: Generator, count: int, width: int, height: int) -> tuple[list, list, int, int]:
    """Only unsound candidates tie, since the lesson does not say which of two sound ones would win."""
    is_sound = rng.random(count) < 0.5
    views = [_random_view(rng, width, height, (1.414 if sound else 2.3, 1.414)) for sound in is_sound]
    scores = np.where(is_sound, rng.uniform(-10, 10, count), rng.choice([-np.inf, -3.0], count))
    return [view + numbers(rng, 6, 2) / 20 for view in views], scores.tolist(), width, height


def _random_clues(rng: Generator, count: int, width: int, height: int) -> tuple[Clues]:
    true = _random_view(rng, width, height)
    tops, bottoms = ([half + numbers(rng, 4, 2) / 20 for _ in range(count)] for half in halves(true))
    lines = [join(*true[[5, 2]] + numbers(rng, 2, 2) / 20)]
    return (Clues(tops, bottoms, true, lines, (True, rng.random() < 0.5), between(rng, 2, 5), width, height),)


EXERCISES = [
    Exercise(
        hexangles,
        cases={
            "two bends, and no line near them": (_TOP, _BOTTOM, _LEFT, _RIGHT, [_FAR]),
            "a left bend and a line": (_TOP, _BOTTOM, _LEFT, None, [_FAR, _NEAR]),
            "a right bend and a line": (_TOP, _BOTTOM, None, _RIGHT, [_FAR, _NEAR]),
            "two bends, and two lines near them": (_TOP, _BOTTOM, _LEFT, _RIGHT, [_NEAR, _NEARER]),
            "a line that is not scaled to a² + b² = 1": (_TOP, _BOTTOM, _LEFT, None, [40 * _NEAR]),
            "a line exactly 15 pixels from the bend": (_TOP, _BOTTOM, _LEFT, None, [floats(0, 1, -75)]),
            "a line 14.9 pixels from the bend": (_TOP, _BOTTOM, _LEFT, None, [floats(0, 1, -74.9)]),
            "no bend": (_TOP, _BOTTOM, None, None, [_NEAR]),
        },
        random=lambda rng: _bends_and_lines(rng, int(rng.integers(4))),
        draws=16,
        full_size=lambda rng: _bends_and_lines(rng, 12),
        slips={
            "The crease points are swapped. Vertex 2 is on the right, and vertex 5 on the left.": {
                "for C, D": "for D, C"
            },
            "The bottom corners are swapped. Vertex 3 is on the right, and vertex 4 on the left.": {
                "bottom[2:]": "bottom[[3, 2]]"
            },
            "Only one hexangle is returned. Two bends with lines near them give all three.": {
                "in creases": "in creases[:1]"
            },
            "Take the brightest line that is near enough: the first in the list, not the nearest or the last.": {
                "in lines": "in lines[::-1]"
            },
        },
        hints=[
            "First make a list of pairs (left crease point, right crease point). Test a bend with `is not None`.",
            "The right sides are join(top[1], top[2]) and join(bottom[1], bottom[2]). The left ones use 0 and 3.",
            "A pair (C, D) gives np.array([top[0], top[1], D, bottom[2], bottom[3], C]).",
        ],
    ),
    Exercise(
        could_be_a4,
        cases={
            "a true sheet of A4": _view(1.414, 1.414),
            "a top half that is too squat": _view(2.0, 1.414),
            "a bottom half that is too tall": _view(1.414, 0.9),
            "both halves 25% off": _view(1.77, 1.06),
        },
        random=lambda rng: _near_a_limit(rng, 5 * some(rng), 5 * some(rng)),
        draws=32,
        full_size=lambda rng: _near_a_limit(rng, 240, 320),
        slips={
            "Both halves must pass.": {"all(": "any("},
            "Only the top half is tested.": {"in ratios": "in ratios[:1]"},
            "The band is 30% of R0, which is more than 0.3.": {"0.3 * wanted": "0.3"},
            "The focal length is 0.705 times the diagonal.": {" * np.hypot(width, height)": ""},
        },
        hints=["Call aspect_ratio on each of halves(vertices). The diagonal is np.hypot(width, height)."],
    ),
    Exercise(
        forced,
        cases={
            "the top side turned by 1.9 degrees": (LEVEL, _moved(LEVEL, 1, 2), 400),
            "the top side turned by 2.9 degrees": (LEVEL, _moved(LEVEL, 1, 3), 400),
            "the crease turned by 2.7 degrees the other way": (LEVEL, _moved(LEVEL, 2, -3.8), 400),
            "the bottom side turned by 3.2 degrees": (LEVEL, _moved(LEVEL, 3, 5), 900),
            "every vertex moved by (3, 4), with a limit of 4.5": (LEVEL, LEVEL + (3, 4), 450),
            "the same, with a limit of exactly 5": (LEVEL, LEVEL + (3, 4), 500),
            "the same, with a limit of 6": (LEVEL, LEVEL + (3, 4), 600),
            "every vertex moved by (0, 5), with a limit of 4.5": (LEVEL, LEVEL + (0, 5), 450),
        },
        random=_nearly_forced,
        draws=80,
        full_size=lambda rng: (vertices := hexangle(rng, (240, 320)), vertices + numbers(rng, 6, 2) / 10, 320),
        slips={
            "The turns are not counted. Are they still in radians?": {"np.degrees": ""},
            "The moves are not counted.": {"moves.max()": "0"},
            "The moves come out too short. A move is the distance that a vertex goes, not its larger coordinate.": {
                "np.linalg.norm": "np.abs",
                ", axis=1": "",
            },
            "The moves come out too long. Each vertex has its own: the root of its dx² + dy².": {", axis=1": ""},
            "A move of exactly the limit is allowed.": {"> 0.01": ">= 0.01"},
        },
        hints=[
            "The three sides run from vertex 0 to 1, from 5 to 2, and from 4 to 3. Use np.degrees and abs.",
            "np.linalg.norm(corrected - vertices, axis=1) gives the six moves.",
        ],
    ),
    Exercise(
        choose,
        cases={
            "one candidate, with a corner 2 pixels out": ([_SLIPPED], [500.0], 300, 400),
            "two sound candidates, and the second scores higher": ([_SHEET, _SHEET + 5], [400.0, 500.0], 300, 400),
            "the best has the wrong shape": ([_SQUAT, _SHEET], [500.0, 400.0], 300, 400),
            "the best lies partly outside the frame": ([_SHEET + (70, 0), _SHEET], [500.0, 400.0], 300, 400),
            "V must force the best": ([_TWISTED, _SHEET], [500.0, 400.0], 300, 400),
            "none has the right shape": ([_SQUAT], [500.0], 300, 400),
            "no candidates": ([], [], 300, 400),
            "the best has the right shape only once it is corrected": ([_NEARLY, _SHEET], [500.0, 400.0], 300, 400),
            "three tied scores, and only the second is sound": ([_SQUAT, _SHEET, _SQUAT + 5], [500.0] * 3, 300, 400),
            "the best has a top half that is a little too squat": ([_view(1.88, 1.414)[0]], [500.0], 300, 400),
            "V moves a vertex by over 1% of the width, but not of the height": (
                [_moved(_SHEET, 1, 21)],
                [5.0],
                300,
                400,
            ),
            "the best is inside the frame only once it is corrected": ([_AT_THE_TOP], [500.0], 300, 400),
        },
        random=lambda rng: _candidates(rng, 3, 400, 250),
        draws=3,
        full_size=lambda rng: _candidates(rng, 9, 240, 320),
        slips={
            "That is the winner as it was found. Return it corrected.": {"else corrected": "else vertices"},
            "Of candidates with the same score, it tries only one. Sort their numbers, with np.argsort.": {
                "np.argsort(scores)": "np.unique(scores, return_index=True)[1]"
            },
            "It starts from the lowest score.": {"[::-1]": ""},
            "It gives up when the best has the wrong shape. Go on to the next.": {"[::-1]": "[-1:]"},
            "It tests the shape of the hexangle as it was found. Equation 4 tests the corrected one.": {
                "could_be_a4(corrected": "could_be_a4(vertices"
            },
            "When V forces the winner, the photo is refused. No other candidate is tried.": {
                "if could_be_a4": "if not forced(vertices, corrected, height) and could_be_a4"
            },
        },
        hints=[
            "np.argsort(scores)[::-1] gives the candidates' numbers, from the highest score down.",
            "operator_v(vertices, common_point(vertices)) is the corrected hexangle. Test that one, not the original.",
        ],
        tolerance=0.01,
        may_refuse=True,
    ),
    Exercise(
        locate,
        cases={
            "one pair of quadrilaterals": (Clues([_HALVES[0]], [_HALVES[1]], _SHEET, []),),
            "the best pair is the second top with the first bottom": (
                Clues([_LOW_TOP, _HALVES[0]], [_HALVES[1], _HIGH_BOTTOM], _SHEET, [], scale=4.2),
            ),
            "only the left side bends": (
                Clues([_HALVES[0]], [_HALVES[1]], _SHEET, [join(*_SHEET[[5, 2]])], bent=(True, False)),
            ),
            "no bend, so no hexangle": (Clues([_HALVES[0]], [_HALVES[1]], _SHEET, [], bent=(False, False)),),
            "no bottom quadrilateral": (Clues([_HALVES[0]], [], _SHEET, []),),
        },
        random=lambda rng: _random_clues(rng, 2, 400, 250),
        draws=2,
        full_size=lambda rng: _random_clues(rng, 3, 240, 320),
        slips={
            "Those are pixels of the working image. Scale them up.": {"(winner + 0.5) * clues.scale - 0.5": "winner"},
            "Add a half before you multiply, and take it off after.": {" + 0.5": "", " - 0.5": ""},
            "The width and the height are swapped.": {"clues.width": "clues.height", "clues.height": "clues.width"},
            "Only the first top and the first bottom are tried. Try every pair.": {
                ".tops": ".tops[:1]",
                ".bottoms": ".bottoms[:1]",
            },
        },
        hints=[
            "Use two loops, one inside the other. In them, left, right = clues.bends(top, bottom).",
            "Gather all the hexangles in one list with `extend`, and call `choose` once. It may return None.",
        ],
        tolerance=0.05,
        may_refuse=True,
    ),
    Exercise(
        flatten,
        cases={
            "a level sheet, on an image whose value is 1000 y + x": (_RAMP, LEVEL, 3, 4),
            "a rough outline": (_RAMP, ROUGH, 2, 6),
            "an image of noise": (noise(140, 110), TOP_SLIPPED, 5, 8),
        },
        random=lambda rng: (numbers(rng, 14, 10), hexangle(rng, (9, 13)), some(rng), 2 * some(rng)),
        full_size=lambda rng: (grey_photo(rng), hexangle(rng, PHOTO), 56, 80),
        slips={
            "Each half is only half as high as the page.": {"height // 2": "height"},
            "The bottom half is on top.": lambda *given: np.roll(flatten(*given), given[3] // 2, axis=0),
        },
        hints=["For each half, fit the homography from the unit square to it, and warp. np.vstack joins them."],
        tolerance=1e-3,
    ),
]
