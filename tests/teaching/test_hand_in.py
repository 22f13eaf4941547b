"""The button for handing in, pressed from Python. test_browser.py presses it in JupyterLab."""

import io
import re
import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest

from unfolder.teaching import hand_in_button
from unfolder.teaching.classroom import answers
from unfolder.teaching.widgets import hand_in

ROOT = Path(__file__).parents[2]
WORK = {"homework.ipynb", "my_work/join.py", "my_work/meet.py", "my_work/attempts/tear.txt"}


@pytest.fixture
def press(tmp_path, monkeypatch):
    """A function that presses the button, and returns the zip and what is listed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("UNFOLDER_MY_WORK", raising=False)
    shutil.copy(ROOT / "notebooks/homework.ipynb", tmp_path)
    shutil.copytree(ROOT / "tests/released/0.3.0/work", "my_work")
    Path("my_work/attempts").mkdir()
    for name in ("attempts/tear.txt", "photo.jpg", "page_1.png"):
        Path("my_work", name).write_text("# Not so.")
    shown, offered = [], []
    monkeypatch.setattr(hand_in.ipywidgets.VBox, "_repr_mimebundle_", lambda box: shown.extend(box.children))
    monkeypatch.setattr(hand_in.Files, "offer", lambda _, name, data: offered.append(data))
    hand_in_button()

    def pressed(with_photos=False):
        box, button, report = shown
        box.value = with_photos
        button._on_message(None, {"kind": "download"}, [])
        return zipfile.ZipFile(io.BytesIO(offered.pop())), report.value

    return pressed


def listed(report, group):
    return re.findall(r"<td[^>]*>(.*?)</td>", re.search(rf">{group}</th>(.*?)</tr>", report)[1])


def test_photos_stay_out_unless_they_are_asked_for(press):
    archive, report = press()
    assert set(archive.namelist()) == WORK and "Photos and pages in it: none" in report
    archive, report = press(with_photos=True)
    assert {*WORK, "my_work/photo.jpg", "my_work/lab.json", "my_work/lab/photos/halves.jpg"} < set(archive.namelist())


def test_a_notebook_that_shows_the_private_photo_loses_its_outputs(press):
    assert b"image/jpeg" in press()[0].read("homework.ipynb")
    notebook = nbformat.read("homework.ipynb", as_version=4)
    notebook.cells[1].source += "\nmy_photo(None)"
    nbformat.write(notebook, "homework.ipynb")
    assert b"image/jpeg" not in press()[0].read("homework.ipynb")


def test_the_list_says_what_mark_will_find(press):
    Path("my_work/meet.py").write_text("def meet(a, b):\n    return a[:2]")
    notebook = nbformat.read("homework.ipynb", as_version=4)
    next(cell for cell in notebook.cells if cell.id == "make-round-explained").source = "Because."
    nbformat.write(notebook, "homework.ipynb")
    archive, report = press()
    solved, tried, missing = listed(report, "Lesson 02")
    assert (solved, tried, listed(report, "Lesson 05")[1]) == ("join", "meet", "tear") and "transform" in missing
    assert "with 1 of 5 written answers" in report

    Path("my_work.zip").write_bytes(archive.fp.getvalue())
    found = answers.read([(Path("my_work.zip"), "my_work.zip")])
    assert (set(found.versions), found.attempts, found.notes) == ({"join", "meet"}, {"tear": "Not so."}, [])


def test_it_works_before_anything_is_solved(press):
    shutil.rmtree("my_work")
    archive, report = press()
    assert archive.namelist() == ["homework.ipynb"] and "with 0 of" in report
