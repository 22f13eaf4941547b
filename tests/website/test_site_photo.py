"""The built site's photo page, on a phone. Run with `make test-site`."""

import inspect
import io
import re

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image
from playwright.sync_api import expect
from site_driver import downloaded, store, swipe_up, upload, worst_shift_mm
from website.serving import SITE

from unfolder import unfold
from unfolder.scenes import render
from unfolder.teaching import solutions

pytestmark = pytest.mark.site
POINTS = "[...document.querySelectorAll('#vertices .handle')].map((one) => one.transform.baseVal[0].matrix)"
SEARCHING = re.compile("Loading|Starting|Looking")


@pytest.fixture(scope="module")
def photo_page(visit_once):
    return visit_once("photo.html")


@pytest.fixture
def page(photo_page):
    photo_page.get_by_label("Paper").select_option(label="A4")
    return photo_page


def status(page):
    expect(page.locator("#status")).not_to_have_attribute("data-state", "busy")
    return page.locator("#status").inner_text()


def give(page, sample):
    page.set_input_files("#file", SITE / f"samples/{sample}.jpg")
    return status(page)


def jpeg(picture, exif=b""):
    file = io.BytesIO()
    picture.save(file, "JPEG", quality=90, exif=exif)
    return file.getvalue()


def saved(page):
    expect(page.locator("#save")).to_have_attribute("aria-disabled", "false")
    return np.asarray(Image.open(downloaded(page, "Save the page")))


def points(page):
    return np.array(page.evaluate(f"{POINTS}.map(({{ e, f }}) => [e, f])"))


def nudge(page, point, *keys):
    page.get_by_role("button", name=f"point {point}").focus()
    for key in keys:
        page.keyboard.press(key)


def test_the_last_choice_wins_and_the_page_shows_its_present_state(page):
    page.get_by_role("button", name="Try a rendered sample").click()
    expect(page.locator("#status")).to_contain_text(SEARCHING)
    upload(page, "#file", "<b>notes.jpg", b"no picture")
    assert status(page).startswith("<b>notes.jpg is not a picture")
    expect(page.locator("#result")).to_be_hidden()

    page.set_input_files("#file", SITE / "samples/good.jpg")
    expect(page.locator("#status")).to_contain_text(SEARCHING)
    page.get_by_label("Paper").select_option(label="US Letter")
    assert status(page).startswith("Accepted.") and saved(page).shape == (2794, 2159, 3)


@pytest.mark.parametrize("size", [(1512, 2016), pytest.param((6000, 8000), marks=pytest.mark.slow)], ids=str)
def test_a_photo_gives_the_packages_page_in_view(page, size):
    photo = Image.fromarray(render(0, angle=55, tilt=10, yaw=8, size=(1512, 2016)).photo).resize(size)
    sideways = Image.Exif()
    sideways[ExifTags.Base.Orientation] = 6
    file = jpeg(photo.rotate(90, expand=True), sideways)
    expect(page.get_by_role("button", name="Take a photo")).to_be_visible()
    upload(page, "#file", "letter.jpg", file)
    assert status(page).startswith("Accepted.")
    for part in ("#page", "#save"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    theirs, ours = saved(page), unfold(file, method="paper").image
    assert theirs.shape == ours.shape and np.abs(theirs - ours.astype(float)).mean() < 4
    assert worst_shift_mm(theirs, ours) < 0.5
    assert worst_shift_mm(np.roll(theirs, 7, axis=1), ours) > 0.5  # the measure does see such a shift


@pytest.mark.parametrize(("sample", "cause"), [("flat", "lie flat"), ("cut", "run out of the photo")])
def test_a_refusal_gives_its_cause_and_what_to_try(page, sample, cause):
    assert re.match(f"Refused. The sheet seems to {cause}.*by hand", give(page, sample), re.DOTALL)
    expect(page.locator("#stages canvas")).to_have_count(6)
    expect(page.locator("#save")).to_be_hidden()


@pytest.mark.slow
def test_turning_rescues_the_sideways_sample_and_the_page_turns_too(page):
    assert re.match("Refused. The crease runs down.*Turn the photo", give(page, "sideways"))
    page.get_by_role("button", name="Turn the photo").click()
    assert status(page).startswith("Accepted.")
    upright = saved(page)
    assert worst_shift_mm(upright, unfold(SITE / "samples/good.jpg", method="paper").image) < 1
    for turns in (1, 2, 3):
        page.get_by_role("button", name="Turn the page").click()
        assert np.abs(saved(page) - np.rot90(upright, -turns).astype(float)).mean() < 1


def test_a_few_keys_move_a_point_far_and_a_ruined_page_gets_a_warning_and_no_praise(page):
    give(page, "good")
    before = points(page)
    nudge(page, 1, "Control+Shift+ArrowLeft", "Control+Shift+ArrowDown", "Shift+ArrowUp", "ArrowRight")
    assert np.allclose(points(page)[1] - before[1], np.array([-99, 90]) * 2016 / 880, atol=0.01)
    expect(page.locator("#save")).to_have_attribute("aria-disabled", "false")
    expect(page.get_by_role("button", name="point 1")).to_be_focused()
    expect(page.locator("#warnings")).to_contain_text("the page is distorted")
    assert not re.search("Accepted|whole", page.inner_text("#photo"))
    page.get_by_role("button", name="Reset points").click()
    assert status(page).startswith("Accepted.") and np.array_equal(points(page), before)
    expect(page.locator("#warnings")).to_be_empty()


def test_a_tiny_photo_gets_a_warning(page):
    upload(page, "#file", "tiny.jpg", jpeg(Image.open(SITE / "samples/good.jpg").resize((240, 320))))
    assert re.match(r"Accepted, with a warning. The sheet is only 1\d\d pixels wide", status(page))


def test_points_placed_by_a_finger_survive_a_turn_and_a_new_photo_has_v_on(page):
    give(page, "flat")
    handle = page.get_by_role("button", name="point 0").locator("circle").first
    handle.scroll_into_view_if_needed()
    box, top = handle.bounding_box(), page.locator("#vertices").bounding_box()["y"]
    swipe_up(page, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator("#tear")).to_contain_text("V moved")
    assert page.locator("#vertices").bounding_box()["y"] == pytest.approx(top, abs=1)  # or it would slip from the hand
    page.get_by_label("Apply V").uncheck()
    expect(page.locator("#tear")).to_contain_text(re.compile(r"torn by [1-9]"))

    first, (x, y) = saved(page), points(page).T
    page.get_by_role("button", name="Turn the photo").click()
    assert np.abs(saved(page) - first.astype(float)).mean() < 0.5
    height = len(cv2.imread(str(SITE / "samples/flat.jpg")))
    assert np.allclose(points(page), np.transpose([height - 1 - y, x]), atol=0.01)
    give(page, "good")
    expect(page.get_by_label("Apply V")).to_be_checked()
    expect(page.locator("#tear")).to_contain_text("V moved")


def own_unfolder(page, files):
    store(page, {f"unfolder/1/{name}.py": text for name, text in files.items()})
    give(page, "good")
    page.get_by_role("button", name="Run my Unfolder").click()
    expect(page.locator("#own .verdict")).to_have_attribute("data-state", re.compile("right|wrong"))
    return page.locator("#own .verdict").inner_text()


def kept(name):
    """Our solution as a reader's file."""
    solution = solutions.everything()[name].solution
    return f"from {solution.__module__} import *\n{inspect.getsource(solution)}"


@pytest.mark.slow
def test_an_error_in_ones_own_function_is_traced_and_stand_ins_are_named(page):
    fussy = kept("flatten").replace("    return", "    [0][int(image.shape == (2016, 1512))]\n    return", 1)
    said = own_unfolder(page, {"flatten": fussy})
    assert re.match(r"Your flatten failed on this photo. It raises IndexError.*In the line: \[0\]\[int", said)
    assert re.search("Yours that ran: flatten.\n+Ours that stood in: .*erase_print.*locate", said)


@pytest.mark.slow
def test_ones_own_unfolder_makes_the_page(page):
    said = own_unfolder(page, {"flatten": kept("flatten")})
    assert re.match(r"Your Unfolder, with \d+ of our functions, made this page", said)
    theirs = np.asarray(Image.open(downloaded(page, "Save its page")))
    assert worst_shift_mm(theirs, unfold(SITE / "samples/good.jpg", method="paper").image) < 3
