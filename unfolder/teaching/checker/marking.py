"""What an exercise is, and how an attempt at one is diagnosed."""

import copy
import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from inspect import getsource, signature
from typing import Any

import numpy as np

Function = Callable[..., Any]
BLANK = "blank"  # the diagnosis of an exercise that still returns `...`
LARGEST_SHOWN = 80  # numbers; a larger array is described, not printed


@dataclass(frozen=True)
class Exercise:
    """A function for the reader to write.

    Attributes
    ----------
    solution
        Ours. Its name is the exercise's name, and it stands in until the reader's passes.
    cases
        Arguments to try, each under a few words that say what is special about them. Small ones come first.
    slips
        Wrong versions that people write, each under the sentence that explains it. One is a function, or the changes
        that make it of our solution's source: {" / depth": ""} is our solution without its division.
    hints
        One more is shown after each miss.
    any_scale
        Whether every nonzero multiple of the result is right too, as for a line or a homography.
    any_sign
        Whether minus the result is right too.
    may_refuse
        Whether None is a result, and not a forgotten `return`.
    """

    solution: Function
    cases: Mapping[str, tuple[Any, ...]]
    slips: Mapping[str, Any]
    hints: Sequence[str]
    tolerance: float = 1e-6
    any_scale: bool = False
    any_sign: bool = False
    may_refuse: bool = False

    @property
    def name(self) -> str:
        return self.solution.__name__

    @cached_property
    def wrong_versions(self) -> dict[str, Function]:
        """The slips, all as functions."""
        return {why: slip if callable(slip) else edited(self.solution, slip) for why, slip in self.slips.items()}

    def run_cases(self, function: Function) -> list[Any]:
        """The function's result in each case, or None where it has none."""
        return [_outcome(function, arguments) for arguments in self.cases.values()]

    def diagnose(self, attempt: Function, but_last: int = 0) -> str:
        """What is wrong with an attempt, in all cases `but_last` so many: "" if nothing, or `BLANK`."""
        for label, arguments in list(self.cases.items())[: len(self.cases) - but_last]:
            given = copy.deepcopy(arguments)
            try:
                with np.errstate(all="ignore"):
                    result = attempt(*given)
            except (Exception, SystemExit) as error:
                return f"{crash(error, attempt)}\n{self._describe(label)}"
            if is_blank(result):
                return BLANK
            if result is None and not self.may_refuse:
                return "It returns nothing. Is the `return` missing?"
            if not all(map(np.array_equal, given, arguments)):
                return "It changes an array that it was given. Work on a copy."
            expected = self.solution(*copy.deepcopy(arguments))
            if not self._agree(result, expected):
                fault = self._known_slip(attempt, label) or self._plain_fault(result, expected)
                values = _labelled("yours", result), _labelled("expected", expected)
                return "\n".join([fault, self._describe(label), *values])
        return ""

    def _agree(self, result: Any, expected: Any) -> bool:
        if result is None or expected is None:
            return self.may_refuse and result is expected
        ours, theirs = as_numbers(expected), as_numbers(result)
        if ours is None or theirs is None:
            return False
        if ours.shape != theirs.shape:
            return ours.size == theirs.size == 0  # an empty list is as good as an empty array
        if self.any_scale:
            largest = np.abs(ours).argmax()
            with np.errstate(all="ignore"):
                ours, theirs = ours / ours.flat[largest], theirs / theirs.flat[largest]
        if self.any_sign and (theirs * ours).sum() < 0:
            theirs = -theirs
        return bool(np.allclose(theirs, ours, rtol=0, atol=self.tolerance))

    def _known_slip(self, attempt: Function, failed: str) -> str:
        """The explanation of the slip that behaves like the attempt, in the `failed` case and in the others."""

        def alike(slip: Function, label: str) -> bool:
            theirs, slipped = _outcome(attempt, self.cases[label]), _outcome(slip, self.cases[label])
            if theirs is None and label != failed and not self.may_refuse:
                return True  # a second fault, in a later case, should not hide the first
            return np.array_equal(theirs, slipped) or self._agree(theirs, slipped)

        for explanation, slip in self.wrong_versions.items():
            if all(alike(slip, label) for label in self.cases):
                return explanation
        return ""

    def _plain_fault(self, result: Any, expected: Any) -> str:
        """The faults that any exercise can have."""
        if expected is None:
            return "It should refuse this case, by returning None."
        if result is None:
            return "It returns None, but this case has an answer."
        theirs, ours = as_numbers(result), np.asarray(expected, float)
        if theirs is None:
            return "It should return a number, or one array of numbers."
        if ours.ndim == 2 and self._agree(theirs.T, ours):
            return "Rows and columns are swapped."
        if theirs.shape != ours.shape:
            return f"It returns {_shape(theirs)}, where {_shape(ours)} is wanted."
        if not np.isfinite(theirs).all():
            return "It returns NaN or infinity. Look for a division by zero, or an arccos or a root out of range."
        if ours.shape[-1:] == (2,) and self._agree(theirs[..., ::-1], ours):
            return "x and y are swapped."
        if self._agree(-theirs, ours):
            return "The sign is wrong."
        return "It gives the wrong value."

    def _describe(self, label: str) -> str:
        names = signature(self.solution).parameters
        return "\n".join([f"The case: {label}.", *map(_labelled, names, self.cases[label])])


@dataclass(frozen=True)
class Question:
    """A number, or a few, for the reader to work out. `slips` maps an explanation to the wrong answer."""

    name: str
    answer: Any
    working: str
    hints: Sequence[str]
    slips: Mapping[str, Any] = field(default_factory=dict)
    tolerance: float = 1e-6

    def diagnose(self, attempt: Any) -> str:
        """What is wrong with an attempt: "" if nothing, or `BLANK`. It never gives the answer away."""
        if is_blank(attempt):
            return BLANK
        theirs, ours = as_numbers(attempt), np.asarray(self.answer, float)
        if theirs is None or theirs.shape != ours.shape:
            return f"The answer is {_shape(ours)}."
        for explanation, value in {"": self.answer, **self.slips}.items():
            if np.allclose(theirs, value, rtol=0, atol=self.tolerance):
                return explanation
        if ours.ndim:
            wrong = np.flatnonzero(~np.isclose(theirs, ours, rtol=0, atol=self.tolerance)) + 1
            return f"Look again at entry {' and '.join(map(str, wrong))} of {ours.size}."
        return "That is not the value."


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
    except (TypeError, ValueError):
        return None


def _outcome(function: Function, arguments: tuple[Any, ...]) -> Any:
    """The function's result, or None if it has no finite one. Minus infinity counts, as the worst of scores."""
    try:
        with np.errstate(all="ignore"):
            result = as_numbers(function(*copy.deepcopy(arguments)))
    except (Exception, SystemExit):
        return None
    return result if result is not None and (result < np.inf).all() else None


def crash(error: BaseException, attempt: Function) -> str:
    """The error, and the reader's own line that led to it."""
    own_file = getattr(getattr(attempt, "__code__", None), "co_filename", None)
    lines = [frame.line for frame in traceback.extract_tb(error.__traceback__) if frame.filename == own_file]
    where = f"\nIn the line: {lines[-1]}" if lines and lines[-1] else ""
    return f"It raises {type(error).__name__}: {error}{where}"


def _shape(array: np.ndarray) -> str:
    return f"an array of shape {array.shape}" if array.ndim else "a single number"


def _labelled(name: str, value: Any) -> str:
    """A line such as `  p = [1., 2.]`; an array's further rows line up under its first."""
    start = f"  {name} = "
    if isinstance(value, list) and value and isinstance(value[0], np.ndarray) and as_numbers(value) is not None:
        value = np.array(value)
    if not isinstance(value, np.ndarray | np.generic | float):
        return start + repr(value)[:600]
    array = np.asarray(value)
    if array.size > LARGEST_SHOWN:
        return start + _shape(array)
    return start + np.array2string(array, precision=4, suppress_small=True, separator=", ", prefix=start)
