"""Solutions for notebook 10b, the lab."""

import numpy as np

from ..checker.marking import Exercise, Question
from .samples import numbers


def without_printer(true: np.ndarray, found: np.ndarray) -> np.ndarray:
    """What is left of each patch's miss after the best scale and shift of the page."""
    scale, shift = np.polyfit(found, true, 1)
    return scale * found + shift - true


_TRUE = np.array([20.0, 80, 140, 200, 260])

EXERCISES = [
    Exercise(
        without_printer,
        cases={
            "a perfect page, printed at 90% and 12 mm lower": (_TRUE, 0.9 * _TRUE + 12),
            "one patch out of place": (_TRUE, _TRUE + [0, 0, 5, 0, 0]),
            "a bent page, measured in pixels": (_TRUE, 10 * _TRUE + [0, 40, 90, 30, 0]),
        },
        random=lambda rng: tuple(numbers(rng, 2, 6)),
        full_size=lambda rng: tuple(np.linspace(20, 280, 300) + rng.normal(0, 2, (2, 300))),
        slips={
            "That leaves the printer's scale and shift in.": lambda true, found: found - true,
            "That takes out the shift, but not the scale.": lambda true, found: found - true - np.mean(found - true),
            "Subtract the other way round: the corrected position minus the true one.": (
                lambda true, found: -without_printer(true, found)
            ),
            "That scales the original onto the page, so a smaller page would have smaller misses. Fit the other way.": (
                lambda true, found: found - np.polyval(np.polyfit(true, found, 1), true)
            ),
            "You fitted `found` against `true`, and then inverted the line. Fit `true` against `found` instead.": {
                "(found, true, 1)": "(true, found, 1)",
                "scale * found + shift": "(found - shift) / scale",
            },
        },
        hints=[
            "np.polyfit(x, y, 1) returns the slope and the intercept of the best line y = slope * x + intercept.",
            "Here x is `found` and y is `true`.",
        ],
    ),
    Question(
        "photos_needed",
        answer=144,
        working=(
            "The interval must be 0.8 / 0.2 = 4 times narrower, which takes 4² = 16 times the photos: 16 × 9 = 144. "
            "That is too many for one afternoon, and just right for a class of 16."
        ),
        hints=["How many times narrower must it be?", "To halve the width takes four times the photos."],
        slips={"The width falls with the square root of the count, not with the count.": 36},
        tolerance=0.5,
    ),
]
