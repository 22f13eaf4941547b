"""Solutions for notebook 13b, on the mesh."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise, Function, Question
from .samples import between, floats, numbers, some


def best_rise(left: np.ndarray, right: np.ndarray, max_rise: int) -> int:
    """The shift with the greatest dot product."""
    rises = np.arange(-max_rise, max_rise + 1)
    likeness = [np.roll(left, rise) @ right for rise in rises]
    return int(rises[np.argmax(likeness)])


def depth_steps(seen: np.ndarray, length: float) -> np.ndarray:
    """Pythagoras, piece by piece."""
    squares = length**2 - seen**2
    return np.sqrt(np.maximum(squares, 0))


def bend_cost(angles: np.ndarray, power: float) -> float:
    """Each turn's size, raised to the power."""
    turns = np.diff(angles)
    return float((np.abs(turns) ** power).sum())


def residuals(nodes: np.ndarray, measured: np.ndarray, strain: float) -> np.ndarray:
    """Each miss, over the miss that we expect."""
    Y, Z = nodes.T
    in_photo = (900 * Y / Z - measured) / 0.3
    lengths = np.linalg.norm(np.diff(nodes, axis=0), axis=1)
    stretched = (lengths / 20 - 1) / strain
    return np.concatenate([in_photo, stretched])


def gauss_newton_step(function: "Function", x: np.ndarray) -> np.ndarray:
    """One column of the Jacobian for each unknown, then least squares."""
    r, h = function(x), 1e-6
    columns = [(function(x + h * nudge) - r) / h for nudge in np.eye(len(x))]
    return np.linalg.lstsq(np.column_stack(columns), -r, rcond=None)[0]


def _square_minus_nine(x: np.ndarray) -> np.ndarray:
    return x**2 - 9


def _three_lines(x: np.ndarray) -> np.ndarray:
    return floats(x[0] - 1, x[1] - 2, x[0] + 2 * x[1] - 11)


def _circle_and_line(x: np.ndarray) -> np.ndarray:
    return floats(x @ x - 25, x[0] - 3 * x[1])


LINES = np.array([0, 0, 1, 3, 1, 0, 0, 0, 0, 0, 2, 5, 1, 0, 0, 0], float)


def _profiles(rng: Generator, rows: int, max_rise: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Both end in zeros, so it does not matter whether a shift wraps round."""
    return np.pad(numbers(rng, rows), max_rise), np.pad(numbers(rng, rows), max_rise), max_rise


def _strip(rng: Generator, count: int) -> tuple[np.ndarray, np.ndarray, float]:
    nodes = np.column_stack([20 * np.arange(count) - 70, np.full(count, 450)]) + numbers(rng, count, 2) / 2
    return nodes, (900 * nodes[:, 0] / nodes[:, 1]).round(), between(rng, 0.01, 0.1)


def _curved_problem(rng: Generator, unknowns: int) -> tuple[Function, np.ndarray]:
    mixing = np.vstack([5 * np.eye(unknowns), numbers(rng, some(rng), unknowns) / 3])
    wanted = numbers(rng, len(mixing))

    def curved_residuals(x: np.ndarray) -> np.ndarray:
        return mixing @ (x + np.sin(x) / 2) - wanted

    return curved_residuals, numbers(rng, unknowns)


EXERCISES = [
    Exercise(
        best_rise,
        cases={
            "print that drops two rows": (LINES, np.roll(LINES, 2), 3),
            "print that climbs one row, and is paler": (LINES, np.roll(LINES, -1) / 3, 3),
            "level print": (LINES, LINES, 2),
            "a drop of exactly max_rise": (LINES, np.roll(LINES, 3), 3),
            "a climb of exactly max_rise": (LINES, np.roll(LINES, -2), 2),
            "every dot product is negative": (np.pad(floats(1, 3, 2), 1), np.pad(floats(-4, -2, -1), 1), 1),
        },
        random=lambda rng: _profiles(rng, 9, int(rng.integers(1, 5))),
        full_size=lambda rng: _profiles(rng, 80, 4),
        slips={
            "The sign is the wrong way round. Roll `left`, and compare it with `right`.": (
                lambda left, right, max_rise: -best_rise(left, right, max_rise)
            ),
            "That is the best rise's place in your list. The list starts at -max_rise.": (
                lambda left, right, max_rise: best_rise(left, right, max_rise) + max_rise
            ),
        },
        hints=[
            "Make a list of the dot products, one for each rise from -max_rise to max_rise, both included.",
            "np.argmax gives a place in that list. Look the place up in the rises.",
        ],
    ),
    Exercise(
        depth_steps,
        cases={
            "pieces of 5 mm": (np.array([5.0, 4.0, 3.0]), 5.0),
            "a piece that is seen edge-on": (np.array([0.0, 6.0]), 10.0),
            "a piece that noise makes too long": (np.array([10.1, 8.0]), 10.0),
        },
        random=lambda rng: (abs(numbers(rng, some(rng))), between(rng, 5, 10)),
        full_size=lambda rng: (rng.uniform(6, 10.3, 40), 10.0),
        slips={
            "Lengths at right angles add as squares, not as they are.": lambda seen, length: length - seen,
            "A piece that looks too long has the step 0. Clip the square at 0, and use no abs.": (
                lambda seen, length: np.sqrt(np.abs(length**2 - seen**2))
            ),
            "Those are the squares of the steps.": lambda seen, length: depth_steps(seen, length) ** 2,
        },
        hints=["The piece is the hypotenuse.", "np.maximum(squares, 0) keeps noise out of the root."],
    ),
    Exercise(
        bend_cost,
        cases={
            "one crease": (np.array([0.0, 0.0, 0.5, 0.5]), 1.0),
            "a zigzag": (np.array([0.3, -0.3, 0.3]), 1.0),
            "a curl, by squares": (np.array([0.0, 0.1, 0.2, 0.3]), 2.0),
            "a flat sheet that leans": (np.array([0.4, 0.4, 0.4]), 2.0),
        },
        random=lambda rng: (numbers(rng, some(rng)) / 10, between(rng, 0.5, 3)),
        full_size=lambda rng: (rng.normal(0, 0.1, 30), 1),
        slips={
            "Turns to the left and to the right cancel in your sum. Take each turn's size.": (
                lambda angles, power: (np.diff(angles) ** power).sum()
            ),
            "You charged for leaning. A turn is the difference between two neighbours' angles.": (
                lambda angles, power: (np.abs(angles) ** power).sum()
            ),
        },
        hints=["np.diff gives the turns."],
    ),
    Exercise(
        residuals,
        cases={
            "a node 0.6 pixels off, a piece of 20.2 mm": (
                floats((0, 450), (20.2, 450)),
                floats(-0.6, 40.4),
                0.005,
            ),
            "two pieces that lean": (floats((0, 400), (16, 412), (28, 395)), floats(0.3, 35, 64), 0.01),
            "a piece that is too short": (floats((-10, 300), (5, 300)), floats(-30, 15), 0.25),
        },
        random=lambda rng: _strip(rng, some(rng)),
        full_size=lambda rng: _strip(rng, 16),
        slips={
            "Those are squared. Return the residuals themselves.": lambda *given: residuals(*given) ** 2,
            "Keep each residual's sign: use no abs.": lambda *given: np.abs(residuals(*given)),
            "The photo's residuals come first.": lambda nodes, *rest: np.roll(residuals(nodes, *rest), -len(nodes)),
        },
        hints=["np.diff(nodes, axis=0) gives each piece as a vector. np.concatenate joins the two arrays."],
    ),
    Exercise(
        gauss_newton_step,
        cases={
            "the one residual x² - 9": (_square_minus_nine, floats(2)),
            "three residuals: x0 - 1, x1 - 2 and x0 + 2 x1 - 11": (_three_lines, floats(1, 1)),
            "two residuals: x0² + x1² - 25 and x0 - 3 x1": (_circle_and_line, floats(3, 2)),
        },
        random=lambda rng: _curved_problem(rng, some(rng)),
        full_size=lambda rng: _curved_problem(rng, 32),
        slips={
            "That is the new x. Return only the step.": lambda function, x: x + gauss_newton_step(function, x),
            "That step goes uphill. Solve for -r.": lambda function, x: -gauss_newton_step(function, x),
            "The changes are not divided by h.": lambda function, x: 1e6 * gauss_newton_step(function, x),
        },
        hints=[
            "The rows of h * np.eye(len(x)) are the nudges. Add each to x in turn, without changing x itself.",
            "J has a row for each residual and a column for each unknown, so use np.column_stack.",
        ],
        tolerance=1e-3,
    ),
    Question(
        "number_of_shapes",
        answer=2**3,
        working="Each of the three leaning panels may lean towards the camera or away: 2 × 2 × 2 = 8.",
        hints=["How many signs can each panel have?"],
        slips={"The panels choose independently, so the choices multiply.": 6},
    ),
]
