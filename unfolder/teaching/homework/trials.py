"""A function for each homework problem, which makes one trial from a random generator and the trial's number.

A trial is the arguments for the student's function, and a function that gives the error of its result. That is None
where the only right result is None.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from ...geometry import Array, cartesian, cross2, homogeneous, join, lattice, square_to_quad, transform

SIZE = (756, 1008)  # px, of each photo
CENTRE = (np.array(SIZE) - 1) / 2
FILL = 0.85  # the share of the photo's width or height that the sheet spans
SIDES = [(0, 1), (3, 2), (0, 3), (1, 2)]  # the corners at the ends of the top, bottom, left and right
Trial = tuple[tuple[Any, ...], Callable[[Any], float] | None]


def _sheet(fold_angle: float) -> Array:
    """The vertices of an A4 sheet in space, in mm: four if it is flat, and six if it is folded."""
    x, y, z = 105, 148.5 * np.cos(np.radians(fold_angle / 2)), 148.5 * np.sin(np.radians(fold_angle / 2))
    hexangle = np.array([(-x, -y, 0), (x, -y, 0), (x, 0, z), (x, y, 0), (-x, y, 0), (-x, 0, z)])
    return hexangle if fold_angle else hexangle[[0, 1, 3, 4]]


def _rotation(axis: int, degrees: float) -> Array:
    """Rodrigues' formula, about the x, y or z axis."""
    cross = np.cross(np.eye(3), np.eye(3)[axis])
    return np.eye(3) + np.sin(np.radians(degrees)) * cross + (1 - np.cos(np.radians(degrees))) * cross @ cross


def _photographed(points: Array, focal: float, tilt: float, yaw: float, roll: float) -> Array:
    """The pixels at which the renderer's camera would see these points. That camera itself needs OpenCV."""
    turned = points @ (_rotation(2, roll) @ _rotation(1, yaw) @ _rotation(0, -tilt)).T
    offset = -(turned.min(axis=0) + turned.max(axis=0))[:2] / 4
    distance = (np.abs(turned[:, :2] + offset) * focal / (FILL * np.array(SIZE) / 2) - turned[:, 2:]).max()
    return focal * cartesian(turned + np.append(offset, distance)) + CENTRE


def _vertices(rng: Generator, fold_angle: float = 0, focal: float = 1000) -> Array:
    """Those of a flat or folded sheet that leans back and is swung to one side."""
    tilt, yaw, roll = rng.uniform((15, 10, -10), (35, 30, 10)) * (1, rng.choice([-1, 1]), 1)
    return _photographed(_sheet(fold_angle), focal, tilt, yaw, roll)


def _unswung(rng: Generator) -> Array:
    """The corners of a sheet that only leans back. They are multiples of a half, so that nothing is rounded.

    Its top and bottom are then exactly parallel, and `w == 0` finds that as surely as a tolerance does.
    """
    top, bottom, up, down = rng.integers((14, 20, 20, 28), (19, 25, 27, 35))
    trapezoid = np.array([(-top, -up), (top, -up), (bottom, down), (-bottom, down)])
    slant = rng.integers(-2, 3)
    return trapezoid @ np.array([(12, slant), (-slant, 12)]) + CENTRE


def focal_length(rng: Generator, number: int) -> Trial:
    """Every third trial has no answer. With so many, an answer that relies on the sign of a rounding error fails."""
    if number % 3 == 1:
        return (_unswung(rng)[SIDES, :], *SIZE), None
    if number == 2:  # nearer to parallel than any random trial, so it decides whether a tolerance is too wide
        true = 1400.0
        corners = _photographed(_sheet(0), true, tilt=14, yaw=9, roll=0)
    else:
        true = rng.uniform(700, 1400)
        corners = _vertices(rng, focal=true)
    return (corners[SIDES, :], *SIZE), lambda focal: float(100 * abs(focal / true - 1))


def make_round(rng: Generator, number: int) -> Trial:
    H = square_to_quad(_vertices(rng))
    turns = rng.uniform(0, 2 * np.pi) + np.sort(rng.uniform(0, 1.5 * np.pi, 100))
    places = 0.5 + 60 * np.column_stack([np.cos(turns), np.sin(turns)]) / (210, 297)  # a radius of 60 mm
    seen = transform(H, places) + rng.normal(0, 0.3, places.shape)
    horizon = np.linalg.inv(H)[2]
    undo_perspective = np.array([(1, 0, 0), (0, 1, 0), horizon / horizon[2]])
    affine = (undo_perspective @ H)[:2, :2] / (210, 297)

    def error(matrix: Array) -> float:
        return 100 * (np.linalg.cond(matrix @ affine) - 1)

    return (transform(undo_perspective, seen),), error


def rows_vanishing_point(rng: Generator, number: int) -> Trial:
    from ...scenes import make_page, render  # the other problems run in a browser, which has no renderer

    roll, tilt, yaw = rng.uniform((-20, 0, 10), (20, 20, 20)) * (1, 1, number % 3 - 1)  # trial 1 has no yaw
    page = make_page(0, layout="report")
    scene = render(int(rng.integers(10**6)), panels=(1, 1), roll=roll, tilt=tilt, yaw=yaw, fill=1.4, page=page)
    H = square_to_quad(scene.vertices)
    height, width = scene.photo.shape[:2]
    places = lattice([width / 2], [height / 4, 3 * height / 4])[:, 0]
    return (scene.photo,), partial(_largest_angle, places, H[:, 0])  # unlike an inner function, this can be pickled


def _largest_angle(places: Array, true_point: Array, point: Array) -> float:
    """In degrees, between the directions from each place to two points (x, y, w)."""
    true, found = (towards[:2] - towards[2] * places for towards in (true_point, point))
    return np.degrees(np.arctan(np.abs(cross2(true, found) / (true * found).sum(axis=1)))).max()


def move_crease(rng: Generator, number: int) -> Trial:
    given = _vertices(rng, fold_angle=rng.uniform(30, 50)) + rng.normal(0, 3, (6, 2))
    sides = given[[5, 2]] - given[[0, 1]]
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    common = np.cross(join(*given[[0, 1]]), join(*given[[4, 3]]))

    def slid(moves: Array) -> Array:
        vertices = given.copy()
        vertices[[5, 2]] += moves[:, None] * sides
        return vertices

    def gap(moves: Array) -> float:
        return np.linalg.det([*homogeneous(slid(moves)[[5, 2]]), common])  # 0 if the crease runs to the common point

    def error(vertices: Array) -> float:
        moves = ((vertices - given)[[5, 2]] * sides).sum(axis=1)
        gradient = np.array([gap(moves + step) - gap(moves) for step in np.eye(2)])
        # The smallest moves that close the gap point along its gradient: Lagrange's condition.
        unclosed, wasted = np.abs([gap(moves), float(cross2(moves, gradient))]) / np.linalg.norm(gradient)
        return np.max([unclosed, wasted, np.abs(vertices - slid(moves)).max()])

    return (given,), error


def smooth_warp(rng: Generator, number: int) -> Trial:
    """The page bears waves, whose mean over a pixel is known: the wave at its middle, times a sinc for each axis."""
    H = square_to_quad(_vertices(rng))
    size = np.array([50, 70])
    waves = rng.uniform((0.25, 0.6, 1.1), (0.35, 0.9, 1.4), (2, 3)).T * [(1, 0.3), (0.3, 1), (1, 0.1)]  # per pixel

    def pattern(page_pixels: Array, strengths: Array) -> Array:
        return 128 + 40 * np.sin(2 * np.pi * page_pixels @ waves.T) @ strengths

    photo_pixels = lattice(*map(np.arange, SIZE))
    image = pattern(transform(np.linalg.inv(H), photo_pixels) * size, np.ones(3))
    page = pattern(lattice(*map(np.arange, size)) + 0.5, np.sinc(waves).prod(axis=1))
    return (image, H, *size.tolist()), lambda result: np.abs(result - page).mean()
