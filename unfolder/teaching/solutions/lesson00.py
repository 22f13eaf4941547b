"""Solutions for notebook 00, on the six vertices."""

import numpy as np

from ..checker.marking import Exercise, Question
from .samples import CONVERGING, LEVEL, PHOTO, ROUGH, hexangle


def halves(vertices: np.ndarray) -> np.ndarray:
    """Each half's corners, clockwise from its own top left."""
    top = vertices[[0, 1, 2, 5]]
    bottom = vertices[[5, 2, 3, 4]]
    return np.array([top, bottom])


EXERCISES = [
    Exercise(
        halves,
        cases={"a level sheet": (LEVEL,), "a turned sheet": (CONVERGING,), "a rough outline": (ROUGH,)},
        random=lambda rng: (hexangle(rng),),
        full_size=lambda rng: (hexangle(rng, PHOTO),),
        slips={
            "The bottom half must start at its own top left, which is the crease's left end.": {
                "5, 2, 3, 4": "2, 3, 4, 5"
            },
            "Those corners go row by row. They should go clockwise.": {"2, 5": "5, 2", "3, 4": "4, 3"},
        },
        hints=[
            "Read the numbers off the picture. Both halves use vertices 2 and 5.",
            "A list picks rows: vertices[[3, 0]] is vertex 3 and then vertex 0.",
        ],
    ),
    Question(
        "right_end",
        answer=(1, 0.5),
        working="It is (1, 0.5): all the way to the right, and half way down.",
        hints=["The crease is half way down the page."],
        slips={"u comes first, and runs to the right.": (0.5, 1), "That is its left end.": (0, 0.5)},
    ),
]
