"""What an exercise is, and how an attempt at one is judged."""

import copy
import re
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from inspect import getsource, signature
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from .faults import kind_of_fault, shape_of, where_wrong
from .verdict import BLANK, RIGHT, WRONG, Printed, Verdict, captured, crashed

Function = Callable[..., Any]
Draw = Callable[[np.random.Generator], tuple[Any, ...]]  # makes the arguments of one case
LARGEST_SHOWN = 80  # numbers; a larger array is described, not printed
ROUNDING = 1e-4  # share of a result's largest value by which any may be off, so that float32 passes
PATIENCE = 10  # s of CPU time for one case
AT_FULL_SIZE = "like those in the lesson"


class Case(NamedTuple):
    label: str
    arguments: tuple[Any, ...]
    expected: Any


@dataclass(frozen=True)
class Exercise:
    """A function for the reader to write. docs/exercises.md says how to make one."""

    solution: Function  # ours; its name is the exercise's name
    cases: Mapping[str, tuple[Any, ...]]  # small arguments, each under a few words on what is special about them
    random: Draw  # tried next, `draws` times
    full_size: Draw  # tried last: the size and the type that a lesson uses
    slips: Mapping[str, Any]  # wrong functions, or changes to our source, each under the sentence that explains it
    hints: Sequence[str]  # one more is shown after each miss
    draws: int = 8
    tolerance: float = 1e-6
    any_scale: bool = False  # every nonzero multiple is right too, as for a line or a homography
    any_sign: bool = False  # minus the result is right too
    may_refuse: bool = False  # None is a result, and not a forgotten `return`
    seed: int = 0

    @property
    def name(self) -> str:
        return self.solution.__name__

    @cached_property
    def wrong_versions(self) -> dict[str, Function]:
        """The slips, all as functions."""
        return {why: slip if callable(slip) else edited(self.solution, slip) for why, slip in self.slips.items()}

    @cached_property
    def all_cases(self) -> list[Case]:
        """The small cases, the random ones and the large one. They are the same every time."""
        rng = np.random.default_rng([self.seed, *self.name.encode()])
        cases = list(self.cases.items())
        cases += [("random values", self.random(rng)) for _ in range(self.draws)]
        cases += [(AT_FULL_SIZE, self.full_size(rng))]
        return [Case(label, given, self.solution(*copy.deepcopy(given))) for label, given in cases]

    def judge(self, attempt: Function) -> Verdict:
        """The verdict on the first case that the attempt fails. Its output is that case's, or else the first's."""
        output = ""
        for case in self.all_cases:
            verdict = captured(partial(self._try, attempt, case))
            if not verdict.passed:
                given = dict(zip(signature(self.solution).parameters, map(shown, case.arguments)))
                return replace(verdict, case=case.label, given=given) if verdict.outcome == WRONG else verdict
            output = output or verdict.output
        return Verdict(RIGHT, output=output)

    def _try(self, attempt: Function, case: Case) -> Verdict:
        given = copy.deepcopy(case.arguments)
        try:
            result = _call(attempt, given)
        except TimeoutError:
            return Verdict(
                WRONG, f"It was stopped after {PATIENCE} seconds. Does it work the same thing out many times?"
            )
        except (Exception, SystemExit) as error:
            return crashed(error)
        if is_blank(result):
            return Verdict(BLANK)
        if result is None and not self.may_refuse:
            return Verdict(WRONG, "It returns nothing. Is the `return` missing?")
        for name, after, before in zip(signature(self.solution).parameters, given, case.arguments):
            if not np.array_equal(after, before):
                return Verdict(WRONG, f"It changes its input `{name}` in place. Work on a copy.")
        if self.agree(result, case.expected):
            return Verdict(RIGHT)
        expected = self._at_their_scale(result, case.expected)
        fault = self._known_slip(attempt, case) or self._plain_fault(attempt, result, case)
        return Verdict(WRONG, fault, expected=shown(expected), got=shown(result))

    def agree(self, result: Any, expected: Any) -> bool:
        """Whether a result is as good as ours."""
        if result is None or expected is None:
            return self.may_refuse and result is expected
        theirs, ours = as_numbers(result), as_numbers(self._at_their_scale(result, expected))
        if theirs is None or ours is None:
            return False
        if theirs.shape != ours.shape:
            return theirs.size == ours.size == 0  # an empty list is as good as an empty array
        return not self._wrong_places(theirs, ours).any()

    def _wrong_places(self, theirs: np.ndarray, ours: np.ndarray) -> np.ndarray:
        rounding = ROUNDING * np.abs(ours[np.isfinite(ours)]).max(initial=0)
        return ~np.isclose(theirs, ours, rtol=0, atol=rounding if self.any_scale else max(rounding, self.tolerance))

    def _at_their_scale(self, result: Any, expected: Any) -> Any:
        """Of the results that are right, the one that is most like the reader's."""
        theirs = as_numbers(result)
        if not (self.any_scale or self.any_sign) or theirs is None or theirs.shape != np.shape(expected):
            return expected
        largest = np.abs(expected).argmax()
        with np.errstate(all="ignore"):
            factor = theirs.flat[largest] / expected.flat[largest]
        return expected * (factor if self.any_scale else np.sign(factor)) if 0 < abs(factor) < np.inf else expected

    def _known_slip(self, attempt: Function, failed: Case) -> str:
        """The explanation of the slip that behaves like the attempt, in the `failed` case and in the small ones."""
        cases = [failed, *self.all_cases[: len(self.cases)]]
        results = [outcome(attempt, case.arguments) for case in cases]

        def alike(slip: Function, case: Case, theirs: Any) -> bool:
            if theirs is None and case is not failed and not self.may_refuse:
                return True  # a second fault, in a later case, should not hide the first
            slipped = outcome(slip, case.arguments)
            return np.array_equal(theirs, slipped) or self.agree(theirs, slipped)

        for explanation, slip in self.wrong_versions.items():
            if all(alike(slip, case, theirs) for case, theirs in zip(cases, results)):
                return explanation
        return ""

    def _plain_fault(self, attempt: Function, result: Any, failed: Case) -> str:
        if failed.expected is None:
            return "It should refuse this case, by returning None."
        if result is None:
            return "It returns None, but this case has an answer."
        theirs, ours = as_numbers(result), np.asarray(failed.expected, float)
        if theirs is None:
            return f"It should return {shape_of(ours)}, but it returns a {type(result).__name__} that is no such thing."
        wrong, right = [(theirs, ours)], []  # type: ignore[var-annotated]
        for label, arguments, expected in self.all_cases:
            if label != AT_FULL_SIZE and expected is not None and (other := outcome(attempt, arguments)) is not None:
                (right if self.agree(other, expected) else wrong).append((other, np.asarray(expected, float)))
        if kind := kind_of_fault(wrong, right, self.agree):
            return kind
        if swapped := self._swapped_arguments(attempt):
            return f"It gives what it should if `{swapped[0]}` and `{swapped[1]}` changed places."
        if isinstance(failed.expected, bool):
            return f"It says {bool(theirs)}, where the answer is {failed.expected}."
        ours = self._at_their_scale(theirs, ours)
        return where_wrong(theirs, ours, self._wrong_places(theirs, ours))

    def _swapped_arguments(self, attempt: Function) -> tuple[str, ...]:
        names = list(signature(self.solution).parameters)
        for pair in combinations(names, 2):
            order = [names.index(pair[name == pair[0]] if name in pair else name) for name in names]
            if all(self.agree(outcome(attempt, [given[i] for i in order]), ours) for _, given, ours in self.all_cases):
                return pair
        return ()


@dataclass(frozen=True)
class Question:
    """A number, or a few, for the reader to work out. `slips` maps an explanation to the wrong answer."""

    name: str
    answer: Any
    working: str
    hints: Sequence[str]
    slips: Mapping[str, Any] = field(default_factory=dict)
    tolerance: float = 1e-6
    also_right: Sequence[Any] = ()  # the answers to this question in the notebooks of earlier releases

    def judge(self, attempt: Any) -> Verdict:
        """The verdict on an attempt. It never gives the answer away."""
        if is_blank(attempt):
            return Verdict(BLANK)
        theirs, ours = as_numbers(attempt), np.asarray(self.answer, float)
        if theirs is None or theirs.shape != ours.shape:
            return Verdict(WRONG, f"The answer is {shape_of(ours)}.")
        right = [("", value) for value in (self.answer, *self.also_right)]
        for explanation, value in [*right, *self.slips.items()]:
            if np.allclose(theirs, value, rtol=0, atol=self.tolerance):
                return Verdict(WRONG if explanation else RIGHT, explanation)
        if ours.ndim:
            wrong = np.flatnonzero(~np.isclose(theirs, ours, rtol=0, atol=self.tolerance)) + 1
            return Verdict(WRONG, f"Look again at entry {' and '.join(map(str, wrong))} of {ours.size}.")
        return Verdict(WRONG, "That is not the value.")


def edited(function: Function, changes: Mapping[str, str]) -> Function:
    """The function with pieces of its source replaced. All are replaced at once, so two can be swapped."""
    any_piece = "|".join(map(re.escape, changes))
    names = dict(function.__globals__)
    exec(re.sub(any_piece, lambda piece: changes[piece[0]], getsource(function)), names)
    return names[function.__name__]


def is_blank(value: Any) -> bool:
    """Whether a `...` is still there."""
    return value is ... or (isinstance(value, list | tuple) and any(map(is_blank, value)))


def as_numbers(value: Any) -> np.ndarray | None:
    """The value as an array of floats, or None if it is no such thing."""
    try:
        return None if value is None or isinstance(value, str) else np.asarray(value, float)
    except (TypeError, ValueError, OverflowError):
        return None


def outcome(function: Function, arguments: Sequence[Any]) -> Any:
    """The function's result, or None if it has no finite one. Minus infinity counts, as the worst of scores."""
    try:
        with redirect_stdout(Printed()):
            result = as_numbers(_call(function, copy.deepcopy(arguments)))
    except (Exception, SystemExit):
        return None
    return result if result is not None and (result < np.inf).all() else None


def _call(function: Function, arguments: Sequence[Any]) -> Any:
    """Raises TimeoutError in a function that goes on calling others for too long. A browser has no other timer."""
    clock_limit, cpu_limit = time.perf_counter() + PATIENCE, time.process_time() + PATIENCE

    def on_call(*_: Any) -> None:
        if time.perf_counter() > clock_limit and time.process_time() > cpu_limit:  # the first is quicker to read
            raise TimeoutError

    before = sys.gettrace()
    sys.settrace(before or on_call)  # a debugger comes first
    try:
        with np.errstate(all="ignore"):
            return function(*arguments)
    finally:
        sys.settrace(before)


def shown(value: Any) -> str:
    """A value as text, with its numbers rounded."""
    if (
        isinstance(value, list)
        and value
        and isinstance(value[0], np.ndarray | np.generic)
        and as_numbers(value) is not None
    ):
        value = np.array(value)
    if not isinstance(value, np.ndarray | np.generic | float):
        return getattr(value, "__name__", None) or repr(value)[:600]
    array = np.asarray(value)
    if array.size > LARGEST_SHOWN:
        return f"{shape_of(array)}, of {array.dtype}"
    return np.array2string(array, precision=4, suppress_small=True, separator=", ")
