"""The default method beyond clean grids: any crease, awkward photos, drawings, the way up, and rough corners."""

import io

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image
from situations import SITUATIONS, SIZE, drawing, far_away, folded, grain, laid_on, on_cutting_mat, pile, written

from unfolder import unfold
from unfolder.geometry import UNIT_SQUARE, lattice
from unfolder.scanner.auto import pipeline
from unfolder.scanner.auto.shape import free_bending
from unfolder.scenes import make_page, render

SLANTED = [((0, 0.3), (1, 0.62), 35)]
SHAPES = {
    "slanted": {"creases": SLANTED},
    "slanted mountain, in a hand": {"creases": [((0.3, 0), (0.6, 1), -35)], "setting": "hand"},
    "corner to corner": {"creases": [((0, 0), (1, 1), 30)]},
    "uneven": {"creases": [((0, 0.2), (1, 0.2), 35)]},
    "three creases": {"creases": [((0, 0.25), (0.5, 0), -30), ((0, 0.45), (1, 0.4), 30), ((0, 0.7), (1, 0.85), -35)]},
    "crumpled": {"crumple": 5},
    "curled": {"panels": (1, 1), "curl": 40},
}


@pytest.mark.parametrize("layout", ["article", "columns"])
@pytest.mark.parametrize("name", SHAPES)
def test_any_crease_or_curl_comes_out_flat_and_untorn(name, layout, error_mm):
    scene = render(5, size=SIZE, page=make_page(5, layout=layout), **SHAPES[name])
    result = unfold(scene.photo, dpi=50)
    assert error_mm(result, scene) < (2 if name == "three creases" else 1.5)
    assert (result.paper, result.warnings) == ((210, 297), ())
    assert result.page_map.tear() < 0.01


def test_a_gentle_fit_that_leaves_the_paper_stretched_gives_way_to_the_free_one(error_mm):
    scene = render(5, panels=(1, 1), curl=14, tilt=40, size=SIZE)
    assert error_mm(unfold(scene.photo, dpi=20), scene) < 0.4


def test_a_cupped_sheet_is_found_when_the_usual_guesses_bend_it_the_wrong_way(error_mm, monkeypatch):
    def arched(start):
        return [0.2 * np.tile((2 * start.surface.knots[0] - 1) ** 2, (len(start.nodes), 1))]

    monkeypatch.setattr(free_bending, "depth_guesses", arched)
    creases = [((k / 7, 0), (k / 7, 1), 16) for k in range(1, 7)]
    scene = render(5, creases=creases, tilt=0, yaw=0, size=SIZE)
    assert error_mm(unfold(scene.photo, dpi=20), scene) < 1


def test_to_photo_is_the_map_that_made_a_creased_page():
    photo = render(5, creases=SLANTED).photo
    result = unfold(photo, dpi=100)
    centres = lattice(*((np.arange(side) + 0.5) / side for side in result.image.shape[1::-1]))
    again = cv2.remap(photo, result.to_photo(centres[::3]).astype(np.float32), None, cv2.INTER_LINEAR)
    assert cv2.absdiff(again, result.image[::3]).mean() < 0.2


@pytest.mark.parametrize("panels", [(2, 1), (3, 1)])
def test_a_shallow_fold_is_found_on_a_densely_printed_page(panels, error_mm):
    scene = render(6, panels=panels, angle=18, page=make_page(6, layout="columns"), size=SIZE)
    result = unfold(scene.photo, dpi=50)
    assert result.panels == panels and error_mm(result, scene) < 0.5


@pytest.mark.parametrize("seed", [21, 22])
@pytest.mark.parametrize("situation", SITUATIONS, ids=lambda situation: situation.__name__)
def test_the_right_outline_is_found(situation, seed, error_mm):
    scene = situation(seed)
    result = unfold(scene.photo, dpi=50)
    assert error_mm(result, scene) < (2 if situation is pile else 1.5)  # a pile hides most of the sheet's own edge
    assert (result.paper, result.warning_names) == ((210, 297), ("too-small",) if situation is far_away else ())


def test_a_row_of_a_mats_squares_is_no_band_of_the_sheet(error_mm):
    scene = on_cutting_mat(folded(6, fill=0.8, roll=0))
    result = unfold(scene.photo, dpi=20)
    assert result.warnings == () and error_mm(result, scene) < 1


def test_print_on_a_tablecloth_of_another_colour_is_not_the_sheets(error_mm):
    text = cv2.resize(make_page(2, layout="columns")[300:-300, 250:-250], SIZE, interpolation=cv2.INTER_AREA)
    scene = laid_on(folded(4, fill=0.7), text * (0.3, 0.7, 0.3))
    result = unfold(scene.photo, dpi=20)
    assert result.warnings == () and error_mm(result, scene) < 1


def test_a_sheet_beats_the_squares_of_a_mat(error_mm):
    scene = on_cutting_mat(folded(4, fill=0.6, roll=30))
    result = unfold(scene.photo, dpi=20)
    assert result.warning_names == ("too-small",) and error_mm(result, scene) < 1


@pytest.mark.parametrize("rotate", [0, 90])
def test_a_folded_corner_is_filled_with_paper_and_noted(rotate, error_mm):
    scene = render(13, panels=(1, 1), size=SIZE)
    ear = scene.to_photo([(0.86, 0), (1, 0.1), (1.04, 0.1), (1.04, -0.04), (0.86, -0.04)])
    photo = cv2.fillPoly(scene.photo.copy(), [ear.astype(np.int32)], scene.photo[20, -20].tolist())
    result = unfold(photo, dpi=50.8, rotate=rotate)
    assert error_mm(result, scene, rotate // 90) < 1
    assert (result.warning_names, result.note_names) == ((), ("filled",))
    page = np.rot90(result.image, rotate // 90)
    assert np.abs(page[3:15, -15:-3] - np.median(page[80:100, -15:-5], axis=(0, 1))).max() < 15


@pytest.mark.parametrize(("seed", "part"), [(1, np.s_[:600, 1500:]), (3, np.s_[:400, 700:])], ids=["box", "band"])
def test_a_corner_that_is_printed_in_the_colour_of_the_table_is_not_painted_over(seed, part):
    page = make_page(seed, layout="columns").copy()
    plain = render(seed, panels=(1, 1), size=SIZE, page=page).photo
    table, paper = np.median(plain[:40], axis=(0, 1)), np.median(plain[700:800, 500:600], axis=(0, 1))
    page[part] = page[part] * np.minimum(table / paper, 1)
    result = unfold(render(seed, panels=(1, 1), size=SIZE, page=page).photo, dpi=50.8)
    assert result.note_names == ()
    assert np.abs(np.median(result.image[5:40, -60:-5], axis=(0, 1)) - table).max() < 25


def test_a_corner_outside_the_photo_is_filled_with_paper_and_noted(error_mm):
    scene = render(13, panels=(1, 1), roll=12, size=SIZE)
    right = int(scene.vertices[:, 0].max()) - 50  # the top right corner is cut off
    photo = scene.photo[:, :right].copy()
    photo[:, -1] = 0  # or the last column, drawn out, would pass for paper
    result = unfold(photo, dpi=50.8)
    assert error_mm(result, scene) < 1.5
    assert (result.warning_names, result.note_names) == ((), ("filled",))
    assert result.image[3:8, -6:].min() > 170
    assert unfold(scene.photo[:, : right - 100], dpi=20).warning_names == ("print-runs-off",)


@pytest.mark.parametrize("panels", [(1, 1), (2, 1)])
@pytest.mark.parametrize("kind", ["chart", "map", "handwriting"])
def test_what_is_drawn_at_a_slant_stays_so(kind, panels, error_mm):
    scene = render(4, panels=panels, page=drawing(kind), size=SIZE)
    result = unfold(scene.photo, dpi=20)
    assert error_mm(result, scene) < 0.7
    assert (result.paper, result.warnings) == ((210, 297), ())


def test_a_picture_with_a_narrow_margin_is_a_sheet(error_mm):
    blobs = cv2.resize(np.random.default_rng(0).integers(0, 200, (14, 10, 3), np.uint8), (1940, 2810))
    scene = render(4, panels=(1, 1), page=np.pad(blobs, ((80, 80), (80, 80), (0, 0)), constant_values=255), size=SIZE)
    assert error_mm(unfold(scene.photo, dpi=20), scene) < 1


def test_a_dark_page_with_light_print_is_flattened(error_mm):
    scene = render(4, page=np.uint8(40 + 0.8 * (255 - make_page(4, layout="columns"))), pale_table=True, size=SIZE)
    assert error_mm(unfold(scene.photo, dpi=20), scene) < 1


@pytest.mark.parametrize("tone", [(110, 100, 95), (70, 70, 75), (120, 50, 50)])
def test_a_dark_page_is_found_on_a_darker_carpet_with_pale_specks(tone, error_mm):
    paper = make_page(4).mean(-1, keepdims=True) / 255
    scene = render(4, page=np.uint8(paper * tone + (1 - paper) * 245), fill=0.8, size=SIZE)
    carpet = np.minimum(22 * np.exp(0.5 * grain(0, 1.5)), (255, 255, 255))
    result = unfold(laid_on(scene, carpet).photo, dpi=20)
    assert result.ok and result.warnings == () and error_mm(result, scene) < 1


@pytest.mark.parametrize("pale", [False, True])
def test_a_table_top_is_no_sheet(pale):
    wood = cv2.resize(render(0, fill=0.1, pale_table=pale).photo[:400], (700, 900))
    top = cv2.fillPoly(np.zeros((900, 700), np.uint8), [np.int32([(150, 200), (560, 190), (660, 760), (50, 780)])], 1)
    refusal = unfold(cv2.copyTo(wood, top, np.full_like(wood, 40)))
    assert refusal.reason == pipeline.NO_SHEET
    assert refusal.outline.shape == (4, 2)


@pytest.mark.parametrize("layout", ["invoice", "frame", "banner"])
def test_a_scan_passes_through_whole(layout):
    scan = cv2.resize(make_page(1, layout=layout), (1050, 1485), interpolation=cv2.INTER_AREA)
    result = unfold(scan, dpi=127)
    assert (result.panels, result.paper, result.warnings) == ((1, 1), (210, 297), ())
    assert cv2.absdiff(result.image, scan).mean() < 0.1
    assert unfold(scan, paper=(200, 200), dpi=20).warning_names == ("other-paper",)


@pytest.mark.parametrize(("paper", "layout"), [((80, 220), "receipt"), ((99, 210), "article"), ((160, 255), "article")])
def test_receipts_and_leaflets_keep_their_proportions(paper, layout):
    scene = render(8, paper=paper, page=make_page(8, layout=layout, paper=paper), angle=30, size=SIZE)
    width, height = unfold(scene.photo, dpi=50).paper
    assert width / height == pytest.approx(paper[0] / paper[1], rel=0.02)


@pytest.mark.parametrize("written", [26, 52])
def test_a_digital_zoom_is_understood_whether_or_not_the_focal_length_includes_it(written, error_mm):
    scene, exif, file = render(9, focal=52 / 43.27, tilt=25, size=SIZE), Image.Exif(), io.BytesIO()
    exif[ExifTags.IFD.Exif] = {ExifTags.Base.FocalLengthIn35mmFilm: written, ExifTags.Base.DigitalZoomRatio: 2.0}
    Image.fromarray(scene.photo).save(file, "JPEG", quality=95, exif=exif)
    result = unfold(file.getvalue(), dpi=50)
    assert result.paper == (210, 297) and error_mm(result, scene) < 0.5


@pytest.mark.parametrize("roll", [90, 180, -90, 130])
def test_the_page_is_turned_upright_by_its_print(roll, error_mm):
    scene = render(15 + roll % 4, roll=roll, size=(1512, 2016))
    result = unfold(scene.photo, dpi=50)
    assert error_mm(result, scene) < 1 and result.panels == (2, 1)


@pytest.mark.parametrize(
    "words",
    [
        "утром рыбаки вернулись в гавань с хорошим уловом и на рынке уже ждали покупатели ветер дул с юга",
        "το πρωί οι ψαράδες γύρισαν στο λιμάνι με καλή ψαριά και στην αγορά περίμεναν ήδη οι πελάτες",
        "בבוקר חזרו הדייגים לנמל עם שלל טוב ובשוק כבר חיכו הקונים מזג האוויר היה חם והרוח נשבה מדרום",
        "في الصباح عاد الصيادون إلى الميناء بصيد جيد وكان الباعة ينتظرون في السوق بين البيوت البيضاء",
    ],
    ids=["Cyrillic", "Greek", "Hebrew", "Arabic"],
)
def test_scripts_whose_letters_mostly_hang_are_not_turned_over(words, error_mm):
    scene = render(3, page=written(words), size=(1512, 2016))
    result = unfold(scene.photo, dpi=50)
    assert error_mm(result, scene) < 1 and result.warnings == ()


@pytest.mark.parametrize("shape", [{"curl": 25}, {"creases": SLANTED}], ids=["curl", "crease"])
@pytest.mark.parametrize("slip", [2, 15])
def test_refined_corners_keep_the_fit(shape, slip, error_mm):
    scene = render(10, size=SIZE, **shape)
    rough = scene.to_photo(UNIT_SQUARE) + np.random.default_rng(slip).uniform(-slip, slip, (4, 2))
    assert error_mm(unfold(scene.photo, vertices=rough, dpi=50), scene) > 3
    result = unfold(scene.photo, vertices=rough, refine=True, dpi=50)
    assert error_mm(result, scene) < 1 and result.panels == scene.panels


def test_refined_vertices_choose_the_sheet_its_fold_and_its_top():
    small, large = render(10, fill=0.5, size=SIZE), render(11, size=SIZE)
    photo = np.hstack([small.photo, large.photo])
    from_bottom_right = np.roll(small.vertices, 3, axis=0) + 4
    result = unfold(photo, vertices=from_bottom_right, refine=True, dpi=50)
    assert result.panels == (2, 1) and np.abs(result.vertices - (from_bottom_right - 4)).max() < 3


@pytest.mark.parametrize(
    "photo", [np.zeros((400, 300)), np.random.default_rng(0).random((400, 300))], ids=["black", "noise"]
)
def test_refining_where_there_is_no_edge_warns_and_stays_near_the_vertices(photo):
    corners = np.array([(50, 50), (250, 50), (250, 340), (50, 340)])
    result = unfold(photo, vertices=corners, refine=True, dpi=20)
    assert "doubtful-outline" in result.warning_names
    assert np.abs(result.to_photo(UNIT_SQUARE) - corners).max() < 12


def test_a_narrow_strip_is_not_refined():
    corners = UNIT_SQUARE * (3000, 50) + 5
    assert "narrow strip" in unfold(np.zeros((64, 4000), np.uint8), vertices=corners, refine=True).reason
