"""Solutions for notebook 06, on the proof."""

from ..checker.marking import Exercise, Question
from .samples import between


def crease_map(k: float, t: float) -> float:
    """The equation of the two cross-ratios, solved for u."""
    return t * (1 - k) / (1 - k * t)


def largest_tear(k1: float, k2: float) -> float:
    """t (1 - t) is largest in the middle, where it is 1/4."""
    return abs(k2 - k1) / 4


EXERCISES = [
    Exercise(
        crease_map,
        cases={
            "the middle, with P two creases to the right": (0.5, 0.5),
            "P on the left": (-0.25, 0.2),
            "P at infinity": (0.0, 0.3),
            "the crease's left end": (0.4, 0.0),
        },
        random=lambda rng: (between(rng, -2, 0.9), between(rng, 0, 1)),
        full_size=lambda rng: (rng.uniform(-0.2, 0.2), 1.0),
        slips={
            "That is 1 - u.": lambda k, t: 1 - crease_map(k, t),
            "That is the cross-ratio itself. Solve the equation for u.": lambda k, t: (1 - k * t) / (1 - t),
            "That goes from the page to the photo.": lambda k, t: t / (1 - k + k * t),
        },
        hints=["Turn both sides of the equation upside down. That gives 1 - u."],
    ),
    Exercise(
        largest_tear,
        cases={"a level top side": (0.0, 0.04), "a level bottom side": (0.04, 0.0), "opposite leans": (-0.02, 0.03)},
        random=lambda rng: tuple(rng.uniform(-0.03, 0.03, 2).round(3).tolist()),
        full_size=lambda rng: tuple(rng.uniform(-0.02, 0.02, 2)),
        slips={
            "A tear is a distance, so it is never negative.": lambda k1, k2: (k2 - k1) / 4,
            "A tear is a distance: it must not matter which half is which.": lambda k1, k2: (k1 - k2) / 4,
            "In the middle, t (1 - t) is not 1/2.": lambda k1, k2: abs(k2 - k1) / 2,
            "Give it as a share of the page's width, not in mm.": lambda k1, k2: 210 * largest_tear(k1, k2),
        },
        hints=["Put 1 for the denominator. Where is t (1 - t) largest, and how large is it there?"],
        tolerance=4e-4,  # the exact tear passes too
    ),
    Question(
        "nearness_from_mark",
        answer=1 / 3,
        working="0.5 = 0.4 / (1 − 0.6 k) gives k = 1/3. Any third point of the crease fixes the map, just as P does.",
        hints=["Put u = 0.5 and t = 0.6 into the equation of step 3, and solve it for k."],
        slips={"That is P's position. k is 1 over it.": 3, "u and t are swapped.": -0.5},
        tolerance=0.005,
    ),
]
