"""Evaluating loose photos and systems of one's own: pairing by print, failures that must count, and pooling."""

import json
import shutil

import cv2
import numpy as np
import pytest
from PIL import Image

import unfolder
from unfolder.cli import main
from unfolder.evaluation import Reference, evaluate, pairing, read_results
from unfolder.evaluation.matching import Matches
from unfolder.evaluation.millimetres import ANYWHERE, misses
from unfolder.evaluation.report import cautions
from unfolder.evaluation.tables import is_good
from unfolder.geometry import lattice
from unfolder.scenes import make_page, render

A4 = np.array([210, 297])
UV = lattice(np.linspace(0.1, 0.9, 9), np.linspace(0.1, 0.9, 8)).reshape(-1, 2)
RADIUS = np.linalg.norm((UV - 0.5) * A4, axis=1).mean()  # mm from that print to its middle
MM = {"metrics": ["mm"]}


def small_page(seed):
    return cv2.resize(make_page(seed, layout="letter"), (840, 1188), interpolation=cv2.INTER_AREA)


def as_printed(page):
    """Shrunk to 85% and set off the middle, as a printer may."""
    return cv2.warpAffine(page, np.array([[0.85, 0, 30], [0, 0.85, 120]]), (840, 1188), borderValue=(255,) * 3)


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """Two letters with the same layout and sentences, a photo of the second, and one of neither."""
    root = tmp_path_factory.mktemp("desk")
    for folder in ("originals", "photos"):
        (root / folder).mkdir()
    for name, seed in {"first": 1, "second": 2}.items():
        Image.fromarray(small_page(seed)).save(root / f"originals/{name}.png")
    scene = render(2, angle=50, page=as_printed(small_page(2)), size=(900, 1200))
    Image.fromarray(scene.photo).save(root / "photos/IMG_1.JPG", quality=95)
    Image.fromarray(render(2, page=small_page(3)).photo).save(root / "photos/IMG_2.JPG", quality=95)
    return root


@pytest.fixture(scope="module")
def run(desk):
    evaluate(desk / "photos", desk / "run", originals=desk / "originals", systems=["photo", "paper"], **MM)
    return desk / "run"


@pytest.fixture
def out(run, tmp_path):
    """A new run's folder that starts with the matches, since finding them is the slow part."""
    shutil.copytree(run / "matches", tmp_path / "out/matches")
    return tmp_path / "out"


def table_of(folder):
    return (folder / "table.md").read_text(encoding="utf-8")


def one_photo(desk, out, **options):
    return evaluate(desk / "photos/IMG_1.JPG", out, originals=desk / "originals/second.png", **options)


def test_photos_find_their_originals_wherever_the_printer_put_them(run):
    photo, paper, *strangers = read_results(run)
    assert photo["mm"] > 2 and paper["mm"] < 0.5 and is_good(paper)
    assert [(row["status"], row["reason"]) for row in strangers] == [("skipped", pairing.UNKNOWN)] * 2
    assert "place on the sheet is unknown" in table_of(run)


def test_an_original_taken_for_the_whole_sheet_gets_a_hint(desk, out):
    (desk / "pairs.csv").write_text("photo,reference\nphotos/IMG_1.JPG,originals/second.png")
    (row,) = evaluate(desk / "pairs.csv", out, systems=["paper"], **MM)
    assert row["mm"] > 10 and "Without it, the error is 0." in row["note"]
    assert "a column `slack` that says `any`" in table_of(out)
    (desk / "pairs.csv").write_text("photo,reference,slack\nphotos/IMG_1.JPG,originals/second.png,Any")
    assert evaluate(desk / "pairs.csv", out, systems=["paper"], **MM)[0]["mm"] < 0.5


def test_one_photo_takes_one_command(desk, capsys):
    words = [desk / "photos/IMG_1.JPG", "--originals", desk / "originals/second.png", "--systems", "paper"]
    assert main(["evaluate", *map(str, words), "--metrics", "mm", "--jobs", "1"]) == 0
    assert "| 1 of 1 | 0 of 1 |" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("dataset", "originals", "message"),
    [
        ("photos", None, "--originals"),
        ("photos/IMG_1.JPG", None, "is a photo"),
        ("photos", "absent", "no such file"),
        ("photos", "run", "holds no pictures"),
        ("originals", "originals", "nothing but the originals"),
    ],
)
def test_photos_without_usable_originals_are_refused(desk, run, dataset, originals, message):
    with pytest.raises(ValueError, match=message):
        evaluate(desk / dataset, originals=originals and desk / originals)


def test_ruined_pages_count_against_their_system_by_name(desk, out):
    page = small_page(2)
    cut, blank = page[300:], np.full_like(page, 255)
    systems = {"honest": "paper", "exact": lambda _: page, "blank": lambda _: blank, "cut": lambda _: cut}
    honest, exact, blanked, shortened = one_photo(desk, out, systems=systems, **MM)
    assert [is_good(row) for row in (honest, exact, blanked, shortened)] == [True, True, False, False]
    assert blanked["mm"] > 40 and shortened["mm"] < 0.1 and shortened["lost"] > 0.05
    assert "| IMG_1.JPG | blank | The print was found in the photo, but not on this page. That" in table_of(out)
    assert "| IMG_1.JPG | cut |" in table_of(out)


def test_a_turned_page_is_named(desk, out):
    (row,) = one_photo(desk, out, systems={"mine": lambda _: np.rot90(small_page(2))}, **MM)
    assert row["mm"] > 40 and "| IMG_1.JPG | mine | The print lies on its side" in table_of(out)


def test_a_photo_that_cannot_be_matched_is_measured_for_no_system(desk, tmp_path):
    Image.new("RGB", (300, 400), "grey").save(tmp_path / "fog.png")
    systems = {"lucky": lambda _: small_page(2), "refusing": lambda _: None}
    rows = evaluate(tmp_path / "fog.png", tmp_path, originals=desk / "originals/second.png", systems=systems, **MM)
    assert not any("mm" in row for row in rows) and "| lucky, refusing | Not measured" in table_of(tmp_path)


def test_a_function_may_return_a_result_refuse_or_fail_and_is_always_run_again(desk, out):
    def vandal(photo):
        photo[:] = 0
        return photo / 255

    systems = {
        "vandal": vandal,
        "result": lambda photo: unfolder.unfold(photo, method="paper", dpi=20),
        "unchanged": lambda photo: photo,
    }
    failed, result, unchanged = one_photo(desk, out, systems=systems, **MM)
    assert failed["status"] == "failed" and "not an array of float64" in failed["reason"]
    assert is_good(result) and unchanged["status"] == "refused"
    assert one_photo(desk, out, systems={"result": lambda photo: None}, **MM)[0]["status"] == "refused"
    with pytest.raises(ValueError, match="needs a name"):
        one_photo(desk, out, systems=[vandal])


@pytest.mark.parametrize("name", ["IMG_1_rec.png", "IMG_1.JPG_geo.png", "IMG_1-unwarped.png"])
def test_other_programs_suffixes_are_understood(desk, tmp_path, name):
    for file in (name, "IMG_1_2.png", "IMG_11_rec.png"):
        Image.new("RGB", (70, 99), "white").save(tmp_path / file)
    (row,) = one_photo(desk, None, systems=[], outputs={"theirs": tmp_path}, metrics=["tear"])
    assert row["status"] == "ok"


def test_a_metric_is_added_to_a_finished_run_and_none_is_lost(desk, out, monkeypatch):
    (first,) = one_photo(desk, out, systems=["photo"], metrics=["ss"])
    monkeypatch.delattr(Reference, "score")
    (second,) = one_photo(desk, out, systems=["photo"], **MM)
    assert second["ss"] == first["ss"] and second["mm"] > 2
    assert json.loads((out / "settings.json").read_text())["metrics"] == ["ss", "mm"]


def test_a_page_is_scored_in_mm_by_one_call():
    original = Reference(small_page(2))
    moved = np.roll(original.page, 12, axis=1)  # 3 mm
    assert original.score(moved, ["mm"])["mm"] < 0.1
    assert original.score(moved, ["mm"], slack=0)["mm"] == pytest.approx(3, abs=0.05)
    assert np.isnan(Reference(np.full_like(moved, 255)).score(moved, ["mm"])["mm"])


@pytest.mark.parametrize(
    ("to_photo", "shape", "error", "lost"),
    [
        (lambda uv: (uv * 3 - 1) * A4, (297, 210), 0, 0),
        (lambda uv: uv * A4, (2970, 2100 * 1.03), 0, 0),
        (lambda uv: uv * A4, (297, 210 * np.exp(0.13)), 0.05 * RADIUS, 0),  # 10% beyond a printer's 3%
        (lambda uv: uv * A4 + np.where(uv[..., 1:] > 0.5, (1, 0), (-1, 0)), (297, 210), 1, 0),
        (lambda uv: (1 - uv) * A4, (297, 210), RADIUS, 0),
        (lambda uv: uv * A4 * (1, 0.5), (148.5, 210), 0, 0.5),
    ],
    ids=["small", "a printer's stretch", "too wide", "torn", "upside down", "cut"],
)
def test_unknown_placement_forgives_shift_and_scale_and_nothing_else(to_photo, shape, error, lost):
    found = misses(to_photo, shape, Matches(UV, UV * A4), (210, 297), ANYWHERE)
    assert (found.error, found.lost) == pytest.approx((error, lost), abs=0.05)


def test_print_beside_a_pinched_edge_is_not_flung_away():
    def pinched(uv):  # the page's last 2% all show one column of the photo, and the print goes on 1 mm beyond it
        u = np.minimum(uv[..., 0], 0.98) + 1e-3 * uv[..., 0]
        return np.stack([u / 0.98 * 188, uv[..., 1] * 297], axis=-1)

    assert misses(pinched, (297, 192), Matches(UV, UV * A4), (210, 297), ANYWHERE).error < 2


def test_ld_is_called_misleading_only_where_it_is():
    honest, misled = ({"status": "ok", "mm": 0.4, "ld": ld} for ld in (2, 25))
    assert not list(cautions([honest, misled | {"mm": 15}], unplaced=False))
    assert "1 of the 2 results that are within 1.5 mm" in "".join(cautions([honest, misled], unplaced=False))


@pytest.mark.parametrize(("degrees", "turned"), [(30, False), (-40, False), (50, True), (90, True)])
def test_a_tilted_page_is_not_called_sideways(degrees, turned):
    tall = 0.5 + (UV - 0.5) * (0.7, 1)
    pixels = ((tall - 0.5) * A4) @ cv2.getRotationMatrix2D((0, 0), degrees, 1)[:, :2] + 200
    found = misses(lambda uv: uv * 400, (400, 400), Matches(tall, pixels), (210, 297), ANYWHERE)
    radius = np.linalg.norm((tall - 0.5) * A4, axis=1).mean()
    assert found.turned == turned
    after_one_scale = (
        radius if turned else np.sin(np.radians(abs(degrees))) * radius
    )  # a scale for each axis does better
    assert 0.75 * after_one_scale < found.error < 1.001 * after_one_scale


def test_wrong_originals_displace_no_scores(desk, run, tmp_path):
    out = shutil.copytree(run, tmp_path / "out")
    Image.fromarray(cv2.resize(make_page(7, layout="invoice"), (840, 1188))).save(tmp_path / "wrong.png")
    rows = evaluate(desk / "photos", out, originals=tmp_path / "wrong.png", systems=["photo", "paper"], **MM)
    assert rows[:2] == read_results(out)[:2] == read_results(run)[:2]
    assert "their stored scores stay" in table_of(out)


def test_long_names_and_every_format_are_taken(desk, tmp_path):
    (tmp_path / "photos").mkdir()
    shutil.copy(desk / "photos/IMG_1.JPG", tmp_path / "photos" / f"{'n' * 245}.jfif")
    Image.new("RGB", (99, 99)).save(tmp_path / "photos/b.avif", "PNG")
    rows = evaluate(tmp_path / "photos", originals=desk / "originals/second.png", systems=["photo"], **MM)
    assert [row["status"] for row in rows] == ["ok", "ok"] and rows[1]["mm"] > 2
