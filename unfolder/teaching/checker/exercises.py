"""What a notebook, the website and `unfolder mark` call. Nothing here raises on a wrong answer, so Run All goes on."""

import builtins
import functools
import inspect
import json
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import solutions
from . import my_work
from .credit import borrowed, markdown
from .keeping import keep, keep_function, keep_source
from .marking import Exercise, Function, Question, as_numbers, shown
from .statements import run
from .verdict import RIGHT, WRONG, Verdict, captured, crashed

_misses: Counter[str] = Counter()  # by exercise, since Python started
_passed: set[tuple[str, str]] = set()  # names and texts that `mine` need not check again
_being_judged: list[str] = []


def checked(attempt: Function) -> Function:
    """Try the reader's function on hidden cases, and say what is wrong with it.

    Returns theirs if it passes, and then keeps it for later notebooks. Otherwise returns ours, to stand in.
    """
    callers = sys._getframe(1).f_globals  # a lambda or a decorated function has its name only there
    names = [getattr(attempt, "__name__", ""), *(name for name, value in callers.items() if value is attempt)]
    exercise = solutions.find(next(filter(solutions.with_retired().get, names), names[0]), Exercise)
    attempt = _unfitted(attempt)
    if attempt is exercise.solution:
        print("That is ours. Run the cell that defines yours.")
        return _fitted(exercise, attempt)
    verdict = captured(lambda: _judge(exercise, attempt))
    verdict = keep_function(exercise.name, attempt, verdict, functools.partial(judge_source, exercise.name))
    _say(exercise, _with_hints(exercise, verdict))
    return _fitted(exercise, attempt if verdict.passed else exercise.solution)


def check_answer(name: str, attempt: Any) -> None:
    """Say whether the answer to a question is right, without giving the right one away. A right one is kept."""
    _say(solutions.find(name, Question), check_value(name, attempt))


def check_value(name: str, attempt: Any) -> Verdict:
    """Judge the answer to a question, and keep it."""
    question, numbers = solutions.find(name, Question), as_numbers(attempt)
    text = shown(attempt) if numbers is None else json.dumps(numbers.tolist())
    return _with_hints(question, keep(f"{name}.json", text, question.judge(attempt)))


def check_source(name: str, source: str, names: dict[str, Any], cells: Sequence[str] = ()) -> Verdict:
    """Judge an exercise that is given as text, and keep it. It runs in `names`, which the earlier `cells` filled."""
    verdict = judge_source(name, source, names)
    verdict = keep_source(name, source, cells, verdict, functools.partial(judge_source, name))
    return _with_hints(solutions.find(name, Exercise), verdict)


def judge_source(name: str, source: str, names: dict[str, Any] | None = None) -> Verdict:
    """Only judge the text of an exercise, or the JSON of a question's answer. A kept file needs no `names`."""
    task = solutions.with_retired().get(name) or solutions.find(name, Exercise)
    if isinstance(task, Exercise):
        return judge_function_in(name, source, functools.partial(_judge, task), names)
    try:
        return task.judge(json.loads(source))
    except ValueError:
        return Verdict(WRONG, "It is not a number, or a list of numbers.")


def judge_function_in(
    name: str, source: str, judge: Callable[[Function], Verdict], names: dict[str, Any] | None = None
) -> Verdict:
    """Run a text in `names`, and give the function `name` that it defines to a `judge`."""
    module = {} if names is None else names
    module.pop(name, None)  # an earlier attempt must not answer for this one

    def check() -> Verdict:
        try:
            run(source, module)
        except (Exception, SystemExit) as error:
            return crashed(error)
        if not callable(module.get(name)):
            return Verdict(WRONG, f"It defines no function named `{name}`.")
        return judge(_unfitted(module[name]))

    _being_judged.append(name)
    try:
        return captured(check)
    finally:
        _being_judged.pop()


def show_solution(name: str) -> None:
    """Show our solution to an exercise or a question."""
    task = solutions.with_retired().get(name) or solutions.find(name, Exercise)
    text = task.working if isinstance(task, Question) else f"```python\n{inspect.getsource(task.solution)}```"
    getattr(builtins, "display", print)(markdown(text))  # IPython makes `display` a builtin


def mine(name: str) -> Function:
    """The reader's function from an earlier notebook, if it was kept and still passes; otherwise ours."""
    exercise, path = solutions.find(name, Exercise), my_work.folder() / f"{name}.py"
    if not path.is_file() or name in _being_judged:  # no function may lean on itself, even by way of another
        return _fitted(exercise, exercise.solution)
    names: dict[str, Any] = {}
    try:
        text = my_work.decoded(path.read_bytes())
        judge = (lambda _: Verdict(RIGHT)) if (name, text) in _passed else exercise.judge
        verdict = judge_function_in(name, text, judge, names)
    except OSError as error:
        verdict = Verdict(WRONG, f"It cannot be read: {error.strerror}.")
    if verdict.passed:
        _passed.add((name, text))
        return _fitted(exercise, _unfitted(names[name]))
    print(f"Ours stands in for your {path.name}, which stays in my_work but fails today's check. {verdict.summary}")
    return _fitted(exercise, exercise.solution)


def say(verdict: Verdict, if_right: str, if_blank: str, if_wrong: Sequence[str] = ()) -> None:
    """Print a verdict in a notebook's words. It comes first, and what the reader's code printed comes last."""
    if verdict.outcome == WRONG:
        print(f"Not right yet. {verdict.details}", *(f"Hint: {hint}" for hint in verdict.hints), *if_wrong, sep="\n")
    else:
        print(f"Correct. {if_right}" if verdict.passed else if_blank)
    if verdict.not_kept:
        print(f"But it could not be kept for marking. {verdict.not_kept}")
    if "In the line" in verdict.not_kept:
        print("If that line is no longer in your notebook, restart the kernel and run the cells again.")
    if verdict.output:
        print(f"Your code printed:\n{verdict.output}")


def _say(task: Exercise | Question, verdict: Verdict) -> None:
    offer = [f'To see ours, run: from unfolder.teaching import show_solution; show_solution("{task.name}")']
    offer *= verdict.stuck
    if isinstance(task, Question):
        say(verdict, task.working, "Not answered yet: replace the ... and run the cell again.", offer)
    else:
        if_right = f"All {len(task.all_cases)} cases pass, and the cells below now use your `{task.name}`."
        if_blank = f"Not written yet. Our `{task.name}` stands in until yours passes."
        say(verdict, if_right, if_blank, [*offer, f"Our `{task.name}` stands in for now."])


def _judge(exercise: Exercise, attempt: Function) -> Verdict:
    verdict = exercise.judge(attempt)
    if verdict.passed and (ours := borrowed(exercise, attempt)):
        return Verdict(WRONG, f"It calls our `{ours}`, which does the work for it. Write the steps out yourself.")
    return verdict


def _with_hints(task: Exercise | Question, verdict: Verdict) -> Verdict:
    if verdict.outcome != WRONG:
        return verdict
    _misses[task.name] += 1
    is_slip = verdict.fault in task.slips  # a named slip says more, and a hint would point away from it
    hints = () if is_slip else tuple(task.hints[: _misses[task.name]])
    return replace(verdict, hints=hints, stuck=_misses[task.name] > len(task.hints))


def _fitted(exercise: Exercise, function: Function) -> Function:
    """The function, between arguments and results of the types that were checked.

    A tuple that passed will then serve as an array, and a function that was tried on floats never meets integers.
    """
    example = next(iter(exercise.cases.values()))
    ours = exercise.solution(*example)

    def as_checked(value: Any, like: Any) -> Any:
        if value is None or not isinstance(like, np.ndarray):
            return value
        array = np.asarray(value)
        return array.astype(float) if array.dtype.kind in "iu" and like.dtype == float else array

    @functools.wraps(function)
    def fitted(*arguments: Any, **keywords: Any) -> Any:
        result = function(*map(as_checked, arguments, example), *arguments[len(example) :], **keywords)
        if isinstance(ours, np.ndarray) and result is not None:
            return np.asarray(result, ours.dtype)
        return int(result) if isinstance(ours, int) else result

    fitted.exercise = fitted.__name__ = exercise.name  # type: ignore[attr-defined]
    return fitted


def _unfitted(function: Function) -> Function:
    """The function without our wrapper. The reader's own decorators stay."""
    return inspect.unwrap(function, stop=lambda wrapper: not hasattr(wrapper, "exercise"))
