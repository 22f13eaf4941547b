"""Solutions for notebook 03b, on the Hough transform."""

import numpy as np

from ..checker.marking import Exercise, Question
from .samples import floats, noise, numbers, some


def hough(image: np.ndarray) -> np.ndarray:
    """Add up every line, a row at a time."""
    n, width = image.shape
    sums = np.zeros((n, width))
    for shift in range(n):
        for y in range(n):
            drift = round(shift * y / (n - 1))
            sums[shift] += np.roll(image[y], -drift)  # every start column at once
    return sums


def fast_hough(image: np.ndarray) -> np.ndarray:
    """Transform each half, then add one sum from each."""
    n = len(image)
    if n == 1:
        return image
    upper = fast_hough(image[: n // 2])
    lower = fast_hough(image[n // 2 :])
    sums = np.zeros(image.shape)
    for shift in range(n):
        half = shift // 2
        step = shift - half  # how much further right the lower piece starts
        sums[shift] = upper[half] + np.roll(lower[half], -step)
    return sums


_CASES = {
    "two rows": (floats((1, 2, 3), (10, 20, 30)),),
    "a diagonal of ones": (np.eye(4, 5),),
    "eight rows of noise": (noise(8, 9),),
    "an image taller than it is wide": (noise(16, 5),),
}
_LEFTWARD = "Its lines drift to the left. np.roll(row, -1) brings column x + 1 to place x."

EXERCISES = [
    Exercise(
        hough,
        cases={**_CASES, "an image of integers": (np.eye(6, 4, dtype=int),)},
        random=lambda rng: (numbers(rng, 2 * some(rng), some(rng)),),  # with n even, no drift ends in a half
        full_size=lambda rng: (rng.random((32, 100), np.float32),),
        slips={
            _LEFTWARD: {"-drift": "drift"},
            "The drift is rounded down. Round it to the nearest column.": {"round(": "int("},
            "The last row is y = n - 1, so divide by n - 1.": {"(n - 1)": "n"},
        },
        hints=[
            "Three loops will do: over the shift, the start column and the row.",
            "The line's pixel in row y is image[y, (x + drift) % width].",
        ],
    ),
    Exercise(
        fast_hough,
        cases={**_CASES, "a single row": (floats((4, 5, 6)),)},
        random=lambda rng: (numbers(rng, rng.choice([2, 4, 8, 16]), some(rng)),),
        full_size=lambda rng: (rng.random((128, 287), np.float32),),
        slips={
            _LEFTWARD: {"-step": "step"},
            "For an odd shift, the lower piece starts one column further right.": {"shift - half": "half"},
            "The lower piece must start further right than the upper one.": {"shift - half": "0"},
            "Those are the plain transform's lines. The halved ones differ a little, from 16 rows on.": hough,
        },
        hints=[
            "An image of one row is its own transform. Otherwise call fast_hough on the upper and the lower half.",
            "Row s of the result is row s // 2 of the upper table, plus row s // 2 of the lower one, rolled.",
        ],
    ),
    Question(
        "additions",
        answer=[256 * 256 * 255, 256 * 256 * 8],
        working="256 × 256 × 255 against 256 × 256 × 8, for the log₂ 256 = 8 levels: 32 times less work.",
        hints=["A sum of n numbers takes n - 1 additions.", "Each level fills a table as large as the image."],
        slips={"A sum of 256 numbers takes 255 additions.": [256**3, 256 * 256 * 8]},
    ),
]
