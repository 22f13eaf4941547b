"""What a notebook calls to check an exercise. Nothing here raises on a wrong answer, so Run All carries on."""

import builtins
import contextlib
import functools
import inspect
import io
import json
import linecache
import traceback
from collections import Counter
from typing import Any

import numpy as np

from .. import solutions
from . import my_work
from .credit import borrowed, markdown
from .marking import BLANK, Exercise, Function, Question

# How many cases an exercise has gained since its first release. A file that passed without them is still used.
ADDED_LATER = {"grow": 1, "ransac": 1, "forced": 2, "choose": 1}
_misses: Counter[str] = Counter()  # by exercise, since the kernel started


def checked(attempt: Function) -> Function:
    """Try the reader's function on hidden cases, and say what is wrong with it.

    Returns theirs if it passes, and then keeps it for later notebooks. Otherwise returns ours, to stand in.
    """
    exercise = solutions.find(attempt.__name__, Exercise)
    attempt = inspect.unwrap(attempt)
    if attempt is exercise.solution:
        print("That is ours. Run the cell that defines yours.")
        return _fitted(exercise, attempt)
    fault = _fault(exercise, attempt)
    _report(exercise, attempt, fault)
    return _fitted(exercise, exercise.solution if fault else attempt)


def check_answer(name: str, attempt: Any) -> None:
    """Say whether the answer to a question is right, without giving the right one away. A right one is kept."""
    question = solutions.find(name, Question)
    _report(question, attempt, _fault(question, attempt))


def check_source(name: str, source: str, names: dict[str, Any] | None = None, *, report: bool = True) -> str:
    """What is wrong with an attempt that is given as text: "" if it passes, or `BLANK`.

    Parameters
    ----------
    source
        Python that defines the function `name`, or for a question an expression.
    names
        The globals to run it in, such as `np` and the functions of earlier exercises.
    report
        Whether to print the verdict and keep what passes, as a notebook does.
    """
    task = solutions.with_retired().get(name) or solutions.find(name, Exercise)
    try:
        attempt = attempt_in(name, source, {} if names is None else names, isinstance(task, Question))
    except ValueError as error:
        attempt, fault = None, str(error)
    else:
        fault = _fault(task, attempt)
    if report:
        _report(task, attempt, fault)
    return fault


def show_solution(name: str) -> None:
    """Show our solution to an exercise or a question."""
    task = solutions.with_retired().get(name) or solutions.find(name, Exercise)
    text = task.working if isinstance(task, Question) else f"```python\n{inspect.getsource(task.solution)}```"
    getattr(builtins, "display", print)(markdown(text))  # IPython makes `display` a builtin


def mine(name: str) -> Function:
    """The reader's function from an earlier notebook, if it was kept and still passes; otherwise ours."""
    exercise = solutions.find(name, Exercise)
    path = my_work.folder() / f"{name}.py"
    if path.exists():
        try:
            function = _load(exercise, path.read_text(encoding="utf-8"))
        except (ValueError, OSError) as error:
            print(f"Ours stands in for {path}: {error}")
        else:
            with contextlib.redirect_stdout(io.StringIO()):
                fault = name in ADDED_LATER and exercise.diagnose(function)
            if fault:
                print(f"Your `{name}` is used, but the check has become stricter. {fault.splitlines()[0]}")
            return _fitted(exercise, function)
    return _fitted(exercise, exercise.solution)


def attempt_in(name: str, source: str, names: dict[str, Any], is_answer: bool = False) -> Any:
    """The function `name` that the text defines, or the value of an answer. Raises ValueError if there is none."""
    file_name = f"<{name} {hash(source):x}>"
    linecache.cache[file_name] = len(source), None, source.splitlines(True), file_name  # so that `inspect` finds it
    names.setdefault("__name__", "my_work")
    names.pop(name, None)  # an earlier attempt must not answer for this one
    try:
        if is_answer:
            return eval(compile(source.strip() or "...", file_name, "eval"), names)
        exec(compile(source, file_name, "exec"), names)
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file_name]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        cause = error.msg if isinstance(error, SyntaxError) else error
        raise ValueError(f"It does not run. {type(error).__name__} in line {line}: {cause}") from None
    if not callable(names.get(name)):
        raise ValueError(f"It defines no function named `{name}`.")
    return inspect.unwrap(names[name])


def _fault(task: Exercise | Question, attempt: Any) -> str:
    fault = task.diagnose(attempt)
    if not fault and isinstance(task, Exercise) and (ours := borrowed(task, attempt)):
        return f"It calls our `{ours}`, which does the work for it. Write the steps out yourself."
    return fault


def _report(task: Exercise | Question, attempt: Any, fault: str) -> None:
    """Print the verdict, and keep an attempt that passed."""
    if isinstance(task, Question):
        blank, passed = "Not answered yet: replace the ... and run the cell again.", task.working
    else:
        blank = f"Not written yet. Our `{task.name}` stands in until yours passes."
        passed = f"All {len(task.cases)} cases pass, and the cells below now use your `{task.name}`."
    if fault == BLANK:
        print(blank)
    elif fault:
        _report_miss(task, fault)
    else:
        print(f"Correct. {passed}")
        _keep(task, attempt)


def _report_miss(task: Exercise | Question, fault: str) -> None:
    _misses[task.name] += 1
    print(f"Not right yet. {fault}")
    if not fault.startswith(tuple(task.slips)):  # a named slip says more, and a hint would point away from it
        for hint in task.hints[: _misses[task.name]]:
            print(f"Hint: {hint}")
    if _misses[task.name] > len(task.hints):
        print(f'To see ours, run: from unfolder.teaching import show_solution; show_solution("{task.name}")')
    if isinstance(task, Exercise):
        print(f"Our `{task.name}` stands in for now.")


def _fitted(exercise: Exercise, function: Function) -> Function:
    """The function, with results of our solution's type: a tuple that passed will then serve as an array."""
    ours = exercise.solution(*next(iter(exercise.cases.values())))

    @functools.wraps(function)
    def fitted(*arguments: Any, **keywords: Any) -> Any:
        result = function(*arguments, **keywords)
        if isinstance(ours, np.ndarray) and result is not None:
            return np.asarray(result, ours.dtype if ours.dtype in (bool, np.uint8) else None)
        return int(result) if isinstance(ours, int) else result

    fitted.exercise = exercise.name  # type: ignore[attr-defined]
    return fitted


def _load(exercise: Exercise, text: str) -> Function:
    """The exercise's function from the text of a kept file. Raises ValueError unless it passes."""
    with contextlib.redirect_stdout(io.StringIO()):  # it may still print what it was debugged with
        function = attempt_in(exercise.name, text, {})
        if fault := exercise.diagnose(function, ADDED_LATER.get(exercise.name, 0)):
            raise ValueError(f"it does not pass by itself ({fault.splitlines()[0]})")
    return function


def _keep(task: Exercise | Question, attempt: Any) -> None:
    try:
        if isinstance(task, Question):
            my_work.keep(f"{task.name}.json", json.dumps(np.asarray(attempt, float).tolist()).encode())
        else:
            text = my_work.module_text(attempt)
            _load(task, text)
            my_work.keep(f"{task.name}.py", text.encode())
    except (ValueError, OSError, SyntaxError, TypeError) as error:  # the last two: its source cannot be cut out
        print(f"But it could not be kept: {error}.")
