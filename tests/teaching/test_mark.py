"""`unfolder mark`, on classes laid out as platforms export them and on hand-ins as students make them."""

import csv
import inspect
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import tarfile
import time
import unicodedata
import zipfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import bench_mark
import homework_solutions
import nbformat
import psutil
import pytest

from unfolder.cli import main, unfold
from unfolder.teaching import solutions
from unfolder.teaching.checker.statements import module_text
from unfolder.teaching.classroom import answers, feedback, process
from unfolder.teaching.classroom.copies import is_copied
from unfolder.teaching.classroom.exports import Student, students_in
from unfolder.teaching.classroom.marks import HandIn, Marks
from unfolder.teaching.homework import PROBLEMS

ROOT = Path(__file__).parents[2]
LESSON_02 = [task.name for task in solutions.by_lesson()["02"]]
MEET = "import numpy as np\ndef meet(a, b):\n    return np.linalg.solve([a[:2], b[:2]], [-a[2], -b[2]])\n"
JOIN = "def join(p, q):\n    return [p[1] - q[1], q[0] - p[0], p[0] * q[1] - q[0] * p[1]]\n"
BAD_MEET, BAD_JOIN = MEET.replace("-a", "a"), JOIN.replace("] - q[1]", "] + q[1]")
RENAMED = '''import numpy as np
def meet(a, b):
    """My own words."""
    x = np.cross(a, b)  # and comments
    return x[:2] / x[2]
'''
LOOP = "while True:\n    pass\n"
GRADESCOPE = """---
submission_71:
  :submitters:
  - :name: Zoë van Dijk
    :sid: 0042
    :email: zoe@example.com
  :created_at: 2026-03-01 10:00:00.000000000 Z
  :results: !ruby/hash:ActiveSupport::HashWithIndifferentAccess
    score: 0.0
submission_72:
  :submitters:
  - :name: 'Ben O''Neil'
    :sid:
    :email: ben@example.com
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs signals")


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)
    return data.getvalue()


def tarred(files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return data.getvalue()


def write(folder, files):
    for name, contents in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return folder


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def marked(folder, *words):
    """The rows by student, and what the terminal showed."""
    out = folder.parent / "marks.csv"
    with redirect_stdout(io.StringIO()) as shown, redirect_stderr(io.StringIO()) as warned:
        assert main(["mark", str(folder), "-o", str(out), "--jobs", "2", *words]) == 0, warned.getvalue()
    letters = folder.parent / "marks-feedback"
    return SimpleNamespace(rows=rows_of(out), shown=shown.getvalue(), warned=warned.getvalue(), letters=letters)


def command(folder, *words, before=""):
    code = f"{before}\nimport sys, unfolder.cli\nsys.exit(unfolder.cli.main())"
    line = [sys.executable, "-c", code, "mark", "class", "--lessons", "02", *words]
    return subprocess.Popen(line, cwd=folder, stderr=subprocess.PIPE, text=True, start_new_session=True)


def wait_until(condition):
    deadline = time.monotonic() + 120  # only a hang should reach it
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(number):
    try:
        return psutil.Process(int(number)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


# In each, the first student hands in `meet` and `join`, and the second `join` alone.
WORK = zipped({"my_work/join.py": JOIN})
EXPORTS = {
    "Moodle, in folders": (
        {
            "Zoë van Dijk_42_assignsubmission_file/meet.py": MEET,
            "Zoë van Dijk_42_assignsubmission_file/my_work.zip": WORK,
            unicodedata.normalize("NFD", "Zoë van Dijk_42_assignsubmission_onlinetext/onlinetext.html"): "Hello",
            "Ben O'Neil_7_assignsubmission_file_/join.py": JOIN,
        },
        [("Zoë van Dijk", "42"), ("Ben O'Neil", "7")],
    ),
    "Moodle, flat, with namesakes": (
        {
            "Li Wei_42_assignsubmission_file_meet.py": MEET,
            "Li Wei_42_assignsubmission_file_join.py": JOIN,
            "Li Wei_42_assignsubmission_onlinetext_onlinetext.html": "Hello",
            "Li Wei_7_assignsubmission_file_my_work.zip": WORK,
        },
        [("Li Wei", "42"), ("Li Wei", "7")],
    ),
    "Canvas": (
        {
            "vandijkzoe_42_9001_meet.py": MEET,
            "vandijkzoe_LATE_42_9007_join-1.py": JOIN,
            "vandijkzoe_42_text.html": "Hello",
            "oneil_ben_7_9002_my_work.tar-1.gz": tarred({"./my_work/join.py": JOIN}),
        },
        [("vandijkzoe", "42"), ("oneil_ben", "7")],
    ),
    "Blackboard": (
        {
            "Week_1_z_dijk_attempt_2026-03-01-10-00-00.txt": "Name: Zoë van Dijk (z_dijk)\r\nAssignment: Week_1",
            "Week_1_z_dijk_attempt_2026-03-01-10-00-00_meet.py": MEET,
            "Week_1_z_dijk_attempt_2026-03-02-09-30-00.txt": "Name: Zoë van Dijk (z_dijk)\r\nAssignment: Week_1",
            "Week_1_z_dijk_attempt_2026-03-02-09-30-00_my_work.zip": WORK,
            "Week_1_b_dijk_attempt_2026-03-01-11-00-00_join.py": JOIN,
        },
        [("Zoë van Dijk", "z_dijk"), ("b_dijk", "b_dijk")],
    ),
    "Gradescope": (
        {
            "assignment_5_export/submission_metadata.yml": GRADESCOPE,
            "assignment_5_export/submission_71/my_work/meet.py": MEET,
            "assignment_5_export/submission_71/my_work/join.py": JOIN,
            "assignment_5_export/submission_72/join.py": JOIN,
        },
        [("Zoë van Dijk", "0042"), ("Ben O'Neil", "ben@example.com")],
    ),
}


@pytest.mark.parametrize("packing", ["unpacked", "in a folder", "zipped", "zipped, in a folder"])
@pytest.mark.parametrize("platform", EXPORTS)
def test_an_export_gives_each_student_their_own_answers(platform, packing, tmp_path):
    files, (first, second) = EXPORTS[platform]
    write(tmp_path / "class/download", {"all.zip": zipped(files)} if "zipped" in packing else files)
    place = {"unpacked": "class/download", "zipped": "class/download/all.zip"}.get(packing, "class")
    students, strays = students_in(tmp_path / place, tmp_path, set())
    found = {(each.name, each.id): set(answers.read(each.entries).versions) for each in students}
    assert found == {first: {"meet", "join"}, second: {"join"}} and not strays


def test_the_name_and_the_id_reach_the_csv_and_the_feedback(tmp_path):
    result = marked(write(tmp_path / "class", EXPORTS["Gradescope"][0]), "--lessons", "02")
    cells = [(name, row["id"], row["total"], row["doubts"]) for name, row in result.rows.items()]
    assert cells == [("Zoë van Dijk", "0042", "2", ""), ("Ben O'Neil", "ben@example.com", "1", "")]
    assert {file.name for file in result.letters.iterdir()} == {
        "Zoë_van_Dijk_0042.txt",
        "Ben_O_Neil_ben_example_com.txt",
    }


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"week_1_2_anna.zip": WORK, "week_1_2_ben.zip": WORK}, {"week_1_2_anna": "", "week_1_2_ben": ""}),
        ({"student 1/a.py": "", "student 2/a.py": ""}, {"student 1": "", "student 2": ""}),
        ({"anna/join.py": JOIN, "anna/IMG_1_2_a.jpg": "", "anna/IMG_3_4_a.jpg": ""}, {"anna": ""}),
        ({"anna/join.py": JOIN, "anna.zip": WORK}, {"anna": ""}),
        ({"anna.zip": WORK, "anna (1).zip": WORK}, {"anna": "same student as anna (1)", "anna (1)": "same student"}),
        ({"submission_9/join.py": JOIN}, {"submission_9": "says whose this is"}),
        ({"li_LATE_4_9_join.py": JOIN}, {"li": "late"}),
        (
            {"submission_metadata.yml": "submission_1:\n  :submitters:\n  - :name: Al\n  - :name: Bo\n"},
            {"Al": "not in the export", "Bo": "not in the export"},
        ),
    ],
)
def test_whose_a_hand_in_is_is_never_guessed_in_silence(files, expected, tmp_path):
    students, _ = students_in(write(tmp_path, files), tmp_path, set())
    doubts = {each.name: " ".join(each.doubts) for each in students}
    assert doubts.keys() == expected.keys()
    assert all(expected[name] in doubt and bool(expected[name]) == bool(doubt) for name, doubt in doubts.items())


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Ulf Late_2_assignsubmission_file/meet.py"], [("Ulf Late", "2", 0)]),
        (["lateulf_LATE_7_81_meet.py"], [("lateulf", "7", 1)]),
        (["HW_ulf_attempt_2026-03-01-10-00-00_meet.py"], [("ulf", "ulf", 0)]),
        (["_46_96_my_work.zip", "_46_97_homework.ipynb", "LATE_47_98_meet.py"], [("47", "47", 1), ("46", "46", 0)]),
    ],
)
def test_a_download_of_one_student_or_without_names_is_an_export_too(names, expected, tmp_path):
    (tmp_path / "class.zip").write_bytes(zipped(dict.fromkeys(names, MEET)))
    students, _ = students_in(tmp_path / "class.zip", tmp_path, set())
    assert [(student.name, student.id, len(student.doubts)) for student in students] == expected


def test_collecting_takes_the_latest_notebook_and_names_what_nbgrader_would_miss(tmp_path):
    right = module_text([inspect.getsource(homework_solutions)], "focal_length")

    def notebook(answer, copies=1):
        cell = nbformat.v4.new_code_cell
        answers = [cell(answer, metadata={"nbgrader": {"grade_id": "answer"}}) for _ in range(copies)]
        return nbformat.writes(nbformat.v4.new_notebook(cells=[*answers, cell("check_homework(focal_length)")]))

    files = {
        "HW_rita_attempt_2026-03-01-10-00-00_homework.ipynb": notebook("# a long draft" * 999),
        "HW_rita_attempt_2026-03-02-10-00-00_homework.ipynb": notebook(right),
        "HW_dora_attempt_2026-03-01-10-00-00_homework.ipynb.txt": notebook(right, copies=2),
        "HW_ulf_attempt_2026-03-01-10-00-00_homework.ipynb": notebook("def focal_length(*_):\n    return 1"),
        "HW_ulf_attempt_2026-03-01-10-00-00_focal_length.py": right,
    }
    write(tmp_path / "class", files)
    words = [tmp_path / "class", "-o", tmp_path / "marks.csv", "--homework", "1", "--collect", tmp_path / "in"]
    assert main(["mark", *map(str, words)]) == 0
    rows = rows_of(tmp_path / "marks.csv")
    assert [row["total"] for row in rows.values()] == ["1"] * 3
    assert "Of 2 homework notebooks, attempt 2026-03-02" in rows["rita"]["doubts"]
    assert "A copy of the cell answer" in rows["dora"]["doubts"]
    assert [name for name, row in rows.items() if "Was it saved?" in row["doubts"]] == ["ulf"]
    assert (tmp_path / "in/dora_dora/homework/homework.ipynb").read_text().count("grade_id") == 1


def solved_notebook():
    notebook = nbformat.read(ROOT / "notebooks/02_homographies.ipynb", as_version=4)
    for cell in notebook.cells:
        if "meet = checked(meet)" in cell.source:
            cell.source = f"%%time\n{MEET}\nmeet = checked(meet)"
        elif 'check_answer("fourth_post"' in cell.source:
            cell.source = 'half = 64.3\ncheck_answer("fourth_post", 2 * half)'
    return nbformat.writes(notebook)


def repository():
    patterns = ["notebooks/*.ipynb", "unfolder/**/*.py", "tools/**/*.py", "tests/**/*.py", "tests/**/*.json"]
    files = [file for pattern in patterns for file in ROOT.glob(pattern)]
    return {f"unfolder/{file.relative_to(ROOT).as_posix()}": file.read_bytes() for file in files}


@pytest.fixture(scope="module")
def a_class(tmp_path_factory):
    """One run on many kinds of hand-in, since a run takes seconds."""
    home = tmp_path_factory.mktemp("marking")
    children = f"""import subprocess, sys
for apart in (False, True):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=apart)
    with open({str(home / "children")!r}, "a") as file:
        print(child.pid, file=file)
"""
    uncounted = ["grow", "tear", "thin", "hough", "project", "halves"]
    files = {
        "twice/my_work/meet.py": MEET,
        "twice/my_work/join.py": BAD_JOIN,
        "twice/my_work 2/meet.py": BAD_MEET,
        "twice/my_work 2/join.py": JOIN,
        "renamed/meet.py": BAD_MEET,
        "renamed/meet (1).py": MEET,
        "renamed/join-1.py": JOIN,
        "renamed/Fourth_post copy.json": "128.6",
        "untouched.zip": zipped(repository()),
        "notebook.ipynb": solved_notebook(),
        "tar.tar.gz": tarred({"my_work/meet.py": MEET}),
        "windows/meet.py": f"# é\n{MEET}".replace("\n", "\r\n").encode("cp1252"),
        "windows/join.py": JOIN.encode("utf-16"),
        "broken beside/my_work/meet.py": MEET,
        "broken beside/holiday.zip": b"PK\x03\x04 and no more",
        "report.pdf": "%PDF",
        "notes.txt": "",
        **{f"loops/{name}.py": LOOP for name in uncounted},
        "loops/meet.py": MEET,
        "waits/meet.py": f"import time\ntime.sleep(2)\n{MEET}",
        "parent/meet.py": children + MEET,
        "mishaps/transform.py": LOOP,
        "mishaps/fit_homography.py": "import os\nos._exit(0)",
        "mishaps/join.py": "import numpy as np\nnp.ones(400_000_000)",
        "mishaps/meet.py": f"from unfolder.teaching import mine\ntransform = mine('transform')\n{RENAMED}",
        "mishaps/cross_ratio.py": "import a_package_of_theirs",
        "=Zoë/meet.py": MEET,
        "=Zoë/join.py": "raise ValueError('\\x1b=cmd')",
        "=Zoë/transform.py": "raise KeyboardInterrupt",
        "=Zoë/attempts/cross_ratio.txt": "# The sign is wrong.\ndef cross_ratio(): ...",
    }
    return SimpleNamespace(
        home=home, **vars(marked(write(home / "class", files), "--lessons", "2", "--seconds", "1.5"))
    )


@pytest.mark.parametrize(
    ("student", "solved", "doubt"),
    [
        ("twice", {"meet", "join"}, "several versions, and the best of each answer counts: my_work, my_work 2."),
        ("renamed", {"meet", "join", "fourth_post"}, "join-1.py was taken as a version of join. There are several"),
        ("untouched", set(), "It holds no answers"),
        ("notebook", {"meet", "fourth_post"}, "cut out of notebook.ipynb"),
        ("tar", {"meet"}, ""),
        ("windows", {"meet", "join"}, ""),
        ("broken beside", {"meet"}, "holiday.zip cannot be read"),
        ("report", set(), "Hand in the zip"),
        ("loops", {"meet"}, ""),
        ("waits", {"meet"}, ""),
        ("mishaps", {"meet"}, "transform: It ran out of time. fit_homography: It crashed or ended Python."),
        ("mishaps", {"meet"}, "No module named 'a_package_of_theirs'"),
    ],
)
def test_each_row_has_the_right_total_and_names_its_doubt(a_class, student, solved, doubt):
    row = a_class.rows[student]
    assert {name for name in LESSON_02 if row[name] == "1"} == solved and row["total"] == str(len(solved))
    assert doubt in row["doubts"] and bool(doubt) == bool(row["doubts"])
    assert (f"\n{student}: {row['doubts']}" in a_class.warned) == bool(doubt)


def test_the_untouched_repository_holds_no_answer_to_anything(tmp_path):
    write(tmp_path, repository() | {"unfolder/notebooks/my_work/meet.py": MEET})
    assert list(answers.read([(tmp_path, "")]).versions) == ["meet"]


def test_the_released_columns_keep_their_places(a_class):
    assert list(a_class.rows["tar"]) == ["student", "total", *LESSON_02, "flags", "flagged", "feedback", "id", "doubts"]
    assert (a_class.rows["mishaps"]["flagged"], a_class.rows["tar"]["flags"]) == ("meet", "0")
    assert "ValueError: =cmd" in a_class.rows["'=Zoë"]["feedback"]
    assert "no sandbox" in a_class.warned and "notes.txt" in a_class.warned


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such limit")
def test_memory_is_limited(a_class):
    assert "join: It raises MemoryError" in a_class.rows["mishaps"]["doubts"]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a child in a session of its own gets away")
def test_a_child_process_ends_with_its_student(a_class):
    children = (a_class.home / "children").read_text().split()
    assert len(children) == 2 and all(map(has_ended, children)) and a_class.rows["parent"]["total"] == "1"


def test_each_student_has_a_text_of_their_own(a_class):
    assert len(list(a_class.letters.iterdir())) == len(a_class.rows)
    paragraphs = (a_class.letters / "Zoë.txt").read_text(encoding="utf-8").split("\n\n")
    assert paragraphs[:2] == [f"=Zoë: 1 of {len(LESSON_02)} pass.", "Solved: meet."]
    assert "cross_ratio: Tried, but not solved. The sign is wrong." in paragraphs
    assert paragraphs[-1] == "Not handed in: fit_homography, fourth_post.\n"


def test_the_closing_line_names_students_and_points(a_class):
    assert a_class.shown.splitlines()[-1].startswith(f"Marked 13 students, each out of {len(LESSON_02)} points.")


def test_pasted_solutions_pass_and_are_flagged_and_wrong_homework_does_not(tmp_path, monkeypatch):
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path / "class/anna/my_work"))
    bench_mark.write_solved()
    plausible = dict(zip(PROBLEMS, ["900", "[[1, 0], [0, 1]]", "1, 0, 0", "given[0]", "[[128] * 50] * 70"]))
    wrong = {f"{name}.py": f"def {name}(*given):\n    return {value}" for name, value in plausible.items()}
    write(tmp_path / "class/ben", wrong)
    shutil.copytree(ROOT / "tests/released/0.2.0/work", tmp_path / "class/of release 0.2")
    rows, tasks = marked(tmp_path / "class", "--seconds", "60").rows, solutions.everything()
    assert rows["anna"]["feedback"] == f"{len(tasks) + 5} of {len(tasks) + 5} pass."
    assert rows["anna"]["flagged"].split() == [name for name, task in tasks.items() if hasattr(task, "solution")]
    assert rows["ben"]["total"] == "0" and rows["ben"]["feedback"].count("Its error is") == 5
    assert (rows["of release 0.2"]["total"], rows["of release 0.2"]["join"]) == ("1", "1")


def test_an_answer_that_was_not_checked_earns_nothing():
    handed_in = HandIn({"meet": [answers.Version(MEET, Path("meet.py"))]})
    row = feedback.row(Student("anna"), Marks(handed_in), ["meet", "join"])
    assert (row["total"], row["meet"], row["join"]) == (0, 0, 0)


def test_an_answer_runs_with_its_writers_own_helpers_even_if_those_do_not_count(tmp_path):
    own_meet = f"{MEET}meet.author = 'anna'\n"
    leaning = "from unfolder.teaching import mine\nassert mine('meet').author == 'anna'\n"
    write(tmp_path / "class/anna", {"meet.py": own_meet, "focal_length.py": leaning + bench_mark.HOMEWORK.read_text()})
    assert marked(tmp_path / "class", "--homework", "1").rows["anna"]["total"] == "1"


def test_a_statement_that_does_nothing_hides_no_copy():
    meet = solutions.everything()["meet"]
    assert is_copied(RENAMED.replace("    return", "    pass\n    ...\n    a\n    return") + "    pass", meet)
    assert not is_copied(MEET, meet)


def test_what_points_outside_a_hand_in_is_left_out_and_named(tmp_path):
    write(tmp_path, {"anna/meet.py": MEET, "ben/work.zip": zipped({"../meet.py": MEET, "my_work\\join.py": JOIN})})
    (tmp_path / "ben/meet.py").symlink_to(tmp_path / "anna/meet.py")
    hand_in = answers.read([(tmp_path / "ben", "")])
    assert list(hand_in.versions) == ["join"] and ["points outside" in note for note in hand_in.notes] == [True] * 2


def test_a_script_with_several_answers_gives_each(tmp_path):
    write(tmp_path, {"all my answers.py": MEET + JOIN, "work.rar": "", "half.ipynb": "{"})
    hand_in = answers.read([(tmp_path, "")])
    assert set(hand_in.versions) == {"meet", "join"} and "half.ipynb" in hand_in.notes[1] and "rar" in hand_in.notes[0]


def test_code_that_only_waits_is_ended_by_the_clock(tmp_path, monkeypatch):
    monkeypatch.setattr(process, "CLOCK_SLACK", 0.2)
    with pytest.raises(process.Stop, match="on the clock"):
        process.Process(tmp_path).call(1, time.sleep, 600)


def test_a_system_without_limits_or_timers_still_ends_a_loop(tmp_path, monkeypatch):
    as_on_windows = "import signal, sys; sys.modules['resource'] = None; del signal.setitimer; "
    monkeypatch.setattr(process, "START", as_on_windows + process.START)
    monkeypatch.delattr(signal, "SIGPROF", raising=False)
    with pytest.raises(process.Stop, match=f"^{process.TOO_SLOW}$"):
        process.Process(tmp_path).call(0.3, exec, LOOP)


@posix_only
def test_a_full_temporary_disk_fails_the_command_and_blames_nobody(tmp_path):
    write(tmp_path, {"class/anna/meet.py": MEET})
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
    with command(tmp_path, before=no_room) as running:
        said = running.communicate()[1]
    assert running.returncode == 2 and "cannot write to the temporary folder" in said and "TMPDIR" in said
    assert [file.name for file in tmp_path.iterdir()] == ["class"]


@posix_only
def test_ctrl_c_keeps_the_finished_rows_apart_from_any_whole_marks(tmp_path):
    sign = tmp_path / "running"
    waiting = f"import os, pathlib, time\npathlib.Path({str(sign)!r}).write_text(str(os.getpid()))\ntime.sleep(600)"
    files = {"class/anna/meet.py": MEET, "class/ben/meet.py": waiting, "class/cleo/meet.py": MEET, "marks.csv": "whole"}
    with command(write(tmp_path, files), "--jobs", "1", "--overwrite") as running:
        wait_until(lambda: sign.exists() and sign.read_text())
        os.killpg(running.pid, signal.SIGINT)
        said = running.communicate()[1]
    rows = rows_of(tmp_path / "marks-partial.csv")
    assert running.returncode == 130 and "Only 1 of 3 students were marked" in said and "Traceback" not in said
    assert [row["total"] for row in rows.values()] == ["1", "", ""] and "NOT MARKED" in rows["cleo"]["doubts"]
    assert (tmp_path / "marks.csv").read_text() == "whole" and has_ended(sign.read_text())


def test_a_second_run_in_the_class_folder_keeps_edited_feedback_and_takes_it_for_no_student(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"anna/meet.py": MEET, "marks-feedback/anna.txt": "edited"}))
    assert main(["mark", ".", "--lessons", "02"]) == 0 and list(rows_of(Path("marks.csv"))) == ["anna"]
    assert Path("marks-feedback/anna.txt").read_text() == "edited" and Path("marks-feedback-2/anna.txt").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent --lessons 02", "not a folder"),
        ("class/anna --lessons 02", "no folder or zip"),
        ("class --lessons 99", "no lesson 99"),
        ("class --lessons 08-02", "no lesson 08-02"),
        ("class --homework 0", "no homework 0"),
        ("class --seconds nan", "--seconds"),
        ("class --lessons 02 -o old.csv", "pass --overwrite"),
        ("class --lessons 02 --collect old", "pass --overwrite"),
        ("odd --lessons 02", "does not list submitters"),
    ],
)
def test_wrong_words_are_refused_before_any_code_runs(tmp_path, monkeypatch, capsys, words, message):
    files = {"class/anna/meet.py": MEET, "old.csv": "adjusted", "odd/submission_metadata.yml": "- [a"}
    monkeypatch.chdir(write(tmp_path, files | {"old/anna/homework/homework.ipynb": json.dumps({})}))
    assert main(["mark", *words.split()]) == 2 and message in capsys.readouterr().err
    assert not Path("marks.csv").exists() and Path("old.csv").read_text() == "adjusted"


def test_a_photo_named_mark_is_still_flattened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mark").mkdir()
    monkeypatch.setattr(unfold, "run", lambda args: args.photos)
    assert main(["mark", "b.jpg"]) == ["mark", "b.jpg"]
    assert main(["mark", "absent", "-o", "marks.csv", "--lessons", "02"]) == 2
