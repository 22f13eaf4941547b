"""Mark one student: each answer earns its point if any version of it passes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from .. import solutions
from ..checker.exercises import judge_function_in, judge_source, mine
from ..checker.marking import Exercise, Question
from ..checker.statements import run
from ..checker.verdict import BLANK, WRONG, Verdict, crashed
from ..homework import Problem
from . import answers
from .answers import HandIn, Version
from .copies import is_copied
from .exports import Student
from .process import Process, Stop

HOMEWORK_TIME = 6  # times that of an exercise
READING_TIME = 60  # s of CPU time, to read a hand-in
LONGEST_REMARK = 300  # characters of feedback on one exercise
SPARE_ROOM = 2**16  # bytes that the temporary folder must still take
WHAT_TO_HAND_IN = "Hand in the zip that the button at the end of homework.ipynb makes, or the folder my_work."


@dataclass(frozen=True)
class Rules:
    """The names that count; the homework among them, with its seed; and the CPU time for an exercise."""

    names: list[str]
    homework: Mapping[str, Problem]
    seed: int
    seconds: float


@dataclass
class Marks:
    hand_in: HandIn
    passed: dict[str, Version] = field(default_factory=dict)  # only these earn a point
    faults: dict[str, str] = field(default_factory=dict)
    copied: list[str] = field(default_factory=list)


def mark(student: Student, rules: Rules, process: Process) -> Marks:
    """Raises OSError if this computer fails, so that no student is blamed for it."""
    try:
        _write(process.folder / "my_work" / "room", bytes(SPARE_ROOM))
        entries = [(entry.absolute(), name) for entry, name in student.entries]
        try:
            marks = Marks(process.call(READING_TIME, answers.read, entries))
        except Stop:
            marks = Marks(HandIn(notes=["It cannot be read, perhaps because it is too large."]))
        seen: set[str] = set()
        for name in rules.names:
            _mark_answer(name, marks, rules, process, seen)
    finally:
        process.close()
    marks.hand_in.notes += _notes_on_versions(marks, rules.names)
    return marks


def _mark_answer(name: str, marks: Marks, rules: Rules, process: Process, seen: set[str]) -> None:
    """The answers that it fetches with `mine` are checked first, even if they do not count. No other is run."""
    if name in seen:
        return
    seen.add(name)
    distinct: dict[str, Version] = {}
    for version in marks.hand_in.versions.get(name, []):
        distinct.setdefault(version.text, version)
    for version in distinct.values():
        for helper in _helpers(version.text):
            _mark_answer(helper, marks, rules, process, seen)
        helpers = [helper for helper in _helpers(version.text) if helper in marks.passed]
        seconds = rules.seconds * (HOMEWORK_TIME if name in rules.homework else 1)
        try:
            for helper in helpers:  # `mine` checks each once more, which must not use up this answer's time
                process.call(2 * rules.seconds, _fetch, helper)
            verdict, copied = process.call(seconds, _check, rules.homework.get(name, name), version, rules.seed)
        except Stop as stop:
            verdict, copied = Verdict(WRONG, str(stop)), False
        if verdict.passed:
            marks.passed[name] = version
            marks.faults.pop(name, None)
            marks.copied += [name] * copied
            _write(process.folder / "my_work" / answers.file_name(name), version.text.encode(errors="replace"))
            return
        _write(process.folder / "room", bytes(SPARE_ROOM))  # on a full disk, any answer might fail
        if verdict.outcome != BLANK:
            remark = "".join(filter(str.isprintable, " ".join(verdict.summary.split())))
            marks.faults.setdefault(name, remark[:LONGEST_REMARK])


def _helpers(text: str) -> list[str]:
    quoted = re.findall(r"""["'](\w+)["']""", text) if "mine" in text else []
    return [name for name in dict.fromkeys(quoted) if isinstance(solutions.everything().get(name), Exercise)]


def _write(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        cure = "make room there, or name another folder in TMPDIR"
        raise OSError(f"cannot write to the temporary folder {path.parent}: {error.strerror}; {cure}") from None


def _fetch(name: str) -> None:
    mine(name)


def _check(task: str | Problem, version: Version, seed: int) -> tuple[Verdict, bool]:
    """An answer's verdict, and whether it is our solution. This runs in the student's process."""
    try:
        if isinstance(task, Problem):
            return judge_function_in(task.name, version.text, partial(task.judge, seed=seed)), False
        ours = solutions.everything()[task]
        if isinstance(ours, Question) and version.cut_out:
            names: dict[str, object] = {}
            run(version.text, names)
            return ours.judge(names[task]), False
        verdict = judge_source(task, version.text)
        return verdict, verdict.passed and isinstance(ours, Exercise) and is_copied(version.text, ours)
    except BaseException as error:  # a student's code may raise anything
        return crashed(error), False


def _notes_on_versions(marks: Marks, counted: list[str]) -> list[str]:
    """Each choice that was made among a student's files."""
    versions = marks.hand_in.versions
    kept = {name: [each.path for each in versions[name] if not each.cut_out] for name in versions}
    folders = sorted({str(path.parent) for paths in kept.values() for path in paths})
    notes = []
    if len(folders) > 1:
        places = ", ".join("the top folder" if folder == "." else folder for folder in folders)
        notes.append(f"There are several versions, and the best of each answer counts: {places}.")
    for name in counted:
        files = sorted({path.name for path in kept.get(name, [])})
        if len(files) > 1 or len(kept.get(name, [])) > len({path.parent for path in kept.get(name, [])}):
            notes.append(f"There are several versions of {name}, and the best counts: {', '.join(files)}.")
        elif files and files != [answers.file_name(name)]:
            notes.append(f"{files[0]} was taken as a version of {name}.")
    cut_from = {each.path.name for name, each in marks.passed.items() if each.cut_out and name in counted}
    if not folders:
        cut_from |= {each.path.name for name in versions for each in versions[name]}
    if cut_from:
        notes.append(f"Answers were cut out of {', '.join(sorted(cut_from))}, which may miss some. {WHAT_TO_HAND_IN}")
    elif not versions and not marks.hand_in.attempts:
        notes.append(f"It holds no answers. {WHAT_TO_HAND_IN}")
    return notes
