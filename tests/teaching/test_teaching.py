"""The notebooks' helpers, without a browser."""

import importlib.util
import io
from dataclasses import fields, replace
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
import sympy
from PIL import Image
from unfolder.teaching.released import constant_sliders

from unfolder import unfold
from unfolder.evaluation import real_photos
from unfolder.paper import Parameters, locate
from unfolder.scenes import render
from unfolder.teaching import PointEditor, check, draw_lines, explore, gallery, my_photo, slider
from unfolder.teaching.figures.style import image_format
from unfolder.teaching.widgets import own_photo
from unfolder.teaching.widgets.own_photo import Workbench
from unfolder.teaching.widgets.tuning import GROUPS, SLIDERS

matplotlib.use("agg")
x = sympy.Symbol("x")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path / "my_work"))
    return tmp_path / "my_work"


@pytest.fixture(scope="module")
def scene():
    return render(0, angle=60, tilt=15, yaw=-5)


@pytest.fixture
def bench(scene):
    return Workbench(scene.photo)


def encoded(pixels, kind="JPEG"):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, kind)
    return file.getvalue()


@pytest.mark.parametrize(
    ("answer", "expected", "verdict"),
    [
        (..., 1, "Not answered"),
        ([1, ...], [1, 2], "Not answered"),
        (None, 1, "Not answered"),
        (0, 0, "Correct"),
        ((1, 2), np.array([1.0, 2.0]), "Correct"),
        (" A4", "a4", "Correct"),
        ((x + 1) ** 2, x**2 + 2 * x + 1, "Correct"),
        (x, x + 1, "Not right"),
        (x, 1, "Not right"),
        ("x", x, "Not right"),
        (1.01, 1, "Not right"),
        (1, [1, 1], "Not right"),
        ("one", 1, "Not right"),
        (np.nan, 1, "Not right"),
        ([[1], [1, 2]], [1, 2], "Not right"),
    ],
)
def test_check_gives_a_verdict_and_never_raises(answer, expected, verdict, capsys):
    check(answer, expected)
    assert capsys.readouterr().out.startswith(verdict)


@pytest.mark.parametrize("window", [None, (1100, 400, 1300, 600), (-500, -500, 2500, 1500)])
def test_a_point_drawn_on_a_picture_lands_on_its_pixel(window):
    image = np.full((1000, 2000, 3), 255, np.uint8)
    image[480:521, 1180:1221] = (255, 0, 0)
    (ax,) = gallery({"": (image, window) if window else image})
    ax.figure.canvas.draw()
    shown = np.asarray(ax.figure.canvas.buffer_rgba())
    rows, columns = np.nonzero((shown[..., 0] > 200) & (shown[..., 1] < 100))
    assert np.allclose(
        (columns.mean() + 0.5, len(shown) - rows.mean() - 0.5), ax.transData.transform((1200, 500)), atol=1
    )


def test_lines_span_the_picture_and_leave_its_limits():
    (ax,) = gallery({"": np.zeros((100, 200))})
    draw_lines(ax, [(0, 1, -30), (1, 0, -500), (0, 0, 0)])
    assert ax.get_xlim() == (-0.5, 199.5)
    assert np.array_equal(ax.lines[0].get_xydata()[[0, 1, 3, 4]], [(-0.5, 30), (199.5, 30), (500, 99.5), (500, -0.5)])


def test_photos_are_stored_as_jpeg_and_charts_as_png(scene):
    assert image_format(gallery({"": scene.photo})[0].figure) == "jpeg"
    assert image_format(gallery({"": 1.0})[0].figure) == "png"


def test_explore_redraws_on_a_change_and_leaves_no_figure_open():
    seen, control = [], slider("n", 0, 5, 1)
    explore(lambda n: seen.append(n) or gallery({"": 1.0}) and "", n=control)
    control.value = 4
    assert seen == [1, 4] and not plt.get_fignums()


def test_editor_joins_the_points_into_panels_and_takes_the_browsers_drag(scene):
    editor = PointEditor(scene.photo, scene.vertices, panels=(2, 1))
    assert editor.backdrop["quads"] == [[0, 1, 2, 5], [5, 2, 3, 4]]
    editor.set_state({"value": (scene.vertices + 3).tolist()})
    assert np.array_equal(editor.value, scene.vertices + 3)


def test_every_constant_has_a_slider_that_starts_at_the_papers_value():
    assert {name: control.value for name, control in constant_sliders().items()} == {
        field.name: field.default for field in fields(Parameters) if field.name != "choices"
    }


def test_upload_is_flattened_and_downloaded_at_full_size(bench, monkeypatch):
    other, sent = render(1, angle=50), []
    monkeypatch.setattr(bench.files, "send", lambda content, buffers: sent.append((content["name"], *buffers)))
    bench.open("счёт 1.JPG", encoded(other.photo))
    assert np.abs(bench.editor.value - other.vertices).max() < 5
    bench.turn.value = 90
    bench.download()
    ((name, data),) = sent
    assert name == "счёт 1_flat.png" and Image.open(io.BytesIO(data)).size == (2970, 2100)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda photo: b"", "empty"),
        (lambda photo: b"%PDF-1.7 and so on", "PDF"),
        (lambda photo: b"a shopping list", "not an image"),
        (lambda photo: encoded(photo)[:9000], "truncated"),
        (lambda photo: encoded(photo[:9, :9]), "too small"),
        (lambda photo: b"P6 20000 20000 255\n", "too large"),
        (lambda photo: encoded(np.full((99, 99), np.nan, np.float32), "TIFF"), "NaN"),
    ],
)
def test_bad_upload_is_a_message_and_loses_no_work(bench, scene, make, cause):
    bench.editor.value = dragged = scene.vertices + 2
    bench.open("<b>bad</b>.jpg", make(scene.photo))
    assert cause in bench.message.value and "&lt;b&gt;bad" in bench.message.value
    assert np.array_equal(bench.editor.value, dragged) and bench.files.ready


def test_sheetless_photo_is_refused_and_offers_points_to_drag(bench):
    bench.open("wall.png", encoded(np.full((480, 640, 3), 128, np.uint8), "PNG"))
    assert "not flattened" in bench.message.value and not bench.files.ready
    bench.editor.value = bench.editor.value + 1
    assert "your points" in bench.message.value and "partly a guess" in bench.message.value and bench.files.ready


def test_a_refusal_starts_the_editor_from_the_outline_that_was_tried(bench):
    curled = render(0, angle=55, tilt=15, yaw=3, curl=60)
    bench.method.value = "paper"
    bench.open("curled.png", encoded(curled.photo, "PNG"))
    assert "not flattened" in bench.message.value
    assert np.abs(bench.editor.value - curled.vertices).max() < 60


@pytest.mark.parametrize(
    ("order", "cause"),
    [([1, 0, 2, 3, 4, 5], "crossed"), ([0, 0, 2, 3, 4, 5], "collinear"), ([1, 0, 5, 4, 3, 2], "anticlockwise")],
)
def test_bad_vertices_are_a_message_until_they_are_mended(bench, scene, order, cause):
    bench.editor.value = scene.vertices[order]
    assert cause in bench.message.value and not bench.files.ready
    bench.again.click()
    assert bench.files.ready and np.abs(bench.editor.value - scene.vertices).max() < 5


def test_options_that_clash_are_a_message(bench):
    bench.method.value, bench.folds.value = "paper", (3, 1)
    assert "only halves" in bench.message.value and len(bench.editor.value) == 8


def test_points_placed_by_hand_outlast_a_change_of_method_and_their_corners_one_of_panels(bench, scene):
    bench.editor.value = placed = scene.vertices + 2
    bench.method.value = "paper"
    assert np.array_equal(bench.editor.value, placed) and "from your points" in bench.message.value
    bench.method.value, bench.folds.value = "auto", (3, 1)
    assert np.allclose(bench.editor.value[[0, 1, 4, 5]], placed[[0, 1, 3, 4]])


def test_rough_points_snap_to_the_edges_once_they_are_let_go(bench, scene):
    def difference():
        return np.abs(bench.page.astype(float) - found).mean()

    found = bench.page
    bench.editor.held = True
    bench.editor.value = scene.vertices + (6, -5)
    rough = difference()
    bench.editor.held = False
    assert "edges near your points" in bench.message.value and difference() < rough / 2


def test_warnings_are_shown_and_a_look_is_applied(bench, monkeypatch):
    monkeypatch.setattr(own_photo, "unfold", lambda *a, **k: replace(unfold(*a, **k), warnings=("A <thumb>.",)))
    bench.look.value = "grey"
    assert "Warning: A &lt;thumb&gt;." in bench.message.value
    assert np.ptp(bench.page, axis=2).max() == 0 and np.median(bench.page) > 245


def test_a_photo_is_kept_only_on_request_and_can_be_forgotten(bench, scene, own_folder):
    other, stand_in = render(1, angle=50).photo, np.zeros((1, 1, 3))
    bench.open("mine.jpg", encoded(other))
    assert not own_folder.exists() and my_photo(stand_in) is stand_in
    bench.keep.click()
    assert np.abs(my_photo(stand_in).astype(float) - other).mean() < 3
    assert (own_folder / ".gitignore").read_text() == "*\n"
    bench.forget.click()
    assert my_photo(stand_in) is stand_in


def test_each_constant_is_in_one_group_and_changes_the_outcome_on_its_photo():
    grouped = [name for group in GROUPS.values() for name in group.constants]
    assert sorted(grouped) == sorted(field.name for field in fields(Parameters) if field.name != "choices")
    for title, group in GROUPS.items():
        photo = render(**group.scene).photo
        start = {"phi_v_max": 10, "rho_v_max": 0.05} if title == "trust" else {}  # it takes both to accept that one
        usual = locate(photo, Parameters(**start)).vertices
        for name in group.constants:
            ends = (locate(photo, Parameters(**start | {name: end})).vertices for end in SLIDERS[name][1:3])
            assert any(found is None or np.abs(found - usual).max() > 5 for found in ends), name


def test_refresh_keeps_a_widgets_still_and_leaves_a_failing_notebook_alone(tmp_path):
    spec = importlib.util.spec_from_file_location("refresh", Path(__file__).parents[2] / "tools/refresh_notebooks.py")
    tool = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(tool)
    tool.FOLDER = tmp_path
    widget = "from unfolder.teaching import *; explore(lambda n: gallery({'': 1.0}) and '', n=slider('n', 0, 2, 1))"
    for name, source in {"good": widget, "bad": "1 / 0"}.items():
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), tmp_path / f"{name}.ipynb")
    before = (tmp_path / "bad.ipynb").read_bytes()
    with pytest.raises(SystemExit, match="bad.ipynb failed"):
        tool.main(["go", "bad"])
    assert set(nbformat.read(tmp_path / "good.ipynb", 4).cells[0].outputs[0].data) == {"text/plain", "image/png"}
    assert (tmp_path / "bad.ipynb").read_bytes() == before
    with pytest.raises(SystemExit, match="no notebook"):
        tool.main(["missing"])


def test_the_workbench_offers_real_halves_with_their_credit_and_can_keep_them(bench, scene, tmp_path, monkeypatch):
    def offline(file):
        raise OSError("there is no network")

    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path / "my_work"))
    (tmp_path / "real.jpg").write_bytes(encoded(scene.photo))
    monkeypatch.setattr(real_photos, "fetch", lambda file: tmp_path / "real.jpg")
    bench.real.click()
    assert "img_22.jpg: flattened" in bench.message.value and "Scanner_OP" in bench.credit.value
    assert bench.method.value == "paper"
    bench.keep.click()
    assert (tmp_path / "my_work" / "photo.jpg").exists()
    monkeypatch.setattr(real_photos, "fetch", offline)
    bench.real.click()
    assert "No photo was fetched: there is no network" in bench.message.value
