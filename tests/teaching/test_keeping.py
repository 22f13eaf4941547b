"""Answers that we did not write are judged rightly in a real kernel, and `unfolder mark` then agrees."""

import csv
import inspect
import os
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

from unfolder.cli import main
from unfolder.teaching import mine, solutions
from unfolder.teaching.checker import exercises
from unfolder.teaching.checker.statements import module_text

HELPERS = "def lift(p):\n    return [*p, 1]\ndef cross_ratio(a, b, c, d):\n    return (c-a) * (d-b) / (c-b) / (d-a)\n"
NEEDS_A_FILE = """
from my_helpers import lift
def line_of_peak(start, shift, n):
    return np.cross(lift((start, 0)), lift((start + shift, n - 1)))
checked(line_of_peak)
"""
CHATTY = "def blend(corners, u, v):\n    for i in range(9999): print(i)\n    return u, v\nchecked(blend)"
FETCHED_AND_CHECKED = "from unfolder.teaching import mine\nspeed_up = mine('speed_up')\nspeed_up = checked(speed_up)"
SPEED_UP = "def speed_up(share, factor):  # déjà vu\n    return 1 / (1 - share + share / factor)\n"


def blocks(name):
    """The cells of a file of answers, each with its title."""
    parts = re.split(r"^# %% ?(.*)\n", (Path(__file__).parent / "answers" / name).read_text(), flags=re.M)
    return list(zip(parts[1::2], parts[2::2]))


def names_in(cells):
    return {name for _, cell in cells for name in re.findall(r"checked\((\w+)\)", cell)}


RIGHT, WRONG = blocks("right.txt"), blocks("wrong.txt")


@pytest.fixture(scope="module")
def student(tmp_path_factory):
    """The folder in which a student ran the wrong answers and then the right ones, and what each cell printed."""
    home = tmp_path_factory.mktemp("class") / "anna"
    (home / "elsewhere").mkdir(parents=True)
    (home / "elsewhere/my_helpers.py").write_text(HELPERS)
    cells = [cell for _, cell in [RIGHT[0], *WRONG, *RIGHT[1:]]] + [NEEDS_A_FILE, CHATTY, FETCHED_AND_CHECKED]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    client = NotebookClient(notebook, kernel_name="python3", allow_errors=True, resources={"metadata": {"path": home}})
    client.execute(env={key: value for key, value in os.environ.items() if key != "UNFOLDER_MY_WORK"})
    return home, {cell.source: "".join(each.get("text", "") for each in cell.outputs) for cell in notebook.cells}


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path))
    return tmp_path


def test_in_a_kernel_each_answer_gets_its_verdict_and_mark_agrees(student):
    home, said = student
    for title, cell in RIGHT:
        assert said[cell].count("Correct.") == cell.count("checked(") and "could not be kept" not in said[cell], title
    for words, cell in WRONG:
        assert said[cell].startswith("Not right yet.") and words in said[cell].splitlines()[0], said[cell]
    assert {path.stem for path in (home / "my_work").glob("*.py")} == names_in(RIGHT)
    assert not (home / "elsewhere/my_work").exists()

    assert "could not be kept" in said[NEEDS_A_FILE] and "line: from my_helpers import lift" in said[NEEDS_A_FILE]
    assert said[CHATTY].startswith("Not right yet.") and "19\n[and more]" in said[CHATTY]
    assert said[FETCHED_AND_CHECKED].startswith("Correct.") and "lambda" in (home / "my_work/speed_up.py").read_text()
    attempts = {path.stem: path.read_text() for path in (home / "my_work/attempts").iterdir()}
    assert set(attempts) == names_in(WRONG) - names_in(RIGHT) | {"line_of_peak", "blend"}
    assert attempts["fast_hough"].startswith("# It gives whole numbers") and "shape, int)" in attempts["fast_hough"]

    assert main(["mark", str(home.parent), "-o", str(home.parent / "marks.csv"), "--jobs", "1"]) == 0
    with (home.parent / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert {name for name in solutions.everything() if row[name] == "1"} == names_in(RIGHT)
    assert row["doubts"] == "line_of_peak: It passed for its writer, but not by itself."


def test_only_the_statements_that_a_function_needs_are_kept_with_their_comments():
    cells = [
        "import os, math\nSIZE = 1\nphoto = render()",
        'join, meet = mine("join"), mine("meet")\nSIZE = 2  \nprint(SIZE)',
        "def f(x):\n    # why\n    return join(x, math.pi * SIZE)\n\nf = checked(f)",
    ]
    assert module_text(cells, "f") == (
        "from unfolder.teaching import mine\nimport math\njoin = mine('join')\nSIZE = 2\n\n\n"
        "def f(x):\n    # why\n    return join(x, math.pi * SIZE)\n"
    )


@pytest.mark.parametrize(
    ("before", "one"),
    [
        ("K = {'one': 0}\ndef configure(**given):\n    K.update(given)\nconfigure(one=1)", "K['one']"),
        ("K = [[]]\nK[0].append(1)", "K[0][0]"),
        ("K = np.zeros((2, 2))\nfirst, second = K.T\nfirst[1] = 1", "K[1, 0]"),
        ("def start():\n    global K\n    K = 1\nstart()", "K"),
        ("K = [0]\ndef bump(values):\n    values[0] += 1\n    return 0\n_ = bump(K)", "K[0]"),
    ],
    ids=["a helper", "a nested list", "a view", "a global", "an argument"],
)
def test_a_constant_that_is_changed_out_of_sight_is_kept_as_it_became(before, one, own_folder):
    source = f"{before}\ndef speed_up(share, factor):\n    return {one} / (1 - share + share / factor)\nspeed_up(1, 2)"
    verdict = exercises.check_source("speed_up", source, {"np": np}, ["unrelated = 1 / 0"])
    assert verdict.passed and not verdict.not_kept
    assert "unrelated" not in (own_folder / "speed_up.py").read_text()


def test_a_raised_recursion_limit_is_kept_too():
    assert "import sys\nsys.set" in module_text(["import sys\nsys.setrecursionlimit(9999)", "def f(): pass"], "f")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_mine_reads_a_file_as_an_editor_saved_it(own_folder, encoding):
    (own_folder / "speed_up.py").write_text(SPEED_UP, encoding, newline="\r\n")
    assert "déjà" in inspect.getsource(mine("speed_up"))


def test_a_kept_answer_that_is_now_refused_stays_and_its_writer_is_told_why(own_folder, capsys):
    text = "import numpy as np\ndef meet(a, b):\n    return np.cross(a, b)[:2] // np.cross(a, b)[2]\n"
    (own_folder / "meet.py").write_text(text)
    assert inspect.unwrap(mine("meet")) is solutions.everything()["meet"].solution
    assert "whole numbers only" in capsys.readouterr().out and (own_folder / "meet.py").read_text() == text


def test_two_kept_files_may_fetch_each_other(own_folder):
    start = "import numpy as np\nfrom unfolder.teaching import mine\n"
    join = "meet = mine('meet')\ndef join(p, q):\n    return np.cross([*p, 1], [*q, 1])"
    meet = "join = mine('join')\ndef meet(a, b):\n    return np.cross(a, b)[:2] / np.cross(a, b)[2]"
    (own_folder / "join.py").write_text(start + join)
    (own_folder / "meet.py").write_text(start + meet)
    assert mine("join").__module__ == mine("meet").__module__ == "my_work"


def test_a_miss_is_filed_apart_until_a_pass_and_never_replaces_one(own_folder):
    attempt, miss = own_folder / "attempts/speed_up.txt", SPEED_UP.replace("1 / ", "")
    for source, is_filed in [(miss, True), ("def speed_up(a, b): return ...", True), (SPEED_UP, False), (miss, True)]:
        exercises.check_source("speed_up", source, {})
        assert attempt.exists() == is_filed
    assert miss in attempt.read_text("utf-8") and (own_folder / "speed_up.py").read_text("utf-8") == SPEED_UP
