"""Homework that marks itself. Each trial knows its own truth, so the package needs no solutions.

notebooks/homework.ipynb sets the problems, and `trials` makes their trials.
"""

import copy
import inspect
import os
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from ..checker.exercises import judge_function_in, say
from ..checker.keeping import keep_function
from ..checker.marking import Function, as_numbers, is_blank
from ..checker.verdict import BLANK, RIGHT, WRONG, Verdict, captured, crashed
from . import trials
from .trials import Trial

__all__ = ["check_homework", "example"]

SET_SEED = 0  # of the trials that are the same for everyone
FRESH_TRIES = 3  # fresh trials, of which one must pass
FRESH_SLACK = 2  # times the pass mark, in a fresh trial


@dataclass(frozen=True)
class Problem:
    """A function passes if its error is at most the `pass_mark` in each of so many set `trials`.

    Those decide, so that a function whose error is near the pass mark gets one verdict on every seed. A fresh trial,
    judged leniently, then shows that the function has not merely learnt their answers.
    """

    name: str
    trial: Callable[[Generator, int], Trial]
    trials: int
    shape: tuple[int, ...]  # of the result
    pass_mark: float
    unit: str
    needs_renderer: bool = False  # otherwise NumPy is enough, so a browser can check it
    ready: Mapping[tuple[int, int], Trial] = field(default_factory=dict, compare=False)  # by seed and number

    @property
    def achievement(self) -> str:
        """What a right answer is told."""
        return f"All {self.trials} trials are within {self.pass_mark:g} {self.unit}."

    def made(self, seed: int, number: int) -> Trial:
        """One trial: its arguments, and the function that gives a result's error."""
        return self.ready.get((seed, number)) or self.trial(np.random.default_rng([seed, number]), number)

    def rendered(self, seed: int) -> "Problem":
        """The same problem with its photos ready, so that they are rendered once for a whole class."""
        usual = [*((SET_SEED, number) for number in range(self.trials)), (seed + 1, 0)]
        return replace(self, ready={key: self.made(*key) for key in usual if self.needs_renderer})

    def judge(self, attempt: Function, seed: int) -> Verdict:
        """The same as `diagnose`, in the checker's form."""
        fault = self.diagnose(attempt, seed)
        return Verdict(BLANK) if fault == BLANK else Verdict(WRONG if fault else RIGHT, fault)

    def diagnose(self, attempt: Function, seed: int) -> str:
        """What is wrong with an attempt: "" if nothing, or `BLANK`. The seed is that of the fresh trials."""
        for number in range(self.trials):
            if fault := self._fault(attempt, SET_SEED, number, self.pass_mark):
                return fault
        for fresh_seed in range(seed + 1, seed + 1 + FRESH_TRIES):
            fault = self._fault(attempt, fresh_seed, 0, FRESH_SLACK * self.pass_mark)
            if not fault:
                return ""
        return f"It passes the set trials, but none of {FRESH_TRIES} fresh ones. {fault}"

    def _fault(self, attempt: Function, seed: int, number: int, pass_mark: float) -> str:
        arguments, error_of = self.made(seed, number)
        with np.errstate(all="ignore"):
            try:
                result = attempt(*copy.deepcopy(arguments))
            except (Exception, SystemExit) as error:
                fault = crashed(error).summary
            else:
                if is_blank(result):
                    return BLANK
                fault = self._judge(result, error_of, pass_mark)
        return fault and f'{fault}\nThe trial is example("{self.name}", {seed}, {number}).'

    def _judge(self, result: Any, error_of: Callable[[Any], float] | None, pass_mark: float) -> str:
        if error_of is None:
            return "" if result is None else "This trial has no answer, so it should return None."
        if result is None:
            return "It returns None, but this trial has an answer."
        numbers = as_numbers(result)
        if numbers is None or numbers.shape != self.shape:
            return f"It should return {f'an array of shape {self.shape}' if self.shape else 'a number'}."
        if not np.isfinite(numbers).all():
            return "It returns NaN or infinity. Look for a division by zero, or the root of a negative number."
        off = error_of(numbers)
        if not np.isfinite(off):
            return "Its result is degenerate, as an array of zeros is, so it has no error to measure."
        if off > pass_mark:
            return f"Its error is {off:.3g} {self.unit}, and the pass mark is {pass_mark:g} {self.unit}."
        return ""


def check_homework(attempt: Function, seed: int | None = None) -> int:
    """Try a homework function, and say what is wrong with it. One that passes is kept in `my_work`.

    Returns the points earned, 1 or 0, which nbgrader reads. `seed` chooses the fresh trials.
    """
    callers = inspect.stack(0)[1].frame.f_globals  # a lambda or a decorated function has its name only there
    names = [name for name in PROBLEMS if callers.get(name) is attempt] or [getattr(attempt, "__name__", "")]
    if len(names) > 1:
        raise ValueError(f"{' and '.join(names)} are the same function; each problem needs its own")
    problem = _find(names[0])
    judge = partial(problem.judge, seed=random.randrange(10**6) if seed is None else seed)
    verdict = captured(lambda: judge(attempt))  # its warnings too: nbgrader gives no points to a cell that shows one
    if os.environ.get("NBGRADER_EXECUTION") != "autograde":  # a student's answer must not replace the teacher's own
        verdict = keep_function(problem.name, attempt, verdict, partial(judge_function_in, problem.name, judge=judge))
    say(verdict, problem.achievement, "Not written yet: replace the ... with your code.")
    return int(verdict.passed)


def example(name: str, seed: int = 0, number: int = 0) -> tuple[Any, ...]:
    """The arguments that one trial gives to the homework function of this name. A single one comes in a tuple too.

    >>> (vertices,) = example("move_crease")
    >>> vertices.shape
    (6, 2)
    """
    return _find(name).made(seed, number)[0]


def _find(name: str) -> Problem:
    if name not in PROBLEMS:
        raise ValueError(f"no homework is named {name!r}; choose from {', '.join(PROBLEMS)}")
    return PROBLEMS[name]


_IN_ORDER = [
    Problem("focal_length", trials.focal_length, 24, (), 0.01, "%"),
    Problem("make_round", trials.make_round, 8, (2, 2), 1, "%"),
    Problem("rows_vanishing_point", trials.rows_vanishing_point, 3, (3,), 1, "degrees", needs_renderer=True),
    Problem("move_crease", trials.move_crease, 8, (6, 2), 0.05, "px"),
    Problem("smooth_warp", trials.smooth_warp, 2, (70, 50), 2, "grey levels"),
]
PROBLEMS = {problem.name: problem for problem in _IN_ORDER}
