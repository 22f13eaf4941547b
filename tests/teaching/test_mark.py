"""`unfolder mark` and the homework."""

import csv
import shutil
import sys
from pathlib import Path

import bench_mark
import pytest

from unfolder.cli import main, unfold
from unfolder.teaching import hand_in, solutions

RENAMED = '''import numpy as np
def meet(a, b):
    """My own words."""
    x = np.cross(a, b)  # and comments
    return x[:2] / x[2]
'''
OWN = "import numpy as np\ndef meet(a, b):\n    return np.linalg.solve([a[:2], b[:2]], [-a[2], -b[2]])"


def marked(folder, *words):
    assert main(["mark", str(folder), "-o", str(folder / "marks.csv"), "--jobs", "2", *words]) == 0
    with (folder / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def write(folder, **files):
    folder.mkdir(parents=True)
    for name, text in files.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def test_pasted_solutions_pass_and_are_all_flagged(tmp_path, monkeypatch):
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path / "class/anna/my_work"))
    bench_mark.write_solved()
    anna = marked(tmp_path / "class", "--lessons", "00-14", "--homework", "4", "--seconds", "60")["anna"]
    tasks = solutions.everything()
    assert anna["feedback"] == f"{len(tasks) + 1} of {len(tasks) + 1} pass." and anna["move_crease"] == "1"
    assert anna["flagged"].split() == [name for name, task in tasks.items() if hasattr(task, "solution")]


def test_each_mishap_costs_its_own_student_and_exercise_alone(tmp_path, capsys):
    solved = write(tmp_path / "my_work", meet=RENAMED)
    (solved / "fourth_post.json").write_text("128.6")
    (folder := tmp_path / "class").mkdir()
    for kind in bench_mark.KINDS:
        bench_mark.hand_in(solved, folder / kind, kind)
    write(folder / "=Zoë", meet=OWN, join="raise ValueError('\\x1b=cmd')", transform="raise KeyboardInterrupt")
    write(folder / "empty")
    (folder / "notes.txt").write_text("")
    rows = marked(folder, "--lessons", "2", "--seconds", "3")

    names = [task.name for task in solutions.by_lesson()["02"]]
    assert list(rows["zip"]) == ["student", "total", *names, "flags", "flagged", "feedback"]
    for kind in ("folder", "zip", "bare", "nested", *bench_mark.MISHAPS):
        assert (rows[kind]["total"], rows[kind]["meet"], rows[kind]["flagged"]) == ("2", "1", "meet"), rows[kind]
    assert (rows["'=Zoë"]["total"], rows["'=Zoë"]["flags"]) == ("1", "0")
    remarks = {
        "loop": "join: It ran out of time.",
        "exit": "join: It crashed or ended Python.",
        "memory": "join: It raises MemoryError" if sys.platform == "linux" else "join: ",
        "broken": "not a zip file",
        "outside": "../join.py in outside.zip points outside its folder",
        "empty": "It holds no answers",
        "'=Zoë": "ValueError in line 1: =cmd",
    }
    assert not {kind: rows[kind]["feedback"] for kind in remarks if remarks[kind] not in rows[kind]["feedback"]}
    said = capsys.readouterr().err
    assert "loop: join: It ran out" in said and "no sandbox" in said and "notes.txt" in said
    assert not (folder / "join.py").exists()


def test_a_link_to_another_students_file_is_refused(tmp_path):
    write(tmp_path / "anna", meet=OWN)
    (write(tmp_path / "ben") / "meet.py").symlink_to(tmp_path / "anna/meet.py")
    with pytest.raises(ValueError, match="points outside"):
        hand_in._unpack(tmp_path / "ben", tmp_path)


def test_a_folder_of_release_0_2_is_marked(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "released" / "0.2.0/work", tmp_path / "anna")
    assert marked(tmp_path, "--lessons", "02")["anna"]["join"] == "1"


@pytest.mark.parametrize("resource", [None, type("Refusing", (), {"RLIMIT_CORE": 4, "setrlimit": int})])
def test_a_system_without_limits_still_marks(tmp_path, monkeypatch, resource):
    monkeypatch.setitem(sys.modules, "resource", resource)
    if resource:
        resource.setrlimit = lambda *_: int("not allowed")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("os.environ", {})
    with monkeypatch.context() as patch:
        patch.setattr("os.dup2", lambda *_: None)
        hand_in._work(write(tmp_path / "anna", meet=OWN), write(tmp_path / "scratch"), ["The hand-in", "meet"], 99, 0)
    assert (tmp_path / "scratch/journal").read_text().splitlines()[1] == '["meet", "", false]'


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent", "not a folder"),
        ("class/anna", "no folder or zip"),
        ("class --lessons 99", "no lesson 99"),
        ("class --lessons 08-02", "no lesson 08-02"),
        ("class --homework 0", "no homework 0"),
        ("class --seconds nan", "--seconds"),
        ("class -o old.csv", "pass --overwrite"),
    ],
)
def test_wrong_words_are_refused_before_any_code_runs(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "class/anna")
    Path("old.csv").write_text("adjusted by hand")
    assert main(["mark", *words.split()]) == 2 and message in capsys.readouterr().err
    assert not Path("marks.csv").exists() and Path("old.csv").read_text() == "adjusted by hand"


def test_a_photo_named_mark_is_still_flattened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mark").mkdir()
    monkeypatch.setattr(unfold, "run", lambda args: args.photos)
    assert main(["mark", "b.jpg"]) == ["mark", "b.jpg"]
    assert main(["mark", "absent", "-o", "marks.csv"]) == 2
