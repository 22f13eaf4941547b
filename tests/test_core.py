"""The core: `paper`, `geometry`, `warp` and `pixels` need NumPy alone, and give the same answers without OpenCV."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from unfolder import pixels, twins
from unfolder.geometry import fit_homography, frame_of, to_grid
from unfolder.paper import locate
from unfolder.scenes import render
from unfolder.warp import PageMap

ROOT = Path(__file__).parents[1]
sides = st.integers(2, 24)
seeds = st.integers(0, 999)
CORE = {"unfolder", "geometry", "paper", "pixels", "ridges", "twins", "warp"}

WITHOUT_OPENCV = """
import sys
sys.modules["cv2"] = sys.modules["PIL"] = None  # importing either now fails
import numpy as np
from unfolder.geometry import to_grid
from unfolder.paper import locate
from unfolder.warp import PageMap

answers = {}
for name, photo in np.load(sys.argv[1]).items():
    vertices = locate(photo).vertices
    if vertices is not None:
        answers[name] = vertices
        answers[name + " page"] = PageMap.from_grid(to_grid(vertices, (2, 1))).render(photo, (210, 297))
np.savez(sys.argv[2], **answers)
"""


def noise(seed, *shape):
    return np.random.default_rng(seed).integers(0, 256, shape, np.uint8)


def gap(ours, theirs):
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    return np.abs(ours.astype(float) - theirs).max()


def test_the_core_loads_nothing_else_of_the_package_and_no_pillow():
    code = "import sys, unfolder.paper, unfolder.warp; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split()
    assert {name.removeprefix("unfolder.").split(".")[0] for name in loaded if name.startswith("unfolder")} == CORE
    assert "PIL" not in loaded


def test_one_file_of_the_core_calls_opencv():
    files = [*(ROOT / "unfolder/paper").glob("*.py"), *(ROOT / "unfolder").glob("*.py")]
    core = [file for file in files if file.stem in CORE or file.parent.name == "paper"]
    assert [file.name for file in core if "cv2" in file.read_text(encoding="utf-8")] == ["pixels.py"]


def test_without_opencv_ten_halves_get_the_same_verdict_and_page(tmp_path):
    photos = {str(seed): render(seed, setting=("table", "hand")[seed % 2], curl=seed % 7).photo for seed in range(10)}
    np.savez(tmp_path / "photos.npz", **photos)
    command = [sys.executable, "-W", "error", "-c", WITHOUT_OPENCV, tmp_path / "photos.npz", tmp_path / "answers.npz"]
    subprocess.run(command, check=True, cwd=ROOT)
    with np.load(tmp_path / "answers.npz") as stored:
        answers = dict(stored)

    found = {name: locate(photo).vertices for name, photo in photos.items()}
    assert sum((vertices is not None) == (name in answers) for name, vertices in found.items()) >= 9
    accepted = [name for name in photos if name in answers and found[name] is not None]
    assert len(accepted) >= 6
    assert np.median([np.abs(answers[name] - found[name]).max() for name in accepted]) < 0.1
    for name in accepted:
        page = PageMap.from_grid(to_grid(answers[name], (2, 1))).render(photos[name], (210, 297))
        assert np.abs(page.astype(int) - answers[f"{name} page"]).mean() < 0.5


@given(seeds, sides, sides, sides, sides)
def test_resizing_twins_are_within_a_grey_level(seed, height, width, new_height, new_width):
    image, size = noise(seed, height, width, 3), (new_width, new_height)
    assert gap(twins.resize_linear(image, size), pixels.resize_linear(image, size)) <= 1
    size = min(width, new_width), min(height, new_height)
    assert gap(twins.resize_area(image, size), pixels.resize_area(image, size)) <= 1


@pytest.mark.parametrize("name", ["dilate", "erode"])
@given(seed=seeds, height=sides, width=sides, size=st.integers(1, 12))
def test_morphology_twins_are_equal(name, seed, height, width, size):
    for image in (noise(seed, height, width, 3), np.float32(noise(seed, height, width))):
        assert gap(getattr(twins, name)(image, size), getattr(pixels, name)(image, size)) == 0


@given(seeds, sides, sides, arrays(float, st.sampled_from([1, 3, 9]), elements=st.floats(0, 1)))
def test_filter_twins_are_equal(seed, height, width, kernel):
    image = noise(seed, height, width, 3)
    assert gap(twins.transpose(image), pixels.transpose(image)) == 0
    assert gap(twins.sobel(image), pixels.sobel(image)) == 0
    grey = np.float32(image[..., 0])
    assert gap(twins.filter_rows(grey, kernel), pixels.filter_rows(grey, kernel)) < 1e-3


@given(seeds, sides, sides)
def test_sampling_twins_are_equal_inside_the_image_and_beyond(seed, height, width):
    image = noise(seed, height, width, 3)
    points = np.random.default_rng(seed).integers(-160, 900, (7, 9, 2)) / 32  # OpenCV 4 rounds to 1/32 px
    assert gap(twins.sample(image, points), pixels.sample(image, points)) <= 1
    grey, (x, y) = np.float32(image[..., 0]), np.float32(points + 0.01).T.copy()
    assert gap(twins.sample_nearest(grey, x, y), pixels.sample_nearest(grey, x, y)) == 0


@given(seeds, arrays(float, (4, 2), elements=st.floats(-9, 9)))
def test_the_warps_twin_fills_a_part_of_a_page_alike(seed, wobble):
    image = pixels.resize_linear(noise(seed, 8, 6, 3), (60, 80))
    ours, theirs = np.zeros((2, 50, 45, 3), np.uint8)
    homography = fit_homography(frame_of(ours[10:, 5:]), frame_of(image) + wobble)
    twins.warp_into(ours[10:, 5:], image, homography)
    pixels.warp_into(theirs[10:, 5:], image, homography)
    assert gap(ours, theirs) <= 2 and ours[10:, 5:].any() and not ours[:10].any()
