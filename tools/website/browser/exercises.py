"""Hand an editor's text to the notebooks' checker, with the reader's kept files in `my_work`."""

import ast
import contextlib
import functools
import inspect
import io
import json
import re
from pathlib import Path
from typing import Any

from unfolder.teaching import solutions
from unfolder.teaching.checker import my_work
from unfolder.teaching.checker.exercises import check_source, check_value
from unfolder.teaching.checker.marking import Question
from unfolder.teaching.checker.statements import run
from unfolder.teaching.checker.verdict import WRONG, Verdict, captured, crashed

from .names import provide

LESSONS = Path(__file__).with_name("lessons.json")  # written by the build; see website.lessons.cells_for_browser


@functools.cache
def lessons() -> dict[str, list[dict]]:
    return json.loads(LESSONS.read_text(encoding="utf-8"))


def check(name: str, source: str, files: dict[str, str]) -> dict[str, Any]:
    """The verdict on an exercise or a question, what the code printed, and the files that are to be kept."""
    (cells,) = [cells for cells in lessons().values() if any(cell.get("task") == name for cell in cells)]
    place = [cell.get("task") for cell in cells].index(name)
    answer = cells[place].get("answer")  # for a question, the expression that is checked
    earlier = [cell["source"] for cell in cells[: place + 1 if answer else place]]

    set_files(files)
    names: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()) as notes:
        missing = provide(earlier, source, names)
    helpers = {word: names[word] for word in re.findall(r"(\w+)\(", source) if hasattr(names.get(word), "exercise")}
    if answer:
        verdict = captured(lambda: _answer(name, source, answer, names))
    else:
        verdict = check_source(name, source, names, earlier)

    lines = [_opening(name, verdict), *(f"Hint: {hint}" for hint in verdict.hints)]
    lines += ["If you are stuck, ours is folded below."] * verdict.stuck
    lines += [f"But it could not be kept. {verdict.not_kept}"] * bool(verdict.not_kept)
    if absent := [key for key in missing if f"'{key}'" in verdict.fault]:
        lines.append(f"`{absent[0]}` needs the renderer or Matplotlib, so only the notebook has it.")
    return {
        "state": verdict.outcome,
        "verdict": "\n".join(lines),
        "printed": verdict.output,
        "notes": (notes.getvalue() + _whose(helpers)).strip(),
        "files": {file: text for file, text in _files().items() if files.get(file) != text},
    }


def _opening(name: str, verdict: Verdict) -> str:
    task = solutions.everything()[name]
    if verdict.outcome == WRONG:
        return f"Not right yet. {verdict.details}"
    if isinstance(task, Question):
        return f"Correct. {task.working}" if verdict.passed else "Not answered yet: replace the ... with your answer."
    if verdict.passed:
        return f"Correct. All {len(task.all_cases)} cases pass, and later exercises will use your `{name}`."
    return "Not written yet: replace the ... with your code."


def set_files(files: dict[str, str]) -> None:
    """Make `my_work` hold just these files. The page's storage is the truth, and another tab may have changed it."""
    my_work.folder().mkdir(exist_ok=True)
    for path in my_work.folder().glob("*.*"):
        path.unlink()
    for file, text in files.items():
        (my_work.folder() / file).write_bytes(text.encode())


def _files() -> dict[str, str]:
    return {path.name: path.read_bytes().decode() for path in my_work.folder().glob("*.*")}


def _answer(name: str, source: str, expression: str, names: dict[str, Any]) -> Verdict:
    """Run a question's lines, and check the answer that they leave. A bare number will do too."""
    try:
        code = ast.parse(source, "<yours>")
        if len(code.body) == 1 and not any(isinstance(node, ast.Name) for node in ast.walk(code)):
            expression = source.strip()
        run(source, names)
        answer = eval(expression, names)
    except (Exception, SystemExit) as error:
        return crashed(error)
    return check_value(name, answer)


def _whose(helpers: dict[str, Any]) -> str:
    """Which of the earlier exercises that were used are the reader's."""
    words = []
    for name, function in sorted(helpers.items()):
        is_ours = inspect.unwrap(function).__module__.startswith(solutions.__name__)
        words.append(f"{'our' if is_ours else 'your'} `{name}`")
    return f"It ran with {', '.join(words)}." if words else ""
