"""Each of the paper's constants and rules, with one input just inside its limit and one just outside."""

import inspect

import numpy as np
import pytest
from test_paper import UPRIGHT, column, edge_map, level_lines

from unfolder import paper
from unfolder.geometry import join
from unfolder.paper import Choices, Parameters, continuity, crease, edges, hexangle, pairs, quads
from unfolder.paper.vertices import BOTTOM, LEFT, RIGHT, TOP

SEGMENT = np.array([(20.0, 0), (20, 100)])


def row(y, left, right):
    return column(y, left, right)[:, ::-1]


def sheet(sides=(40, 200), crease_path=None):
    """The edges of `UPRIGHT`, whose sides have path graphs at these x."""
    e_v = edge_map(*(column(x, 40, 281) for x in sides))
    return paper.Edges(e_v, edge_map(row(160, 40, 201) if crease_path is None else crease_path))


def halves_of(vertices):
    return (paper.Quads(vertices[None, half], np.ones(1)) for half in (TOP, BOTTOM))


def alternatives(found, **constants):
    formed = paper.form_hexangles(found, level_lines([160], [1]), *halves_of(UPRIGHT), Parameters(**constants))
    return [one.alternative for one in formed]


def bent(degrees):
    y = np.arange(120.0)
    return np.column_stack([np.tan(np.radians(degrees)) * (y - 60).clip(0), y])


@pytest.mark.parametrize(("distance", "label"), [(2.9, 0), (3.1, None)])
def test_a_path_pixel_counts_within_delta_e(distance, label):
    assert paper.path_of_segment(edge_map(column(20 + distance, 0, 100)), SEGMENT) == label


@pytest.mark.parametrize(("pixels", "label"), [(51, 0), (50, None)])
def test_a_path_must_cover_over_rho_min_of_the_segment(pixels, label):
    assert paper.path_of_segment(edge_map(column(20, 0, pixels)), SEGMENT) == label


def test_a_path_beyond_the_segments_end_does_not_count():
    assert paper.path_of_segment(edge_map(column(20, 60, 300)), SEGMENT) is None


def spiked(row, squared_error):
    path = column(20, 0, 60).astype(float)
    path[row, 0] += np.sqrt(squared_error)
    return path


@pytest.mark.parametrize(("error", "c"), [(0.19, 59), (0.21, 31)])
def test_bc_runs_on_while_its_error_is_under_epsilon_c(error, c):
    indices, _ = paper.polylines(spiked(31, error))
    assert indices[30, 2] == c


@pytest.mark.parametrize(("error", "a", "d"), [(0.98, 0, 59), (1.02, 29, 32)])
def test_an_arm_runs_on_while_its_error_is_under_epsilon_o(error, a, d):
    assert paper.polylines(spiked(29, error))[0][30, 0] == a
    assert paper.polylines(spiked(32, error), Parameters(epsilon_c=1e-9))[0][30, 2:].tolist() == [31, d]


@pytest.mark.parametrize(("degrees", "is_fracture"), [(10.1, True), (9.9, False)])
def test_a_fracture_is_sharper_than_phi_c(degrees, is_fracture):
    assert bool(paper.find_fracture(bent(degrees))) == is_fracture


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(("distance", "allowed"), [(14.9, True), (15.1, False)])
def test_a_crease_line_passes_within_delta_c_of_the_point(sign, distance, allowed):
    line = paper.crease_line_near(np.array([40, 160]), level_lines([160 + sign * distance], [1]))
    assert (line is not None) == allowed


@pytest.mark.parametrize(("y", "allowed"), [(50.1, True), (49.9, False), (269.9, True), (270.1, False)])
def test_a_crease_line_stays_delta_b_from_the_top_and_the_bottom(y, allowed):
    line = paper.crease_line_between(UPRIGHT[TOP], UPRIGHT[BOTTOM], level_lines([y], [1]), 240)
    assert (line is not None) == allowed


@pytest.mark.parametrize(("at_right", "allowed"), [(50.1, True), (49.9, False)])
def test_delta_b_holds_at_both_of_the_images_boundaries(at_right, allowed):
    lines = paper.Lines(np.array([join((0, 100), (239, at_right))]), np.ones(1))
    assert (paper.crease_line_between(UPRIGHT[TOP], UPRIGHT[BOTTOM], lines, 240) is not None) == allowed


@pytest.mark.parametrize("one_path", [False, True])
@pytest.mark.parametrize(("pixels", "formed"), [(96, ["h4"]), (95, [])])
def test_the_creases_path_spans_rho_l1_of_the_images_width(one_path, pixels, formed):
    found = sheet(crease_path=row(160, 40, 40 + pixels))
    assert alternatives(found, choices=Choices(one_crease_path=one_path)) == formed


@pytest.mark.parametrize(("distance", "pixels", "follows"), [(2.9, 51, [0]), (3.1, 51, []), (2.9, 50, [])])
def test_a_path_follows_the_crease_line_if_over_rho_min_of_it_is_within_delta_e(distance, pixels, follows):
    path = np.vstack([row(160 + distance, 40, 40 + pixels), row(170, 40 + pixels, 140)])
    assert crease.crease_paths(np.array([0, 1, -160]), edge_map(path)) == follows


@pytest.mark.parametrize(("outside", "formed"), [(10, ["h4"]), (11, [])])
def test_rho_l2_of_the_creases_path_lies_on_the_sheet(outside, formed):
    assert alternatives(sheet(crease_path=row(160, 40 - outside, 140 - outside))) == formed


@pytest.mark.parametrize(
    ("start", "stop", "formed"), [(44, 150, ["h4"]), (45, 150, []), (90, 197, ["h4"]), (90, 196, [])]
)
def test_the_creases_path_is_carried_on_by_beta_until_it_touches_a_side(start, stop, formed):
    assert alternatives(sheet(crease_path=row(160, start, stop))) == formed


@pytest.mark.parametrize(("paths", "joined"), [([(40, 281)], 1), ([(40, 160), (161, 281)], 0)])
def test_two_halves_are_a_pair_only_if_they_share_a_path_graph(paths, joined):
    found = paper.Edges(edge_map(*(column(40, *rows) for rows in paths)), sheet().horizontal)
    assert len(list(pairs.joined_pairs(found, level_lines([160], [1]), *halves_of(UPRIGHT), Parameters()))) == joined


def test_the_last_vertex_is_the_midpoint_of_the_crease_lines_two_meetings():
    tops, bottoms = halves_of(UPRIGHT)
    bottoms.corners[0, 1:3, 0] += 2
    (pair,) = pairs.joined_pairs(sheet(), level_lines([160], [1]), tops, bottoms, Parameters())
    assert [pair.meeting((0, 1, -160), side).tolist() for side in (LEFT, RIGHT)] == [[40, 160], [201, 160]]
    assert np.array_equal(hexangle.h4(pair), [(40, 160), (201, 160)])


@pytest.mark.parametrize(("is_variance", "variance"), [(False, 1.83**2), (True, 1.83)])
def test_the_edge_maps_are_smoothed_by_sigma(is_variance, variance):
    kernel = edges.gaussian(Parameters(choices=Choices(sigma_is_variance=is_variance)))
    assert kernel[len(kernel) // 2 :][:2] == pytest.approx((1, np.exp(-1 / (2 * variance))))


@pytest.mark.parametrize(("past", "penalty"), [(10, 1), (11, 0)])
def test_an_edge_is_penalised_up_to_beta_p_past_a_vertex(past, penalty):
    one_pixel_each = paper.Edges(edge_map([(40, 40 - past)]), edge_map([(200 + past, 160)]))
    assert paper.contour_scores(one_pixel_each, UPRIGHT[None])[0].q == 2 * penalty


def test_the_focal_length_is_lambda_times_the_diagonal():
    in_space = np.array(
        [(-2, -2, 9), (2, -2, 9), (2, 0, 10.5), (2, 2, 9), (-2, 2, 9), (-2, 0, 10.5)]
    )  # halves of 4 x 2.5
    seen = 0.705 * 400 * in_space[:, :2] / in_space[:, 2:] + (119.5, 159.5)
    assert paper.half_ratios(seen, (320, 240)) == pytest.approx([1.6, 1.6])


@pytest.mark.parametrize("r0", [297 / 210, 2.5])
@pytest.mark.parametrize("half", [0, 1])
@pytest.mark.parametrize(("share", "plausible"), [(1.29, True), (1.31, False), (0.71, True), (0.69, False)])
def test_each_halfs_ratio_is_within_three_tenths_of_r0(r0, half, share, plausible):
    heights = np.full(2, 160 / r0)
    heights[half] /= share
    vertices = UPRIGHT.copy()
    vertices[[0, 1], 1], vertices[[3, 4], 1] = 160 - heights[0], 160 + heights[1]
    (candidate,) = paper.rank(sheet(), [paper.Hexangle(vertices, "h1", (0, 0))], r0=r0)
    assert candidate.plausible == plausible


def test_a_hexangle_is_scored_before_v_and_measured_after_it():
    torn = UPRIGHT.copy()
    torn[2, 1] += 9
    (candidate,) = paper.rank(sheet(), [paper.Hexangle(torn, "h1", (0, 0))])
    before, after = paper.contour_scores(sheet(), np.array([torn, paper.operator_v(torn)]))
    assert candidate.score == before != after
    assert candidate.ratios == pytest.approx(paper.half_ratios(paper.operator_v(torn), (320, 240)))


@pytest.mark.parametrize("vertex", [1, 2, 3])
@pytest.mark.parametrize(("degrees", "refused"), [(2.55, False), (2.57, True)])
def test_v_may_turn_the_top_the_crease_and_the_bottom_by_phi_v(vertex, degrees, refused):
    corrected = UPRIGHT.copy()
    corrected[vertex, 1] += 160 * np.tan(np.radians(degrees))
    assert ("turn" in paper.rejection(UPRIGHT, corrected, 10_000)) == refused


@pytest.mark.parametrize("vertex", range(6))
@pytest.mark.parametrize(("pixels", "refused"), [(3.19, False), (3.21, True)])
def test_v_may_move_each_vertex_by_rho_v_of_the_height(vertex, pixels, refused):
    corrected = UPRIGHT.copy()
    corrected[vertex] += pixels * np.array([0.6, 0.8])
    assert ("move" in paper.rejection(UPRIGHT, corrected, 320)) == refused


@pytest.mark.parametrize(("fewer", "converged"), [(0, True), (1, False)])
def test_the_newton_steps_are_just_enough_for_a_millionth_of_a_pixel(fewer, converged, monkeypatch):
    hexangles = UPRIGHT + np.random.default_rng(0).uniform(-12, 12, (200, 6, 2))
    monkeypatch.setattr(continuity, "NEWTON_STEPS", continuity.NEWTON_STEPS - fewer)
    reached = paper.operator_v(hexangles)
    monkeypatch.setattr(continuity, "NEWTON_STEPS", 30)
    assert (np.abs(reached - paper.operator_v(hexangles)).max() < 1e-6) == converged


def test_the_splitting_line_halves_the_image():
    assert quads.splitting_line(320).tolist() == [0, 1, -159.5]


def shaded_sheet():
    photo = np.zeros((320, 240, 3), np.uint8)
    photo[40:160, 30:200], photo[160:280, 30:200] = 220, 150
    return photo


@pytest.mark.parametrize(
    "convert",
    [
        lambda photo: photo[..., 0],
        lambda photo: photo / 255,
        lambda photo: photo.astype(np.float32),
        lambda photo: photo.astype(int),
        lambda photo: photo.astype(np.uint16) * 257,
        lambda photo: np.dstack([photo, np.full(photo.shape[:2], 255, np.uint8)]),
    ],
    ids=["grey", "0 to 1", "float32", "int64", "16 bits", "alpha"],
)
def test_locate_takes_the_arrays_that_unfold_takes(convert):
    assert np.array_equal(paper.locate(convert(shaded_sheet())).vertices, paper.locate(shaded_sheet()).vertices)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros((0, 0, 3), np.uint8), "empty"),
        (np.zeros((3000, 57, 3), np.uint8), "narrow strip: 57 x 3000"),
        (np.zeros((3, 99, 99), np.uint8), r"not \(3, 99, 99\)"),
        (np.full((99, 99, 3), np.nan), "NaN"),
        (np.full((99, 99, 3), 999.0), "run from 999"),
        ("photo.jpg", "an array of shape"),
    ],
)
def test_locate_names_what_is_wrong_with_its_input(array, cause):
    with pytest.raises(ValueError, match=cause):
        paper.locate(array)


def test_every_public_step_is_declared_and_documented():
    public = {name for name, value in vars(paper).items() if name[0] != "_" and not inspect.ismodule(value)}
    assert set(paper.__all__) == public
    for step in filter(inspect.isfunction, map(vars(paper).get, public)):
        summary, _, rest = inspect.getdoc(step).partition("Parameters\n")
        described = rest.partition("Returns\n")[0].replace(",", " ").split()
        assert "Section" in summary and "Returns\n" in rest and ">>>" in rest, step
        assert set(inspect.signature(step).parameters) <= set(described), step
