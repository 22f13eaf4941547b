"""The project's `my_unfolder` on the reader's photo, made of that lesson's own cells and the reader's functions."""

import contextlib
import io
import sys
import traceback
from collections.abc import Iterator
from types import CodeType
from typing import Any

import numpy as np

from unfolder.teaching import solutions
from unfolder.teaching.checker.marking import Exercise
from unfolder.teaching.checker.verdict import crashed

from .exercises import lessons, set_files
from .names import provide
from .photo import for_canvas, planes

EXERCISES = {name: task for name, task in solutions.everything().items() if isinstance(task, Exercise)}


def run(photo: Any, lesson: str, files: dict[str, str]) -> dict[str, Any]:
    """The page if there is one, any error, and whose functions ran."""
    set_files(files)
    names: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()) as notes:
        provide([cell["source"] for cell in lessons()[lesson]], "my_unfolder", names)
    result = {"notes": notes.getvalue().strip()}
    with _watching() as ran, contextlib.redirect_stdout(None):
        try:
            page = names["my_unfolder"](np.dstack(list(planes(photo))))
            result |= {} if page is None else {"page": for_canvas(page)}
        except Exception as error:
            result["error"] = _where(error)
    yours = {code.co_name for code in ran if _is_yours(code)}
    ours = {name for name, exercise in EXERCISES.items() if exercise.solution.__code__ in ran}
    return result | {"yours": sorted(yours), "ours": sorted(ours - yours)}


def _is_yours(code: CodeType) -> bool:
    return code.co_qualname in EXERCISES and code.co_filename.startswith("<my_work")


def _where(error: Exception) -> str:
    codes = [frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__)]
    if yours := [code.co_name for code in codes if _is_yours(code)]:
        return f"Your `{yours[-1]}` failed on this photo. {crashed(error).summary}"
    return f"`{codes[-1].co_name}` failed, perhaps on what a function of yours gave it. {crashed(error).summary}"


@contextlib.contextmanager
def _watching() -> Iterator[set[CodeType]]:
    """A set that gains the code of each function that starts. A stand-in calls our helpers, even if yours exist."""
    ran: set[CodeType] = set()
    monitoring, tool = sys.monitoring, sys.monitoring.COVERAGE_ID

    def started(code: CodeType, _: int) -> object:
        ran.add(code)
        return monitoring.DISABLE  # once is enough, and then it costs no time

    monitoring.use_tool_id(tool, "unfolder")
    monitoring.register_callback(tool, monitoring.events.PY_START, started)
    monitoring.set_events(tool, monitoring.events.PY_START)
    monitoring.restart_events()
    try:
        yield ran
    finally:
        monitoring.free_tool_id(tool)
