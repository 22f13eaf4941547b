"""A page's size in mm when its shape is no usual paper, and `dpi="auto"`."""

import json

import cv2
import numpy as np
import pytest
from PIL import Image

from unfolder import unfold
from unfolder.cli import main

MARGIN = 100  # px of table


def seen_from_above(width, height, pitch, px_per_mm=8):
    """A photo of a sheet of this size in mm, with lines of text at this pitch if any, and its corners."""
    sheet = np.full((round(height * px_per_mm), round(width * px_per_mm), 3), 235, np.uint8)
    if pitch:
        capitals = cv2.putText(np.zeros((99, 99), np.uint8), "T", (9, 80), 0, 2, 255, 2).any(axis=1).sum() / 2
        scale = 0.62 * pitch * px_per_mm / capitals  # as on a till roll
        for y in np.arange(3 * pitch, height - pitch, pitch):
            cv2.putText(sheet, "2 TEA AND CAKE 14.50 " * 9, (0, round(y * px_per_mm)), 0, scale, (30, 30, 30), 2)
    photo = np.pad(sheet, ((MARGIN, MARGIN), (MARGIN, MARGIN), (0, 0)), constant_values=60)
    return photo, np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * sheet.shape[1::-1] + MARGIN


@pytest.mark.parametrize(
    ("width", "height", "pitch", "guess", "error"),
    [
        (80, 160, 3.75, 80, 0),
        (58, 200, 3.75, 58, 0),
        (80, 280, None, 80, 0),  # nothing but its length tells
        (140, 70, 4.2, 140, 20),  # a slip that is no receipt
        (150, 297, 4.2, 150, 3),
        (100, 100, None, 297, 3),
    ],
)
def test_a_size_is_guessed_from_the_lines_and_noted(width, height, pitch, guess, error):
    photo, corners = seen_from_above(width, height, pitch)
    result = unfold(photo, vertices=corners, dpi=30)
    assert result.paper[0] == pytest.approx(guess, abs=error)
    assert result.paper[1] / result.paper[0] == pytest.approx(height / width, rel=0.02)
    assert result.note_names == ("size-guessed",) and f"{result.paper[0]:g} x" in result.notes[0]


def test_a_guess_costs_no_detail_and_the_file_has_the_guessed_size(tmp_path):
    photo, corners = seen_from_above(80, 160, 3.75, px_per_mm=14)
    unfold(photo, vertices=corners).save(tmp_path / "page.jpg")
    with Image.open(tmp_path / "page.jpg") as page:
        assert page.width == pytest.approx(80 * 14, rel=0.02)
        assert page.width / page.info["dpi"][0] * 25.4 == pytest.approx(80, abs=0.2)


@pytest.mark.parametrize(("paper", "rotate", "size"), [("76mm", None, (76, 152)), ("4in", 90, (101.6, 50.8))])
def test_a_width_alone_keeps_the_proportions(paper, rotate, size):
    photo, corners = seen_from_above(80, 160, 3.75)
    result = unfold(photo, vertices=corners, paper=paper, rotate=rotate, dpi=50.8)
    assert result.paper == pytest.approx(size, rel=0.01) and not result.notes
    assert result.image.shape[1] == round(2 * size[0])


@pytest.mark.parametrize(("options", "cause"), [({"method": "paper"}, "both sides"), ({"paper": "0mm"}, "paper must")])
def test_a_width_that_cannot_be_used_is_named(halves, options, cause):
    with pytest.raises(ValueError, match=cause):
        unfold(halves.photo, **{"paper": "80mm"} | options)


@pytest.mark.parametrize(("look", "px_per_mm", "dpi"), [("photo", 3, 76), ("grey", 5, 127), ("bw", 3, 152)])
def test_dpi_auto_follows_the_photo(look, px_per_mm, dpi):
    photo, corners = seen_from_above(210, 297, 4.2, px_per_mm)
    result = unfold(photo, vertices=corners, dpi="auto", look=look)
    assert result.image.shape[1] == round(210 / 25.4 * dpi) and not result.notes


def test_the_report_gives_each_pages_dpi_and_keeps_a_number_for_the_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    photo, corners = seen_from_above(80, 160, 3.75, px_per_mm=5)
    Image.fromarray(photo).save("till.png")
    vertices = " ".join(f"{x},{y}" for x, y in corners)
    assert main(["till.png", "--dpi", "auto", "--paper", "80mm", "--vertices", vertices, "--report", "r.json"]) == 0
    report = json.loads((tmp_path / "r.json").read_text())
    assert (report["options"]["dpi"], report["options"]["dpi_auto"], report["photos"][0]["dpi"]) == (0, True, 127)


@pytest.mark.parametrize("paper", ["0.01mm", (0.01, 297), "99999999mm"])
def test_dpi_auto_refuses_an_absurd_paper_before_it_reads_the_photo(paper):
    with pytest.raises(ValueError, match="sides must be 1 to 10000 mm"):
        unfold("no such photo", paper=paper, dpi="auto")
