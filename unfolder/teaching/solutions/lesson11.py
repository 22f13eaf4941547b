"""Solutions for notebook 11, on runtime."""

import numpy as np

from ..checker.marking import Exercise, Question
from .samples import between


def speed_up(share: float, factor: float) -> float:
    """Amdahl's law."""
    untouched = 1 - share
    shortened = share / factor
    return 1 / (untouched + shortened)


EXERCISES = [
    Exercise(
        speed_up,
        cases={
            "most of the job, four times faster": (0.8, 4.0),
            "the whole job": (1.0, 3.0),
            "a step that takes no time": (0.0, 10.0),
            "a small step, made very fast": (0.1, 1000.0),
        },
        random=lambda rng: (between(rng, 0, 1), between(rng, 0.3, 9)),
        full_size=lambda rng: (35 / 251, 10),
        slips={
            "That is the new time as a share of the old. The speed-up is its reciprocal.": {"1 / ": ""},
            "You sped up the rest of the job, and not the step.": {"1 - share": "share", "share /": "(1 - share) /"},
            "Times add up, but speeds do not.": lambda share, factor: 1 - share + share * factor,
        },
        hints=["Let the whole job take 1 second. How long does each of its two parts take afterwards?"],
    ),
    Question(
        "highest_dpi",
        answer=254 * np.sqrt((500 - 125) / 893),
        working="T may take 375 ms, so the dpi is 254 × √(375 / 893) = 164.6, which is quite readable.",
        hints=["How many milliseconds are left for T?", "T grows with the square of the dpi."],
        slips={
            "Halving the dpi quarters the number of pixels.": 254 * 375 / 893,
            "L needs its share of the half second too.": 254 * np.sqrt(500 / 893),
        },
        tolerance=1,
    ),
    Question(
        "speed_ups",
        answer=[speed_up(35 / 251, 10), speed_up(216 / 251, 1.5)],
        working="They are 1.14 and 1.40: a modest gain on the large part beats a heroic one on the small part.",
        hints=["Use speed_up, with each step's share of the 251 ms."],
        tolerance=0.01,
    ),
]
