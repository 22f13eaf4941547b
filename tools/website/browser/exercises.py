"""Hand an editor's text to the notebooks' checker, with the reader's kept files in `my_work`."""

import ast
import builtins
import contextlib
import functools
import inspect
import io
import json
import re
import traceback
from pathlib import Path
from typing import Any

from unfolder.teaching import solutions
from unfolder.teaching.checker import my_work
from unfolder.teaching.checker.exercises import check_source
from unfolder.teaching.checker.marking import BLANK

from .names import provide

LESSONS = Path(__file__).with_name("lessons.json")  # written by the build; see website.lessons.cells_for_browser
LONGEST_OUTPUT = 4000  # characters of the reader's own printing
# What the checker says about a notebook, and what is true of a page.
REWORDED = {
    r", and the cells below now use your (`\w+`)": r", and later exercises will use your \1",
    r"^Not written yet\..*": "Not written yet: replace the ... with your code.",
    r" and run the cell again": " with your answer",
    r"^Our `\w+` stands in.*\n": "",
    r"^To see ours.*": "If you are stuck, ours is folded below.",
}


class Printed(io.StringIO):
    """Keeps only the start of what is written, so that a loop cannot fill the memory."""

    def write(self, text: str) -> int:
        return super().write(text[: max(LONGEST_OUTPUT - self.tell(), 0)])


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
    printed, verdict = Printed(), io.StringIO()
    names: dict[str, Any] = {"__builtins__": vars(builtins) | {"print": functools.partial(print, file=printed)}}
    with contextlib.redirect_stdout(io.StringIO()) as notes:
        missing = provide(earlier, source, names)
    helpers = {word: names[word] for word in re.findall(r"(\w+)\(", source) if hasattr(names.get(word), "exercise")}
    with contextlib.redirect_stdout(verdict):
        fault = _answer(name, source, answer, names) if answer else check_source(name, source, names)

    text = verdict.getvalue()
    for pattern, words in REWORDED.items():
        text = re.sub(pattern, words, text, flags=re.MULTILINE)
    if absent := [key for key in missing if f"'{key}'" in fault]:
        text += f"`{absent[0]}` needs the renderer or Matplotlib, so only the notebook has it.\n"
    return {
        "state": "blank" if fault == BLANK else "wrong" if fault else "right",
        "verdict": text.strip(),
        "printed": printed.getvalue() + ("\n[and more]" if printed.tell() >= LONGEST_OUTPUT else ""),
        "notes": (notes.getvalue() + _whose(helpers)).strip(),
        "files": {file: text for file, text in _files().items() if files.get(file) != text},
    }


def set_files(files: dict[str, str]) -> None:
    """Make `my_work` hold just these files. The page's storage is the truth, and another tab may have changed it."""
    my_work.folder().mkdir(exist_ok=True)
    for path in my_work.folder().iterdir():
        path.unlink()
    for file, text in files.items():
        (my_work.folder() / file).write_bytes(text.encode())


def _files() -> dict[str, str]:
    return {path.name: path.read_bytes().decode() for path in my_work.folder().iterdir()}


def _answer(name: str, source: str, expression: str, names: dict[str, Any]) -> str:
    """Run a question's lines, and check the answer that they leave. A bare number will do too."""
    try:
        code = ast.parse(source, "<yours>")
        if len(code.body) == 1 and not any(isinstance(node, ast.Name) for node in ast.walk(code)):
            return check_source(name, source, names)
        exec(compile(code, "<yours>", "exec"), names)
        answer = eval(expression, names)
    except (Exception, SystemExit) as error:
        fault = f"It does not run.\n{''.join(traceback.format_exception_only(error))}"
        print(f"Not right yet. {fault}")
        return fault
    return check_source(name, "answer", {"answer": answer})


def _whose(helpers: dict[str, Any]) -> str:
    """Which of the earlier exercises that were used are the reader's."""
    words = []
    for name, function in sorted(helpers.items()):
        is_ours = inspect.unwrap(function).__module__.startswith(solutions.__name__)
        words.append(f"{'our' if is_ours else 'your'} `{name}`")
    return f"It ran with {', '.join(words)}." if words else ""
