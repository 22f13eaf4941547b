"""The checks: they pass what is right, name what is wrong, and keep the reader's functions."""

import inspect
import re
import runpy
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import mutate
import numpy as np
import pytest
from PIL import Image

from unfolder.teaching import authors, check_answer, checked, mine, save_page, show_solution, solutions
from unfolder.teaching.checker import exercises, marking
from unfolder.teaching.checker.marking import Exercise
from unfolder.teaching.checker.statements import provide
from unfolder.teaching.checker.verdict import BLANK

TASKS = solutions.with_retired()


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path / "my_work"))
    monkeypatch.setattr(exercises, "_misses", Counter())
    return tmp_path / "my_work"


@pytest.fixture
def cell(tmp_path):
    """A function that runs a reader's code, from a file so that its source can be found, and returns its names."""

    def run(code):
        path = tmp_path / f"cell{len(list(tmp_path.iterdir()))}.py"
        path.write_text(f"import numpy as np\nfrom unfolder.teaching import checked, mine\n{code}\n")
        return runpy.run_path(str(path))

    return run


def in_float32(result):
    return None if result is None else np.asarray(result, np.float32)


@pytest.mark.parametrize("name", TASKS)
def test_each_check_passes_its_solution_and_explains_each_slip(name):
    task = TASKS[name]
    assert task.hints
    if isinstance(task, Exercise):
        assert len(task.cases) >= 3 and task.slips
        assert task.judge(task.solution).passed
        pieces = [piece for slip in task.slips.values() if not callable(slip) for piece in slip]
        assert not [piece for piece in pieces if piece not in inspect.getsource(task.solution)]
        assert task.judge(lambda *_: ...).outcome == BLANK
        first = task.solution(*next(iter(task.cases.values())))
        assert task.judge(lambda *_: first).fault, "a constant passes"
        assert task.judge(lambda *_: np.empty(0)).fault, "an empty array passes"
        assert task.judge(lambda *given: in_float32(task.solution(*given))).passed
    else:
        assert task.judge(task.answer).passed
        assert task.judge(...).outcome == BLANK
        assert task.judge(np.add(task.answer, 3 * task.tolerance)).fault
    for explanation, slip in (task.wrong_versions if isinstance(task, Exercise) else task.slips).items():
        assert task.judge(slip).fault.startswith(explanation)


@pytest.mark.parametrize(
    ("attempt", "diagnosis"),
    [
        (lambda line, other: None, "Is the `return` missing?"),
        (lambda line, other: "3, 5", "should return an array of shape (2,)"),
        (lambda line, other: line[7], "IndexError"),
        (lambda line, other: 4.0, "a single number, where an array of shape (2,) is wanted"),
        (lambda line, other: line[:2] / 0, "NaN or infinity"),
        (lambda line, other: np.cross(line, other)[:2], "not divided by w"),
        (
            lambda line, other: np.linalg.solve([line[1::-1], other[1::-1]], [-line[2], -other[2]]),
            "are x and y swapped?",
        ),
        (lambda line, other: np.linalg.solve([line[:2], other[:2]], [line[2], other[2]]), "The sign is wrong"),
        (lambda line, other: line.fill(0) or (3, 5), "changes its input `line`"),
        (lambda line, other: (3, 5), "two slanting lines.\n  line = [ 1.,  2., -8.]"),
        (lambda line, other: (3, 5), "yours = (3, 5)\n  expected = [2., 3.]"),
    ],
)
def test_a_miss_is_diagnosed(attempt, diagnosis):
    assert diagnosis in TASKS["meet"].judge(attempt).details


def test_a_fault_in_a_later_case_does_not_hide_a_known_slip():
    task = TASKS["fracture_angle"]

    def unclipped(*points):
        angle = task.solution(*points)
        return np.nan if np.isclose(angle, 180) else angle

    assert task.judge(lambda *points: np.radians(unclipped(*points))).fault.startswith("That is in radians.")
    assert task.judge(unclipped).fault.startswith("It returns NaN")


def test_any_multiple_of_a_line_passes_but_zero_does_not():
    assert TASKS["join"].judge(lambda p, q: -0.01 * np.cross([*p, 1], [*q, 1])).passed
    assert TASKS["join"].judge(lambda p, q: np.zeros(3)).fault


def test_ours_stands_in_and_hints_come_one_miss_at_a_time(capsys, own_folder):
    def transform(H, points):
        return points

    for hints in (1, 2, 2):
        stand_in = checked(transform)
        said = capsys.readouterr().out
        assert said.startswith("Not right yet.") and said.count("Hint:") == hints
    assert "show_solution" in said and not list(own_folder.glob("*.py"))
    assert stand_in(np.diag([2.0, 2, 1]), np.ones((1, 2))).tolist() == [[2, 2]]


def test_a_question_does_not_give_its_answer_away(capsys):
    check_answer("fourth_post", ...)
    check_answer("fourth_post", 120)
    assert "128" not in capsys.readouterr().out
    check_answer("fourth_post", 128.6)
    assert capsys.readouterr().out.startswith("Correct.")


def test_a_solution_is_shown_on_request_and_a_wrong_name_is_explained(monkeypatch):
    shown = []
    monkeypatch.setattr("builtins.display", shown.append, raising=False)
    show_solution("meet")
    assert "def meet(" in shown[0].data
    with pytest.raises(ValueError, match="no exercise is named 'met'"):
        show_solution("met")


def test_a_passing_function_is_kept_with_all_that_it_uses(cell, capsys):
    cell("""
from numpy import cross as product
LAST, ONE = 2, np.array([1.0])

def lifted(p: np.ndarray, w=ONE):
    return np.concatenate([p, w])

def join(p, q):
    print("debugging")
    return tuple(product(*[lifted(point[:LAST]) for point in (p, q)]) * 7)

join = checked(join)

def line_of_peak(start, shift, n):
    return join(np.array([start, 0]), np.array([start + shift, n - 1]))

checked(line_of_peak)
""")
    capsys.readouterr()
    line_of_peak, meet = mine("line_of_peak"), mine("meet")
    assert not capsys.readouterr().out
    assert line_of_peak(0, 0, 2).tolist() == [-7, 0, 0]  # the reader's own scale, as an array
    assert "1 of these 2 parts are yours" in authors(line_of_peak, meet).data


def test_a_function_that_passed_on_floats_is_never_given_integers(cell):
    names = cell("def meet(a, b):\n    p = np.cross(a, b)\n    p /= p[2]\n    return p[:2]\nmeet = checked(meet)")
    assert names["meet"]((2, 0, -1), np.array([0, 1, -5])).tolist() == [0.5, 5]


def test_an_answer_is_kept_where_no_process_can_start(cell, monkeypatch, own_folder):
    monkeypatch.setattr(sys, "executable", str(own_folder / "no_python"))
    cell("def speed_up(share, factor):\n    return 1 / (1 - share + share / factor)\nchecked(speed_up)")
    assert (own_folder / "speed_up.py").exists()


def test_a_later_miss_loses_no_kept_work(cell):
    cell("def speed_up(share, factor):\n    return factor / (share + factor - share * factor)\nchecked(speed_up)")
    cell("def speed_up(share, factor):\n    return ...\nchecked(speed_up)")
    assert "1 of these 1" in authors(mine("speed_up")).data


@pytest.mark.parametrize("text", ["def speed_up(", "def speed_up(a, b):\n    return 1", ""])
def test_a_spoiled_file_is_named_and_ours_stands_in(own_folder, capsys, text):
    own_folder.mkdir()
    (own_folder / "speed_up.py").write_text(text)
    assert mine("speed_up")(1, 3) == 3
    assert "speed_up.py" in capsys.readouterr().out


def test_a_sample_of_mutants_is_refused_and_each_listed_one_exists():
    assert mutate.main(["--sample", "100"]) == 0
    assert set(mutate.harmless()) <= set(map(str, mutate.all_mutants()))


def test_the_mutation_tool_notices_a_weak_check(monkeypatch, capsys):
    whole = TASKS["meet"].cases["two slanting lines"]
    weak = replace(TASKS["meet"], random=lambda _: whole, full_size=lambda _: whole)
    monkeypatch.setattr(solutions, "everything", lambda: {"meet": weak})
    assert mutate.main([]) == 1 and "unexplained: meet: return point[:2] // point[2]" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("normaliser", np.transpose, "It is transposed"),
        ("hough", np.transpose, "It is transposed"),
        ("residuals", np.flip, "Its entries are in reverse order"),
        ("fast_hough", np.flipud, "Its rows are in reverse order"),
        ("direction_histogram", lambda ours: np.roll(ours, 1), "off by one place"),
        ("edit_distance", lambda ours: ours + 1, "off by one: 1 too large"),
        ("without_printer", lambda ours: ours[1:], "is wanted: off by one"),
        ("crease_map", np.negative, "The sign is wrong"),
        ("tear", lambda ours: ours * 297 / 210, "a constant factor: 1.414 times"),
        ("transform", lambda ours: ours + 0.5, "a constant: +0.5"),
        ("project", np.floor, "whole numbers only"),
        ("project", np.zeros_like, "It is wrong in 2 of 2 places"),
        ("bend_cost", np.degrees, "It is in degrees, where radians are wanted"),
        ("normaliser", np.linalg.inv, "the inverse"),
        ("thin", np.logical_not, "True and False are swapped"),
        ("project", lambda ours: ours * (1, 0.9), "At [0, 1] it has 67.5, where 75 is wanted"),
    ],
)
def test_a_general_kind_of_fault_is_named(name, spoil, words):
    assert words in TASKS[name].judge(lambda *given: spoil(TASKS[name].solution(*given))).fault


def test_swapped_arguments_are_named():
    task = TASKS["could_be_a4"]
    assert "`width` and `height` changed" in task.judge(lambda v, height, width: task.solution(v, width, height)).fault


def test_where_any_scale_is_right_ours_is_shown_at_the_readers():
    verdict = TASKS["join"].judge(lambda p, q: np.cross([*p, 1], [*q, 1]) * (-10.0, -10, 10))
    assert (verdict.got, verdict.expected) == ("[ 60., -20.,  20.]", "[ 60., -20., -20.]")


def test_recursion_that_would_never_finish_is_stopped(monkeypatch):
    def plain(a, b):
        if not a or not b:
            return len(a + b)
        return min(plain(a[1:], b) + 1, plain(a, b[1:]) + 1, plain(a[1:], b[1:]) + (a[0] != b[0]))

    monkeypatch.setattr(marking, "PATIENCE", 0.3)
    monkeypatch.setattr(sys, "gettrace", lambda: None)  # as it is when no coverage is being measured
    verdict = TASKS["edit_distance"].judge(plain)
    assert verdict.fault.startswith("It was stopped") and verdict.case == marking.AT_FULL_SIZE


def test_no_hint_or_slip_speaks_of_a_notebooks_cells():
    texts = [text for task in TASKS.values() for text in [*task.hints, *task.slips, getattr(task, "working", "")]]
    assert not [text for text in texts if re.search(r"\b(cells?|kernel|Jupyter|Run All)\b", text)]


def test_a_least_squares_line_in_place_of_the_chord_is_named():
    def grow(xs, epsilon):
        for end in range(2, len(xs)):
            rows = np.arange(end + 1)
            if ((np.polyval(np.polyfit(rows, xs[: end + 1], 1), rows) - xs[: end + 1]) ** 2).sum() >= epsilon:
                return end - 1
        return len(xs) - 1

    assert TASKS["grow"].judge(grow).fault.startswith("That is the error of a least-squares line.")


@pytest.mark.parametrize(
    "code",
    [
        "ours = mine('join')\ndef join(p, q):\n    return ours(p, q)\nchecked(join)",
        "from unfolder import geometry\ndef join(p, q):\n    return geometry.join(p, q)\nchecked(join)",
        "from unfolder.twins import sample\ndef bilinear(E, p):\n    return sample(E, p)\nchecked(bilinear)",
        "def join(p, q):\n    return mine('join')(p, q)\nchecked(join)",
    ],
)
def test_a_function_that_only_calls_ours_does_not_pass(cell, capsys, own_folder, code):
    cell(code)
    assert capsys.readouterr().out.startswith("Not right yet. It calls our") and not list(own_folder.glob("*.py"))


def test_a_function_may_build_on_another_exercise(cell, capsys):
    cell(
        """
meet = mine("meet")
def point_from_line(a, b, c):
    return (meet(a, b) + meet(a, c)) / 2
checked(point_from_line)
"""
    )
    assert capsys.readouterr().out.startswith("Correct.")


def edited(name, old, new):
    """Our solution with one change, as a kept file."""
    solution = TASKS[name].solution
    source = inspect.getsource(solution)
    assert old in source
    return f"from {solution.__module__} import *\n{source.replace(old, new)}"


def test_a_kept_file_is_tried_on_its_later_cases_too(own_folder, capsys):
    own_folder.mkdir()
    (own_folder / "choose.py").write_text(edited("choose", "None if forced(vertices, corrected, height) else ", ""))
    assert inspect.unwrap(mine("choose")) is TASKS["choose"].solution and "choose.py" in capsys.readouterr().out


MOVES = "np.linalg.norm(corrected - vertices, axis=1)"


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("choose", "could_be_a4(corrected", "could_be_a4(vertices", "It tests the shape of the hexangle as it was"),
        ("forced", MOVES, "np.abs(corrected - vertices)", "The moves come out too short"),
        ("forced", MOVES, "np.abs(corrected - vertices).sum(axis=1)", "The moves come out too long"),
        ("forced", ", axis=1", ", axis=0", "The moves come out too long"),
        ("forced", MOVES, "np.zeros(6)", "The moves are not counted"),
        ("ransac", "misses < ", "misses <= ", "An inlier lands nearer than"),
        ("ransac", "fit_homography(", "fit_normalised(", ""),  # which rounds otherwise, and is right all the same
        ("fit_many", "float))", "float), full_matrices=False)", "A is right, but leave out full_matrices"),
    ],
)
def test_a_students_likely_change_gets_its_own_diagnosis(name, old, new, fault):
    said = exercises.judge_source(name, edited(name, old, new)).fault
    assert said.startswith(fault) and bool(said) == bool(fault), said


METHOD = """
from unfolder.teaching import credit
meet, speed_up = mine("meet"), mine("speed_up")

def given(photo):
    '''Two lines, and this does not count.'''
    return photo[:, ::-1]

def mirror(photo, width=2, height=1):
    # nor does this
    speed_up(0.5, 2), meet(np.array([1.0, 0, 0]), np.array([0.0, 1, 0]))
    return np.resize(given(photo), (height, width, 3)) if photo.any() else None
"""


def test_credit_counts_the_lines_that_ran_by_their_author(cell):
    cell("def speed_up(share, factor):\n    return 1 / (1 - share + share / factor)\nchecked(speed_up)")
    names = cell(f"__name__ = '__main__'\n{METHOD}\ntable = credit(lambda: mirror(np.ones((1, 2, 3))), [given])")
    assert "You wrote 5 of the 10 lines" in names["table"].data
    assert "exercise | 3 | `meet` |" in names["table"].data and "notebook | 2 | `given` |" in names["table"].data


def test_a_page_is_saved_at_full_size_and_over_no_other(own_folder, capsys):
    def red(photo, width, height):
        return np.full((height, width, 3), (255, 0, 0), np.uint8) if photo.any() else None

    for photo in (1, 1, 0):
        save_page(red, np.full((99, 99, 3), photo, np.uint8))
    save_page(red, "missing.jpg")
    assert sorted(path.name for path in own_folder.glob("page*")) == ["page_1.png", "page_2.png"]
    with Image.open(own_folder / "page_2.png") as page:
        assert page.size == (2100, 2970) and page.getpixel((0, 0)) == (255, 0, 0)
    said = capsys.readouterr().out
    assert "refuses this photo" in said and "cannot be read" in said


def test_a_named_slip_comes_with_no_general_hint(capsys):
    check_answer("fourth_post", 120)
    said = capsys.readouterr().out
    assert "equal amounts" in said and "Hint" not in said


def test_source_text_is_checked_and_kept_as_a_notebook_would(own_folder):
    source = "def point_from_line(a, b, c):\n    print('here')\n    return np.add(meet(a, b), meet(a, c)) / 2"
    cells, names = ['join, meet = mine("join"), mine("meet")'], {}
    assert not provide(cells, source, names)
    verdict = exercises.check_source("point_from_line", source, names, cells)
    assert verdict.passed and not verdict.not_kept and verdict.output == "here"
    kept = (own_folder / "point_from_line.py").read_text()
    assert source in kept and "join" not in kept and exercises.judge_source("point_from_line", kept).passed
    assert exercises.check_value("fourth_post", 900 / 7).passed and not exercises.check_value("fourth_post", 120).passed
    assert (own_folder / "fourth_post.json").read_text() == repr(900 / 7)


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ("x = 1\ndef meet(", "SyntaxError in line 2"),
        ("raise SystemExit(3)", "SystemExit: 3. In the line: raise"),
        ("def met(a, b): pass", "no function named `meet`"),
        ("def meet(a, b):\n    return a[9]", "In the line: return a[9]"),
        ("from unfolder.teaching.solutions.lesson02 import meet", "It calls our `meet`"),
    ],
)
def test_source_text_that_fails_says_why(source, fault):
    assert fault in exercises.judge_source("meet", source).summary


def test_the_checker_loads_nothing_but_numpy():
    code = "import sys; from unfolder.teaching import check_answer, checked, credit, mine; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"cv2", "PIL", "matplotlib", "IPython", "ipywidgets"} & set(loaded)
