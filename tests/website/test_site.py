"""The built website, in Chromium, at a phone's width and under a sub-path. Run with `make test-site`."""

import io
import json
import re
import shutil
import string
from pathlib import Path
from zipfile import ZipFile

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image
from playwright.sync_api import expect, sync_playwright
from website.serving import SITE, served

from unfolder import unfold
from unfolder.scenes import render
from unfolder.teaching import mine, solutions
from unfolder.teaching.checker.exercises import judge_source

pytestmark = pytest.mark.site
ROOT = Path(__file__).parents[2]
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1366, "height": 900}}
PAGES = [
    *["index", "photo", "work", "README", "reference"],
    *(f"notebooks/{path.stem}" for path in sorted(ROOT.glob("notebooks/*.ipynb"))),
    *(f"docs/{path.stem}" for path in sorted(ROOT.glob("docs/*.md"))),
]
LESSON_02 = "notebooks/02_homographies.html"
STORED = json.loads((ROOT / "tests/site_storage_1.json").read_text(encoding="utf-8"))  # never edit it; add another
JOIN = "def join(p, q):\n    return np.cross([*p, 1], [*q, 1])"
expect.set_options(timeout=90_000)

FIGURES_ARE_DRAWN = "[...document.querySelectorAll('.live')].every(el => el.querySelector('[data-frames]'))"
# Whatever is cut off at its side, and shows no arrow there.
HIDDEN_WITHOUT_A_CUE = """() => [...document.querySelectorAll("article :not(mjx-container *)")].filter((box) =>
  box.checkVisibility() && box.clientWidth > 1 && box.scrollWidth > box.clientWidth + 2
  && getComputedStyle(box).overflowX !== "visible" && !box.parentNode.querySelector(":scope > .more:not([hidden])")
).map((box) => box.outerHTML.slice(0, 200))"""

# Typed into a question's editor, this runs in Pyodide. Each solution goes the way that a reader's text does.
EVERY_SOLUTION_AND_SLIP = """
import inspect, json
from browser import exercises
from unfolder.teaching import solutions
files, faults, slips = {}, [], 0
for cell in (cell for cells in exercises.lessons().values() for cell in cells if "task" in cell):
    task = solutions.everything()[cell["task"]]
    source = str(np.asarray(task.answer).tolist()) if "answer" in cell else inspect.getsource(task.solution)
    result = exercises.check(task.name, source, files)
    files |= result["files"]
    if result["state"] != "right" or not result["files"] or "stands in" in result["notes"]:
        faults.append([task.name, result["verdict"], result["notes"]])
    for words, slip in getattr(task, "wrong_versions", task.slips).items():
        slips += 1
        if not task.judge(slip).fault.startswith(words):
            faults.append([task.name, words])
for name, source in WORKED.items():
    if (result := exercises.check(name, source, files))["state"] != "right":
        faults.append([name, result["verdict"]])
exercises.set_files(files)
print(json.dumps([faults, len(files), slips]))
fourth_post = ...
"""
# The questions that need a lesson's data, answered as their hints say.
WORKED = {
    "coons_miss": "coons_miss = worst_miss(coons_patch(leaning.grid), leaning)",
    "smallest_fold": "smallest_fold = min(fold for fold in range(10, 70, 10) if seen_angle(fold) < 170)",
    "letter_ratio": "letter_ratio = aspect_ratio(halves(letter.vertices)[0], focal, centre)",
    "widest_bend": "widest_bend = min(limit for limit in range(170, 180) if accepted(limit))",
    "swapped_cer": "swapped_cer = edit_distance(left + right, right + left) / len(left + right)",
    "flattering_mean": 'flattering_mean = scores("paper", "mm", status="ok").mean()',
}


@pytest.fixture(scope="module")
def address():
    with served() as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        no_other_host = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=[no_other_host])


@pytest.fixture
def visit(browser, address):
    """Opens a page in a new browser profile. Any error, upload or request to another host fails the test."""
    faults, contexts = [], []

    def note(request):
        if request.method != "GET" or (request.url.startswith("http") and not request.url.startswith(address)):
            faults.append(request.url)

    def opened(name, device=PHONE, stored=None, script=""):
        storage = [{"name": key, "value": value} for key, value in (stored or {}).items()]
        origins = [{"origin": address.removesuffix("/site/"), "localStorage": storage}] if stored else []
        context = browser.new_context(**device, reduced_motion="reduce", storage_state={"origins": origins})
        contexts.append(context)
        context.set_default_timeout(90_000)
        context.add_init_script(script)
        context.on("request", note)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("response", lambda response: response.status < 400 or faults.append(response.url))
        page = context.new_page()
        page.goto(name if ":" in name else address + name)
        page.wait_for_function(FIGURES_ARE_DRAWN)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not faults


def editor(page, name):
    return page.locator(f"#task-{name} .cm-content")


def write(page, name, source):
    editor(page, name).click()
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(source)


def press(page, name, button):
    page.locator(f"#task-{name}").get_by_role("button", name=button).click()


def check(page, name, source):
    """The box of the verdict on this source."""
    write(page, name, source)
    press(page, name, "Check")
    expect(page.locator(f"#task-{name}").get_by_role("button", name="Stop")).to_be_hidden(timeout=300_000)
    return page.locator(f"#task-{name} .verdict")


def downloaded(page, words):
    with page.expect_download() as download:
        page.get_by_text(words, exact=True).click()
    return io.BytesIO(download.value.path().read_bytes())


def files_in(archive):
    with ZipFile(archive) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def upload(page, selector, name, data):
    page.locator(selector).first.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": data})


def test_every_printable_character_can_be_typed(visit):
    page = visit(LESSON_02, DESKTOP)
    editor(page, "join").click()
    page.keyboard.press("Control+a")
    line = "# " + string.digits + string.ascii_letters + string.punctuation  # no bracket is closed in a comment
    page.keyboard.type(line)
    expect(editor(page, "join")).to_contain_text(line, timeout=5000)


def test_every_page_fits_a_phone_and_hides_nothing_without_a_cue(visit, address, subtests):
    page = visit("index.html")  # one tab for all, which then loads the theme and MathJax from its cache
    for name in PAGES:
        with subtests.test(name):
            page.goto(f"{address}{name}.html")
            assert_fits_a_phone(page)


def assert_fits_a_phone(page):
    page.wait_for_function(FIGURES_ARE_DRAWN)
    page.evaluate("window.MathJax?.startup?.promise")
    expect(page.locator(".task .cm-editor")).to_have_count(page.locator(".task").count())
    assert page.locator(".math mjx-container").count() == page.locator(".math").count()
    assert not page.locator("mjx-merror, .left-out:visible").count()
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    page.evaluate("document.fonts.ready.then(() => new Promise((done) => setTimeout(done, 200)))")
    assert not page.evaluate(HIDDEN_WITHOUT_A_CUE)
    figures = page.locator("article img, article canvas")
    assert all(figures.evaluate_all("all => all.map((one) => (one.alt || one.ariaLabel).split(' ').length > 4)"))
    for canvas in page.locator(".live canvas").all():  # drawn at nearly its own size, so its labels can be read
        assert canvas.evaluate("canvas => canvas.clientWidth * devicePixelRatio / canvas.width") > 0.9
    assert not re.search("Not answered yet|No photo of yours is kept", page.inner_text("article"))


def test_a_reader_slips_passes_stops_a_loop_and_goes_on_after_a_reload(visit, address):
    page = visit(LESSON_02)
    expect(editor(page, "meet")).to_be_visible()
    assert not page.workers  # Python waits until it is needed

    slip = check(page, "meet", "def meet(a, b):\n    print('<b>text</b>')\n    return np.cross(a, b)[:2]")
    expect(slip).to_contain_text(re.compile("Not right yet.*divided.*<b>text</b>", re.DOTALL))
    assert not re.search("cell|stands in|show_solution", slip.inner_text())
    expect(check(page, "join", JOIN)).to_contain_text(re.compile("Correct.*later exercises will use your join"))
    expect(check(page, "fourth_post", "fourth_post = 1 / 0")).to_contain_text("ZeroDivisionError")
    expect(check(page, "fourth_post", "fourth_post = 900 / 7")).to_contain_text("Correct")

    write(page, "cross_ratio", "def cross_ratio(*t):\n    while True:\n        print(t)")
    press(page, "cross_ratio", "Check")
    expect(page.locator("#task-cross_ratio .verdict")).to_contain_text("Running")
    press(page, "cross_ratio", "Stop")
    expect(page.locator("#task-cross_ratio .verdict")).to_contain_text("Stopped")
    expect(check(page, "fourth_post", "120")).to_contain_text("Not right yet")

    page.reload()
    expect(editor(page, "cross_ratio")).to_contain_text("while True")
    expect(page.locator("#task-join")).to_contain_text("Solved")
    page.goto(f"{address}notebooks/03c_quadrilaterals.html")
    expect(page.locator(".bd-sidenav a[href*='02_homo'] .solved-count")).to_have_text("2/6")
    peak = "def line_of_peak(start, shift, n):\n    return join((start, 0), (start + shift, n - 1))"
    expect(check(page, "line_of_peak", peak)).to_contain_text(re.compile("Correct.*It ran with your join"))


def test_every_solution_passes_and_every_slip_fails_in_pyodide_and_the_project_runs(visit, address):
    page = visit(LESSON_02)
    verdict = check(page, "fourth_post", f"WORKED = {WORKED!r}\n{EVERY_SOLUTION_AND_SLIP}")
    tasks = solutions.everything().values()
    assert json.loads(verdict.locator("pre").inner_text()) == [[], len(tasks), sum(len(task.slips) for task in tasks)]

    page.goto(f"{address}photo.html")  # that check left all the solutions in the browser
    page.get_by_role("button", name="Try a rendered sample").click()
    page.get_by_role("button", name="Run my Unfolder").click()
    expect(page.locator("#own .verdict")).to_have_text("Your Unfolder made this page.")
    theirs = np.asarray(Image.open(downloaded(page, "Save its page")))
    assert worst_shift_mm(theirs, unfold(SITE / "samples/good.jpg", method="paper").image) < 3


def test_stored_work_opens_and_its_download_suits_the_notebooks(visit, tmp_path, monkeypatch):
    page = visit(LESSON_02, stored=STORED)
    expect(editor(page, "meet")).to_contain_text("# unfinished")
    page.get_by_role("link", name="download the course").click()
    expect(page.locator(".tasks .solved")).to_have_text(["✓ join", "✓ fourth_post", "✓ erase_print", "✓ line_of_peak"])

    with ZipFile(downloaded(page, "Download my work")) as archive:
        archive.extractall(tmp_path)
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path / "my_work"))
    assert {mine(name).__module__ for name in ("join", "erase_print", "line_of_peak")} == {"my_work"}
    assert judge_source("fourth_post", (tmp_path / "my_work/fourth_post.json").read_text()).passed


def test_a_loaded_folder_loses_no_file_and_replaces_nothing_unasked(visit):
    folder = {
        "my_work/join.py": b"# another version\n",
        "my_work/thin.py": "import scipy  # déjà vu: a browser cannot run this\r\n".encode(),
        "my_work/helper.py": b"\xff not UTF-8",
        "my_work/lab/photos/one.jpg": bytes(range(256)),
    }
    archive = io.BytesIO()
    with ZipFile(archive, "w") as written:
        for name, data in folder.items():
            written.writestr(f"hand-in/{name}", data)
    page = visit("work.html", stored=STORED)
    upload(page, "#work input", "<i>.zip", b"no zip")
    expect(page.locator("#work .verdict")).to_contain_text("Nothing was loaded from <i>.zip")

    upload(page, "#work input", "work.zip", archive.getvalue())  # Playwright answers the question with Cancel
    expect(page.locator("#work .verdict")).to_contain_text("Loaded 1 exercise. Kept this browser's version of 1")
    assert b"np.cross" in files_in(downloaded(page, "Download my work"))["my_work/join.py"]
    page.on("dialog", lambda dialog: dialog.accept())
    upload(page, "#work input", "work.zip", archive.getvalue())
    expect(page.locator("#work .verdict")).to_have_text("Loaded 2 exercises.")
    page.reload()
    assert folder.items() <= files_in(downloaded(page, "Download my work")).items()


def test_a_browser_that_will_not_store_says_so_and_still_gives_the_work(visit):
    refuse = "const set = Storage.prototype.setItem; Storage.prototype.setItem = function (key, value) {"
    refuse += "if (key.startsWith('unfolder')) throw new DOMException('full'); set.call(this, key, value); }"
    page = visit(LESSON_02, script=refuse)
    write(page, "join", JOIN)
    expect(page.locator("#task-join").get_by_role("alert")).to_contain_text("will not store")
    with page.expect_download() as download:
        press(page, "join", "Download it")
    assert files_in(download.value.path())["my_work/drafts/join.txt"] == JOIN.encode()


def test_a_page_that_cannot_run_python_says_why_and_keeps_its_figures(visit):
    page = visit((SITE / LESSON_02).as_uri())
    expect(page.locator("#task-join")).to_contain_text(re.compile("def join.*opened from a file", re.DOTALL))
    page = visit(LESSON_02)
    page.route("**/course.js*", lambda route: route.fulfill(body="const COURSE = { pythonBytes: 0 };"))
    page.reload()
    expect(page.locator("#task-join")).to_contain_text(re.compile("def join.*built without npm", re.DOTALL))


def worst_shift_mm(page, ours):
    """The most that any of 12 tiles of print is displaced between two A4 pages."""
    first, second = (np.float32(cv2.resize(image[..., 1], (2100, 2970))) for image in (page, ours))
    tiles = [np.s_[y : y + 600, x : x + 560] for y in range(200, 2200, 600) for x in range(200, 1400, 560)]
    window = cv2.createHanningWindow((560, 600), cv2.CV_32F)
    blurred = [[cv2.GaussianBlur(image[tile], None, 3) for image in (first, second)] for tile in tiles]
    return max(np.hypot(*cv2.phaseCorrelate(*pair, window)[0]) for pair in blurred) / 10


def test_a_photo_gives_the_packages_page_or_a_clear_message(visit):
    photo = Image.fromarray(render(0, angle=55, tilt=10, yaw=8, size=(1512, 2016)).photo)
    page = visit("photo.html")
    status = page.locator("#status")
    expect(page.get_by_role("button", name="Take a photo")).to_be_visible()
    upload(page, "#file", "<b>notes.jpg", b"no picture")
    expect(status).to_contain_text("<b>notes.jpg is not a picture")

    sideways = Image.Exif()
    sideways[ExifTags.Base.Orientation] = 6
    for picture, exif in [(photo, b""), (photo.resize((6000, 8000)).rotate(90, expand=True), sideways)]:
        jpeg = io.BytesIO()
        picture.save(jpeg, "JPEG", quality=90, exif=exif)
        upload(page, "#file", "letter.jpg", jpeg.getvalue())
        expect(status).to_contain_text("Accepted")
        saved, ours = np.asarray(Image.open(downloaded(page, "Save the page"))), unfold(jpeg.getvalue(), method="paper")
        assert saved.shape == ours.image.shape and np.abs(saved - ours.image.astype(float)).mean() < 4
        assert worst_shift_mm(saved, ours.image) < 0.5
    assert worst_shift_mm(np.roll(saved, 7, axis=1), ours.image) > 0.5  # the measure does see such a shift

    page.get_by_role("button", name="Flat, with no crease").click()
    expect(status).to_contain_text(re.compile("Refused. No crease.*by hand"))
    expect(page.locator("#stages canvas")).to_have_count(6)
    expect(page.locator("#save")).to_have_attribute("aria-disabled", "true")
    handle = page.get_by_role("button", name="point 0").locator("circle").first
    handle.scroll_into_view_if_needed()
    box = handle.bounding_box()
    swipe_up(page, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator("#tear")).to_contain_text("The page is whole")
    page.get_by_label("Apply V").uncheck()
    expect(page.locator("#tear")).to_contain_text(re.compile(r"torn by [1-9]"))
    expect(page.locator("#save")).to_have_attribute("aria-disabled", "false")
    assert Image.open(downloaded(page, "Save the page")).size == (2100, 2970)


def test_a_control_chooses_among_frames_and_a_figure_can_be_enlarged(visit):
    figure = visit("notebooks/08_rectification.html").locator(".frames", has_text="largest turn")
    expect(figure.get_by_role("status")).to_contain_text("Joining the halves")
    for slider in figure.get_by_role("slider").all():
        slider.press("End")
    expect(figure.get_by_role("status")).to_contain_text("Accepted")
    figure.get_by_role("button", name="Enlarge").click()
    assert figure.locator("img").evaluate("image => image.decode().then(() => image.width > 2 * innerWidth)")
    expect(figure.get_by_role("button", name="Scroll right")).to_be_visible()
    figure.page.locator(".picture:not([data-borders='[]'])").first.click()  # a row of panels
    upper, *_, lower = (panel.bounding_box() for panel in figure.page.locator(".picture .panel").all())
    assert lower["y"] >= upper["y"] + upper["height"]


def test_a_search_hit_quotes_its_words_and_opens_at_them(visit):
    expect(visit("search.html?q=save_pdf").locator("#search-results a[href*='reference']").first).to_be_visible()
    page = visit("search.html?q=detective")
    hit = page.locator("#search-results li", has=page.locator("a[href*='02_homographies']"))
    expect(hit).to_contain_text("Here is a job for a detective")
    hit.locator("a").click()
    expect(page.locator("article .highlighted").first).to_be_in_viewport()


def test_the_reference_shows_only_what_a_caller_can_use():
    text = re.sub("<[^>]+>", "", (SITE / "reference.html").read_text(encoding="utf-8"))
    assert "rotate=None" in text and not re.findall(r"[( ]_\w+=|&lt;factory&gt;", text)


def swipe_up(page, x, y):
    """Move a finger up by 40 pixels. Returns how far the page was scrolled before."""
    touch, before = page.context.new_cdp_session(page), page.evaluate("scrollY")
    for kind, rise in [("touchStart", 0), *(("touchMove", rise) for rise in (10, 20, 30, 40))]:
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y - rise}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    return before


def vertex_0(page, left, scale):
    """Where the first figure of lesson 05 draws its vertex 0, given its photo's place on the canvas."""
    canvas = page.locator("canvas").first
    canvas.scroll_into_view_if_needed()
    box = canvas.bounding_box()
    zoom = box["width"] / canvas.evaluate("canvas => canvas.width / devicePixelRatio")
    return box["x"] + zoom * (left + 240 * scale), box["y"] + zoom * (24 + 378 * scale)


def test_a_figure_follows_the_mouse_with_no_kernel(visit):
    page = visit("notebooks/05_continuity.html", DESKTOP)
    x, y = vertex_0(page, 0, 315 / 1134)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y - 40, steps=3)
    page.mouse.up()
    page.get_by_role("button", name="Apply V").click()
    # Before the drag, V moves no vertex by more than 10 pixels.
    expect(page.get_by_role("status").first).to_contain_text(re.compile(r"V moved.* [23]\d pixels"))


def test_a_finger_drags_a_handle_and_scrolls_anywhere_else(visit):
    page = visit("notebooks/05_continuity.html")
    x, y = vertex_0(page, 42, 255 / 1134)
    before = swipe_up(page, x, y)
    assert page.evaluate("scrollY") == before
    page.get_by_role("button", name="Apply V").dispatch_event("click")
    expect(page.get_by_role("status").first).to_contain_text(re.compile(r"V moved.* [23]\d pixels"))
    page.wait_for_function("before => scrollY > before", arg=swipe_up(page, x + 80, y + 60))


def test_the_menu_opens_on_a_phone(visit):
    page = visit("index.html")
    page.locator(".primary-toggle:visible").tap()
    page.get_by_role("link", name="02b · Without corners", exact=True).first.tap()
    expect(page.locator("article h1")).to_contain_text("Without corners")
