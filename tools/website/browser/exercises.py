"""Hand an editor's text to the notebooks' checker, with the reader's kept files in `my_work`.

Verdicts go back as data, and app/verdict.js puts them into the page's words.
"""

import ast
import contextlib
import functools
import inspect
import io
import json
import random
import re
import shutil
import traceback
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from unfolder.teaching import solutions
from unfolder.teaching.checker import my_work
from unfolder.teaching.checker.exercises import check_source, check_value, judge_function_in, judge_source
from unfolder.teaching.checker.keeping import keep_source
from unfolder.teaching.checker.statements import run
from unfolder.teaching.checker.verdict import LONGEST_OUTPUT, RIGHT, WRONG, Verdict, captured, crashed
from unfolder.teaching.homework import PROBLEMS

from .names import provide
from .on_demand import allow_sympy

LESSONS = Path(__file__).with_name("lessons.json")  # written by the build; see website.lessons.cells_for_browser


@functools.cache
def lessons() -> dict[str, list[dict]]:
    return json.loads(LESSONS.read_text(encoding="utf-8"))


def check(name: str, source: str, files: dict[str, str]) -> dict[str, Any]:
    """The verdict on an exercise, a question or a homework problem, and the files that changed; None for one gone."""
    (cells,) = [cells for cells in lessons().values() if any(cell.get("task") == name for cell in cells)]
    place = [cell.get("task") for cell in cells].index(name)
    answer = cells[place].get("answer")  # for a question, the expression that is checked
    earlier = [cell["source"] for cell in cells[: place + 1 if answer else place]]

    allow_sympy(any(cell.get("proof") for cell in cells))
    set_files(files)
    names: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()) as notes:
        missing = provide(earlier, source, names)
    helpers = {word: names[word] for word in re.findall(r"(\w+)\(", source) if hasattr(names.get(word), "exercise")}
    if answer:
        verdict = captured(lambda: _answer(name, source, answer, names))
    else:
        verdict = (_check_homework if name in PROBLEMS else check_source)(name, source, names, earlier)

    now = _files()
    return _as_data(verdict, missing) | {
        "passes": _passes(name) if verdict.passed else "",
        "value": "" if answer else _last_value(source, names),
        "notes": notes.getvalue().strip(),
        "helpers": {word: _is_yours(function) for word, function in sorted(helpers.items())},
        "files": {path: now.get(path) for path in {*files, *now} if files.get(path) != now.get(path)},
    }


def judge_kept(name: str, files: dict[str, str]) -> dict[str, Any]:
    """The verdict on a file that is being loaded, among these others."""
    allow_sympy(True)
    set_files(files)
    text = files.get(f"{name}.py") or files.get(f"{name}.json", "")
    verdict = _homework_judge(name)(text) if name in PROBLEMS else judge_source(name, text)
    return {"fault": "" if verdict.passed else verdict.summary or "It still has a ... in it."}


def prove(earlier: list[str], source: str) -> dict[str, Any]:
    """Run a step of the proof, after whatever it needs of the `earlier` steps as they now stand."""
    allow_sympy(True)
    names: dict[str, Any] = {}
    with contextlib.redirect_stdout(None):
        missing = provide(["import sympy as sp", *earlier], source, names)

    def step() -> Verdict:
        try:
            if (value := _run_as_a_cell(source, names)) is not None:
                print(value)
        except (Exception, SystemExit) as error:
            if isinstance(error, AssertionError):
                return Verdict(WRONG, line=_first_own_line(error))
            return crashed(error)
        return Verdict(RIGHT)

    return _as_data(captured(step), missing)


def set_files(files: dict[str, str]) -> None:
    """Make `my_work` hold just these files. The page's storage is the truth, and another tab may have changed it."""
    shutil.rmtree(my_work.folder(), ignore_errors=True)
    my_work.folder().mkdir()
    for path, text in files.items():
        my_work.keep(path, text.encode())


def _files() -> dict[str, str]:
    paths = [path for path in my_work.folder().rglob("*") if path.suffix in (".py", ".json", ".txt")]
    return {path.relative_to(my_work.folder()).as_posix(): my_work.decoded(path.read_bytes()) for path in paths}


def _as_data(verdict: Verdict, missing: set[str]) -> dict[str, Any]:
    """With the name or the module that it lacked, if that is the page's doing."""
    lacking = re.search(r"NameError: name '(\w+)'|No module named '(\w+)", verdict.fault + verdict.not_kept)
    absent = lacking and (lacking[2] or (lacking[1] if lacking[1] in missing else None))
    return asdict(verdict) | {"absent": absent or ""}


def _last_expression(source: str) -> ast.Expr | None:
    body = ast.parse(source).body
    return body[-1] if body and isinstance(body[-1], ast.Expr) else None


def _run_as_a_cell(source: str, names: dict[str, Any]) -> Any:
    """Run some lines, and return the value of the last if it is a bare expression."""
    if last := _last_expression(source):
        lines = source.encode().splitlines(True)  # ast counts columns in bytes
        before = b"".join([*lines[: last.lineno - 1], lines[last.lineno - 1][: last.col_offset]])
        source = f"{before.decode()}_ = {source.encode()[len(before) :].decode()}"
    run(source, names)
    return names["_"] if last else None


def _first_own_line(error: AssertionError) -> str:
    """The statement of the step that failed, rather than the assert within `confirm`."""
    frames = traceback.extract_tb(error.__traceback__)
    return next(frame.line for frame in frames if frame.filename.startswith("<my_work")).removeprefix("_ = ")


def _answer(name: str, source: str, expression: str, names: dict[str, Any]) -> Verdict:
    """Run a question's lines. The answer is the one that they name, or else the value of their last line."""
    try:
        last = _run_as_a_cell(source, names)
        wanted = {node.id for node in ast.walk(ast.parse(expression)) if isinstance(node, ast.Name)}
        named = eval(expression, names) if all(word in names for word in wanted) else ...
    except (Exception, SystemExit) as error:
        verdict = crashed(error)
        return replace(verdict, line=verdict.line.removeprefix("_ = "))
    if named is ... and last is None and source.strip() and "..." not in source:
        return Verdict(WRONG, f"It gives no answer. End with the answer itself, or with `{expression} = …`.")
    return check_value(name, last if named is ... and last is not None else named)


def _last_value(source: str, names: dict[str, Any]) -> str:
    """A reader may try the function in a last line, whose value a notebook would show."""
    with contextlib.suppress(Exception, SystemExit), contextlib.redirect_stdout(None):  # the verdict tells of errors
        if (last := _last_expression(source)) and (value := eval(ast.unparse(last), names)) is not None:
            return repr(value)[:LONGEST_OUTPUT]
    return ""


def _homework_judge(name: str) -> Callable[..., Verdict]:
    judge = functools.partial(PROBLEMS[name].judge, seed=random.randrange(10**6))
    return lambda text, names=None: judge_function_in(name, text, judge, names)


def _check_homework(name: str, source: str, names: dict[str, Any], earlier: list[str]) -> Verdict:
    judge = _homework_judge(name)
    return keep_source(name, source, earlier, judge(source, names), judge)


def _passes(name: str) -> str:
    """What a right answer has achieved; for a question, our working."""
    if problem := PROBLEMS.get(name):
        return problem.achievement
    task = solutions.everything()[name]
    return task.working if hasattr(task, "working") else f"All {len(task.all_cases)} cases pass."


def _is_yours(function: Callable) -> bool:
    return not inspect.unwrap(function).__module__.startswith(solutions.__name__)
