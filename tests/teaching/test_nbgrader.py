"""The whole round of docs/teaching.md, by its own commands: set, hand in, collect, mark and return."""

import csv
import inspect
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import homework_solutions
import nbformat
import pytest

pytest.importorskip("nbgrader.utils")
ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/teaching.md").read_text(encoding="utf-8").partition("## Marking the homework with nbgrader")[2]
SET, COLLECT, MARK, RETURN = re.findall(r"```sh\n(.*?)```", PAGE, re.S)
(OWN_TESTS,) = re.findall(r"```python\n(.*?)```", PAGE, re.S)
AREA = """def area(corners):
    x, y = np.transpose(corners)
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2"""
STUDENTS = {  # the cells that each has changed
    "Anna Berg_1": {
        "focal_length_answer": "import warnings\n"
        + inspect.getsource(homework_solutions.focal_length).replace(
            "    centre =", "    warnings.warn('!')\n    centre ="
        ),
        "move_crease_answer": inspect.getsource(homework_solutions.move_crease),
        "area_answer": AREA,
    },
    "Ben Loop_2": {
        "focal_length_answer": "import time\ndef focal_length(*_):\n    while True:\n        time.sleep(0.1)",
        "move_crease_answer": inspect.getsource(homework_solutions.move_crease),
        "area_answer": "def area(corners):\n    return 6",
    },
    "Cleo Edit_3": {  # in the notebook as it was before the teacher changed it
        "focal_length": "1",
        "make_round_answer": inspect.getsource(homework_solutions.make_round),
    },
}


def run(commands, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "UNFOLDER_MY_WORK": str(folder / "teachers_work")}
    done = subprocess.run(["sh", "-ec", commands], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def cell_of(notebook, name):
    return next(cell for cell in notebook.cells if cell.metadata.nbgrader.grade_id == name)


def change_as_the_page_says(path):
    """Leave one problem out, weight one, and add one."""
    notebook = nbformat.read(path, as_version=4)
    for name, points in {"make_round": 0, "move_crease": 5}.items():
        cell_of(notebook, name).source = f"{points} * check_homework({name})"
        cell_of(notebook, name).metadata.nbgrader.points = points
    cell_of(notebook, "make_round_explained").metadata.nbgrader.points = 0
    for name, like, source in [("area_answer", "focal_length_answer", "..."), ("area", "focal_length", OWN_TESTS)]:
        kind = {**cell_of(notebook, like).metadata.nbgrader, "grade_id": name}
        notebook.cells.append(nbformat.v4.new_code_cell(source, metadata={"nbgrader": kind}))
    nbformat.write(notebook, path)


@pytest.mark.skipif(not shutil.which("sh"), reason="the page's commands are for a POSIX shell")
def test_the_pages_commands_mark_a_class(tmp_path):
    (tmp_path / "notebooks").mkdir()
    original = nbformat.read(ROOT / "notebooks/homework.ipynb", as_version=4)
    original.cells = [cell for cell in original.cells if not re.search("picture|rows|smooth", cell.id)]  # for speed
    nbformat.write(original, tmp_path / "notebooks/homework.ipynb")
    change_as_the_page_says(tmp_path / "notebooks/homework.ipynb")
    run(SET.replace("timeout = 60", "timeout = 20"), tmp_path)
    grading = tmp_path / "grading"

    (grading / "CLASS").mkdir()
    for student, changes in STUDENTS.items():
        notebook = nbformat.read(grading / "release/homework/homework.ipynb", as_version=4)
        assert "0.5" not in cell_of(notebook, "area").source
        notebook = notebook if "area_answer" in changes else original
        for name, source in changes.items():
            cell_of(notebook, name).source = source
        pasted = cell_of(notebook, "move_crease_answer")
        notebook.cells.append(nbformat.v4.new_code_cell(pasted.source, metadata=pasted.metadata))
        with zipfile.ZipFile(grading / f"CLASS/{student}_assignsubmission_file_my_work.zip", "w") as archive:
            archive.writestr("homework.ipynb", nbformat.writes(notebook))
    run(f"{COLLECT.strip()} --seconds 0.1\n{MARK}{RETURN}", grading)

    with (grading / "grades.csv").open() as file:
        scores = {row["student_id"]: (float(row["score"]), float(row["max_score"])) for row in csv.DictReader(file)}
    assert scores == {"Anna_Berg_1": (7, 9), "Ben_Loop_2": (5, 9), "Cleo_Edit_3": (0, 9)}
    assert "Not written yet" in (grading / "feedback/Cleo_Edit_3/homework/homework.html").read_text(encoding="utf-8")
    assert not (grading / "teachers_work").exists()
