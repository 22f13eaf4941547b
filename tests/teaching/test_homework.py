"""The homework's checks, with right and wrong answers in several styles, and its notebook."""

import ast
import inspect
import re
import subprocess
import sys
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import cv2
import homework_solutions as ours
import nbformat
import numpy as np
import pytest

from unfolder.geometry import homogeneous, join, lattice, to_spiral, transform
from unfolder.scenes.camera import Camera
from unfolder.scenes.folding import fold
from unfolder.teaching.homework import PROBLEMS, Problem, check_homework, example, trials
from unfolder.teaching.solutions.lesson05 import operator_v
from unfolder.teaching.solutions.lesson08 import warp
from unfolder.teaching.solutions.lesson14 import common_point

NOTEBOOK = nbformat.read(Path(__file__).parents[2] / "notebooks/homework.ipynb", as_version=4)
SEEDS = {"focal_length": 30, "make_round": 30, "rows_vanishing_point": 3, "move_crease": 15, "smooth_warp": 3}


def focal_unless(refuses, ends, width, height):
    """The plain formula. `refuses` is given a vanishing point of the rows, and the square of the focal length."""
    points = homogeneous(ends - [(width - 1) / 2, (height - 1) / 2])
    lines = np.cross(points[:, 0], points[:, 1])
    u, v = np.cross(lines[0], lines[1]), np.cross(lines[2], lines[3])
    squared = -(u[:2] @ v[:2]) / (u[2] * v[2])
    return None if refuses(u, squared) else np.sqrt(squared)


def focal_from_opencv(ends, width, height):
    square = np.float32([(0, 0), (1, 0), (0, 1), (1, 1)])
    H = cv2.getPerspectiveTransform(square, np.float32(ends[:2].reshape(4, 2) - [(width - 1) / 2, (height - 1) / 2]))
    return None if abs(H[2, 0]) < 1e-6 else float(np.sqrt(-(H[:2, 0] @ H[:2, 1]) / (H[2, 0] * H[2, 1])))


def quadratic_part(points):
    x, y = (points - points.mean(axis=0)).T
    a, b, c, *_ = np.linalg.lstsq(np.column_stack([x * x, x * y, y * y, x, y]), np.ones(len(x)), rcond=None)[0]
    return np.array([[a, b / 2], [b / 2, c]])


def round_by_eigenvectors(points):
    values, vectors = np.linalg.eigh(quadratic_part(points))
    return (np.sqrt(values) * vectors).T.tolist()


def round_by_opencv(points):
    _, axes, angle = cv2.fitEllipse(np.float32(points))
    return cv2.getRotationMatrix2D((0, 0), angle, 1)[:, :2] / np.array(axes)[:, None]


def rows_by_hough(photo):
    """Least squares on the long, level segments of the smeared print, dropping the worst."""
    grey = cv2.GaussianBlur(cv2.cvtColor(photo, cv2.COLOR_RGB2GRAY), None, 3)
    ends = cv2.HoughLinesP(cv2.Canny(grey, 10, 30), 1, np.pi / 720, 60, None, 120, 12).reshape(-1, 2, 2) / 1000
    lines = join(ends[:, 0], ends[:, 1])
    lines = lines[np.abs(lines[:, 0]) < 0.7 * np.abs(lines[:, 1])]
    lines /= np.linalg.norm(lines[:, :2], axis=1, keepdims=True)
    for _ in range(8):
        point = np.linalg.svd(lines, full_matrices=False)[2][-1]
        lines = lines[np.argsort(np.abs(lines @ point))[: int(0.9 * len(lines))]]
    return point * (1000, 1000, 1)


def always_at_infinity(photo):
    x, y, w = ours.rows_vanishing_point(photo)
    return x - 378 * w, y - 504 * w, 0


def crease_by_grid(cost, step, vertices):
    """The notebook's method. `cost` is given the lengths of the left and the right moves."""
    common = np.cross(join(*vertices[[0, 1]]), join(*vertices[[4, 3]]))
    side = vertices[5] - vertices[0]
    left = vertices[5] + np.arange(-30, 30, step)[:, None] * side / np.linalg.norm(side)
    right = np.cross(np.cross(homogeneous(left), common), join(*vertices[[1, 2]]))
    right = right[:, :2] / right[:, 2:]
    best = np.argmin(cost(np.linalg.norm(left - vertices[5], axis=1), np.linalg.norm(right - vertices[2], axis=1)))
    vertices[[5, 2]] = left[best], right[best]
    return vertices


def mean_of_photo_pixels(image, H, width, height):
    places = transform(np.linalg.inv(H), lattice(np.arange(image.shape[1]), np.arange(image.shape[0])))
    inside = ((places >= 0) & (places < 1)).all(axis=-1)
    column, row = (places[inside] * (width, height)).astype(int).T
    return (np.bincount(row * width + column, image[inside]) / np.bincount(row * width + column)).reshape(height, width)


def shrunk(times, interpolation, image, H, width, height):
    return cv2.resize(warp(image, H, times * width, times * height), (width, height), interpolation=interpolation)


RIGHT = {
    "focal_length": {
        "w is exactly 0": partial(focal_unless, lambda u, squared: u[2] == 0),
        "a tiny tolerance": partial(focal_unless, lambda u, squared: abs(u[2]) < 1e-12),
        "a wide tolerance": partial(focal_unless, lambda u, squared: abs(u[2]) < 1e-5 * np.linalg.norm(u)),
        "no finite root": partial(focal_unless, lambda u, squared: not 0 < squared < np.inf),
        "from a homography": focal_from_opencv,
    },
    "make_round": {"eigenvectors": round_by_eigenvectors, "OpenCV": round_by_opencv},
    "rows_vanishing_point": {"Hough": rows_by_hough},
    "move_crease": {"the notebook's method": partial(crease_by_grid, np.hypot, 0.02)},
    "smooth_warp": {"OpenCV": partial(shrunk, 5, cv2.INTER_AREA), "forward": mean_of_photo_pixels},
}
WRONG = {
    "focal_length": {
        "never None": partial(focal_unless, lambda u, squared: False),
        "None only for a negative square": partial(focal_unless, lambda u, squared: squared < 0),
        "None for any far point": partial(focal_unless, lambda u, squared: abs(u[2]) < 2e-4 * np.linalg.norm(u)),
        "None for a level top": lambda ends, *size: ours.focal_length(ends, *size) or np.ptp(ends[0, :, 1]) or None,
        "always None": lambda *_: None,
        "a guess for None": lambda *arguments: ours.focal_length(*arguments) or 900,
        "half a pixel off": lambda ends, width, height: ours.focal_length(ends, width + 1, height + 1),
    },
    "make_round": {
        "the identity": lambda points: np.eye(2),
        "zeros": lambda points: np.zeros((2, 2)),
        "whitening": lambda points: np.linalg.cholesky(np.linalg.inv(np.cov(points.T))).T,
        "transposed": lambda points: ours.make_round(points).T,
        "no root": quadratic_part,
    },
    "rows_vanishing_point": {
        "level": lambda photo: (1, 0, 0),
        "zeros": lambda photo: (0, 0, 0),
        "the mean direction": always_at_infinity,
    },
    "move_crease": {
        "unmoved": lambda vertices: vertices,
        "V": lambda vertices: operator_v(vertices, common_point(vertices)),
        "one point alone": partial(crease_by_grid, lambda left, right: left, 0.02),
        "equal moves": partial(crease_by_grid, np.maximum, 0.02),
        "a coarse grid": partial(crease_by_grid, np.hypot, 0.25),
    },
    "smooth_warp": {
        "warp": warp,
        "blank": lambda image, H, width, height: np.full((height, width), 128),
        "blurred": lambda image, *rest: warp(cv2.GaussianBlur(image, None, 6), *rest),
        "shrunk without averaging": partial(shrunk, 4, cv2.INTER_LINEAR),
    },
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_answer_gets_its_verdict_on_every_seed(name, monkeypatch):
    monkeypatch.setattr(Problem, "made", cache(Problem.made))
    problem = PROBLEMS[name]
    fresh_only = replace(problem, trials=0)  # the set trials take no seed, so once is enough
    seeds = range(0, 1000 * SEEDS[name], 1000)
    for style, answer in {"ours": getattr(ours, name), **RIGHT[name]}.items():
        assert problem.diagnose(answer, 0) == "", style
        assert not any(fresh_only.diagnose(answer, seed) for seed in seeds), style
    for style, answer in WRONG[name].items():
        faults = {problem.diagnose(answer, seed) for seed in seeds}
        assert len(faults) == 1 and "The trial is" in faults.pop(), style


def test_learning_the_set_trials_by_heart_does_not_pass():
    known = [example("make_round", 0, number)[0] for number in range(PROBLEMS["make_round"].trials)]
    table = {points.tobytes(): ours.make_round(points) for points in known}
    for seed in range(20):
        fault = PROBLEMS["make_round"].diagnose(lambda points: table.get(points.tobytes(), np.eye(2)), seed)
        assert fault.startswith("It passes the set trials, but none")


@pytest.mark.parametrize("angle", [0, 40])
def test_the_trials_camera_is_the_renderers(angle):
    sheet = fold((210, 297), (2, 1) if angle else (1, 1), angle, curl=0, offset=0, zigzag=False)
    points = sheet.to_space(to_spiral(lattice(*sheet.breaks)))
    camera = Camera.aimed_at(points, trials.SIZE, 900, 20, -15, 5, trials.FILL, np.zeros(2))
    assert np.allclose(trials._photographed(trials._sheet(angle), 900, 20, -15, 5), camera.project(points))


def test_four_problems_need_numpy_alone():
    code = """
import sys
sys.modules.update(dict.fromkeys(["cv2", "PIL", "matplotlib", "IPython"]))
from unfolder.teaching.homework import PROBLEMS
print(*(problem.diagnose(lambda *_: ..., 0) for problem in PROBLEMS.values() if not problem.needs_renderer))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["blank"] * 4


def test_a_miss_earns_nothing_and_can_be_repeated(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path))

    def make_round(points):
        raise ValueError(points[0, 0])

    assert repr(check_homework(make_round)) == "0"  # nbgrader reads this text
    value, call = re.search(r"ValueError: (\S+)\..*(example\(.*?\))", capsys.readouterr().out, re.S).groups()
    assert eval(call)[0][0, 0] == float(value) and not (tmp_path / "make_round.py").exists()


def test_a_pass_earns_its_point_and_is_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path))
    assert repr(check_homework(ours.make_round, seed=1)) == "1"
    assert "cholesky" in (tmp_path / "make_round.py").read_text()


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_notebook_sets_the_problem_as_it_is_checked(name):
    cells = {cell.metadata.nbgrader.grade_id: cell for cell in NOTEBOOK.cells}
    problem = PROBLEMS[name]
    to_pass = cells[f"{name}_text"].source.partition("**To pass:**")[2]
    assert f" {problem.pass_mark:g}" in to_pass and f"each of {problem.trials} trials" in to_pass
    (blank,) = ast.parse(cells[f"{name}_answer"].source).body
    assert [argument.arg for argument in blank.args.args] == list(inspect.signature(getattr(ours, name)).parameters)
    assert ast.unparse(blank.body[1]) == "return ..."
    assert cells[f"{name}_picture"].outputs and cells[f"{name}_explained"].metadata.nbgrader.points == 1
    assert not cells[f"{name}_example"].metadata.nbgrader.locked  # or nbgrader would undo a student's own import
    assert cells[name].source == f"check_homework({name})" and cells[name].metadata.nbgrader.locked
