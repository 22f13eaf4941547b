"""Solutions for notebook 10, on accuracy."""

import numpy as np

from ..checker.marking import Exercise, Question
from .samples import numbers

# From the stored runs in docs/results; tests hold them to these. The last two are from that of earlier releases.
MEAN_OF_PAGES = 1.088
FLATTERING_MEAN = 0.688
V_INTERVAL = [-0.131, 0.027]


def bootstrap(values: np.ndarray, picks: np.ndarray) -> np.ndarray:
    """The middle 95% of the means of the picked values."""
    means = values[picks].mean(axis=1)
    return np.percentile(means, [2.5, 97.5])


def count_outcomes(errors: np.ndarray, returned: np.ndarray, limit: float) -> list[int]:
    """Good pages, other pages, and refusals."""
    good = returned & (errors <= limit)
    worse = returned & (errors > limit)
    return [good.sum(), worse.sum(), (~returned).sum()]


def _picks(rounds: int, count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(count, size=(rounds, count))


EXERCISES = [
    Exercise(
        bootstrap,
        cases={
            "two photos, and all four ways to pick them": (
                np.array([0.0, 4]),
                np.array([[0, 0], [0, 1], [1, 0], [1, 1]]),
            ),
            "one bad photo among five": (np.array([1.0, 2, 1, 1.5, 50]), _picks(200, 5)),
            "differences, of either sign": (np.linspace(-1, 2, 10) ** 3, _picks(2000, 10)),
        },
        random=lambda rng: (numbers(rng, 7), rng.integers(7, size=(rng.integers(20, 90), 7))),
        full_size=lambda rng: (rng.exponential(3, 20), rng.integers(20, size=(2000, 20))),
        slips={
            "That is the spread of single photos. We want the spread of their mean.": {"(means,": "(values,"},
            "A row of `picks` is one round, so average along the rows: axis=1.": {"axis=1": "axis=0"},
            "That leaves out 5% at each end, and so keeps only 90%.": {"2.5, 97.5": "5, 95"},
            "np.percentile takes percentages, from 0 to 100.": {"2.5, 97.5": "0.025, 0.975"},
        },
        hints=["values[picks] has a row of scores for each round.", "np.percentile takes a list of percentages."],
    ),
    Exercise(
        count_outcomes,
        cases={
            "one of each": (np.array([0.4, 7, 50]), np.array([True, True, False]), 1.5),
            "a page exactly at the limit": (np.array([2, 0.1, 3]), np.array([True, True, True]), 2.0),
            "a refused photo that was nearly flat already": (
                np.array([1, 9, 1.2]),
                np.array([False, False, True]),
                1.5,
            ),
        },
        random=lambda rng: (rng.integers(9, size=9) / 4, rng.random(9) < 0.7, int(rng.integers(1, 8)) / 4),
        full_size=lambda rng: (rng.exponential(3, 60), rng.random(60) < 0.8, 1.5),
        slips={
            "A refusal has an error too, that of the photo. It must count only as a refusal.": {"returned & ": ""},
            "A page exactly at the limit is good.": {"<= limit": "< limit", "> limit": ">= limit"},
        },
        hints=["For arrays of True and False, & is `and`, ~ is `not`, and .sum() counts the Trues."],
    ),
    Question(
        "flattering_mean",
        answer=MEAN_OF_PAGES,
        working=(
            'It is the mean of scores(..., status="ok"). Dropping a few photos makes the method look several times '
            "better. Always ask what a table did with its failures."
        ),
        hints=['Each row has a status, which is "ok" or "refused".', "scores takes any column as a keyword."],
        tolerance=0.01,
        also_right=[FLATTERING_MEAN],
    ),
]

RETIRED = [
    Question(
        "v_interval",
        answer=V_INTERVAL,
        working=(
            'It is confidence(scores("paper", "cer") - scores("no-v", "cer")), and it includes zero. A tear spoils '
            "about one line, so most differences are tiny, and a few photos whose columns Tesseract misjudges decide "
            "the mean. That does not show that V is useless; it shows that twenty photos and this metric cannot tell."
        ),
        hints=["Subtract photo by photo, and then take the interval."],
        slips={"Subtract the other way round.": [-V_INTERVAL[1], -V_INTERVAL[0]]},
        tolerance=0.005,
    ),
]
