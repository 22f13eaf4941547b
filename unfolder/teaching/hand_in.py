"""Check one student's hand-in, in a process of its own. This guards against accidents, and is no sandbox.

The process notes each result in a journal as it goes. So if an exercise kills it, a new one goes on with the next.
"""

import ast
import faulthandler
import inspect
import io
import json
import os
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

from . import solutions
from .checker.exercises import judge_function_in, judge_source
from .checker.marking import Exercise, Question
from .checker.my_work import decoded
from .checker.verdict import BLANK
from .homework import PROBLEMS

MEMORY = 2 * 2**30  # bytes for a process, and for a file that it writes
LARGEST_FILE = 2**20  # bytes of one answer
HOMEWORK_TIME = 6  # times that of an exercise
LONGEST_REMARK = 200  # characters of feedback on one exercise
MOST_STOPS = 5  # after so many loops and crashes, the rest of a hand-in is not checked
UNPACKING = "The hand-in"  # the first step, under which its faults are listed
MISSING, TOO_SLOW, CRASHED = "Not handed in.", "It ran out of time.", "It crashed or ended Python."
NOT_CHECKED = "Not checked, after too many loops and crashes."


@dataclass
class Marks:
    """For each name that was checked, its fault: "" if it passes, or `MISSING`. `copied` are like our solutions."""

    faults: dict[str, str] = field(default_factory=dict)
    copied: list[str] = field(default_factory=list)

    @property
    def stops(self) -> list[str]:
        """What went wrong beyond a wrong answer."""
        fatal = (TOO_SLOW, CRASHED)
        return [f"{name}: {text}" for name, text in self.faults.items() if text in fatal or text and name == UNPACKING]

    def row(self, names: list[str]) -> dict[str, object]:
        """The cells of the CSV, if these exercises count."""
        points = {name: int(self.faults.get(name) == "") for name in names}
        sharing = defaultdict(list)  # the names that have each fault
        for name in [UNPACKING] if self.faults[UNPACKING] else names:
            sharing[self.faults.get(name, NOT_CHECKED)].append(name)
        remarks = [f"{', '.join(group)}: {fault}" for fault, group in sharing.items() if fault]
        flagged = [name for name in self.copied if name in names]
        total = sum(points.values())
        feedback = " ".join([f"{total} of {len(names)} pass.", *remarks])
        return {"total": total, **points, "flags": len(flagged), "flagged": " ".join(flagged), "feedback": feedback}


def mark(pool: Executor, homework: list[str], seconds: float, seed: int, hand_in: Path) -> Marks:
    """Check all exercises, since they call each other, and the `homework` functions of these names."""
    marks = Marks()
    names = [UNPACKING, *solutions.everything(), *homework]
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for _ in range(MOST_STOPS):
            todo = [name for name in names if name not in marks.faults]
            if not todo or marks.faults.get(UNPACKING):
                break
            journal, watchdog = Path(folder, "journal"), Path(folder, "watchdog")
            with suppress(OSError):  # the process was lost, or its folder was
                pool.submit(_work, hand_in.absolute(), Path(folder), todo, seconds, seed).result()
            with suppress(OSError, ValueError):  # the student's code may have deleted it
                for name, fault, copied in map(json.loads, journal.read_text().splitlines()):
                    marks.faults[name] = fault
                    marks.copied += [name] * (copied and name not in marks.copied)
            if fatal := next((name for name in todo if name not in marks.faults), None):
                ran_out = watchdog.exists() and watchdog.stat().st_size
                marks.faults[fatal] = TOO_SLOW if ran_out else CRASHED
                Path(folder, "my_work", f"{fatal}.py").unlink(missing_ok=True)  # ours stands in for later exercises
    return marks


def _work(hand_in: Path, scratch: Path, names: list[str], seconds: float, seed: int) -> None:
    _confine(scratch)
    with (scratch / "journal").open("a") as journal, (scratch / "watchdog").open("w") as watchdog:
        for name in names:
            # This timer runs in C, on every system, so it ends even a loop that never comes back to Python.
            limit = seconds if name in solutions.everything() else HOMEWORK_TIME * seconds
            faulthandler.dump_traceback_later(limit, exit=True, file=watchdog)
            try:
                fault, copied = _unpack(hand_in, scratch) if name == UNPACKING else _check(name, scratch, seed)
            except BaseException as error:  # a student's code may raise anything
                fault, copied = f"It cannot be read or run. {type(error).__name__}: {error}", False
            faulthandler.cancel_dump_traceback_later()
            remark = " ".join(fault.splitlines()[:2])[:LONGEST_REMARK]  # further lines list arrays
            remark = "".join(filter(str.isprintable, remark))
            print(json.dumps([name, remark, copied]), file=journal, flush=True)


def _confine(scratch: Path) -> None:
    """Work in the scratch folder, in silence, and within limits where the system has them."""
    os.chdir(scratch)
    os.environ.update(UNFOLDER_MY_WORK=str(scratch / "my_work"), MPLBACKEND="agg")
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    with suppress(ImportError):  # Windows
        import resource

        for kind, limit in {"RLIMIT_DATA": MEMORY, "RLIMIT_FSIZE": MEMORY, "RLIMIT_CORE": 0}.items():
            with suppress(AttributeError, ValueError, OSError):  # macOS refuses some
                resource.setrlimit(getattr(resource, kind), (limit, limit))


def _file_name(name: str) -> str:
    return f"{name}.json" if isinstance(solutions.everything().get(name), Question) else f"{name}.py"


def _unpack(hand_in: Path, scratch: Path) -> tuple[str, bool]:
    """Copy the answers to scratch/my_work. Of several folders, one of that name wins, and then the fullest."""
    wanted = set(map(_file_name, [*solutions.everything(), *PROBLEMS]))
    folders: dict[PureWindowsPath, dict[str, bytes]] = defaultdict(dict)
    for path, open_file in _files(hand_in):
        if path.name in wanted:
            with open_file() as file:
                folders[path.parent][path.name] = file.read(LARGEST_FILE)
    if not folders:
        return "It holds no answers. Hand in the folder my_work.", False
    best = max(folders, key=lambda folder: (folder.name == "my_work", len(folders[folder])))
    (scratch / "my_work").mkdir()
    for name, data in folders[best].items():
        (scratch / "my_work" / name).write_bytes(data)
    return "", False


Listing = Iterator[tuple[PureWindowsPath, Callable[[], Any]]]  # such a path takes either kind of slash


def _files(hand_in: Path) -> Listing:
    """Each file in a folder or a zip, or in the zips that these hold, and how to open it."""

    def open_inside(file: Path) -> Any:
        if not file.resolve().is_relative_to(hand_in.resolve()):
            raise ValueError(f"{file.name} points outside its folder")
        return file.open("rb")

    files = sorted(file for file in hand_in.rglob("*") if file.is_file()) if hand_in.is_dir() else [hand_in]
    for file in files:
        yield from _within(PureWindowsPath(file.relative_to(hand_in.parent)), partial(open_inside, file), depth=2)


def _within(path: PureWindowsPath, open_file: Callable[[], Any], depth: int) -> Listing:
    if path.suffix.lower() != ".zip" or path.name.startswith(".") or not depth:
        yield path, open_file
        return
    with open_file() as file, zipfile.ZipFile(io.BytesIO(file.read())) as archive:
        for member in archive.infolist():
            inner = PureWindowsPath(member.filename)
            if inner.anchor or ".." in inner.parts:
                raise ValueError(f"{member.filename} in {path.name} points outside its folder")
            if not member.is_dir():
                yield from _within(path / inner, partial(archive.open, member), depth - 1)


def _check(name: str, scratch: Path, seed: int) -> tuple[str, bool]:
    """An answer's fault, and whether it is our solution."""
    file = scratch / "my_work" / _file_name(name)
    if not file.exists():
        return MISSING, False
    source = decoded(file.read_bytes())
    if problem := PROBLEMS.get(name):
        verdict = judge_function_in(name, source, partial(problem.judge, seed=seed))
        return MISSING if verdict.outcome == BLANK else verdict.summary, False
    verdict, task = judge_source(name, source), solutions.everything()[name]
    if not verdict.passed:
        file.unlink()  # ours stands in for later exercises
        return MISSING if verdict.outcome == BLANK else verdict.summary, False
    return "", isinstance(task, Exercise) and _shape(source, name) == _shape(inspect.getsource(task.solution), name)


def _shape(source: str, name: str) -> str:
    """A function without its comments, docstrings and annotations, and with its names numbered."""
    functions = [node for node in ast.parse(source).body if getattr(node, "name", "") == name]
    numbers: dict[str, int] = {}

    def shape(node: object) -> object:
        if isinstance(node, list):
            return [shape(item) for item in node if not _is_docstring(item)]
        if not isinstance(node, ast.AST):
            return node
        if isinstance(node, ast.AnnAssign) and node.value:
            node = ast.Assign([node.target], node.value)
        parts: list[object] = [type(node).__name__]
        for key, value in ast.iter_fields(node):
            if key in ("id", "name") or isinstance(node, ast.arg) and key == "arg":
                parts.append(numbers.setdefault(value, len(numbers)))
            elif key not in ("annotation", "returns", "type_comment"):
                parts.append(shape(value))
        return parts

    return repr(shape(functions[-1:]))


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
