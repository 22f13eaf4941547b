"""Of all the statements in some cells, those that a name needs.

They make a function's file in `my_work`. On the website they also stand for the cells that a browser cannot run.
"""

import ast
import builtins
import dis
import inspect
import linecache
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from types import CodeType, ModuleType
from typing import Any

ALWAYS_THERE = "import numpy as np\nfrom unfolder.teaching import mine"
CHANGERS = {"add", "append", "clear", "extend", "fill", "insert", "pop", "remove", "reverse", "sort", "update"}
SETTINGS = ("from __future__ import", "sys.setrecursionlimit(")  # needed, though nothing reads them
DEFINITION = re.compile(r"(def|class|import|from) |@|\w+ = mine\(")  # of something that is no data
HARMLESS = re.compile(rf"{DEFINITION.pattern}|(print|display|check_answer|check_homework)\(")  # these change no data


@dataclass(eq=False)
class Statement:
    text: str
    writes: set[str]
    reads: set[str]  # as it runs
    reads_later: set[str]  # when a function that it defines is called


def module_text(cells: Sequence[str], name: str, cautious: bool = False) -> str:
    """A Python file that defines `name` as the cells do, in the reader's own words.

    If `cautious`, it also has each statement that may change the function's data in a way that its text does not show.
    """
    statements = [each for each in _statements(cells) if each.text != f"{name} = mine({name!r})"]
    needed = _needed(statements, [name])
    if cautious:
        needed = _with_hidden_changes(statements, needed, name)
    texts = [each.text for each in needed]
    texts.sort(key=lambda text: not text.startswith(SETTINGS[0]))  # Python wants that first
    return "".join(f"\n\n{text}\n\n" if "\n" in text else f"{text}\n" for text in texts).strip() + "\n"


def provide(cells: Sequence[str], source: str, names: dict[str, Any]) -> set[str]:
    """Put into `names` what `source` needs from the `cells`. Returns the names whose statements failed."""
    own = list(_parsed(source))
    wanted = _used_by(own)
    wanted -= {name for each in own for name in each.writes - each.reads}
    missing: set[str] = set()
    for statement in _needed(_statements(cells), {"np", "mine", *wanted}):
        try:
            run(statement.text, names)
            missing -= statement.writes
        except Exception:  # in a browser: it needs the renderer or Matplotlib, or something that they made
            missing |= statement.writes
            for name in statement.writes:
                names.pop(name, None)
    return missing


def run(source: str, names: dict[str, Any]) -> None:
    """Run the reader's text as a module whose globals are `names`."""
    file_name = f"<my_work {hash(source):x}>"
    linecache.cache[file_name] = len(source), None, source.splitlines(True), file_name  # so that errors show a line
    names.setdefault("__name__", "my_work")
    names.setdefault("display", lambda *values, **_: builtins.print(*values))  # in Jupyter it is always there
    sys.modules.setdefault("my_work", ModuleType("my_work"))  # a dataclass looks its module up
    exec(compile(source, file_name, "exec"), names)


def _needed(statements: list[Statement], names: Iterable[str], last: bool = False) -> list[Statement]:
    """The statements that give these names their last values, in order; and, if asked, all that the `last` needs."""
    seen: set[tuple[int, int]] = set()

    def take(number: int, called_at: int) -> None:
        if (number, called_at) not in seen:
            seen.add((number, called_at))
            for name in statements[number].reads:
                need(name, number, number)  # it may be called at once,
                need(name, number, called_at)  # or be stored and called later
            for name in statements[number].reads_later:
                need(name, called_at, called_at)

    def need(name: str, before: int, called_at: int) -> None:
        for writer in [number for number in range(before) if name in statements[number].writes][-1:]:
            take(writer, called_at)

    for name in [*names, *SETTINGS]:
        need(name, len(statements), len(statements))
    if last:
        take(len(statements) - 1, len(statements))
    return [statements[number] for number in sorted({number for number, _ in seen})]


def _with_hidden_changes(statements: list[Statement], needed: list[Statement], name: str) -> list[Statement]:
    """Add the calls and loops that reach the needed data: by way of a helper, say, or of a view of an array."""
    data = _used_by(needed) - set(dir(builtins))
    data -= {written for each in needed if DEFINITION.match(each.text) for written in each.writes}
    taken = set(needed)
    for number, statement in enumerate(statements):
        if HARMLESS.match(statement.text):
            continue
        reached = _needed(statements[: number + 1], [], last=True)
        used = _used_by(reached)
        if name not in used and data & used:
            taken.update(reached)
    return [each for each in statements if each in taken]


def _used_by(statements: list[Statement]) -> set[str]:
    return {name for each in statements for name in each.reads | each.reads_later}


def _statements(cells: Sequence[str]) -> list[Statement]:
    return [statement for cell in [ALWAYS_THERE, *cells] for statement in _parsed(cell)]


def _parsed(cell: str) -> Iterator[Statement]:
    with suppress(SyntaxError, ValueError):  # such a cell never ran
        for whole in ast.parse(cell).body:
            for text in _one_name_each(whole, cell):
                code = compile(text, "<cell>", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
                writes = _names(code, "STORE", "DELETE") | _also_written(whole) | set(filter(text.startswith, SETTINGS))
                yield Statement(text, writes, *_reads(code))


def _one_name_each(node: ast.stmt, cell: str) -> list[str]:
    """A statement's text. One that fetches several names becomes several, so that only those in use are taken."""
    match node:
        case ast.Import(aliases):
            return [f"import {ast.unparse(alias)}" for alias in aliases]
        case ast.ImportFrom(module, aliases, level):
            return [ast.unparse(ast.ImportFrom(module, [alias], level)) for alias in aliases]
        case ast.Assign(
            [ast.Name(name)], ast.Call(ast.Name("checked" | "mine"), [ast.Name(task) | ast.Constant(task)])
        ):
            return [f"{name} = mine({task!r})"]
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if ast.unparse(values[0]).startswith("mine("):
            return [f"{ast.unparse(target)} = {ast.unparse(value)}" for target, value in zip(targets, values)]
        case ast.FunctionDef() | ast.ClassDef():
            first = min(part.lineno for part in [node, *node.decorator_list])
            return ["\n".join(cell.split("\n")[first - 1 : node.end_lineno])]
    return [ast.get_source_segment(cell, node) or ""]


def _also_written(node: ast.AST) -> set[str]:
    """The x of `x[i] = ...`, of `x.size = ...` and of `x.append(...)`, and the names of `from m import *`."""
    match node:
        case ast.FunctionDef() | ast.ClassDef():
            return set()
        case ast.Subscript(inner, ctx=ast.Store()) | ast.Attribute(inner, ctx=ast.Store()):
            return {part.id for part in ast.walk(inner) if isinstance(part, ast.Name)}
        case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), method))) if method in CHANGERS:
            return {name} - {"np", "cv2"}
        case ast.Expr(ast.Call(ast.Attribute(attr="fill_diagonal" | "put" | "copyto" | "at"), [ast.Name(name), *_])):
            return {name}
        case ast.ImportFrom(str(module), [ast.alias("*")]):
            with suppress(Exception):
                return set(getattr(import_module(module), "__all__", dir(import_module(module))))
    return set().union(*map(_also_written, ast.iter_child_nodes(node)))


def _reads(code: CodeType) -> tuple[set[str], set[str]]:
    """The globals that some code reads as it runs, and those that its functions read."""
    now, later = _names(code, "LOAD", "DELETE"), set[str]()
    for inner in (constant for constant in code.co_consts if isinstance(constant, CodeType)):
        is_function = inner.co_flags & inspect.CO_NEWLOCALS and not inner.co_name.endswith(("comp>", "genexpr>"))
        inner_now, inner_later = _reads(inner)
        (later if is_function else now).update(inner_now)
        later |= inner_later | (_names(inner, "STORE") if is_function else set())  # the last are declared `global`
    return now, later


def _names(code: CodeType, *actions: str) -> set[str]:
    operations = {f"{action}_{scope}" for action in actions for scope in ("GLOBAL", "NAME")}
    names = {step.argval for step in dis.get_instructions(code) if step.opname in operations}
    return {name for name in names if not name.startswith("__")}  # those are Python's own
