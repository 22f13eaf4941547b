"""The renderer is the ground truth of most other tests, so it is held against geometry worked out apart from it."""

import subprocess
import sys

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from unfolder.geometry import UNIT_SQUARE, angle_between, aspect_ratio, fit_homography, is_convex, lattice, transform
from unfolder.scenes import LAYOUTS, make_page, pages, render
from unfolder.scenes.creasing import crease
from unfolder.scenes.folding import fold
from unfolder.scenes.renderer import PANELS

A4 = np.array([210, 297])
BLANK = np.full((594, 420, 3), 255, np.uint8)
SMALL = {"size": (189, 252), "page": BLANK}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"curl": 40, "angle": -50},
        {"panels": (4, 2), "curl": -15},
        {"panels": (1, 2), "curl": 20, "roll": 90},
        {"panels": (3, 1), "size": (1512, 2016)},
    ],
)
def test_printed_dots_appear_where_to_photo_says(options):
    page, centres = BLANK.copy(), lattice([30, 150, 270, 390], [30, 120, 250, 340, 480, 560]).reshape(-1, 2)
    for x, y in centres.astype(int):
        page[y - 3 : y + 3, x - 3 : x + 3] = 0
    scene = render(1, page=page, **options)
    reach = max(scene.photo.shape) // 90
    for expected in scene.to_photo(centres / (420, 594)):
        x, y = expected.round().astype(int) - reach
        patch = scene.photo[y : y + 2 * reach + 1, x : x + 2 * reach + 1].mean(2)
        ink = cv2.moments(np.maximum(0.9 * np.median(patch) - patch, 0))
        assert np.hypot(*(np.array([ink["m10"], ink["m01"]]) / ink["m00"] + (x, y) - expected)) < 0.2


def test_the_sheets_edge_is_where_to_photo_says():
    white, black = (render(2, page=page).photo[..., 1].astype(float) for page in (BLANK, 0 * BLANK))
    paper = white - black
    covered = paper / np.maximum(cv2.dilate(paper, np.ones((5, 5))), 100)
    assert (covered > 0.5).sum() == pytest.approx(cv2.contourArea(np.float32(render(2, page=BLANK).vertices)), rel=2e-3)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(PANELS), st.floats(-100, 100), st.floats(-60, 60), st.floats(-8, 8), st.booleans())
def test_paper_does_not_stretch(panels, angle, curl, offset, zigzag):
    crossing = min(panels) > 1
    sheet = fold((210, 297), panels, angle, curl / 4 if crossing else curl, offset, zigzag)
    rng = np.random.default_rng(0)
    uv, turn = rng.random((200, 2)), rng.uniform(0, 7, 200)
    step = 1e-5 * np.column_stack([np.cos(turn), np.sin(turn)])
    length = np.linalg.norm(sheet.to_space(uv + step / A4) - sheet.to_space(uv), axis=1) / 1e-5
    assert length == pytest.approx(1, abs=0.03 if crossing else 1e-5)


@pytest.mark.parametrize("panels", PANELS)
def test_a_curled_sheet_holds_together_at_its_creases(panels):
    sheet = fold((210, 297), panels, 40, 30, 0, False)
    points = sheet.to_space(lattice(np.linspace(0, 1, 211), np.linspace(0, 1, 298)))
    assert max(np.linalg.norm(np.diff(points, axis=axis), axis=-1).max() for axis in (0, 1)) < 1.05


def test_a_stiff_half_is_one_homography_and_a_curled_one_is_not():
    half = UNIT_SQUARE * (1, 0.5)
    inside = lattice(np.linspace(0, 1, 5), np.linspace(0, 0.5, 5))
    stiff, curled = (
        np.abs(transform(fit_homography(half, truth(half)), inside) - truth(inside)).max()
        for truth in (render(curl=curl, **SMALL).to_photo for curl in (0, 20))
    )
    assert stiff < 1e-9 and curled > 0.5


def test_the_camera_has_the_stated_focal_length():
    scene = render(focal=0.9, tilt=25, **SMALL)
    assert scene.focal == pytest.approx(0.9 * 315)
    assert aspect_ratio(scene.vertices[[0, 1, 2, 5]], scene.focal, (94, 125.5)) == pytest.approx(210 / 148.5)


@pytest.mark.parametrize("angle", [35, -60])
def test_a_positive_angle_is_a_valley(angle):
    top, crease, bottom = render(angle=angle, tilt=0, yaw=0, **SMALL).to_space([(0.5, 0), (0.5, 0.5), (0.5, 1)])
    assert (crease - top) @ (bottom - crease) / 148.5**2 == pytest.approx(np.cos(np.radians(angle)))
    assert np.sign(crease[2] - top[2]) == np.sign(angle)


def test_a_crease_can_miss_the_middle():
    scene = render(crease_offset=5, **SMALL)
    assert scene.vertices[5] == pytest.approx(scene.to_photo((0, 153.5 / 297)))


@pytest.mark.parametrize("seed", range(8))
def test_default_scenes_meet_the_papers_assumptions(seed):
    vertices = render(seed, setting=("table", "hand")[seed % 2], **SMALL).vertices
    assert ((vertices > 3) & (vertices < (185, 248))).all()
    assert is_convex(vertices[[0, 1, 2, 5]]) and is_convex(vertices[[5, 2, 3, 4]])
    assert vertices[[2, 5], 1].mean() == pytest.approx(126, abs=15)
    assert angle_between(vertices[2] - vertices[5], np.array([1, 0])) < 10


def test_a_sheet_on_its_side_gets_a_landscape_frame():
    scene = render(roll=90, **SMALL)
    assert scene.photo.shape == (189, 252, 3)
    assert scene.vertices[0, 0] > 200 and scene.vertices[0, 1] < 60  # its top left corner went clockwise


def test_a_seed_repeats_and_an_argument_changes_nothing_else():
    scene = render(5, **SMALL)
    assert np.array_equal(render(5, angle=scene.angle, **SMALL).photo, scene.photo)
    assert np.array_equal(render(5, angle=10, fill=0.5, **SMALL).photo[:8], render(5, fill=0.5, **SMALL).photo[:8])
    assert not np.array_equal(render(6, **SMALL).photo, scene.photo)


def test_the_thumb_covers_a_little_of_the_sheet():
    scene = render(1, setting="hand", page=BLANK)
    x, y = np.moveaxis(scene.to_photo(lattice(*[np.linspace(0.01, 0.99, 99)] * 2)).round().astype(int), -1, 0)
    skin = scene.photo[y, x, 0] > 1.15 * scene.photo[y, x, 2]
    assert 0.001 < skin.mean() < 0.02


@pytest.mark.parametrize(
    "options",
    [
        {"angle": 100, "tilt": 50},
        {"angle": -100, "yaw": -50, "curl": 60},
        {"panels": (4, 2), "angle": 100, "fill": 1.5},
        {"angle": 0, "tilt": 0, "yaw": 0, "setting": "hand"},
        {"focal": 0.3, "curl": -60},
    ],
)
def test_the_ends_of_the_ranges_render(options):
    scene = render(**options, **SMALL)
    assert np.isfinite(scene.vertices).all() and scene.photo.max() > 150


def test_layouts_differ_and_fit_the_paper():
    printed = [make_page(0, layout=layout, paper=(148, 210)) for layout in LAYOUTS]
    assert len({page.tobytes() for page in printed}) == len(LAYOUTS)
    for page in printed:
        assert page.shape == (2100, 1480, 3)
        assert page[:, -40:].min() == page[-40:].min() == 255 > page.min()


@pytest.mark.parametrize(
    "options",
    [
        {"panels": (5, 5)},
        {"setting": "sofa"},
        {"angle": 170},
        {"curl": np.nan},
        {"size": (8, 8)},
        {"paper": (8.5, 11)},
        {"page": np.zeros((9, 9))},
    ],
)
def test_a_bad_argument_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        render(**options)


def test_fonts_are_found_without_importing_matplotlib():
    code = "import sys, unfolder.scenes as s; s.make_page(4); sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_missing_fonts_say_what_to_install(monkeypatch):
    monkeypatch.setattr(pages.importlib.util, "find_spec", lambda name: None)
    with pytest.raises(ModuleNotFoundError, match="pip install matplotlib"):
        pages._font("Sans", 999)


@given(st.floats(0.1, 0.4), st.floats(0.1, 0.4), st.floats(-60, 60), st.floats(-60, 60))
def test_creases_at_a_slant_neither_stretch_nor_tear_the_paper(left, right, first, second):
    sheet = crease((210, 297), [((0, left), (1, right), first), ((0, 0.6), (1, 0.9), second)], 0, 0)
    points = sheet.to_space(lattice([0.2, 0.7], np.linspace(0, 1, 2971)))
    steps = np.linalg.norm(np.diff(points, axis=0), axis=-1)  # a tenth of a mm each, but for those over a crease
    assert steps.max() < 0.1 + 1e-9 and steps.sum(0) == pytest.approx(297, abs=0.05)


def test_a_valley_brings_its_far_side_towards_the_reader():
    sheet = crease((210, 297), [((0, 0.25), (1, 0.25), 30)], 0, 0)
    assert sheet.to_space([(0.5, 0), (0.5, 1)])[:, 2] == pytest.approx([-297 / 4 / 2, 0])


def test_a_creased_photo_shows_the_page_where_its_truth_says():
    scene = render(5, creases=[((0, 0.3), (1, 0.62), 40)], crumple=4, size=(1134, 1512))
    centres = lattice((np.arange(420) + 0.5) / 420, (np.arange(594) + 0.5) / 594)
    page = cv2.remap(scene.photo, scene.to_photo(centres).astype(np.float32), None, cv2.INTER_LINEAR)
    original = cv2.resize(scene.page, (420, 594), interpolation=cv2.INTER_AREA)
    inner = np.s_[10:-10, 10:-10, 1]
    fine = [cv2.Laplacian(cv2.GaussianBlur(image, None, 1), cv2.CV_32F)[inner].ravel() for image in (page, original)]
    assert np.corrcoef(*fine)[0, 1] > 0.9


@pytest.mark.parametrize(
    ("creases", "cause"),
    [
        ([((0, 0.5), (1, 0.5), 20), ((0.5, 0), (0.5, 1), 20)], "cross"),
        ([((0, 0.5), (0, 0.5), 20)], "two different"),
        ([(0.5, 20)], "each crease is"),
    ],
)
def test_impossible_creases_are_refused(creases, cause):
    with pytest.raises(ValueError, match=cause):
        render(creases=creases)
