"""Homographies, vertex order, and the two kinds of map from page to photo."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from unfolder.geometry import (
    UNIT_SQUARE,
    aspect_ratio,
    fit_homography,
    homogeneous,
    is_convex,
    join,
    lattice,
    meet,
    spiral,
    to_grid,
    to_spiral,
    transform,
)
from unfolder.scanner.options import PANELS
from unfolder.scanner.surface import Surface
from unfolder.scenes import render
from unfolder.warp import PageMap, coons_patch


def wobbles(*shape):
    return arrays(float, shape, elements=st.floats(-0.2, 0.2), fill=st.nothing())


@st.composite
def grids(draw):
    rows, columns = draw(st.sampled_from(PANELS))
    return 100 * (1 + lattice(range(columns + 1), range(rows + 1)) + draw(wobbles(rows + 1, columns + 1, 2)))


quads = wobbles(4, 2).map(lambda wobble: 500 * (UNIT_SQUARE + wobble) + 200)
UV = lattice(np.linspace(0, 1, 9), np.linspace(0, 1, 13))


@given(quads, quads)
def test_homography_hits_its_four_points_and_agrees_with_opencv(source, target):
    H = fit_homography(source, target)
    assert np.allclose(transform(H, source), target)
    theirs = cv2.getPerspectiveTransform(np.float32(source), np.float32(target))
    assert np.allclose(transform(H, source.mean(0)), transform(theirs, source.mean(0)), atol=0.01)


@given(quads)
def test_the_centre_of_a_square_goes_to_where_the_diagonals_meet(quad):
    centre = meet(join(quad[0], quad[2]), join(quad[1], quad[3]))
    assert np.allclose(transform(fit_homography(UNIT_SQUARE, quad), (0.5, 0.5)), centre)


@given(quads)
def test_only_clockwise_uncrossed_corners_are_convex(quad):
    assert is_convex(quad) and not is_convex(quad[::-1]) and not is_convex(quad[[0, 2, 1, 3]])


def test_a_line_measures_signed_distance_and_parallels_do_not_meet():
    assert join((0, 0), (3, 4)) @ homogeneous((4, -3)) == pytest.approx(-5)
    assert not np.isfinite(meet(join((0, 0), (1, 0)), join((0, 1), (1, 1)))).any()


@given(wobbles(3), st.floats(0.3, 3), st.floats(500, 3000))
def test_aspect_ratio_of_any_view_of_a_rectangle(turn, ratio, focal):
    rectangle = np.column_stack([(UNIT_SQUARE - 0.3) * (ratio, 1), np.zeros(4)])
    camera = np.array([[focal, 0, 400], [0, focal, 300], [0, 0, 1]])
    seen = cv2.projectPoints(rectangle, 4 * turn, np.array([0.2, -0.1, 6]), camera, None)[0][:, 0]
    assert aspect_ratio(seen, focal, (400, 300)) == pytest.approx(ratio)


def test_vertices_spiral_clockwise_and_inward():
    assert spiral((2, 2)).tolist() == [0, 1, 2, 5, 8, 7, 6, 3, 4]
    assert spiral((4, 2)).tolist() == [0, 1, 2, 5, 8, 11, 14, 13, 12, 9, 6, 3, 4, 7, 10]


@given(grids())
def test_a_grid_survives_being_listed(grid):
    assert np.array_equal(to_grid(to_spiral(grid), (len(grid) - 1, grid.shape[1] - 1)), grid)


@pytest.mark.parametrize("kind", [PageMap, Surface])
@given(grid=grids())
def test_a_map_passes_through_its_vertices_however_it_is_turned(kind, grid):
    for quarters in range(4):
        page_map = kind.from_grid(grid).turned(quarters)
        assert np.allclose(page_map.to_photo(lattice(page_map.u, page_map.v)), np.rot90(grid, -quarters))


@given(grids())
def test_a_surface_is_continuous_across_every_crease_of_any_grid(grid):
    surface, along = Surface.from_grid(grid), np.linspace(0, 1, 25)
    for creases in (lattice(along, surface.v), lattice(surface.u, along)):
        assert np.allclose(surface.to_photo(creases - 1e-9), surface.to_photo(creases + 1e-9), atol=1e-4)
    assert surface.tear() < 0.01


def test_independent_homographies_tear_by_the_closed_form():
    # The crease runs from x = 0 to 100. The top side meets it at x = 300; the bottom side is parallel to it.
    grid = [[(0, -90), (100, -60)], [(0, 0), (100, 0)], [(0, 80), (100, 80)]]
    x = np.linspace(0, 1, 1001)
    assert PageMap.from_grid(grid).tear() == pytest.approx(100 * (x * (1 - x) / (3 - x)).max(), abs=0.01)


@pytest.mark.parametrize("kind", [PageMap, Surface])
@pytest.mark.parametrize("panels", [(1, 1), (2, 1), (1, 2), (3, 1)])
def test_true_vertices_of_flat_panels_give_the_true_map(kind, panels):
    scene = render(1, panels=panels, tilt=20, yaw=15, size=(120, 160))
    assert np.allclose(kind.from_grid(scene.grid).to_photo(UV), scene.to_photo(UV))


@pytest.mark.parametrize("kind", [PageMap, Surface])
@pytest.mark.parametrize("size", [(210, 297), (211, 298), (97, 401), (1501, 1603)])
def test_every_pixel_is_drawn_from_where_to_photo_says(kind, size):
    grid = np.array(
        [[(50, 40), (200, 30), (390, 60)], [(70, 250), (210, 260), (370, 270)], [(40, 480), (190, 470), (400, 460)]]
    )
    coordinates = lattice(range(450), range(520)).astype(np.float32)  # a photo whose colour is its own position
    page_map = kind.from_grid(grid)
    centres = lattice(*((np.arange(side) + 0.5) / side for side in size))
    assert np.abs(page_map.render(coordinates, size) - page_map.to_photo(centres)).max() < 0.06


@given(quads)
def test_coons_patch_of_a_quadrilateral_is_bilinear(quad):
    assert np.allclose(coons_patch(to_grid(quad, (1, 1)))([(0.5, 0.5), (1, 0)]), [quad.mean(0), quad[1]])
