"""Vertices that a person has placed: as they are, or as the rough start of a search."""

import numpy as np

from ...geometry import Array, resampled
from ..files.photo import Photo
from ..found import Found
from ..surface import Surface
from .model.camera import likely_cameras
from .model.evidence import POINTS, Evidence
from .model.fitting import fit
from .outline.rough import Outline
from .shape.panels import FLAT, fit_panels
from .shape.paper_size import Paper, measured_paper, measured_ratio, ratio_sigma, standard_paper

CONFIDENCE = 0.1  # of a point between two vertices, on the scale of a traced one
SLIP = 0.025  # share by which a person's slips may change the proportions
SAME_CORNER = 0.04  # share of the sheet's diagonal, within which a person means the corner that the search found


def as_given(photo: Photo, grid: Array, paper: Paper | None) -> Found:
    """The page of flat panels between these (rows, columns, 2) vertices. Only its paper is looked for."""
    evidence = Evidence.of_grid(grid, CONFIDENCE)
    flat = fit_panels(grid, evidence, likely_cameras(photo))
    flat = fit(flat.mesh, evidence, FLAT)  # as many steps again, since no finer fit follows
    ratio = measured_ratio(flat)
    usual = paper or standard_paper(ratio, ratio_sigma(flat) + SLIP)
    short, long = usual or measured_paper(ratio)
    size = (short, long) if flat.mesh.aspect > 1 else (long, short)
    return Found(page_map=Surface.from_grid(grid), paper=size, own_shape=usual is None)


def outline_of_grid(grid: Array, found: Outline) -> Outline:
    """The outline through a grid's outer vertices, on the working image.

    A person gives no curl. So a side whose two corners the search has `found` too takes the found side's course.
    """
    sides = [grid[0], grid[:, -1], grid[-1, ::-1], grid[::-1, 0]]
    banded = [False] * 4
    near = SAME_CORNER * np.linalg.norm(grid[0, 0] - grid[-1, -1])
    for k, side in enumerate(sides):
        for course, is_banded in zip(found.sides, found.banded):
            start_by, stop_by = side[0] - course[0], side[-1] - course[-1]
            if max(np.linalg.norm(start_by), np.linalg.norm(stop_by)) < near:
                sides[k], banded[k] = _with_ends_moved(course, start_by, stop_by), is_banded
    return Outline(sides, tuple(banded))


def _with_ends_moved(course: Array, start_by: Array, stop_by: Array) -> Array:
    """The moves fade quickly along the side: its middle was seen, and a person corrects a corner that was not."""
    shares = np.linspace(0, 1, POINTS)
    return resampled(course, shares) + np.outer((1 - shares) ** 4, start_by) + np.outer(shares**4, stop_by)
