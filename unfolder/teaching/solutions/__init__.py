"""The solutions to the exercises. If you are taking the course, these files will spoil it.

`lesson02.py` serves notebook 02, and so on. Each lists its exercises and questions in `EXERCISES`,
and in `RETIRED` any that only the notebooks of an earlier release still set.
"""

import functools
import importlib
import pkgutil
from typing import TypeVar

from ..checker.marking import Exercise, Question

Task = TypeVar("Task", Exercise, Question)


def everything() -> dict[str, Exercise | Question]:
    """Every exercise and question of the course, by name."""
    return {task.name: task for tasks in by_lesson().values() for task in tasks}


def with_retired() -> dict[str, Exercise | Question]:
    """The same, and those of earlier releases."""
    return {task.name: task for tasks in by_lesson("RETIRED").values() for task in tasks} | everything()


@functools.cache
def by_lesson(list_name: str = "EXERCISES") -> dict[str, list[Exercise | Question]]:
    """In the course's order, under each notebook's number, such as "03b"."""
    files = sorted(module.name for module in pkgutil.iter_modules(__path__) if module.name.startswith("lesson"))
    modules = {file.removeprefix("lesson"): importlib.import_module(f"{__name__}.{file}") for file in files}
    return {lesson: getattr(module, list_name, []) for lesson, module in modules.items()}


def find(name: str, kind: type[Task]) -> Task:
    """The exercise or the question of this name."""
    task = with_retired().get(name)
    if not isinstance(task, kind):
        raise ValueError(f"no {kind.__name__.lower()} is named {name!r}; keep the name that the notebook gave it")
    return task
