"""The default method on rendered photos: what it finds, how the page comes out, and what it refuses."""

import io

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image

from unfolder import unfold
from unfolder.geometry import UNIT_SQUARE, lattice
from unfolder.scenes import make_page, render
from unfolder.sizes import PAPERS

SIZE = (1134, 1512)


@pytest.mark.parametrize("setting", ["table", "hand"])
@pytest.mark.parametrize(
    "fold",
    [
        {"panels": (1, 1)},
        {"panels": (2, 1)},
        {"panels": (1, 2)},
        {"panels": (3, 1), "zigzag": False},
        {"panels": (3, 1), "zigzag": True},
        {"panels": (2, 2)},
        {"panels": (3, 2)},
        {"panels": (4, 2)},
    ],
    ids=str,
)
def test_every_fold_is_found_flattened_and_untorn(fold, setting, error_mm):
    scene = render(11, setting=setting, curl=5, size=SIZE, **fold)
    result = unfold(scene.photo, dpi=50)
    assert error_mm(result, scene) < (1 if min(scene.panels) == 1 else 1.5)  # crossing creases bend the panels
    assert (result.panels, result.paper) == (scene.panels, (210, 297))
    assert np.abs(result.vertices - scene.vertices).max() < 10
    assert result.page_map.tear() < 0.01
    assert result.fit.error < 0.5 and result.fit.support > 0.8
    assert result.warnings == ()


@pytest.mark.parametrize(
    "hardship",
    [
        {"angle": 12},
        {"angle": -70},
        {"crease_offset": 4},
        {"curl": 20},
        {"curl": -15},
        {"pale_table": True},
        {"hard_shadow": True},
        {"tilt": 35, "yaw": -20},
        {"fill": 0.4},
        {"focal": 1.0},
        {"size": (480, 640)},
    ],
    ids=str,
)
def test_hard_photos_are_flattened(hardship, error_mm):
    scene = render(12, **{"size": SIZE, **hardship})
    assert error_mm(unfold(scene.photo, dpi=50), scene) < 1.5


def test_a_long_lens_needs_its_focal_length_from_exif(error_mm):
    scene, exif, file = render(12, focal=1.5, size=SIZE), Image.Exif(), io.BytesIO()
    exif[ExifTags.IFD.Exif] = {ExifTags.Base.FocalLengthIn35mmFilm: 65}
    Image.fromarray(scene.photo).save(file, "JPEG", quality=95, exif=exif)
    result = unfold(file.getvalue(), dpi=50)
    assert result.paper == (210, 297) and error_mm(result, scene) < 0.5


def test_a_crop_with_the_corners_on_the_frame_is_flattened():
    scene = render(13, tilt=15, roll=5, size=SIZE)
    low, high = scene.vertices.min(0).astype(int), scene.vertices.max(0).astype(int) + 1
    result = unfold(scene.photo[low[1] : high[1], low[0] : high[0]], dpi=50)
    assert np.abs(result.vertices + low - scene.vertices).max() < 6


@pytest.mark.parametrize("panels", [(1, 1), (2, 1)])
def test_a_printed_frame_banner_and_rule_are_neither_edge_nor_crease(panels, error_mm):
    page = make_page(14).copy()
    cv2.rectangle(page, (90, 90), (2010, 2880), (0, 0, 0), 12)
    page[990:1200, 90:2010], page[1975:1985, 90:2010] = (20, 40, 110), 0  # where thirds would be creased
    scene = render(14, panels=panels, page=page, size=SIZE)
    result = unfold(scene.photo, dpi=50)
    assert error_mm(result, scene) < 1 and result.panels == panels


@pytest.mark.parametrize(
    ("roll", "quarters"), [(30, 0), (-55, 0), (55, 0), (75, 1), (90, 1), (-90, 3), (130, 2), (180, 2)]
)
def test_with_a_rotate_of_zero_the_page_stands_as_the_sheet_lay(roll, quarters, error_mm):
    scene = render(15, panels=(3, 1), roll=roll, size=SIZE)
    result = unfold(scene.photo, dpi=127, rotate=0)
    assert error_mm(result, scene, quarters) < 1
    assert (result.image.shape[:2], result.panels) == [((1485, 1050), (3, 1)), ((1050, 1485), (1, 3))][quarters % 2]


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("rotate", [90, 180, 270, -90])
def test_rotate_turns_the_page_and_its_map(halves, method, rotate, error_mm):
    upright, turned = (unfold(halves.photo, method=method, dpi=50.8, rotate=degrees) for degrees in (0, rotate))
    assert cv2.absdiff(np.rot90(upright.image, -rotate // 90), turned.image).mean() < 0.2
    assert error_mm(turned, halves, rotate // 90 % 4) < 1
    assert np.allclose(turned.vertices[0], turned.to_photo((0, 0)))


@pytest.mark.parametrize("name", ["a4", "letter", "legal"])
@pytest.mark.parametrize("panels", [(1, 1), (3, 1)])
def test_the_paper_size_is_recognised(name, panels):
    assert unfold(render(16, panels=panels, paper=PAPERS[name], size=SIZE).photo, dpi=50).paper == PAPERS[name]


def test_an_unusual_shape_is_measured_not_squashed():
    width, height = unfold(render(16, panels=(1, 1), paper=(140, 297), size=SIZE).photo, dpi=50).paper
    assert width / height == pytest.approx(140 / 297, rel=0.02)


@pytest.mark.parametrize(
    ("options", "shape"),
    [
        ({}, (2970, 2100)),
        ({"paper": "letter", "dpi": 300}, (3300, 2550)),
        ({"paper": "A5"}, (2100, 1480)),
        ({"paper": (150, 100)}, (1500, 1000)),
        ({"paper": "legal", "dpi": 100}, (1400, 850)),
    ],
)
def test_paper_and_dpi_set_the_size(halves, options, shape):
    assert unfold(halves.photo, **options).image.shape == (*shape, 3)


def test_given_panels_replace_the_guess(error_mm):
    scene = render(17, panels=(1, 1), size=SIZE)
    assert unfold(scene.photo, dpi=50).panels == (1, 1)
    result = unfold(scene.photo, panels=(3, 1), dpi=50)
    assert result.panels == (3, 1) and error_mm(result, scene) < 1


@pytest.mark.parametrize("panels", [(1, 1), (2, 1), (1, 2), (3, 1), (2, 2), (3, 2), (4, 2)])
def test_given_vertices_replace_the_search(panels, error_mm):
    scene = render(18, panels=panels)
    result = unfold(np.zeros_like(scene.photo), vertices=scene.vertices.tolist(), dpi=50)
    assert (result.panels, result.paper) == (panels, (210, 297))
    assert np.allclose(result.vertices, scene.vertices) and error_mm(result, scene) < 0.5


def test_roughly_placed_vertices_still_mean_a4_and_do_not_tear(halves):
    for slips in np.random.default_rng(0).uniform(-8, 8, (20, 6, 2)):
        result = unfold(halves.photo, vertices=halves.vertices + slips, dpi=20)
        assert result.paper == (210, 297) and result.page_map.tear() < 0.01


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_to_photo_is_the_map_that_made_the_image(halves, method):
    result = unfold(halves.photo, method=method, dpi=100)
    centres = lattice(*((np.arange(side) + 0.5) / side for side in result.image.shape[1::-1]))
    again = cv2.remap(halves.photo, result.to_photo(centres).astype(np.float32), None, cv2.INTER_LINEAR)
    assert cv2.absdiff(again, result.image).mean() < 0.2


def sheetless():
    rng, (y, x) = np.random.default_rng(0), np.ogrid[:800, :600]
    return {
        "black": np.zeros((800, 600)),
        "white": np.ones((800, 600)),
        "noise": rng.random((800, 600, 3)),
        "gradient": (x + y) / 1400,
        "chessboard": (x // 50 + y // 50) % 2 * 1.0,
        "disc": 1.0 * (np.hypot(x - 300, y - 400) < 200),
        "strip": rng.random((64, 900)),
        "table": render(0, fill=0.1).photo[:400],
    }


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("name", sheetless())
def test_a_photo_with_no_sheet_is_refused_and_returned(name, method):
    result = unfold(photo := sheetless()[name], method=method)
    assert not result.ok and not result and result.reason.endswith(".")
    assert result.image is result.photo and result.image.shape[:2] == photo.shape[:2]
    assert result.vertices.shape == (0, 2)
    assert np.allclose(result.to_photo(UNIT_SQUARE[2]), np.array(photo.shape[1::-1]) - 0.5)


def test_even_light_levels_the_halves_and_keeps_the_print():
    scene = render(0, angle=70)
    plain, even = (unfold(scene.photo, dpi=100, even_light=flag).image for flag in (False, True))

    def margins(page):
        return np.median(page[200:500, 15:45]), np.median(page[700:1000, 15:45])

    assert np.ptp(margins(plain)) > 20 and np.ptp(margins(even)) < 5 and min(margins(even)) > 230
    assert np.percentile(even, 1) < 130


def test_a_result_shows_itself_in_jupyter(halves):
    result = unfold(halves.photo, dpi=50.8)
    assert repr(result) == "<Result: 2 x 1 panels, flattened to 420 x 594 pixels>"
    assert result._repr_html_().count("<img") == 2
    refusal = unfold(np.zeros((99, 99)))
    assert refusal._repr_html_().count("<img") == 1 and "No sheet" in refusal._repr_html_()
