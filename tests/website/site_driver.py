"""What the site's tests share: its fixtures, and a reader's actions. Text is typed key by key."""

import ast
import contextlib
import io
import json
import shutil
from pathlib import Path
from zipfile import ZipFile

import cv2
import numpy as np
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1366, "height": 900}}
LESSON_02, LESSON_06 = "notebooks/02_homographies.html", "notebooks/06_the_proof.html"
STORED = json.loads((ROOT / "tests/site_storage_1.json").read_text(encoding="utf-8"))  # never edit it; add another
STORED_BY_0_4_0 = json.loads((ROOT / "tests/released/0.4.0/storage.json").read_text(encoding="utf-8"))
JOIN = "def join(p, q):\n    return np.cross([*p, 1], [*q, 1])"
FIGURES_ARE_DRAWN = "[...document.querySelectorAll('.live')].every(el => el.querySelector('[data-frames]'))"
PATIENCE = 120_000  # ms
expect.set_options(timeout=PATIENCE)


def launch(playwright):
    no_other_host = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    return playwright.chromium.launch(executable_path=shutil.which("chromium"), args=[no_other_host])


@contextlib.contextmanager
def visitor(browser, address):
    """Opens each page in a new browser profile. Any error, upload or request to another host is a failure."""
    faults, contexts = [], []

    def note(request):
        if request.method != "GET" or (request.url.startswith("http") and not request.url.startswith(address)):
            faults.append(request.url)

    def opened(name, device=PHONE, stored=None, script=""):
        storage = [{"name": key, "value": value} for key, value in (stored or {}).items()]
        origins = [{"origin": address.removesuffix("/site/"), "localStorage": storage}] if stored else []
        context = browser.new_context(**device, reduced_motion="reduce", storage_state={"origins": origins})
        contexts.append(context)
        context.set_default_timeout(PATIENCE)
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
    assert not faults, faults


def store(page, files):
    """Make the browser hold just this work, as if another tab had written it."""
    page.evaluate(
        "files => { localStorage.clear(); Object.assign(localStorage, files); dispatchEvent(new Event('storage')); }",
        files,
    )


def editor(page, name):
    return page.locator(f"#task-{name} .cm-content")


def type_code(page, source):
    """Replace the text of the editor that has the focus. Where it indents a new line wrongly, Tab mends that."""
    page.keyboard.press("Control+a")
    for number, line in enumerate(filter(str.strip, source.splitlines())):
        if number:
            page.keyboard.press("Enter")
            given = page.locator(".cm-focused .cm-line").last.text_content()
            levels = (len(line) - len(line.lstrip()) - len(given)) // 4
            for _ in range(abs(levels)):
                page.keyboard.press("Tab" if levels > 0 else "Shift+Tab")
        page.keyboard.type(line.lstrip())


def plain(source):
    """Code with one statement a line and no annotations, as a reader might write it."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        node.returns = node.annotation = None
    return ast.unparse(tree)


def write(page, name, source):
    editor(page, name).click()
    type_code(page, source)


def press(page, name, button):
    page.locator(f"#task-{name}").get_by_role("button", name=button).click()


def verdict_of(place):
    expect(place.get_by_role("button", name="Stop")).to_be_hidden(timeout=10 * PATIENCE)
    return place.locator(".verdict").first


def check(page, name, source):
    """The box of the verdict on this source."""
    write(page, name, source)
    page.keyboard.press("Shift+Enter")
    return verdict_of(page.locator(f"#task-{name}"))


@contextlib.contextmanager
def answering(page, agree):
    """A list that gains the text of each dialog."""
    asked = []

    def answer(dialog):
        asked.append(dialog.message)
        dialog.accept() if agree else dialog.dismiss()

    page.on("dialog", answer)
    try:
        yield asked
    finally:
        page.remove_listener("dialog", answer)


def downloaded(page, words):
    with page.expect_download() as download:
        page.get_by_text(words, exact=True).click()
    return io.BytesIO(download.value.path().read_bytes())


def files_in(archive):
    with ZipFile(archive) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def upload(page, selector, name, data):
    page.locator(selector).first.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": data})


def worst_shift_mm(page, ours):
    """The most that any of 12 tiles of print is displaced between two A4 pages."""
    first, second = (np.float32(cv2.resize(image[..., 1], (2100, 2970))) for image in (page, ours))
    tiles = [np.s_[y : y + 600, x : x + 560] for y in range(200, 2200, 600) for x in range(200, 1400, 560)]
    window = cv2.createHanningWindow((560, 600), cv2.CV_32F)
    blurred = [[cv2.GaussianBlur(image[tile], None, 3) for image in (first, second)] for tile in tiles]
    return max(np.hypot(*cv2.phaseCorrelate(*pair, window)[0]) for pair in blurred) / 10


def swipe_up(page, x, y):
    """Move a finger up by 40 pixels. Returns how far the page was scrolled before."""
    touch, before = page.context.new_cdp_session(page), page.evaluate("scrollY")
    for kind, rise in [("touchStart", 0), *(("touchMove", rise) for rise in (10, 20, 30, 40))]:
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y - rise}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    return before
