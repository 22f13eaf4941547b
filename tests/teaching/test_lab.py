"""The lab of notebook 10b, with a student's own photos. The notebook's tests cover it with the stand-ins."""

import io
import json
import re
import subprocess
import sys
import zipfile

import cv2
import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from unfolder.evaluation import read_results
from unfolder.evaluation.claims import CLAIMS
from unfolder.scenes import make_page, render
from unfolder.teaching.lab import Lab, desk, enter_lab, printing, table_one, verdicts, views
from unfolder.teaching.lab.printing import booklet, write_pages
from unfolder.teaching.lab.tray import Tray


@pytest.fixture(autouse=True)
def my_work(tmp_path, monkeypatch):
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path / "my_work"))
    monkeypatch.setattr(desk, "METRICS", ["mm", "tear"])
    monkeypatch.setattr(desk, "SYSTEMS", ["photo", "paper"])
    monkeypatch.setattr(desk, "MOST_WORKERS", 1)
    return tmp_path / "my_work"


def jpeg(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=95)
    return file.getvalue()


def plain(level):
    return jpeg(np.full((90, 70, 3), level, np.uint8))


@pytest.fixture(scope="module")
def page():
    return cv2.resize(make_page(2, layout="letter"), (840, 1188), interpolation=cv2.INTER_AREA)


@pytest.fixture
def lab(page, tmp_path):
    Image.fromarray(page).save(tmp_path / "letter.png")
    return Lab(originals=tmp_path / "letter.png")


def test_the_pdf_has_the_protocol_and_two_copies_at_the_papers_size(tmp_path, monkeypatch):
    monkeypatch.setattr(printing, "LAYOUTS", ["letter"])
    sheets = PdfReader(io.BytesIO(booklet(write_pages(tmp_path, "letter")))).pages
    assert [(round(sheet.mediabox.width), round(sheet.mediabox.height)) for sheet in sheets] == [(612, 792)] * 3


def menus(tray, number):
    return tray.cards.children[number].children[2:4]


def press(tray, number, text):
    (button,) = [part for part in tray.cards.children[number].children if getattr(part, "description", "") == text]
    button.click()


def labels():
    return {sample.name: (sample.fold, sample.scene) for sample in Lab.as_left().samples()}


def test_an_upload_stays_in_its_folder(lab):
    for level, name in enumerate(["..\\../<b>.exe", ".png"]):
        lab.add_photo(name, plain(9 * level))
    assert [sample.name for sample in lab.samples()] == ["_b_.jpg", "png.jpg"] and not lab.rendered


def test_a_second_upload_counts_only_as_the_student_says(lab):
    tray = Tray(lab)
    tray.add("a.jpg", plain(0))
    menus(tray, 0)[0].value = "3fold"
    tray.add("copy.jpg", plain(0))
    assert "copy.jpg was not taken: it is here already, as a.jpg" in tray.message.value
    tray.add("a.jpg", plain(99))
    rows = lab.measure()
    assert {row["photo"] for row in rows} == {"a.jpg"} and "a name that was taken" in table_one(lab, rows).data
    press(tray, 0, "Replace it with this")
    assert labels() == {"a.jpg": ("3fold", "unsorted")} and (lab.photos / "a.jpg").read_bytes() == plain(99)
    tray.add("a.jpg", plain(50))
    press(tray, 0, "Keep both")
    assert {row["photo"] for row in lab.measure()} == {"a (2).jpg", "a.jpg"}
    press(tray, 0, "Remove")
    assert "a (2).jpg is no longer here" in tray.cards.children[0].children[0].value  # a second click hits nothing
    assert {row["photo"] for row in lab.measure()} == {"a.jpg"}
    assert {file.read_bytes() for file in (lab.home / "removed").iterdir()} == {plain(0), plain(50)}


def test_the_tray_keeps_choices_fills_in_the_rest_and_names_a_bad_file(lab):
    lab.add_photo("a.jpg", plain(50))
    lab.add_photo("b.jpg", plain(60))
    tray = Tray(lab)
    menus(tray, 0)[0].value = "3fold"
    tray.all_folds.value, tray.all_scenes.value = "2fold", "hand"
    assert labels() == {"a.jpg": ("3fold", "hand"), "b.jpg": ("2fold", "hand")}
    assert [menu.value for menu in menus(tray, 1)] == ["2fold", "hand"]
    tray.add("<notes>.jpg", b"no picture")
    assert "2 photos. &lt;notes&gt;.jpg was not taken" in tray.message.value


def test_the_headings_count_what_is_measured(lab):
    for level, name in enumerate(["a.jpg", "b.jpg", "c.jpg", "a.jpg"]):
        lab.add_photo(name, plain(9 * level))
    tray, rows = Tray(lab), lab.measure()
    assert "3 of 4 photos count" in tray.message.value and "out of date" not in table_one(lab, rows).data
    menus(tray, 3)[0].value = "left out"
    assert "2 of 4 photos count" in tray.message.value
    assert "out of date: 1 of its photos" in table_one(lab, rows).data


LABELLING = """
import sys
from unfolder.teaching.lab import Lab
lab = Lab.as_left()
samples = lab.samples()
print(flush=True)
input()
for sample in samples:
    lab.label(sample, **{sys.argv[1]: sys.argv[2]})
"""


def test_two_open_copies_keep_each_others_labels(lab):
    for level in range(40):
        lab.add_photo(f"{level}.jpg", plain(6 * level))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    commands = [[sys.executable, "-c", LABELLING, *label] for label in (("fold", "3fold"), ("scene", "hand"))]
    with subprocess.Popen(commands[0], **pipes) as one, subprocess.Popen(commands[1], **pipes) as other:
        for copy in (one, other):
            copy.stdout.readline()
        for copy in (one, other):  # both are ready, so they write at the same time
            copy.stdin.write(b"\n")
            copy.stdin.close()
    assert list(labels().values()) == [("3fold", "hand")] * 40


def test_the_error_map_names_a_photo_that_was_removed(lab, page, monkeypatch):
    lab.add_photo("a.jpg", jpeg(render(2, angle=50, page=page, size=(600, 800)).photo))
    drawers = []
    monkeypatch.setattr(views, "explore", lambda draw, photo: drawers.append(draw))
    views.browse_errors(lab, lab.measure())
    lab.remove(lab.samples()[0])
    assert "a.jpg has been removed" in drawers[0]("a.jpg")
    views.plt.close("all")


def test_widgets_of_an_earlier_run_of_step_1_still_count(lab):
    lab.add_photo("a.jpg", plain(50))
    tray, again = Tray(lab), Lab.as_left()
    menus(tray, 0)[0].value = "2fold"
    lab.note("expected", "untorn", "will hold")
    rows = again.measure()
    assert "**Halves**" in table_one(again, rows).data and "| will hold |" in verdicts(again, rows).data


def test_pages_for_the_other_paper_are_named_and_measured_rightly(monkeypatch):
    monkeypatch.setattr(printing, "LAYOUTS", ["article"])
    with Image.open(Lab("a4").pages[0]) as printed:
        photo = render(2, angle=45, page=np.asarray(printed), size=(900, 1200)).photo
    lab = Lab("letter")
    lab.add_photo("a.jpg", jpeg(photo))
    rows = lab.measure()
    assert rows[1]["mm"] < 0.5 and 'show the test pages for "a4" paper' in table_one(lab, rows).data


def test_own_photos_give_a_table_a_run_and_room_for_a_method(lab, page, my_work, monkeypatch):
    lab.add_photo("IMG_1.jpg", jpeg(render(2, angle=50, page=page, size=(900, 1200)).photo))
    lab.add_photo("IMG_2.jpg", plain(50))
    text = table_one(lab, lab.measure()).data
    assert "on your 2 photos" in text and "yet for 2 of the photos" in text and "Not measured" in text

    first, second = lab.samples()
    lab.label(first, "2fold", "table")
    lab.label(second, "left out", "table")
    lab.note("expected", "untorn", "will not hold")
    with monkeypatch.context() as patch:
        patch.delattr("unfolder.evaluation.systems.unfold")  # a new label computes nothing
        rows = lab.measure()
    assert rows == read_results(my_work / "lab/run") and {row["fold"] for row in rows} == {"2fold"}
    assert "**Halves**, table" in table_one(lab, rows).data
    assert "| will not hold | held |" in verdicts(lab, rows).data
    assert re.search(r"your method \| 0\.[01] \| 1 of 1 \| 0 of 1", enter_lab(lambda photo: page).data)

    sent = []
    monkeypatch.setattr(views, "display", lambda box: box.children[0]._on_download())
    monkeypatch.setattr(views.Files, "offer", lambda self, name, data: sent.append(data))
    lab.label(first, "3fold", "hand")  # after the last measuring
    views.offer_run(lab)
    handed_in = zipfile.ZipFile(io.BytesIO(sent[0]))
    assert json.loads(handed_in.read("settings.json"))["format"] == 1
    assert handed_in.read("results.csv").count(b"IMG_1.jpg,3fold,hand") == 3
    assert not any(str(my_work.parent).encode() in handed_in.read(name) for name in handed_in.namelist())


@pytest.mark.parametrize(
    ("options", "message"),
    [({"paper": "a3"}, "a4"), ({"photos": "absent"}, "no such"), ({"originals": "x"}, "no such")],
)
def test_a_wrong_setting_is_named(options, message):
    with pytest.raises(ValueError, match=message) as raised:
        Lab(**options)
    assert raised.value._render_traceback_() == [str(raised.value)]


def rows_of(fold, errors, refused=0):
    """The paper's method with these errors, of which the first few are refusals; the photos are 5 mm off."""
    rows = []
    for number, error in enumerate(errors):
        row = {"photo": f"{fold} {number}", "fold": fold, "status": "ok"}
        rows.append(row | {"system": "photo", "mm": 5})
        rows.append(row | {"system": "paper", "mm": error, "status": "refused" if number < refused else "ok"})
    return rows


@pytest.mark.parametrize(
    ("claim", "rows", "verdict"),
    [
        ("accepts", rows_of("2fold", [1] * 4), "held"),
        ("accepts", rows_of("2fold", [1] * 3), "too close to call"),
        ("accepts", rows_of("2fold", [1] * 9, refused=8), "did not hold"),
        ("flat", rows_of("2fold", [1] * 9), "not tested"),
        ("unfit", rows_of("3fold", [5] * 3, refused=3) + rows_of("8fold", [5] * 3, refused=3), "held"),
        ("nearer", rows_of("2fold", [1, 2, 1, 3]), "held"),
        ("nearer", rows_of("2fold", [1, 9, 2, 8]), "too close to call"),
        ("nearer", rows_of("2fold", [7, 9, 6, 8]), "did not hold"),
        ("readable", rows_of("2fold", [1] * 9), "not tested"),
        ("worse", rows_of("2fold", [1, 2, 1, 2]) + rows_of("4fold", [4, 5, 6, 5]), "held"),
        ("worse", rows_of("4fold", [1, 2, 1, 2]) + rows_of("2fold", [4, 5, 6, 5]), "did not hold"),
        ("untorn", [{"system": "paper", "tear": 3}], "did not hold"),
    ],
)
def test_a_claim_is_judged_by_its_interval(claim, rows, verdict):
    assert CLAIMS[claim].test(rows)[0] == verdict
