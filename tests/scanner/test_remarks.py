"""Each warning and note of the default method: a photo that earns it, by its name."""

from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from situations import SIZE, covered, cropped, drawing, lost_corner, written

from unfolder import unfold
from unfolder.geometry import UNIT_SQUARE
from unfolder.scanner.auto import diagnostics
from unfolder.scanner.auto.text import upright
from unfolder.scanner.found import Remark
from unfolder.scenes import make_page, render

HEBREW = "בבוקר חזרו הדייגים לנמל עם שלל טוב ובשוק כבר חיכו הקונים מזג האוויר היה חם והרוח נשבה מדרום"
ZIGZAG = [((0, v), (1, v + 0.12), 58 * sign) for v, sign in ((0.1, 1), (0.3, -1), (0.5, 1), (0.7, -1))]


def plain(**options):
    return render(3, **{"panels": (1, 1), "size": SIZE, **options})


def flattened(photo, **options):
    return unfold(photo, dpi=20, **options)


def without_edges():
    scan = cv2.resize(make_page(3), (840, 1188), interpolation=cv2.INTER_AREA)
    photo = cv2.copyMakeBorder(scan, *[100] * 4, cv2.BORDER_REPLICATE)
    return flattened(photo, vertices=UNIT_SQUARE * (840, 1188) + 100, refine=True)


def squarish_and_bent():
    return flattened(plain(paper=(210, 245), page=make_page(3, paper=(210, 245)), creases=ZIGZAG[:2]).photo)


def without_a_margin():
    scene = plain(page=make_page(3, layout="invoice"), tilt=0, yaw=0)
    return flattened(scene.photo[:, int(scene.vertices[[0, 3], 0].max()) + 3 :])


WARNINGS = {
    "doubtful-outline": without_edges,
    "print-outside": lambda: flattened(np.hstack([plain(fill=0.8).photo] * 2)),
    "print-runs-off": lambda: flattened(cropped(plain(), (-0.2, -0.2), (0.7, 1.2))[0]),
    "side-hidden": lambda: flattened(covered(plain(), 0.02, 0.14)),
    "crooked": lambda: flattened(plain(page=drawing("handwriting"), creases=ZIGZAG[:1]).photo),
    "uneven": squarish_and_bent,
    "way-up": lambda: flattened(plain(page=written(HEBREW), roll=90).photo),
    "too-small": lambda: flattened(plain(size=(192, 256)).photo),
    "blurred": lambda: flattened(cv2.GaussianBlur(plain().photo, None, 2.5)),
    "other-paper": lambda: flattened(plain().photo, paper=(100, 200)),
}
NOTES = {
    "bent": lambda: flattened(plain(creases=[(*ends, 50 * np.sign(angle)) for *ends, angle in ZIGZAG]).photo),
    "sides-unseen": without_a_margin,
    "filled": lambda: flattened(lost_corner(3).photo),
    "slants-kept": lambda: flattened(plain(page=drawing("chart")).photo),
    "blank": lambda: flattened(plain(page=np.full((297, 210, 3), 255, np.uint8)).photo),
}
SENTENCES = dict(remark for remark in vars(diagnostics).values() if isinstance(remark, Remark))


@pytest.mark.parametrize("name", WARNINGS)
def test_a_warning_is_given(name):
    result = WARNINGS[name]()
    assert (result.warning_names, result.warnings) == ((name,), (SENTENCES[name],))


@pytest.mark.parametrize("name", NOTES)
def test_a_note_is_given_and_is_no_warning(name):
    result = NOTES[name]()
    assert dict(zip(result.note_names, result.notes))[name] == SENTENCES[name]
    assert result.warnings == ()


def test_an_ordinary_page_has_neither():
    result = flattened(plain().photo, strict=True)
    assert result.ok and result.warnings == result.notes == ()


def test_every_remark_is_tested_and_documented():
    assert set(SENTENCES) == {*WARNINGS, *NOTES}
    manual = (Path(__file__).parents[2] / "docs" / "default-method.md").read_text(encoding="utf-8")
    assert [name for name in SENTENCES if f"| `{name}` |" not in manual] == []


def test_strict_refuses_a_warned_page_and_keeps_its_outline():
    scene = plain(size=(192, 256))
    refusal = flattened(scene.photo, strict=True)
    assert not refusal and refusal.reason == SENTENCES["too-small"] and refusal.vertices.shape == (0, 2)
    assert np.abs(refusal.outline - scene.vertices).max() < 3


@pytest.mark.parametrize(
    ("across", "down", "lean", "answer"),
    [  # feet, tops, dots above and dots below, in half of the tiles
        ((15, 50, 0, 25), (0, 0, 0, 0), 0, (2, False)),
        ((10, 25, 1, 4), (0, 0, 0, 0), 0, (0, True)),
        ((35, 115, 0, 0), (0, 0, 0, 0), 0, (0, False)),
        ((0, 0, 0, 0), (30, 10, 6, 1), 0, (1, False)),
        ((0, 0, 0, 0), (10, 30, 1, 6), 0, (3, False)),
        ((0, 0, 0, 0), (30, 30, 0, 0), 0, (0, True)),
        ((0, 0, 0, 0), (30, 30, 0, 0), -60, (3, False)),
        ((0, 1, 0, 0), (3, 2, 0, 0), 0, (0, False)),
        ((0, 0, 0, 0), (0, 0, 0, 0), 60, (0, False)),
    ],
    ids=["upside down", "likely so", "Hebrew", "left", "right", "columns", "leaning", "music", "blank"],
)
def test_the_way_up_weighs_the_letters_against_the_photo(across, down, lean, answer, monkeypatch):
    monkeypatch.setattr(upright, "_votes", lambda tiles: np.array([across, down]))
    assert upright.way_up([], np.zeros((99, 99), np.float32), lean) == answer


@pytest.mark.parametrize("blur", ["shaken", "in one corner"])
def test_print_that_is_blurred_one_way_or_in_one_place_is_warned_of(blur):
    page = make_page(3, layout="columns").copy()
    if blur == "shaken":
        page = cv2.blur(page, (31, 1))
    else:
        page[1200:] = 255
        page[:, :900] = cv2.GaussianBlur(page[:, :900], None, 6)
    assert flattened(plain(page=page).photo).warning_names == ("blurred",)


def test_a_map_that_folds_back_on_itself_is_warned_of(monkeypatch):
    monkeypatch.setattr(diagnostics, "least_shown", lambda *_: -0.1)
    assert flattened(plain().photo, paper="a4").warning_names == ("uneven",)


def test_a_band_that_is_inside_one_side_and_beyond_another_is_warned_of():
    page = make_page(3).copy()
    page[:300] = page[-300:] = (200, 40, 90)
    scene = plain(page=page)
    without_footer = scene.to_photo(UNIT_SQUARE * (1, 0.9))
    assert flattened(scene.photo, vertices=without_footer, refine=True).warning_names == ("doubtful-outline",)


@pytest.mark.parametrize(("tinted", "is_band"), [([1, 0, 0, 0], True), ([1, 1, 0, 0], False)], ids=["band", "lamp"])
def test_a_colour_within_one_side_is_a_band_and_within_two_a_lamps_tint(tinted, is_band):
    pink = np.full((4, 9, 3), (200, 40, 90), np.uint8)
    outline = SimpleNamespace(not_paper=np.array(tinted), ends_paper=np.ones(4), beside=lambda depth: pink)
    assert diagnostics._parts_one_material(outline) == is_band


def test_a_given_turn_leaves_no_doubt_about_the_way_up():
    assert flattened(plain(page=written(HEBREW), roll=90).photo, rotate=270).warnings == ()
