"""`unfolder mark`: a row of marks and feedback for each student of a class."""

import argparse
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from ..evaluation.files import write_csv
from ..scanner.files.writing import Writer, check_writable
from ..scanner.running.console import say
from ..scanner.running.cores import usable_cores
from ..scanner.running.pool import process_pool
from ..scanner.running.progress import Progress
from ..teaching import hand_in, solutions
from ..teaching.homework import PROBLEMS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "This runs the students' code with your rights. It limits time and memory, but is no sandbox."
    parser.add_argument("folder", type=Path, metavar="CLASS", help="holds a folder or a zip for each student")
    parser.add_argument("-o", "--out", type=Path, default="marks.csv", metavar="CSV", help="(default: marks.csv)")
    parser.add_argument(
        "--lessons", nargs="+", default=[], metavar="N", help="the lessons that count, such as 02 05, or 00-08"
    )
    parser.add_argument(
        "--homework", nargs="+", default=[], metavar="N", help="the homework that counts (with neither: everything)"
    )
    parser.add_argument("--seed", type=int, help="of the homework's trials, the same for all (default: a fresh one)")
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of an exercise (default: 10)")
    parser.add_argument("--overwrite", action="store_true", help="replace the CSV if it exists")


def run(args: argparse.Namespace) -> int:
    """0 once the marks are written, whatever they are."""
    jobs = args.jobs or usable_cores()
    seed = random.randrange(10**6) if args.seed is None else args.seed
    if seed < 0 or not 0 < args.seconds <= 3600:
        raise ValueError("--seed must be at least 0, and --seconds above 0 and at most 3600")
    everything = not args.lessons and not args.homework
    lessons = _chosen("lesson", args.lessons, list(solutions.by_lesson()), everything)
    numbered = {str(number): name for number, name in enumerate(PROBLEMS, 1)}
    homework = [numbered[number] for number in _chosen("homework", args.homework, list(numbered), everything)]
    columns = [task.name for lesson in lessons for task in solutions.by_lesson()[lesson]] + homework
    out, students = args.out.expanduser(), _students(args.folder.expanduser())
    Writer(overwrite=args.overwrite, advice="pass --overwrite to replace it").check(out)
    check_writable(out)

    say("Running the students' code with your rights. This is no sandbox.", sys.stderr)
    rows, progress = [], Progress(things="hand-ins")
    progress(0, len(students))
    longest = 60 + args.seconds * (len(solutions.everything()) + hand_in.HOMEWORK_TIME * (1 + len(homework)))
    with ThreadPoolExecutor(jobs) as threads, process_pool(jobs, time_limit=longest, fresh=True) as pool:
        results = threads.map(partial(hand_in.mark, pool, homework, args.seconds, seed), students.values())
        try:
            for student, marks in zip(students, results):
                rows.append({"student": student} | marks.row(columns))
                if marks.stops:
                    progress.say(f"{student}: {' '.join(marks.stops)}", sys.stderr)
                progress(len(rows), len(students))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
    write_csv(out, list(rows[0]), rows, bom=True)
    trials = f" The homework's seed was {seed}." if homework else ""
    say(f"{len(rows)} hand-ins marked out of {len(columns)}: {out}.{trials}", sys.stdout)
    return 0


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


def _students(folder: Path) -> dict[str, Path]:
    """Each folder and zip, by its student's name."""
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder; unpack the class's hand-ins into one")
    students = {}
    for entry in sorted(folder.iterdir()):
        if entry.name.startswith(".") or entry.name == "__MACOSX":
            continue
        if entry.is_dir():
            students[entry.name] = entry
        elif entry.suffix.lower() == ".zip":
            students[entry.name if entry.stem in students else entry.stem] = entry
        else:
            say(f"Not marked, since it is neither a folder nor a zip: {entry.name}", sys.stderr)
    if not students:
        raise ValueError(f"{folder} holds no folder or zip of a student")
    return students
