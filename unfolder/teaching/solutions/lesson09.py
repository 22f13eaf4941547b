"""Solutions for notebook 09, on the metrics."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise, Question
from .samples import floats, numbers, some


def direction_histogram(dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
    """Each gradient adds its length to the nearest of eight directions."""
    eighths = np.arctan2(dy, dx) / (np.pi / 4)
    bins = np.rint(eighths).astype(int) % 8
    return np.bincount(bins, weights=np.hypot(dx, dy), minlength=8)


def edit_distance(first: str, second: str) -> int:
    """Fill the table a row at a time."""
    row = list(range(len(second) + 1))
    for i, letter in enumerate(first, 1):
        above, row = row, [i]
        for j, other in enumerate(second, 1):
            delete = above[j] + 1
            insert = row[j - 1] + 1
            replace = above[j - 1] + (letter != other)
            row.append(min(delete, insert, replace))
    return row[-1]


def _last_only(dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
    histogram = np.zeros(8)
    histogram[np.rint(np.arctan2(dy, dx) / (np.pi / 4)).astype(int) % 8] += np.hypot(dx, dy)
    return histogram


def _text(rng: Generator, length: int) -> str:
    return "".join(rng.choice(list("aAbce "), length))


EXERCISES = [
    Exercise(
        direction_histogram,
        cases={
            "two gradients to the right, and one down": (floats(2, 3, 0), floats(0, 0, 4)),
            "a gradient a little short of a diagonal": (floats(4), floats(3)),
            "gradients up and to the left": (floats(0, -5, -12, 12), floats(-1, -5, -1, -1)),
        },
        random=lambda rng: tuple(numbers(rng, 2, 2 * some(rng))),
        full_size=lambda rng: tuple(rng.integers(-9, 10, (2, 256)).astype(np.float32)),
        slips={
            "x and y are swapped: it is np.arctan2(dy, dx).": lambda dx, dy: direction_histogram(dy, dx),
            "It counts the gradients. Each should add its length.": {"weights=np.hypot(dx, dy), ": ""},
            "The direction is rounded down. Take the nearest.": {"np.rint": "np.floor"},
            "histogram[bins] += lengths adds only once to a bin that is repeated. Use a loop.": _last_only,
        },
        hints=["np.arctan2(dy, dx) / (np.pi / 4) counts in steps of 45 degrees. Round it, and take it % 8."],
    ),
    Exercise(
        edit_distance,
        cases={
            "one letter misread": ("fold", "bold"),
            "one letter lost at the start": ("sheet", "heet"),
            "two letters read as one": ("modern", "modem"),
            "letters added at the start": ("fold", "unfold"),
            "nothing was read": ("page", ""),
            "the same text": ("crease", "crease"),
            "two letters swapped": ("form", "from"),
            "nothing was printed": ("", "ink"),
        },
        random=lambda rng: (_text(rng, some(rng)), _text(rng, some(rng))),
        draws=16,
        full_size=lambda rng: (_text(rng, 56), _text(rng, 53)),
        slips={
            "It compares place by place, so one lost letter spoils all that follow.": (
                lambda first, second: sum(map(str.__ne__, first, second)) + abs(len(first) - len(second))
            ),
            "The first row and column should count up 0, 1, 2 and so on.": {
                "list(range(len(second) + 1))": "[0] * (len(second) + 1)",
                "[i]": "[0]",
            },
            "Two letters that are swapped take two edits. There is no edit that swaps.": {
                "!= other": "!= other and (min(i, j) < 2 or first[i - 2] + letter != other + second[j - 2])"
            },
            "A replacement is one edit, not two.": {"(letter != other)": "2 * (letter != other)"},
        },
        hints=[
            "The table has len(first) + 1 rows and len(second) + 1 columns. The answer is its last entry.",
            "Entry [i, j] compares first[i - 1] with second[j - 1].",
        ],
    ),
    Question(
        "shift_ld",
        answer=2.5 / 0.65,
        working="2.5 / 0.65 = 3.8. So a nearly perfect page can score 4; the paper's best mean, 7.34, is under 5 mm.",
        hints=["Find the shift's length, then turn mm into pixels of 0.65 mm."],
        slips={"That is in mm. LD is in pixels of 0.65 mm.": 2.5, "Use Pythagoras for the length.": 3.5 / 0.65},
        tolerance=0.1,
    ),
    Question(
        "swapped_cer",
        answer=48 / 56,
        working="48 / 56 = 0.86, with not one letter misread. CER also measures Tesseract's idea of the layout.",
        hints=["The reference reads left + right. Divide the edit distance by its length."],
        slips={"That is ED. Divide it by the reference's length.": 48},
        tolerance=0.005,
    ),
]
