"""Solutions for notebook 01, on the camera."""

import numpy as np

from ..checker.marking import Exercise, Question
from .samples import between, floats, numbers, some


def project(points: np.ndarray, focal: float, centre: np.ndarray) -> np.ndarray:
    """The pinhole camera."""
    sideways = points[:, :2]
    depth = points[:, 2:]  # a column, so that it divides both X and Y
    return centre + focal * sideways / depth


EXERCISES = [
    Exercise(
        project,
        cases={
            "one point, to the right and above": (floats((20, -10, 200)), 100.0, floats(50, 80)),
            "the same offset at two depths": (floats((30, 60, 100), (30, 60, 300)), 50.0, floats(0, 0)),
            "four points": (floats((0, 0, 5), (1, 2, 4), (-3, 1, 2), (2, 2, 8)), 8.0, floats(4, 6)),
        },
        random=lambda rng: (numbers(rng, some(rng), 3) + (0, 0, 12), between(rng, 2, 30), numbers(rng, 2)),
        full_size=lambda rng: (10 * numbers(rng, 200, 3) + (0, 0, 450), 900, floats(377.5, 503.5)),
        slips={
            "It is not divided by the depth Z.": {" / depth": ""},
            "Each point must be divided by its own Z. points[:, 2] is a row; points[:, 2:] is a column.": {
                "[:, 2:]": "[:, 2]"
            },
            "The centre is not added.": {"centre + ": ""},
            "The focal length is not used.": {"focal * ": ""},
        },
        hints=[
            "points[:, 0] is every point's X. Work out all the x and all the y, then use np.column_stack.",
            "points[:, 2:] keeps Z as a column of shape (n, 1), which can divide an (n, 2) array.",
        ],
    ),
    Question(
        "crease_depth",
        answer=210 * 900 / 540,
        working="Z = 210 × 900 / 540 = 350 mm. A known size and a known focal length give a depth.",
        hints=["Subtract the pinhole formula for the crease's two ends: its length in the photo is 210 f / Z."],
        slips={"A nearer crease looks longer, so the length belongs under the bar.": 210 * 540 / 900},
        tolerance=0.5,
    ),
    Question(
        "coons_miss",
        answer=20.0,
        working="It is 20 pixels off with no fold at all, so the perspective is to blame.",
        hints=["Pass coons_patch(leaning.grid) and leaning to worst_miss."],
        tolerance=1,
    ),
]
