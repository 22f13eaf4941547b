"""The reader's own folder: NAME.py for each function that has passed, and NAME.json for each right answer.

It is `my_work` beside the notebooks, unless the environment variable UNFOLDER_MY_WORK names another place.
"""

import ast
import dis
import inspect
import os
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from .marking import Function

LARGEST_CONSTANT = 1000  # numbers in an array that is written out beside a function


def folder() -> Path:
    """Where the reader's work is kept. It need not exist yet."""
    return Path(os.environ.get("UNFOLDER_MY_WORK") or "my_work")


def keep(name: str, data: bytes) -> None:
    """Write a file into the folder, whole or not at all."""
    if not folder().exists():
        folder().mkdir(parents=True)
        (folder() / ".gitignore").write_text("*\n")  # out of git, wherever the notebooks were copied to
    draft = folder() / f".draft-{os.urandom(8).hex()}"
    try:
        draft.write_bytes(data)
        draft.replace(folder() / name)
    finally:
        draft.unlink(missing_ok=True)


def module_text(function: Function) -> str:
    """A notebook's function as a Python file, with the imports, constants and helpers that it uses.

    Raises ValueError if it uses something that cannot be written down.
    """
    lines: list[str] = []
    definitions: list[str] = []
    seen = {function.__name__}

    def add(current: Function) -> None:
        source = textwrap.dedent(inspect.getsource(current))
        for name in _globals_read(compile(source, current.__name__, "exec")):  # its annotations and defaults too
            if name in seen or name not in current.__globals__:
                continue
            seen.add(name)
            value = current.__globals__[name]
            if inspect.isfunction(value) and value.__globals__ is current.__globals__:
                add(value)
            else:
                lines.extend(_lines_for(name, value))
        definitions.append(source)

    add(function)
    imports_first = sorted(set(lines), key=lambda line: (not line.startswith(("import ", "from ")), line))
    return "\n\n".join(["".join(f"{line}\n" for line in imports_first), *definitions]).lstrip()


def _globals_read(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):  # a comprehension, or a function within the function
            yield from _globals_read(constant)


def _lines_for(name: str, value: Any) -> list[str]:
    """Python that gives `name` this value again."""
    if hasattr(value, "exercise"):
        return ["from unfolder.teaching import mine", f'{name} = mine("{value.exercise}")']
    if isinstance(value, ModuleType):
        return [f"import {name}" if name == value.__name__ else f"import {value.__name__} as {name}"]
    home, own_name = getattr(value, "__module__", ""), getattr(value, "__name__", "")
    if home != "__main__" and own_name and getattr(sys.modules.get(home), own_name, None) is value:
        return [f"from {home} import {own_name} as {name}"]
    if isinstance(value, np.ndarray | np.generic) and value.size <= LARGEST_CONSTANT:
        return ["import numpy as np", f"{name} = np.array({value.tolist()})"]
    try:
        ast.literal_eval(repr(value))
    except (ValueError, SyntaxError):
        raise ValueError(f"it uses `{name}`, which exists only in this notebook") from None
    return [f"{name} = {value!r}"]
