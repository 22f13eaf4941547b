"""Whose code did the work? This is found by watching which functions run, so that no name or import can mislead."""

import ast
import inspect
import sys
import textwrap
from collections.abc import Callable, Iterable
from types import CodeType, FrameType
from typing import Any

from .. import solutions
from .marking import Exercise, Function, outcome

PACKAGE = __name__.partition(".")[0]
HELPERS = {f"{PACKAGE}.{name}" for name in ("geometry", "pixels", "twins")}  # a reader may build on these, as on NumPy
OUR_NAMES = {"bilinear": "sample", "read_along": "sample_nearest"}  # of the helpers that are an exercise's whole job
YOURS, STANDING_IN, SUPPLIED = "Yours", "Ours, standing in for an exercise", "Supplied in this notebook"


def functions_run(job: Callable[[], Any]) -> dict[CodeType, str]:
    """Every Python function that runs during `job()`, with its module's name."""
    modules: dict[CodeType, str] = {}

    def watch(frame: FrameType, event: str, _: Any) -> None:
        if event == "call":
            modules[frame.f_code] = frame.f_globals.get("__name__", "")

    before = sys.getprofile()
    sys.setprofile(watch)
    try:
        job()
    finally:
        sys.setprofile(before)
    return modules


def borrowed(exercise: Exercise, attempt: Function) -> str:
    """The name of our function that does the exercise for a passing attempt, or "" if it does its own work."""
    same_job = {exercise.name, OUR_NAMES.get(exercise.name)}
    cases = list(exercise.cases.values())[:3]  # watching is slow
    for code, module in functions_run(lambda: [outcome(attempt, given) for given in cases]).items():
        if code is exercise.solution.__code__:
            return exercise.name
        in_library = module.startswith(f"{PACKAGE}.") and not module.startswith(f"{PACKAGE}.teaching")
        if in_library and (code.co_name in same_job or module not in HELPERS):
            return f"{module}.{code.co_name}"
    return ""


def credit(job: Callable[[], Any], supplied: Iterable[Function]) -> Any:
    """Run `job()`, and make a table of who wrote the lines of the functions that it used.

    `supplied` lists the functions that came with the notebook. Libraries are not counted.
    """
    supplied_names = {function.__name__ for function in supplied}
    lines: dict[str, dict[str, int]] = {YOURS: {}, STANDING_IN: {}, SUPPLIED: {}}
    for code, module in functions_run(job).items():
        if "<" in code.co_qualname:
            continue  # a function within a function is counted with it
        is_ours = module.startswith(solutions.__name__)
        if is_ours or module in ("__main__", "my_work"):
            author = SUPPLIED if code.co_name in supplied_names else STANDING_IN if is_ours else YOURS
            lines[author][code.co_name] = _count_lines(code)

    totals = {author: sum(counts.values()) for author, counts in lines.items()}
    heading = f"**You wrote {totals[YOURS]} of the {sum(totals.values())} lines that made this page.**"
    rows = [f"| {who} | {totals[who]} | {', '.join(f'`{name}`' for name in lines[who])} |" for who in lines]
    return markdown("\n".join([heading, "", "| Author | Lines | Functions |", "|:--|--:|:--|", *rows]))


def markdown(text: str) -> Any:
    """The text as Jupyter shows it, or as it is where there is no IPython."""
    try:
        from IPython.display import Markdown
    except ImportError:
        return text
    return Markdown(text)


def _count_lines(code: CodeType) -> int:
    """A function's lines of code. Blank lines, comments, its docstring and how it is wrapped do not count."""
    try:
        function: Any = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
    except OSError:  # it was defined under %%time, which keeps no source
        return len({line for _, _, line in code.co_lines() if line})
    if ast.get_docstring(function):
        function.body = function.body[1:]
    return sum(bool(line.strip()) for line in ast.unparse(function).splitlines())
