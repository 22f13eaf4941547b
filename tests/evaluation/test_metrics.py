"""The metrics, against cases whose answers are known."""

from importlib.util import find_spec

import cv2
import numpy as np
import pytest

from unfolder.evaluation import Reference, geometric_error, ocr, propagation
from unfolder.evaluation.matching import Matches, Print, Unmatched
from unfolder.evaluation.metrics import WEIGHTS, ms_ssim, ssim
from unfolder.evaluation.millimetres import misses
from unfolder.evaluation.sift_flow import dense_sift, sift_flow, sift_pyramid
from unfolder.geometry import lattice
from unfolder.scenes import make_page, render
from unfolder.warp import PageMap

MM = 210 / 326  # in a pixel of LD

needs_numba = pytest.mark.skipif(not find_spec("numba"), reason="needs numba")
needs_ocr = pytest.mark.skipif(not find_spec("tesserocr"), reason="needs tesserocr")


@pytest.fixture(scope="module")
def reference():
    return Reference(make_page(0))


def matched_error(to_photo, matches, slack=0, shape=(297, 210)):
    return misses(to_photo, shape, matches, (210, 297), slack).error


def texture():
    noise = np.random.default_rng(0).random((128, 160))
    return cv2.normalize(cv2.GaussianBlur(noise, None, 2), None, 0, 255, cv2.NORM_MINMAX).astype(np.uint8)


def printed(*lines):
    page = np.full((400, 1100, 3), 255, np.uint8)
    for i, line in enumerate(lines):
        cv2.putText(page, line, (40, 120 + 90 * i), cv2.FONT_HERSHEY_DUPLEX, 1.6, (0, 0, 0), 2, cv2.LINE_AA)
    return page


def test_ssim_equals_its_definition_window_by_window():
    a, b = np.random.default_rng(1).uniform(0, 255, (2, 14, 15))
    taps = np.exp(-(np.arange(-5, 6) ** 2) / 4.5)
    w, values = np.outer(taps, taps) / taps.sum() ** 2, []
    for y, x in np.ndindex(a.shape):
        p, q = (np.pad(image, 5, mode="edge")[y : y + 11, x : x + 11] for image in (a, b))
        mp, mq = (w * p).sum(), (w * q).sum()
        values.append(
            (2 * mp * mq + 6.5025)
            * (2 * (w * (p - mp) * (q - mq)).sum() + 58.5225)
            / (mp**2 + mq**2 + 6.5025)
            / ((w * ((p - mp) ** 2 + (q - mq) ** 2)).sum() + 58.5225)
        )
    assert ssim(a, b) == pytest.approx(np.mean(values))


def test_ms_ssim_counts_brightness_at_every_scale():
    """Wang's product would count it at the coarsest only, and give 0.97."""
    a, b = np.full((200, 200), 100, np.uint8), np.full((200, 200), 200, np.uint8)
    assert ms_ssim(a, b) == pytest.approx(sum(WEIGHTS) * 40006.5025 / 50006.5025)


@needs_numba
def test_a_perfect_page_scores_zero_at_any_size(reference):
    assert reference.score(reference.page, ["ss", "ld"]) == pytest.approx({"ss": 0, "ld": 0}, abs=2e-4)
    half = cv2.resize(reference.page, (1050, 1400), interpolation=cv2.INTER_AREA)
    assert reference.score(half, ["ss"])["ss"] < 0.005


def test_descriptors_ignore_brightness_and_are_zero_on_blank_paper():
    grey = texture() // 2
    assert np.abs(dense_sift(grey).astype(int) - dense_sift(grey + 100)).max() <= 1
    assert not dense_sift(np.full((20, 20), 255)).any()


@pytest.mark.parametrize("shift", [(0, 0), (3, 0), (0, -5), (-17, 11)])
@needs_numba
def test_flow_finds_a_shift_exactly(shift):
    flow = sift_flow(sift_pyramid(texture()), sift_pyramid(np.roll(texture(), shift, (1, 0))))
    assert (flow[30:-30, 30:-30] == shift).all()


@needs_numba
def test_flow_follows_a_smooth_warp():
    grid = lattice(np.arange(160), np.arange(128))
    true = np.dstack([6 * np.sin(grid[..., 1] / 30), 4 * np.cos(grid[..., 0] / 40)])
    source = cv2.remap(texture(), np.float32(grid + true), None, cv2.INTER_CUBIC)
    miss = sift_flow(sift_pyramid(source), sift_pyramid(texture())) - true
    assert np.linalg.norm(miss, axis=-1)[12:-12, 12:-12].mean() < 0.5  # rounding alone leaves 0.38


@needs_numba
def test_ld_agrees_with_the_exact_geometry_of_a_rendered_photo(reference):
    scene = render(3, angle=30, size=(1512, 2016), page=reference.page)
    wrong = PageMap.from_grid(scene.grid[[0, -1]])
    true = geometric_error(wrong.to_photo, scene.to_photo(lattice(np.linspace(0, 1, 49), np.linspace(0, 1, 73))))
    assert true > 3
    assert reference.score(wrong.render(scene.photo, (1050, 1485)), ["ld"])["ld"] * MM == pytest.approx(true, rel=0.2)


def test_propagation_finds_the_cheapest_shifts_of_a_row():
    """With v fixed, one row is a chain, on which propagation is exact. All 3^6 choices are tried."""
    rng = np.random.default_rng(0)
    for _ in range(20):
        own, centre = rng.integers(0, 2000, (6, 3)), np.zeros((1, 6, 2), np.int32)
        centre[0, :, 0] = rng.choice([-2, 0, 1, 30], 6)
        labels = np.array(list(np.ndindex((3,) * 6)))
        u = centre[0, :, 0] + labels - 1
        jumps = np.minimum(510 * np.abs(np.diff(u)), 10200)
        energy = own[np.arange(6), labels].sum(1) + 1.275 * np.abs(u).sum(1) + jumps.sum(1)
        mismatch = np.repeat(own[None, :, :, None], 3, axis=3)
        assert propagation.best_shifts(mismatch, centre, 1.275, 16, 0)[0, :, 0].tolist() == u[energy.argmin()].tolist()


@needs_numba
def test_flow_reaches_a_large_shift_of_a_page_with_wide_blank_margins(reference):
    page = np.full_like(reference.page, 255)
    page[900:1700, 600:1500] = reference.page[900:1700, 600:1500]
    moved = np.roll(page, 258, axis=1)  # 40 of LD's pixels
    on_the_print = Reference(page).flow(moved)[150:250, 100:220]
    assert (on_the_print == (40, 0)).all()


def test_a_transparent_original_lies_on_white(reference):
    ink = 255 - cv2.cvtColor(reference.page, cv2.COLOR_RGB2GRAY)
    clear = np.dstack([np.zeros_like(reference.page), ink])
    assert Reference(clear).score(reference.page, ["ss"])["ss"] == pytest.approx(0, abs=1e-3)


def test_matched_print_lies_where_the_render_put_it():
    page = make_page(layout="letter")  # matching takes time for each patch of print, and a letter has few
    scene = render(3, panels=(3, 1), setting="hand", curl=15, roll=100, size=(1134, 1512), page=page)
    original = Print(page)
    assert matched_error(scene.to_photo, original.find(scene.photo)) < 0.15
    with pytest.raises(Unmatched, match="was not found"):
        original.find(np.full((400, 300, 3), 200, np.uint8))
    half_hidden = page[::3, ::3].copy()
    half_hidden[400:] = 255
    with pytest.raises(Unmatched, match="% of the print was found"):
        original.find(half_hidden)


@pytest.mark.parametrize(("slack", "error"), [(0, 5), (2, 3), (6, 0)])
def test_slack_forgives_a_shift_up_to_its_size_and_no_bend(slack, error):
    uv = lattice(np.linspace(0.1, 0.9, 9), np.linspace(0.1, 0.9, 8)).reshape(-1, 2)
    matches = Matches(uv, uv * (210, 297))
    assert matched_error(lambda uv: uv * (210, 297) + (3, 4), matches, slack=slack) == pytest.approx(error, abs=1e-6)

    def torn(uv):
        return uv * (210, 297) + np.where(uv[..., 1:] > 0.5, (1, 0), (-1, 0))

    assert matched_error(torn, matches, slack=slack) == pytest.approx(1)


def test_geometric_error_is_in_millimetres_on_the_page():
    def true(uv):
        return uv @ [[900, 100], [-300, 2000]] + 50

    mesh = true(lattice(np.linspace(0, 1, 5), np.linspace(0, 1, 7)))
    assert geometric_error(lambda uv: true(uv + (3 / 210, 4 / 297)), mesh) == pytest.approx(5)


@needs_ocr
def test_ed_counts_the_characters_that_differ():
    original = Reference(printed("The ferry leaves at seven", "from the north pier"))
    assert original.text.split() == ["The", "ferry", "leaves", "at", "seven", "from", "the", "north", "pier"]
    scores = original.score(printed("The ferry leaves at seven", "from the south pier"), ["ed", "cer"])
    assert scores == {"ed": 2, "cer": 2 / len(original.text)}
    assert original.score(printed(), ["cer"]) == {"cer": 1}


@needs_ocr
def test_cer_is_undefined_for_a_blank_original():
    assert np.isnan(Reference(printed()).score(printed("Hello"), ["cer"])["cer"])


def test_only_installed_languages_of_the_paper_are_used(tmp_path, monkeypatch):
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path))
    with pytest.raises(FileNotFoundError, match="no language data"):
        ocr.language_data()
    for name in ("rus", "deu", "eng"):
        (tmp_path / f"{name}.traineddata").touch()
    assert ocr.language_data() == (tmp_path, ["eng", "rus"])


def test_an_unknown_metric_is_refused(reference):
    with pytest.raises(ValueError, match="unknown metric 'psnr'"):
        reference.score(reference.page, ["psnr"])
