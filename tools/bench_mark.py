"""Time `unfolder mark` on a made-up class: python tools/bench_mark.py [--students 80]. Not for Windows.

Everyone hands in all exercises and homework, and of every ten students, six have a mishap.
"""

import argparse
import csv
import inspect
import json
import os
import shutil
import subprocess
import sys
import time
import zipfile
from contextlib import chdir
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

from unfolder.teaching import solutions
from unfolder.teaching.checker import my_work
from unfolder.teaching.checker.exercises import check_source, check_value
from unfolder.teaching.checker.marking import Exercise
from unfolder.teaching.checker.statements import provide
from unfolder.teaching.homework import PROBLEMS

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
HOMEWORK = Path(__file__).resolve().parents[1] / "tests" / "homework_solutions.py"
MISHAPS = {  # each replaces `join`, on which many other exercises build
    "loop": "def join(p, q):\n    while True:\n        pass",
    "crash": "import ctypes\nctypes.string_at(0)",
    "exit": "import os\ndef join(p, q):\n    os._exit(0)",
    "memory": "import numpy as np\ndef join(p, q):\n    return np.ones(400_000_000)[:3]",
}
KINDS = ["folder", "zip", "bare", "nested", *MISHAPS, "broken", "outside"]


def write_solved() -> Path:
    """Fill `my_work` as a student who pastes each of our solutions into its notebook would."""
    for lesson, tasks in solutions.by_lesson().items():
        (path,) = NOTEBOOKS.glob(f"{lesson}_*.ipynb")
        cells = [
            "".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == "code"
        ]
        for task in tasks:
            if isinstance(task, Exercise):
                earlier = list(takewhile(lambda cell, name=task.name: f"checked({name})" not in cell, cells))
                source, names = inspect.getsource(task.solution), {}
                provide(earlier, source, names)
                check_source(task.name, source, names, earlier)
            else:
                check_value(task.name, task.answer)
    for name in PROBLEMS:
        shutil.copy(HOMEWORK, my_work.folder() / f"{name}.py")
    return my_work.folder()


def hand_in(solved: Path, place: Path, kind: str) -> None:
    """Write one student's hand-in, of one of the `KINDS`."""
    if kind in ("zip", "nested", "outside"):
        archive = shutil.make_archive(
            str(place / "work" if kind == "nested" else place), "zip", solved.parent, solved.name
        )
        if kind == "outside":
            with zipfile.ZipFile(archive, "a") as opened:
                opened.writestr("../join.py", "")
    elif kind == "broken":
        place.with_suffix(".zip").write_bytes(b"PK\x03\x04 and no more")
    else:
        folder = shutil.copytree(solved, place if kind == "bare" else place / "my_work")
        if kind in MISHAPS:
            (folder / "join.py").write_text(MISHAPS[kind])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=80)
    parser.add_argument("--jobs", default="2")
    args = parser.parse_args()
    os.environ.pop("UNFOLDER_MY_WORK", None)
    with TemporaryDirectory() as folder, chdir(folder):
        solved = write_solved().resolve()
        Path("class").mkdir()
        for number in range(args.students):
            kind = KINDS[number % len(KINDS)]
            hand_in(solved, Path(folder, "class", f"{kind} {number}"), kind)
        started = time.monotonic()
        subprocess.run([sys.executable, "-m", "unfolder", "mark", "class", "--jobs", args.jobs], check=True)
        wall, cpu = time.monotonic() - started, os.times().children_user + os.times().children_system
        with open("marks.csv", encoding="utf-8-sig", newline="") as file:
            totals = {(row["student"].split()[0], row["total"]) for row in csv.DictReader(file)}
    print(f"{args.students} hand-ins: {wall:.0f} s, and {cpu:.0f} s of CPU time. Totals: {sorted(totals)}")


if __name__ == "__main__":
    main()
