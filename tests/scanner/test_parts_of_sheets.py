"""Photos in which some or all of the sheet's sides are out of view or covered, and photos with two sheets."""

import cv2
import numpy as np
import pytest
from situations import SIZE, covered, cropped, drawing, folded, under_phone

from unfolder import unfold
from unfolder.geometry import UNIT_SQUARE, is_within, lattice
from unfolder.scanner.auto import diagnostics
from unfolder.scanner.auto.model.camera import Camera
from unfolder.scanner.auto.model.mesh import Mesh
from unfolder.scanner.auto.shape import symptoms
from unfolder.scenes import make_page, render

PARTS = {
    "no side": ((0.15, 0.15), (0.85, 0.8)),
    "just the print": ((0.05, 0.04), (0.95, 0.96)),
    "two sides": ((-0.2, -0.2), (0.8, 0.7)),
    "three sides": ((-0.3, -0.2), (1.3, 0.7)),
}


def on_page(result, points):
    """Where photo points land on the page, in its mm: at the nearest node of a fine lattice."""
    uv = lattice(np.linspace(-0.05, 1.05, 500), np.linspace(-0.05, 1.05, 500)).reshape(-1, 2)
    nodes = result.to_photo(uv)
    return uv[[np.abs(nodes - point).sum(1).argmin() for point in points]] * result.paper


def distortion(found, true):
    """The mm between (n, 2) places on the page and their true positions (u, v), after one shift and one scale."""
    found, true = found - found.mean(0), (true - true.mean(0)) * (210, 297)
    one_scale = np.linalg.norm(true) / np.linalg.norm(found)
    return np.linalg.norm(one_scale * found - true, axis=1)


@pytest.fixture(
    scope="module", params=[{"panels": (1, 1), "curl": 25}, {"angle": 30, "roll": 8}], ids=["curled", "folded"]
)
def scene(request):
    return render(6, page=make_page(6, layout="columns"), size=(1512, 2016), **request.param)


@pytest.mark.parametrize("part", PARTS)
def test_a_part_of_a_sheet_is_flattened_in_its_true_proportions_with_nothing_cut(scene, part):
    photo, corner = cropped(scene, *PARTS[part])
    result = unfold(photo, dpi=30)
    assert "sides-unseen" in result.note_names

    true = lattice(np.linspace(0.06, 0.94, 9), np.linspace(0.06, 0.94, 11)).reshape(-1, 2)
    points = scene.to_photo(true) - corner
    shown = is_within(points, photo)
    found = on_page(result, points[shown])
    assert (found > -1).all() and (found < np.add(result.paper, 1)).all()
    assert distortion(found, true[shown]).mean() < 2.5  # mm; the photo as it is is 4 to 7 mm off


@pytest.mark.parametrize(
    ("seed", "left", "right", "from_below"),
    [(0, 0.1, 0.04, False), (0, 0.2, 0.02, True), (1, 0.02, 0.14, False), (3, 0.02, 0.14, True)],
)
def test_a_board_over_one_end_leaves_the_rest_straight_and_unsmeared(seed, left, right, from_below):
    scene = folded(seed, fill=0.8)
    result = unfold(covered(scene, left, right, from_below), dpi=30)
    assert result.warning_names == ("side-hidden",)

    true = lattice(np.linspace(0.06, 0.94, 9), np.linspace(0.01, 0.99, 30)).reshape(-1, 2)
    from_the_end = 1 - true[:, 1] if from_below else true[:, 1]
    true = true[from_the_end > left + (right - left) * true[:, 0]]
    found = on_page(result, scene.to_photo(true))
    assert (found > 0).all() and (found < result.paper).all()
    assert distortion(found, true).max() < 3
    shown_height = 297 * (1 - min(left, right))  # so the page holds no more of the board than it must
    assert result.paper[1] / result.paper[0] == pytest.approx(shown_height / 210, rel=0.03)


@pytest.mark.parametrize(("seed", "across", "down"), [(0, 0.2, 0.4), (1, 0.25, 0.35), (3, 0.2, 0.4)])
def test_a_phone_on_a_corner_leaves_the_page_true_and_the_hidden_print_is_warned_of(seed, across, down, error_mm):
    scene = folded(seed, fill=0.8)
    result = unfold(under_phone(scene, across, down), dpi=20)
    assert error_mm(result, scene) < 1
    assert (result.paper, result.warning_names) == ((210, 297), ("side-hidden",))


def test_a_smeared_page_is_warned_of_even_if_it_is_as_narrow_as_a_receipt(monkeypatch):
    till_roll = (80, 200)
    page = make_page(3, layout="receipt", paper=till_roll)
    photo = render(3, panels=(1, 1), paper=till_roll, page=page, tilt=35, size=SIZE).photo
    assert unfold(photo, dpi=20).warning_names == ()
    monkeypatch.setattr(diagnostics, "EDGE_ON", np.cos(np.radians(25)))  # so that this tilt counts as a smear
    assert unfold(photo, dpi=20).warning_names == ("uneven",)


@pytest.mark.parametrize("degrees", [0, 60, 80, 120])
def test_a_sheet_that_is_turned_away_shows_the_cosine_of_its_length_even_from_behind(degrees):
    turn = np.radians(degrees)
    x, y = np.moveaxis(lattice([-105, 105], [-148.5, 148.5]), -1, 0)
    nodes = np.dstack([x, y * np.cos(turn), 1e6 + y * np.sin(turn)])  # so far off that there is no perspective
    mesh = Mesh(Camera(1e6, (500, 500), 0.1, 0.1), nodes, heights=np.array([297.0]), widths=np.array([210.0]))
    assert symptoms.least_shown(mesh, np.zeros((999, 999))) == pytest.approx(np.cos(turn), abs=0.002)


def test_a_part_is_padded_to_the_given_paper_and_not_stretched(scene):
    photo, _ = cropped(scene, (0.1, 0.35), (0.9, 0.55))
    own, given = unfold(photo, dpi=20), unfold(photo, paper="a5", dpi=20)
    assert (given.paper, given.image.shape) == ((210, 148), (117, 165, 3)) and "other-paper" not in given.warning_names
    margin = (1 - 210 / 148 * own.paper[1] / own.paper[0]) / 2
    corners = given.to_photo([(0, margin), (1, 1 - margin)])
    assert np.abs(corners - own.to_photo([(0, 0), (1, 1)])).max() < 0.01 * len(photo[0])
    padding = given.image[: int(117 * margin) - 1]
    assert not np.ptp(padding, axis=(0, 1)).any() and padding.min() > 150


@pytest.mark.parametrize("high", [(0.9, 0.7), (1.03, 0.7), (1.03, 1.02)], ids=["no table", "one sliver", "two slivers"])
def test_a_nearly_blank_page_in_uneven_light_keeps_its_few_lines_and_loses_the_table(high):
    page = np.full((2970, 2100, 3), 255, np.uint8)
    page[900:1150] = make_page(6, layout="columns")[900:1150]
    scene = render(6, panels=(1, 1), page=page, tilt=5, yaw=0, size=(1512, 2016))
    photo, corner = cropped(scene, (0.03, 0.1), high)
    result = unfold(np.uint8(photo * np.linspace(0.6, 1, len(photo))[:, None, None]), dpi=50, look="photo")
    assert result.ok, result.reason
    lines = on_page(result, scene.to_photo([(0.08, 0.31), (0.88, 0.31)]) - corner)
    assert (lines > 0).all() and (lines < result.paper).all() and np.ptp(lines[:, 1]) < 2
    red, _, blue = cv2.split(result.image[5:-5, 5:-5].astype(np.int16))
    assert (red - blue > 30).mean() < 0.002  # the table is brown


def test_a_close_up_is_not_cut_down_to_a_tinted_box():
    page = make_page(6, layout="columns").copy()
    box = np.s_[650:2250, 480:1610]
    page[560:2340, 390:1700] = 255
    page[box] = make_page(6, layout="columns")[box] * (1, 0.85, 0.55)
    photo, _ = cropped(render(6, panels=(1, 1), page=page, size=SIZE), (0.06, 0.08), (0.94, 0.92))
    assert "sides-unseen" in unfold(photo, dpi=20).note_names


def test_a_close_up_of_handwriting_is_hardly_bent():
    photo, _ = cropped(render(4, panels=(1, 1), page=drawing("handwriting"), size=SIZE), (0.08, 0.08), (0.92, 0.92))
    result = unfold(photo, dpi=20)
    corners = result.to_photo(UNIT_SQUARE)
    H = cv2.getPerspectiveTransform(np.float32(UNIT_SQUARE), np.float32(corners))
    uv = lattice(np.linspace(0, 1, 9), np.linspace(0, 1, 9))
    assert np.abs(cv2.perspectiveTransform(uv, H) - result.to_photo(uv)).max() < 0.012 * len(photo)


@pytest.mark.parametrize("pale_table", [False, True])
def test_of_two_sheets_one_is_taken_and_the_other_is_told_of(pale_table):
    scene = render(10, panels=(1, 1), pale_table=pale_table, fill=0.8, size=SIZE)
    result = unfold(np.hstack([scene.photo, scene.photo]), dpi=20)
    assert result.warning_names == ("print-outside",)
    assert np.abs(result.vertices % (SIZE[0], np.inf) - scene.vertices).max() < 5
