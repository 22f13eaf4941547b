"""The canvas widgets' own arithmetic, in headless Chromium, against the package's. Run with `make test-browser`."""

import io
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from unfolder import paper
from unfolder.geometry import UNIT_SQUARE, fit_homography, to_grid
from unfolder.scenes import render
from unfolder.scenes.camera import Camera
from unfolder.teaching.solutions.lesson02b import true_angles
from unfolder.teaching.solutions.lesson05 import misfit, tear
from unfolder.teaching.solutions.samples import LEVEL, ROUGH, TOP_SLIPPED
from unfolder.teaching.widgets import canvas
from unfolder.warp import PageMap

pytestmark = pytest.mark.browser
NEXT_FRAMES = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture(scope="module")
def scene():
    return render(1, angle=50, tilt=5, yaw=32)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def show(browser):
    """A function that opens a widget, with no network, and returns its page."""
    page, errors = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: errors.append(error))

    def opened(widget):
        page.set_content(canvas.standalone_page(widget.get_state()))
        page.wait_for_selector("canvas[data-frames]")
        return page

    yield opened
    page.close()
    assert not errors


def value(page, name):
    page.evaluate(NEXT_FRAMES)
    return np.array(page.evaluate("name => model.get(name)", name), float)


def on_screen(page, x, y):
    box = page.locator("canvas").bounding_box()
    return box["x"] + x, box["y"] + y


@pytest.mark.parametrize(("angle", "tilt", "yaw"), [(60, 15, -10), (-90, -50, 50), (0, 0, 0)])
def test_the_folded_sheet_is_seen_where_the_renderers_camera_sees_it(show, scene, angle, tilt, yaw):
    page = show(canvas.FoldingSheet(scene.page))
    for label, degrees in {"fold": angle, "tilt": tilt, "yaw": yaw}.items():
        page.get_by_role("slider", name=label).fill(str(degrees))

    down, nearer = 148.5 * np.cos(np.radians(angle / 2)), 148.5 * np.sin(np.radians(angle / 2))
    points = [(105 * x, down * y, -nearer * abs(y)) for x, y in [(-1, -1), (1, -1), (1, 0), (1, 1), (-1, 1), (-1, 0)]]
    camera = Camera.aimed_at(np.array(points), (756, 1008), scene.focal, tilt, yaw, 0, 1, np.zeros(2))
    assert np.allclose(value(page, "vertices"), replace(camera, position=(0, 0, 420)).project(np.array(points)))


def test_a_dragged_corner_gives_the_packages_homography_and_page(show, scene):
    corners = scene.vertices[[0, 1, 2, 5]]
    page = show(canvas.LiveWarp(scene.photo, corners))
    scale = 410 / 1008
    x, y = map(round, on_screen(page, *(corners[2] + 0.5) * scale + (0, 24)))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 20, y + 150, steps=3)
    page.mouse.up()

    dragged = value(page, "corners")
    assert np.allclose(dragged - corners, np.outer([0, 0, 1, 0], (-20, 150)) / scale, atol=0.1)
    H = fit_homography(UNIT_SQUARE, dragged)
    assert np.allclose(value(page, "H"), H / H[2, 2])
    drawn = np.asarray(Image.open(io.BytesIO(page.locator("canvas").screenshot())).convert("RGB"))[24:434, 324:614]
    ours = PageMap.from_grid(to_grid(dragged, (1, 1))).render(scene.photo, (290, 410))
    assert np.percentile(np.abs(drawn.astype(float) - ours), 90) < 5  # the rest is the grid drawn over it


def test_crossed_corners_have_no_homography(show, scene):
    page = show(canvas.LiveWarp(scene.photo, scene.vertices[[1, 0, 2, 5]]))
    assert page.evaluate("model.get('H')") is None
    expect(page.get_by_role("status")).to_contain_text("clockwise")


def test_the_votes_are_the_packages_hough_image(show):
    page = show(canvas.HoughVoting([(0, 0), (31, 31), (12, 20), (3, 29)]))
    page.mouse.click(*on_screen(page, 20.5 * 335 / 32, 24 + 7.5 * 335 / 32))
    x, y = value(page, "points").astype(int).T
    assert (x[-1], y[-1]) == (20, 7)
    image = np.zeros((32, 32))
    image[y, x] = 1
    assert np.array_equal(value(page, "votes"), paper.hough_image(image))


@pytest.mark.parametrize("vertices", [7 * ROUGH, 7 * TOP_SLIPPED, 7 * LEVEL], ids=["rough", "slipped", "parallel"])
def test_the_tear_and_v_are_the_packages(show, scene, vertices):
    page = show(canvas.Tear(scene.photo, vertices))
    assert value(page, "tear") == pytest.approx(tear(vertices), abs=1e-6)
    page.get_by_role("button", name="Apply V").click()
    page.wait_for_function("model.get('tear') < 1e-6")
    assert np.allclose(value(page, "vertices"), paper.operator_v(vertices), atol=0.01)


def test_the_common_points_misfit_is_least_at_the_packages_point(show):
    vertices = 10 * ROUGH
    page = show(canvas.CommonPoint(vertices, (-1300, 350), (-3500, -200, 4800)))
    assert value(page, "misfit") == pytest.approx(misfit(vertices, np.array([-1300, 350])))
    page.get_by_role("button", name="Go to the best point").click()
    best = paper.common_point(vertices[[[0, 1], [5, 2], [4, 3]], :])
    page.wait_for_function("x => Math.abs(model.get('points')[0][0] - x) < 0.1", arg=best[0] / best[2])
    expect(page.get_by_role("status")).to_contain_text("No point does better")


def test_lines_laid_on_the_print_give_the_lessons_homography(show):
    flat = render(0, panels=(1, 1), tilt=30, yaw=22)
    solved = flat.to_photo([(0, 0), (1, 0), (0, 1), (1, 1), (0, 0), (0, 1), (1, 0), (1, 1)])
    page = show(canvas.PrintLines(flat.photo, flat.focal, solved.round(-2), solved))
    page.get_by_role("button", name="Lay them for me").click()
    page.wait_for_function("x => model.get('ends')[0][0] === x", arg=solved[0, 0])
    K = np.array([[flat.focal, 0, 377.5], [0, flat.focal, 503.5], [0, 0, 1]])
    right, down, _ = fit_homography(UNIT_SQUARE, flat.vertices).T
    assert np.allclose(value(page, "H"), true_angles(right, down, K))

    page.evaluate("model.set('ends', Array(8).fill([5, 5]))")
    page.evaluate(NEXT_FRAMES)
    assert page.evaluate("model.get('H')") is None


def test_tab_chooses_each_handle_for_the_arrow_keys(show, scene):
    page = show(canvas.Tear(scene.photo, scene.vertices))
    page.locator("canvas").focus()
    for key in ["Tab", "Tab", "Tab", "Shift+Tab", "ArrowDown"]:
        page.keyboard.press(key)
    assert np.argwhere(value(page, "vertices") != scene.vertices).tolist() == [[2, 1]]


def test_a_figure_is_rearranged_when_a_phone_is_turned(show, scene):
    page = show(canvas.LiveWarp(scene.photo, scene.vertices[[0, 1, 2, 5]]))
    wide = page.locator("canvas").screenshot()
    for room, width in [(360, "340"), (908, "900")]:
        page.evaluate(f"document.body.style.width = '{room}px'")
        expect(page.locator("canvas")).to_have_attribute("width", width)
    page.evaluate(NEXT_FRAMES)
    assert page.locator("canvas").screenshot() == wide


def test_a_mouse_can_close_the_tear_and_fetch_a_vertex_from_out_of_view(show, scene):
    vertices = scene.vertices.copy()
    vertices[0, 0] = -200
    page, scale = show(canvas.Tear(scene.photo, vertices)), 315 / 756
    page.mouse.move(*on_screen(page, 1, 24 + scale * vertices[0, 1]))
    page.mouse.down()
    x, y = map(round, on_screen(page, *scale * scene.vertices[0] + (1, 24)))
    tears = []
    for rise in range(-4, 5):
        page.mouse.move(x, y + rise)
        tears.append(value(page, "tear"))
    assert min(tears) < 1e-6 and min(tears[0], tears[-1]) > 0.05
