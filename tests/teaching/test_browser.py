"""The course in a real JupyterLab, driven by headless Chromium with no network. Run with `make test-browser`."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from unfolder.scenes import render

pytestmark = pytest.mark.browser
NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
PATIENCE = 120_000  # ms; only a hang should reach it
WIDGETS = """
import ipywidgets, numpy as np
from unfolder import paper
from unfolder.scenes import render
from unfolder.teaching import PointEditor, explore, gallery, mark, slider
from unfolder.teaching.widgets.canvas import Tear

scene = render(1, angle=50, tilt=5, yaw=32)
slipped = scene.vertices + np.outer(np.arange(6) == 1, (0, 18))
explore(
    lambda points, size: mark(gallery({"": scene.photo})[0], points, markersize=size),
    points=PointEditor(scene.photo, slipped, panels=(2, 1)),
    size=slider("size", 1, 20, 15),
)

tear, label, button = Tear(scene.photo, slipped), ipywidgets.Label(), ipywidgets.Button(description="Slip from Python")

def report(_):
    corrected = np.allclose(tear.vertices, paper.operator_v(slipped), atol=0.01)
    label.value = f"Python sees a tear of {tear.tear or 0:.0f} mm" + ", and V's vertices" * corrected

tear.observe(report, ["tear", "vertices"])
button.on_click(lambda _: setattr(tear, "vertices", slipped))
display(tear, label, button)
"""
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A JupyterLab of our own, on a copy of the notebooks; yields its address and its token."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    shutil.copytree(NOTEBOOKS, home / "notebooks")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    extra = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(WIDGETS)], metadata=kernel)
    nbformat.write(extra, home / "notebooks/widgets.ipynb")
    settings = home / "config/lab/user-settings/@jupyterlab"
    for name, values in {
        "notebook-extension/tracker": {"windowingMode": "none"},  # so that every cell is in the page
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    }.items():
        (settings / name).parent.mkdir(parents=True)
        (settings / f"{name}.jupyterlab-settings").write_text(json.dumps(values))
    environment = {f"JUPYTER_{name.upper()}_DIR": str(home / name) for name in ("config", "data", "runtime")}
    with (home / "log").open("w") as log:
        server = subprocess.Popen(
            [
                sys.executable,
                "-m",
                "jupyterlab",
                "--no-browser",
                "--allow-root",
                "--ip=127.0.0.1",
                "--port=0",
                "--expose-app-in-browser",
                "--LabApp.extension_manager=readonly",
                str(home / "notebooks"),
            ],
            env=os.environ | environment | {"JUPYTER_TOKEN": token, "UNFOLDER_MY_WORK": str(home / "my_work")},
            stdout=log,
            stderr=log,
        )
    try:
        for _ in range(PATIENCE // 200):
            time.sleep(0.2)
            if server.poll() is not None or "is running at" in (home / "log").read_text():
                break
        infos = list((home / "runtime").glob("jpserver-*.json"))
        assert infos, (home / "log").read_text()
        yield json.loads(infos[0].read_text())["url"], token
    finally:
        server.terminate()
        server.wait()


@pytest.fixture(scope="module")
def run_notebook(lab):
    """A function that opens a notebook, runs all its cells or those `above` one, and returns the browser's page."""
    address, token = lab
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))

        def run(name, above=None, first_widget=".widget-image"):
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(PATIENCE)
            page.route(lambda url: url.startswith("http") and not url.startswith(address), lambda route: route.abort())
            page.goto(f"{address}lab/workspaces/{secrets.token_hex(4)}/tree/{name}.ipynb?token={token}")
            page.wait_for_function("""() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel
                                            ?.status === 'idle'""")
            execute(page, "run-all-above" if above else "run-all-cells", above or "")
            expect(page.locator(f".jp-OutputArea {first_widget}").first).to_be_visible()
            expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
            return page

        yield run
        browser.close()


def execute(page, command, words):
    """Give one of the notebook's commands, at the first cell that holds these words."""
    page.evaluate(
        """async ([command, words]) => {
            const notebook = jupyterapp.shell.currentWidget.content;
            notebook.deselectAll();
            notebook.activeCellIndex = notebook.widgets.findIndex(c => c.model.sharedModel.source.includes(words));
            await jupyterapp.commands.execute(`notebook:${command}`) }""",
        [command, words],
    )


def centre(element):
    box = element.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def drag(page, element, by):
    element.evaluate("element => element.scrollIntoView({block: 'center'})")
    element.hover()
    start = centre(element)
    page.mouse.down()
    page.mouse.move(*(start + by), steps=5)
    page.mouse.up()


def point(page, number):
    return page.get_by_role("button", name=f"point {number}").locator("circle").first


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload a photo").click()
    chooser.value.set_files(path)


def pixels_of(picture):
    """A checksum of what an image shows. Its address changes even when its pixels do not."""
    return picture.evaluate("""async image => {
        const bytes = new Uint8Array(await (await fetch(image.src)).arrayBuffer());
        return bytes.reduce((sum, byte) => (sum * 31 + byte) % 1000000007, 0) }""")


def redraws(picture, action):
    before, address = pixels_of(picture), picture.get_attribute("src")
    action()
    expect(picture).not_to_have_attribute("src", address)
    return picture.screenshot() and pixels_of(picture) != before


@pytest.fixture(scope="module")
def widgets(run_notebook):
    return run_notebook("widgets")


def test_a_slider_changes_the_picture(widgets):
    handle = widgets.locator(".noUi-handle").first
    assert redraws(widgets.locator(".widget-image").first, lambda: drag(widgets, handle, (-90, 0)))


def test_a_point_follows_the_mouse_and_the_keys_under_a_magnifier(widgets):
    picture, corner = widgets.locator(".widget-image").first, point(widgets, 1)
    magnifier = widgets.locator(".magnifier")

    def offset():  # from a point that stays put, since the screenshot in `redraws` scrolls the page
        return centre(corner) - centre(point(widgets, 0))

    start = offset()
    assert redraws(picture, lambda: drag(widgets, corner, (-10, 30)))
    assert np.allclose(offset() - start, (-10, 30), atol=1)
    expect(magnifier).to_have_attribute("visibility", "hidden")
    assert redraws(picture, lambda: widgets.keyboard.press("ArrowDown"))
    assert offset()[1] > start[1] + 30.1
    expect(magnifier).to_have_attribute("visibility", "visible")
    _, top, span, _ = map(float, magnifier.locator("svg").get_attribute("viewBox").split())
    place = corner.evaluate("circle => circle.parentNode.transform.baseVal[0].matrix.f")
    assert top + span / 2 == pytest.approx(place, abs=0.01)


def test_a_canvas_widget_and_python_follow_each_other(widgets):
    expect(widgets.get_by_text("Python sees a tear of 2 mm")).to_be_visible()
    widgets.get_by_role("button", name="Apply V").click()
    expect(widgets.get_by_text("Python sees a tear of 0 mm, and V's vertices")).to_be_visible()
    widgets.get_by_role("button", name="Slip from Python").click()
    expect(widgets.get_by_text("Python sees a tear of 2 mm")).to_be_visible()


@pytest.fixture(scope="module")
def start(run_notebook):
    return run_notebook("00_start")


def test_a_large_photo_is_uploaded_and_its_page_downloaded(start, tmp_path):
    scene = render(2, angle=50, size=(2268, 3024))
    Image.fromarray(scene.photo).save(tmp_path / "my létter.tiff")
    assert (tmp_path / "my létter.tiff").stat().st_size > 10 * 2**20  # more than one message can carry
    upload(start, tmp_path / "my létter.tiff")
    expect(start.get_by_text("my létter.tiff: flattened as 2 x 1 panels")).to_be_visible()
    with start.expect_download() as download:
        start.get_by_role("button", name="Download the page").click()
    assert download.value.suggested_filename == "my létter_flat.png"
    with Image.open(download.value.path()) as page:
        assert page.size == (2100, 2970)
        ours, true = (np.ravel(image.convert("L").reduce(30)) for image in (page, Image.fromarray(scene.page)))
    assert np.corrcoef(ours, true)[0, 1] > 0.8


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [
        ("empty.jpg", 0, "the file is empty"),
        ("<i>notes.jpg", 99, "not an image"),
        ("film.mov", 101_000_000, "the file is larger than 100 MB"),
    ],
)
def test_a_bad_upload_is_a_message(start, tmp_path, name, size, cause):
    with (tmp_path / name).open("wb") as file:
        file.truncate(size)
    upload(start, tmp_path / name)
    expect(start.get_by_text(f"{name} could not be opened: {cause}")).to_be_visible()


def test_crossed_vertices_are_a_message_until_the_search_is_run_again(start):
    download = start.get_by_role("button", name="Download the page")
    drag(start, point(start, 0), centre(point(start, 1)) - centre(point(start, 0)) + (25, 0))
    expect(start.get_by_text("the vertices are crossed")).to_be_visible()
    expect(download).to_be_disabled()
    start.get_by_role("button", name="Search again").click()
    expect(download).to_be_enabled()


def test_the_lab_keeps_labels_asks_about_a_taken_name_and_hands_in_the_present_run(run_notebook, tmp_path):
    page = run_notebook("10b_the_lab", above="rows = lab.measure()")  # the notebook's own tests measure the stand-ins

    def add(name, level):
        Image.new("RGB", (90, 120), (level,) * 3).save(tmp_path / name)
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload photos").click()
        chooser.value.set_files(tmp_path / name)

    execute(page, "run-cell", "lab = Lab(")  # the widgets below now belong to an earlier `lab`
    add("a.png", 10)
    expect(page.get_by_text("1 photo.")).to_be_visible()
    fold = page.locator("select", has_text="fold not chosen")
    fold.select_option(label="halves")
    add("a.png", 20)
    page.get_by_role("button", name="Replace it with this").click()
    expect(page.get_by_role("button", name="Remove", exact=True)).to_have_count(1)
    execute(page, "run-cell", "rows = lab.measure()")
    expect(page.get_by_text("Table 1, on your photo.")).to_be_visible()
    expect(page.get_by_text("Halves", exact=True)).to_be_visible()
    execute(page, "run-cell", "offer_run(lab)")
    fold.select_option(label="thirds")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download my run").click()
    with zipfile.ZipFile(download.value.path()) as run:
        assert run.read("results.csv").count(b"a.png,3fold") == 3

    add("b.png", 30)
    add("c.png", 40)
    expect(page.get_by_text("3 photos.")).to_be_visible()
    page.get_by_role("button", name="Remove", exact=True).first.dblclick(delay=200)
    expect(page.get_by_text("a.png is no longer here.")).to_be_visible()
    add("d.png", 50)  # by now the second click has been answered too
    expect(page.get_by_text("d.png", exact=True)).to_be_visible()
    expect(page.get_by_text("3 photos.")).to_be_visible()

    page.evaluate("() => jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(page.get_by_role("button", name="Upload photos")).to_be_hidden()
    expect(page.locator(".lab-restarted")).to_be_visible()


def test_homework_is_typed_checked_and_handed_in(run_notebook):
    page = run_notebook("homework", first_widget=".widget-checkbox")
    page.locator(".cm-content", has_text="def smooth_warp").click()
    page.keyboard.press("Control+A")
    fine = "warp(image, H, 6 * width, 6 * height)"
    page.keyboard.type(f"def smooth_warp(image, H, width, height):\nreturn {fine}.reshape(70, 6, 50, 6).mean((1, 3))")
    for _ in range(2):
        page.keyboard.press("Shift+Enter")
    expect(page.get_by_text("Correct. All 2 trials")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download my work to hand in").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert fine in archive.read("my_work/smooth_warp.py").decode() and "homework.ipynb" in archive.namelist()
        assert not [name for name in archive.namelist() if name.endswith((".jpg", ".png"))]
    expect(page.locator(".widget-html tr", has_text="Homework").locator("td").first).to_have_text("smooth_warp")
