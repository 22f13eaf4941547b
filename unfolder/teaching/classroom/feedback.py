"""One student's marks in words: a row for the teacher, and a text to send back."""

import textwrap
from collections import defaultdict

from ..checker.keeping import NOT_BY_ITSELF
from .exports import Student
from .marks import LONGEST_REMARK, Marks
from .process import CRASHED, STALLED, TOO_SLOW

# Faults that may be this computer's, and not the student's.
DOUBTFUL = (TOO_SLOW, STALLED, CRASHED, "ModuleNotFoundError", "ImportError", "MemoryError", "OSError", "FileNotFound")


def columns(names: list[str]) -> list[str]:
    """Those of the CSV. New ones go last, so that a spreadsheet's formulas keep their places."""
    return ["student", "total", *names, "flags", "flagged", "feedback", "id", "doubts"]


def row(student: Student, marks: Marks, names: list[str]) -> dict[str, object]:
    """The cells of the CSV, if these names count."""
    points = {name: int(name in marks.passed) for name in names}
    flagged = [name for name in names if name in marks.copied]
    return {
        "student": student.name,
        "total": sum(points.values()),
        **points,
        "flags": len(flagged),
        "flagged": " ".join(flagged),
        "feedback": " ".join([_score(marks, names), *marks.hand_in.notes, *_remarks(marks, names)]),
        "id": student.id,
        "doubts": " ".join(doubts(student, marks, names)),
    }


def doubts(student: Student, marks: Marks, names: list[str]) -> list[str]:
    """Why a teacher should look at this row."""
    faults = {name: marks.faults.get(name, "") for name in names}
    stops = [f"{name}: {fault}" for name, fault in faults.items() if any(sign in fault for sign in DOUBTFUL)]
    attempts = {name: marks.hand_in.attempts.get(name, "") for name in names if name not in marks.passed}
    unkept = [f"{name}: {NOT_BY_ITSELF}" for name, why in attempts.items() if why.startswith(NOT_BY_ITSELF)]
    return [*student.doubts, *marks.hand_in.notes, *stops, *unkept]


def letter(student: Student, marks: Marks, names: list[str]) -> str:
    """The text for the student. The copy flags stay out of it, since they are for a teacher to judge."""
    solved = ", ".join(name for name in names if name in marks.passed)
    paragraphs = [f"{student}: {_score(marks, names)}", *marks.hand_in.notes, solved and f"Solved: {solved}."]
    paragraphs += _remarks(marks, names)
    printable = ("".join(filter(str.isprintable, each)) for each in paragraphs if each)
    return "\n\n".join(textwrap.fill(each, 100, break_long_words=False) for each in printable) + "\n"


def _score(marks: Marks, names: list[str]) -> str:
    return f"{sum(name in marks.passed for name in names)} of {len(names)} pass."


def _remarks(marks: Marks, names: list[str]) -> list[str]:
    """Each fault, after the names that have it, and then what is missing."""
    sharing, missing = defaultdict(list), []
    for name in (name for name in names if name not in marks.passed):
        if name in marks.faults:
            sharing[marks.faults[name]].append(name)
        elif name in marks.hand_in.attempts:
            sharing[f"Tried, but not solved. {marks.hand_in.attempts[name][:LONGEST_REMARK]}"].append(name)
        else:
            missing.append(name)
    remarks = [f"{', '.join(group)}: {fault}" for fault, group in sharing.items()]
    if missing and (marks.hand_in.versions or marks.hand_in.attempts):  # otherwise a note has said it
        remarks.append(f"Not handed in: {', '.join(missing)}.")
    return remarks
