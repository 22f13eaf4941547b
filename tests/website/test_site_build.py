"""How the website is made from the notebooks, and the Python that it runs in a browser. None of this needs Node."""

import base64
import re
from pathlib import Path
from types import SimpleNamespace
from zipfile import ZipFile

import cv2
import nbformat
import numpy as np
import pytest
from website import solved
from website.browser import opencv
from website.browser.names import provide
from website.browser.photo import FIRST_GUESS, search
from website.browser.refusals import advice
from website.extras import write_course
from website.lessons import Lesson
from website.marks import for_site, is_on_site
from website.pages import binder_address, course_parts

from unfolder import paper
from unfolder.scenes import render
from unfolder.teaching import solutions

NOTEBOOKS = sorted(Path(__file__).parents[2].glob("notebooks/*.ipynb"))
PICTURE = base64.b64encode((Path(__file__).parents[1] / "released/photos/blank.png").read_bytes()).decode()
STILL = {"data": {"image/png": PICTURE}, "widget": {}}
ORDERS = re.compile(
    r"Run All|\b[Rr]un (the|this|that) (\w+ )?cells?\b|\b[Ss]et `[A-Z]+` to|set-up cell"
    r"|\*\*Upload|kept (\w+ ){0,2}in notebook 00|(next|last) cells?\b|cells? (below|above)"
)


def notebook(folder, source, **metadata):
    cells = [nbformat.v4.new_markdown_cell("# Title"), nbformat.v4.new_code_cell(source, metadata=metadata)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "lesson.ipynb")
    return folder / "lesson.ipynb"


def test_an_exercise_has_its_solution_folded_and_no_verdict(tmp_path):
    path = notebook(tmp_path, "def meet(line, other):\n    return ...\n\nmeet = checked(meet)")
    page = Lesson(path, [[{"text": "Correct. All pass."}]]).page(None)
    statement, folded = page.split("<details><summary>Solution</summary>")
    assert "def meet(line, other)" in statement and "np.cross" in folded
    assert "checked" not in page and "Correct" not in page


def test_plumbing_is_hidden_and_a_lesson_links_to_binder_once_the_repository_is_known(tmp_path, monkeypatch):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    lesson = Lesson(notebook(tmp_path, "plumbing()", jupyter={"source_hidden": True}, alt="A chart."), [[STILL]])
    page = lesson.page(binder_address('[project.urls]\nRepository = "https://github.com/some/where.git"'))
    assert "plumbing" not in page and 'alt="A chart."' in page
    assert "(https://mybinder.org/v2/gh/some/where/HEAD?labpath=notebooks/lesson.ipynb)" in page
    assert "mybinder" not in lesson.page(binder_address("[project]"))
    with pytest.raises(ValueError, match="OWNER/NAME"):
        binder_address('[project.urls]\nRepository = "some/where"')
    monkeypatch.setenv("GITHUB_REPOSITORY", "a/fork")
    assert binder_address("[project]") == "https://mybinder.org/v2/gh/a/fork/HEAD"


def test_a_figure_with_no_alt_text_stops_the_build(tmp_path):
    with pytest.raises(ValueError, match="no alt text"):
        Lesson(notebook(tmp_path, "draw()"), [[STILL]]).page(None)


def test_a_notebook_is_run_again_only_when_code_has_changed(tmp_path, monkeypatch):
    runs = []
    monkeypatch.setattr(solved, "ROOT", tmp_path)
    monkeypatch.setattr(solved, "CACHE", tmp_path / "cache")
    monkeypatch.setattr(solved, "run", lambda sources: runs.append(sources) or [[{"text": s}] for s in sources])
    for source, pins, count in [("1", "a", 1), ("1", "a", 1), ("2", "a", 2), ("2", "b", 3)]:
        (tmp_path / "constraints.txt").write_text(pins)
        assert solved.solved_outputs(notebook(tmp_path, source), draft=True)[0][0] == {"text": source}
        assert len(runs) == count


def test_a_draft_has_the_ends_of_each_control_and_the_published_site_every_frame(tmp_path, monkeypatch):
    monkeypatch.setattr(solved, "CACHE", tmp_path)
    source = "from unfolder.teaching import explore, gallery, slider\n"
    source += (
        "explore(lambda a, b: gallery({'': 1.0}, height=1) and '', a=slider('a', 0, 3, 1), b=slider('b', 0, 2, 0))"
    )
    drawn = {}
    for draft in (True, False):  # nor may the draft's run answer for the other
        (outputs,) = solved.solved_outputs(notebook(tmp_path, source), draft)
        records = [output["data"].get("application/json", {}) for output in outputs]
        drawn[draft] = ["".join(record["labels"]) for record in records if "picture" in record]
    assert drawn[True] == ["10", "00", "30", "12", "32"]
    assert sorted(drawn[False]) == [a + b for a in "0123" for b in "012"]


def test_marked_text_is_left_out_or_replaced(tmp_path):
    assert for_site('Now <span class="notebook-only">run it</span><!-- site: press Check -->.') == "Now press Check."
    assert for_site('<div class="notebook-only">\n\nOne.\n\nTwo.\n\n</div>Three.') == "Three."
    assert "SAVE" not in Lesson(notebook(tmp_path, "SAVE = False", tags=["notebook-only"]), [[]]).page(None)
    with pytest.raises(ValueError, match="not closed"):
        for_site('<span class="notebook-only">for ever')


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_lesson_gives_no_order_that_a_page_cannot_follow(path):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown"]
    assert not [order[0] for cell in cells if is_on_site(cell) for order in ORDERS.finditer(for_site(cell.source))]


def test_no_hint_speaks_of_cells():
    for task in solutions.everything().values():
        assert not re.search(r"\bcells?\b", " ".join([*task.hints, *task.slips, getattr(task, "working", "")]))


@pytest.mark.parametrize(
    ("scene", "words"),
    [
        ({"panels": (1, 1), "tilt": 25, "yaw": 10}, "lie flat"),
        ({"angle": 50, "tilt": 10, "yaw": 5, "fill": 1.3}, "run out of the photo"),
    ],
)
def test_a_refusal_on_the_photo_page_names_its_cause(scene, words):
    photo = render(4, **scene).photo
    assert words in advice(paper.locate(photo), photo, 297 / 210)


def test_the_points_of_a_refused_photo_start_apart():
    photo = np.zeros((960, 720, 3), np.uint8)
    photo[440:480, 100:600], photo[480:800, 100:600] = 220, 150  # its upper half is a sliver
    planes = [SimpleNamespace(to_memoryview=photo[..., colour].tobytes) for colour in range(3)]
    found = search(SimpleNamespace(planes=planes, width=720, height=960), [210, 297])
    assert found["reason"] and found["winner"] == [] and found["hexangles"]
    assert np.array_equal(found["vertices"], FIRST_GUESS * (720, 960))


def test_a_blank_photo_is_given_no_cause_that_we_cannot_tell():
    photo = np.full((960, 720, 3), 200, np.uint8)
    assert re.match("No outline.*Turn the photo", advice(paper.locate(photo), photo, 297 / 210))


def test_a_lesson_that_the_readme_leaves_out_stops_the_build():
    readme = (NOTEBOOKS[0].parents[1] / "README.md").read_text(encoding="utf-8")
    with pytest.raises(ValueError, match="each lesson once"):
        course_parts(readme.replace("(notebooks/07_ranking.ipynb)", "()"))


def test_the_download_has_the_course_but_no_tests_and_nobodys_work(tmp_path):
    write_course(tmp_path / "course.zip")
    with ZipFile(tmp_path / "course.zip") as course:
        names = {name.removeprefix("unfolder-course/") for name in course.namelist()}
    assert {"Makefile", "unfolder/teaching/widgets/js/tear.js", *(f"notebooks/{p.name}" for p in NOTEBOOKS)} <= names
    assert not [name for name in names if re.search(r"^tests/|my_work/|\.pyc$", name)]


def test_only_the_statements_that_the_readers_code_needs_are_run():
    cells = [
        "from math import no_such_name, sqrt\nscene = no_such_name()\nside = 1",
        "def area():\n    return sqrt(side) * sum(parts)\nraise SystemExit",
        "side, parts = 16, []\nfor part in (1, 2):\n    parts.append(part)",
    ]
    names = {}
    assert provide(cells, "area() + scene", names) == {"no_such_name", "scene"}
    assert names["area"]() == 12


@pytest.mark.parametrize(
    "call",
    [
        lambda cv, image: cv.dilate(image, np.ones((5, 5), np.uint8)),
        lambda cv, image: cv.erode(image, np.ones((4, 2), np.uint8), iterations=2),
        lambda cv, image: cv.dilate(image[..., 0] - 300.0, np.uint8([(0, 1, 0), (1, 1, 0), (0, 0, 0)])),
        lambda cv, image: cv.Sobel(image, cv.CV_32F, 1, 0, scale=1 / 8),
        lambda cv, image: cv.filter2D(image[..., 0] / 255, -1, np.array([[1.0, 2, 3, 5, 8]])),
        lambda cv, image: cv.resize(image, None, fx=1 / 3, fy=1 / 3, interpolation=cv.INTER_AREA),
        lambda cv, image: cv.transpose(image),
    ],
)
def test_the_browsers_cv2_agrees_with_opencv(call):
    image = np.random.default_rng(0).integers(0, 256, (30, 21, 3), np.uint8)
    ours, theirs = call(opencv, image), call(cv2, image)
    assert ours.dtype == theirs.dtype and ours.shape == theirs.shape and np.allclose(ours, theirs, atol=1e-4)
