"""Every version of every answer in a hand-in, whatever its file is called."""

import ast
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from .. import solutions
from ..checker.marking import Question
from ..checker.my_work import ATTEMPTS, decoded
from ..checker.statements import module_text
from ..homework import PROBLEMS
from .files import texts_in

NAMES = [*solutions.everything(), *PROBLEMS]
QUESTIONS = {name for name, task in solutions.everything().items() if isinstance(task, Question)}
SITE_DRAFTS = "drafts"  # the website's folder for what is in its editors
MAGIC = re.compile(r"^[%!].*", re.MULTILINE)  # a line for IPython, such as %%time
UNTOUCHED = re.compile(r'(""" *\n +return|^\w+ =) \[?\.\.\.', re.MULTILINE)  # as a notebook sets it


@dataclass(frozen=True)
class Version:
    """The text of one answer. If it was `cut_out` of a notebook or a script, it is Python even for a question."""

    text: str
    path: PurePosixPath
    cut_out: bool = False


@dataclass
class HandIn:
    versions: dict[str, list[Version]] = field(default_factory=dict)  # kept files come first
    attempts: dict[str, str] = field(default_factory=dict)  # what the student's own check last said
    notebooks: list[tuple[PurePosixPath, dict]] = field(default_factory=list)  # those that nbgrader can mark
    notes: list[str] = field(default_factory=list)


def file_name(name: str) -> str:
    """That under which an answer is kept."""
    return f"{name}.json" if name in QUESTIONS else f"{name}.py"


def read(entries: list[tuple[Path, str]]) -> HandIn:
    hand_in = HandIn()
    for path, data in texts_in(entries, hand_in.notes):
        text = decoded(data).replace("\r\n", "\n")
        if path.parent.name in (ATTEMPTS, SITE_DRAFTS) and path.suffix == ".txt":
            if path.parent.name == ATTEMPTS:
                hand_in.attempts[path.stem] = text.partition("\n")[0].removeprefix("# ")
            continue
        try:
            for name, version in _versions_in(path, text, hand_in):
                hand_in.versions.setdefault(name, []).append(version)
        except (ValueError, KeyError, TypeError, AttributeError, SyntaxError, RecursionError):
            hand_in.notes.append(f"{path} cannot be read as {'a notebook' if path.suffix == '.ipynb' else 'Python'}.")
    for name, versions in hand_in.versions.items():
        versions.sort(key=lambda version: (version.cut_out, version.path.name != file_name(name)))
    return hand_in


def _versions_in(path: PurePosixPath, text: str, hand_in: HandIn) -> Iterator[tuple[str, Version]]:
    if ".ipynb" in path.name.lower():  # some browsers add .txt or .json
        notebook = json.loads(text)
        if any("nbgrader" in cell.get("metadata", {}) for cell in notebook["cells"]):
            hand_in.notebooks.append((path, notebook))
        cells = [MAGIC.sub("", "".join(cell["source"])) for cell in notebook["cells"] if cell["cell_type"] == "code"]
        yield from _cut_out(cells, path)
        return
    named = _named_by(path, text)
    if named:
        yield named, Version(text, path)
    if path.suffix.lower() == ".py" and path.name != file_name(named):
        for node in ast.parse(text).body:
            if isinstance(node, ast.FunctionDef) and node.name in set(NAMES) - QUESTIONS - {named}:
                yield node.name, Version(module_text([text], node.name), path, cut_out=True)


def _named_by(path: PurePosixPath, text: str) -> str:
    """The answer that a file is named for, as `meet (1).py` and `Meet-2.py.txt` are for `meet`; or else ""."""
    for name in sorted(NAMES, key=len, reverse=True):  # fast_hough.py is not for `hough`
        if path.name == file_name(name):
            return name
        if not re.search(rf"(?<![a-z]){name}(?![a-z])", path.name.lower()):
            continue
        if ".json" in path.name.lower() if name in QUESTIONS else re.search(rf"def {name}\b|\b{name} *=", text):
            return name
    return ""


def _cut_out(cells: list[str], path: PurePosixPath) -> Iterator[tuple[str, Version]]:
    """What each check in a notebook would be given, if the cells ran in order."""
    for number, cell in enumerate(cells):
        with suppress(SyntaxError):  # such a cell defines nothing
            for statement in ast.parse(cell).body:
                match getattr(statement, "value", None):
                    case ast.Call(ast.Name("checked" | "check_homework"), [ast.Name(name), *_]):
                        naming = ""
                    case ast.Call(ast.Name("check_answer"), [ast.Constant(str(name)), value]):
                        naming = f"{name} = {ast.unparse(value)}"
                    case _:
                        continue
                above = "\n".join(cell.split("\n")[: statement.lineno - 1])
                if name in NAMES and not (name in QUESTIONS and UNTOUCHED.search(above)):
                    text = module_text([*cells[:number], above, naming], name)
                    if not UNTOUCHED.search(text):
                        yield name, Version(text, path, cut_out=True)
