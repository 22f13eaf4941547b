"""`unfolder mark`: a row of marks and a text of feedback for each student of a class."""

import argparse
import glob
import itertools
import json
import os
import random
import re
import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory

from ..evaluation.files import write_csv, write_text
from ..scanner.files.writing import Writer, check_writable
from ..scanner.running.console import say
from ..scanner.running.cores import usable_cores
from ..scanner.running.progress import Progress
from ..scanner.running.stopping import uninterrupted
from ..teaching import solutions
from ..teaching.classroom import feedback
from ..teaching.classroom.collecting import collect
from ..teaching.classroom.exports import Student, students_in
from ..teaching.classroom.marks import Marks, Rules, mark
from ..teaching.classroom.process import Process
from ..teaching.homework import PROBLEMS

NOTEBOOK = "homework/homework.ipynb"  # nbgrader's place for it, in a student's folder
NOT_MARKED = "NOT MARKED: the command stopped before this student."
LONGEST_NAME = 60  # characters of a student's name in a file's name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "This runs the students' code with your rights. It limits time and memory, but is no sandbox."
    parser.add_argument(
        "folder", type=Path, metavar="CLASS", help="a platform's export, or a folder with a hand-in for each student"
    )
    parser.add_argument("-o", "--out", type=Path, default="marks.csv", metavar="CSV", help="(default: marks.csv)")
    parser.add_argument(
        "--lessons", nargs="+", default=[], metavar="N", help="the lessons that count, such as 02 05, or 00-08"
    )
    parser.add_argument(
        "--homework", nargs="+", default=[], metavar="N", help="the homework that counts (with neither: everything)"
    )
    parser.add_argument("--seed", type=int, help="of the homework's fresh trials (default: random)")
    parser.add_argument("--seconds", type=float, default=10, help="CPU time for an exercise (default: 10)")
    parser.add_argument("--collect", type=Path, metavar="FOLDER", help="put the homework notebooks here, for nbgrader")
    parser.add_argument("--overwrite", action="store_true", help="replace the CSV, the feedback and what was collected")


def run(args: argparse.Namespace) -> int:
    """0 once the marks are written, whatever they are."""
    rules, out = _rules(args), args.out.expanduser()
    writer = Writer(overwrite=args.overwrite, advice="pass --overwrite to replace it")
    writer.check(out)
    check_writable(out)
    letters = out.with_name(f"{out.stem}-feedback")
    collected = args.collect and args.collect.expanduser()
    own_files = [out, *letters.parent.glob(f"{glob.escape(letters.name)}*"), collected or out]

    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        students, strays = students_in(args.folder.expanduser(), Path(scratch), {each.resolve() for each in own_files})
        stems = _file_stems(students)
        for stem in stems if collected else []:
            writer.check(collected / stem / NOTEBOOK)
        for stray in strays:
            say(f"Not marked, since it is no student's hand-in: {stray.name}", sys.stderr)
        say("Running the students' code with your rights. This is no sandbox.", sys.stderr)
        results: dict[int, Marks] = {}
        try:
            _mark_all(students, rules, Path(scratch), args.jobs or usable_cores(), results)
        except BaseException as error:
            if results:
                partial = _free(out.with_name(f"{out.stem}-partial"), out.suffix)
                shutil.rmtree(scratch, ignore_errors=True)  # the disk may be full
                _write_marks(partial, students, results, rules.names)
                error.add_note(f"Only {len(results)} of {len(students)} students were marked. They are in {partial}.")
            raise

    letters = letters if args.overwrite else _free(letters)
    with uninterrupted():
        for number, stem in enumerate(stems if collected else []):
            _collect(students[number], results[number], rules, collected / stem / NOTEBOOK)
        _write_marks(out, students, results, rules.names)
        for number, (student, stem) in enumerate(zip(students, stems)):
            write_text(letters / f"{stem}.txt", feedback.letter(student, results[number], rules.names))
    doubted = sum(bool(feedback.doubts(students[number], marks, rules.names)) for number, marks in results.items())
    if rules.homework:
        say(f"The homework's seed was {rules.seed}.", sys.stdout)
    if len(students) == 1 and doubted and not students[0].id:
        say(f"If {students[0].name} is a whole class, unpack it, and give its folder as CLASS.", sys.stdout)
    if doubted:
        say(f"Look at the column `doubts` for {_counted(doubted, 'student')}.", sys.stdout)
    marked = f"Marked {_counted(len(students), 'student')}, each out of {_counted(len(rules.names), 'point')}."
    say(f"{marked} The marks are in {out}, and the feedback in {letters}.", sys.stdout)
    return 0


def _rules(args: argparse.Namespace) -> Rules:
    seed = random.randrange(10**6) if args.seed is None else args.seed
    if seed < 0 or not 0 < args.seconds <= 3600:
        raise ValueError("--seed must be at least 0, and --seconds above 0 and at most 3600")
    everything = not args.lessons and not args.homework
    lessons = _chosen("lesson", args.lessons, list(solutions.by_lesson()), everything)
    numbered = {str(number): problem for number, problem in enumerate(PROBLEMS.values(), 1)}
    problems = [numbered[number] for number in _chosen("homework", args.homework, list(numbered), everything)]
    try:
        homework = {problem.name: problem.rendered(seed) for problem in problems}
    except ImportError as error:
        raise ValueError(f"the homework's photos cannot be rendered: {error}") from None
    exercises = [task.name for lesson in lessons for task in solutions.by_lesson()[lesson]]
    return Rules([*exercises, *homework], homework, seed, args.seconds)


def _chosen(kind: str, words: list[str], known: list[str], everything: bool) -> list[str]:
    """Those of the `known` that words such as "2", "03b" or "00-08" name."""
    places = {name.lstrip("0"): place for place, name in enumerate(known)}
    chosen = set(known if everything else ())
    for word in words:
        ends = [places.get(end.lstrip("0")) if end else None for end in word.split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or first > last:
            raise ValueError(f"there is no {kind} {word}; choose from {' '.join(known)}")
        chosen.update(known[first : last + 1])
    return [name for name in known if name in chosen]


def _mark_all(students: list[Student], rules: Rules, scratch: Path, jobs: int, results: dict[int, Marks]) -> None:
    """Fill `results`, by each student's place in the list. What is finished stays there if this raises."""
    processes = [Process(scratch / str(number)) for number in range(len(students))]
    progress = Progress(things="students")
    progress(0, len(students))

    def mark_one(number: int) -> int:
        results[number] = mark(students[number], rules, processes[number])
        shutil.rmtree(processes[number].folder, ignore_errors=True)
        return number

    threads = ThreadPoolExecutor(jobs)
    try:
        futures = [threads.submit(mark_one, number) for number in range(len(students))]
        for done, future in enumerate(as_completed(futures), 1):
            number = future.result()
            if doubts := feedback.doubts(students[number], results[number], rules.names):
                progress.say(f"{students[number]}: {' '.join(doubts)}", sys.stderr)
            progress(done, len(students))
    finally:
        progress.clear()
        threads.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.end()
        threads.shutdown()


def _write_marks(path: Path, students: list[Student], results: dict[int, Marks], names: list[str]) -> None:
    """A student who was not marked has no total, rather than 0."""
    rows = [
        feedback.row(student, results[number], names)
        if number in results
        else {"student": student.name, "id": student.id, "feedback": NOT_MARKED, "doubts": NOT_MARKED}
        for number, student in enumerate(students)
    ]
    write_csv(path, feedback.columns(names), rows, bom=True)


def _collect(student: Student, marks: Marks, rules: Rules, path: Path) -> None:
    notebook, doubts = collect(marks, rules.homework)
    if doubts:
        say(f"{student}: {' '.join(doubts)}", sys.stderr)
    student.doubts += doubts
    if notebook:
        write_text(path, json.dumps(notebook, indent=1))


def _file_stems(students: list[Student]) -> list[str]:
    """A name for each student's files, such as Anna_Berg_1042, which is safe and unique on any system."""
    stems: list[str] = []
    for student in students:
        words = re.findall(r"\w+", f"{student.name[:LONGEST_NAME]} {student.id[:LONGEST_NAME]}")
        stem = "_".join(words) or "student"
        taken = {each.casefold() for each in stems}
        stems.append(next(each for each in _numbered(stem) if each.casefold() not in taken))
    return stems


def _free(path: Path, suffix: str = "") -> Path:
    """The path, with a number if that is needed to replace nothing."""
    return next(Path(each + suffix) for each in _numbered(str(path)) if not os.path.lexists(each + suffix))


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name}-{number}" for number in itertools.count(2))


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"
