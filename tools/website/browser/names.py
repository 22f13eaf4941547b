"""The names that a lesson's earlier cells would have defined. A browser cannot run all those cells, so it runs only
the statements that the reader's code needs."""

import ast
import dis
import linecache
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import CodeType, SimpleNamespace
from typing import Any

import numpy as np

from unfolder.teaching import mine


class only(SimpleNamespace):
    """For a cell's `stand_in`: an object of which the page has just some attributes."""

    def __getattr__(self, name: str) -> None:
        raise AttributeError(f"on this page it has no `{name}`, but only: {', '.join(vars(self))}")


def look_up(results: dict) -> Callable:
    """For a cell's `stand_in`: a function whose results were worked out when the site was built."""

    def recorded(argument: Any) -> Any:
        if argument not in results:
            raise ValueError(f"on this page it takes only {', '.join(map(str, results))}")
        return results[argument]

    return recorded


@dataclass
class Statement:
    code: CodeType
    is_function: bool
    writes: set[str]
    reads: set[str]


def provide(cells: list[str], source: str, names: dict[str, Any]) -> set[str]:
    """Put into `names` what `source` needs from the `cells`. Returns those that cannot be made in a browser."""
    names.update(__name__="my_work", np=np, mine=mine, only=only, look_up=look_up)
    statements = [statement for cell in cells for statement in _statements(cell)]
    needed: set[int] = set()

    def need(name: str, before: int) -> None:
        writers = [number for number in range(before) if name in statements[number].writes]
        if writers and writers[-1] not in needed:
            needed.add(last := writers[-1])
            for other in statements[last].reads:  # a function reads its names when it is called, after all the cells
                need(other, len(statements) if statements[last].is_function else last)

    try:
        own = compile(source, "<yours>", "exec")
    except (SyntaxError, ValueError):
        return set()  # the checker will say so
    for name in _names(own, "LOAD") - _names(own, "STORE"):
        need(name, len(statements))

    missing: set[str] = set()
    for statement in (statements[number] for number in sorted(needed)):
        try:
            exec(statement.code, names)
            missing -= statement.writes
        except Exception:  # it needs the renderer or Matplotlib, or something that they made
            missing |= statement.writes
            for name in statement.writes:
                names.pop(name, None)
    return missing


def _statements(cell: str) -> Iterator[Statement]:
    file_name = f"<cell {hash(cell):x}>"
    linecache.cache[file_name] = len(cell), None, cell.splitlines(True), file_name  # so that a helper can be kept
    for whole in ast.parse(cell).body:
        for node in _one_name_each(whole):
            code = compile(ast.Module([node], []), file_name, "exec")
            is_function = isinstance(node, ast.FunctionDef)
            writes = _names(code, "STORE") | (set() if is_function else _changed_in_place(node))
            yield Statement(code, is_function, writes, _names(code, "LOAD"))


def _one_name_each(node: ast.stmt) -> list[ast.stmt]:
    """An import of several names as several imports, since some of them may fail."""
    if not isinstance(node, ast.ImportFrom):
        return [node]
    return [ast.copy_location(ast.ImportFrom(node.module, [alias], node.level), node) for alias in node.names]


def _changed_in_place(statement: ast.stmt) -> set[str]:
    """The x of `x[i] = ...` and of `x.append(...)`."""
    changed = set()
    for node in ast.walk(statement):
        match node:
            case ast.Subscript(ast.Name(name), ctx=ast.Store()):
                changed.add(name)
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append" | "extend"))):
                changed.add(name)
    return changed


def _names(code: CodeType, action: str) -> set[str]:
    """The global names that some code would "LOAD" or "STORE", in the functions within it too."""
    steps = dis.get_instructions(code)
    own = {step.argval for step in steps if step.opname in (f"{action}_GLOBAL", f"{action}_NAME")}
    return own.union(*(_names(inner, action) for inner in code.co_consts if isinstance(inner, CodeType)))
