"""Section 2, step by step and whole."""

import re
from dataclasses import FrozenInstanceError, fields, replace
from functools import cache
from itertools import product
from math import inf
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from unfolder import paper, unfold
from unfolder.geometry import homogeneous, is_convex, join, meet, to_grid
from unfolder.paper import Choices, Parameters, crease, fracture, hexangle, quads
from unfolder.scenes import render
from unfolder.warp import PageMap

UPRIGHT = np.array([(40, 40), (200, 40), (200, 160), (200, 280), (40, 280), (40, 160)], float)
hexangles = arrays(float, (6, 2), elements=st.floats(-12, 12), fill=st.nothing()).map(lambda wobble: UPRIGHT + wobble)
images = arrays(np.float32, st.tuples(st.integers(1, 17), st.integers(1, 12)), elements=st.integers(0, 9))


def tear(vertices):
    return PageMap.from_grid(to_grid(vertices, (2, 1))).tear()


def edge_map(*paths, shape=(320, 240)):
    points = np.concatenate(paths).astype(float)
    mask = np.zeros(shape, bool)
    mask[tuple(np.rint(points).astype(int).T[::-1])] = True
    labels = np.repeat(range(len(paths)), [len(path) for path in paths])
    return paper.EdgeMap(points, labels, np.ones(len(points)), mask, mask.astype(np.float32))


def column(x, top, bottom):
    return np.column_stack([np.full(bottom - top, x), np.arange(top, bottom)])


def level_lines(heights, brightness):
    return paper.Lines(np.array([(0.0, 1, -y) for y in heights]), np.array(brightness))


def test_constants_are_the_papers_and_each_is_documented():
    constants = [field for field in fields(Parameters) if field.name != "choices"]
    published = [3, 0.5, 0.2, 1, 170, 15, 10, 0.4, 0.9, 3, 1.83, 10, 0.705, 0.3, 2.56, 0.01]
    assert [field.default for field in constants] == published
    assert all(field.metadata["unit"] and field.metadata["section"] for field in constants)
    page = (Path(__file__).parents[2] / "docs/paper.md").read_text(encoding="utf-8")
    assert not [field.name for field in (*constants, *fields(Choices)) if not re.search(f"`{field.name}[`=]", page)]
    with pytest.raises(FrozenInstanceError):
        Parameters().sigma = 2


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (Choices, "quads", 230),
        (Choices, "quads", 2.5),
        (Choices, "quads", "10"),
        (Choices, "bands", 0),
        (Choices, "bands", 500),
        (Choices, "zoom", inf),
        (Choices, "use_v", "no"),
        (Choices, "alternatives", ("h1", "h5")),
        (Choices, "alternatives", 4),
        (Parameters, "sigma", 0),
        (Parameters, "focal", None),
        (Parameters, "rho_min", float("nan")),
        (Parameters, "beta", True),
        (Parameters, "beta_p", -1),
        (Parameters, "choices", {"quads": 5}),
    ],
)
def test_a_wrong_constant_is_refused_by_name(kind, name, value):
    with pytest.raises(ValueError, match=f"{kind.__name__}.{name} must be"):
        kind(**{name: value})


def test_constants_are_accepted_as_sliders_and_numpy_give_them():
    assert repr(Parameters(beta_p=10.0, sigma=np.float64(1.83))) == repr(Parameters())
    assert Choices(alternatives=["h2"]) == Choices(alternatives="h2") == Choices(alternatives=("h2",))


def test_the_most_quadrilaterals_allowed_can_be_refined(halves):
    found = paper.locate(halves.photo, Parameters(choices=Choices(quads=227, alternatives=())))
    assert len(found.tops.corners) == 227


def test_strokes_are_erased_and_steps_stay():
    step = np.full((30, 30, 3), 200, np.uint8)
    step[:, 20:] = 50
    printed = step.copy()
    printed[:, 5:7], printed[:, 25] = 0, 255
    assert np.array_equal(paper.erase_strokes(printed), step)


def test_a_bright_rectangle_has_two_path_graphs_each_way():
    image = np.full((80, 60, 3), 40, np.uint8)
    image[20:70, 10:45] = 220
    edges = paper.find_edges(image)
    for found, axis, places in ((edges.vertical, 0, [9.5, 44.5]), (edges.horizontal, 1, [19.5, 69.5])):
        paths = sorted((found.path(label) for label in set(found.labels)), key=len)[-2:]
        assert sorted(np.median(path[:, axis]) for path in paths) == pytest.approx(places, abs=0.05)


@given(arrays(np.float32, (12, 9), elements=st.integers(0, 4), fill=st.nothing()))
def test_a_path_graph_has_one_pixel_a_row_and_no_gaps(strength):
    pixels, labels = np.argwhere(strength), paper.path_graphs(strength, strength > 0)
    for label in set(labels):
        steps = np.diff(pixels[labels == label], axis=0)
        assert (steps[:, 0] == 1).all() and (np.abs(steps[:, 1]) <= 1).all()


@given(images)
def test_fht_equals_the_naive_sums(image):
    height, width = image.shape
    n = 1 << (height - 1).bit_length()
    padded = np.pad(image, ((0, n - height), (n - 1, n)))
    naive = [
        [padded[np.arange(n), x + paper.dyadic_pattern(n, shift)].sum() for x in range(width + n - 1)]
        for shift in range(n)
    ]
    assert np.array_equal(paper.fht(image), naive)


@pytest.mark.parametrize("n", [2, 8, 64])
def test_fht_equals_a_quadrant_of_adrt(n):
    adrt = pytest.importorskip("adrt")
    image = np.random.default_rng(n).integers(0, 99, (n, n)).astype(np.float32)
    assert np.array_equal(paper.fht(image), adrt.adrt(image)[0, ::-1].T)


@pytest.mark.parametrize(("top", "bottom"), [(10, 40), (50, 7), (20, 20)])
def test_the_brightest_peak_is_the_drawn_line(top, bottom):
    image = np.zeros((64, 60), np.float32)
    image[np.arange(64), top + np.sign(bottom - top) * paper.dyadic_pattern(64, abs(bottom - top))] = 1
    hough = paper.hough_image(image)
    assert paper.peak_line(hough, paper.find_peaks(hough, 1, 0.5, 10)).tolist() == [[[top, 0], [bottom, 63]]]


def test_the_best_quadrilaterals_are_the_two_halves_of_a_rectangle():
    image = np.full((320, 240, 3), 40, np.uint8)
    image[50:290, 30:200] = 220
    edges = paper.find_edges(image)
    tops, bottoms = paper.find_quads(edges, *paper.find_lines(edges))
    assert np.allclose(tops.corners[0], [(29.5, 49.5), (199.5, 49.5), (199.5, 159.5), (29.5, 159.5)], atol=0.2)
    assert np.allclose(bottoms.corners[0], [(29.5, 159.5), (199.5, 159.5), (199.5, 289.5), (29.5, 289.5)], atol=0.2)


def test_running_sums_equal_plain_sums_along_a_line():
    smooth = np.random.default_rng(0).random((40, 30)).astype(np.float32)
    profiles = quads.Profiles(smooth, paper.Lines(join([(20, 0)], [(41, 40)]), np.ones(1)))  # it leaves the image
    values = np.array([smooth[y, x] if (x := round(20 + 0.525 * y)) < 30 else 0 for y in range(5, 33)])
    assert profiles.strength(np.array([0]), 33, 5) == pytest.approx(values.sum())
    assert profiles.covered(np.array([0]), 5, 33) == (values > quads.COVERED).sum()


@given(arrays(float, 9, elements=st.floats(-3, 3), fill=st.nothing()))
def test_chord_errors_equal_equation_2_term_by_term(x):
    errors = fracture.chord_errors(np.column_stack([x, np.arange(9)]))
    for start, stop in zip(*np.triu_indices(9, 1)):
        chord = np.linspace(x[start], x[stop], stop - start + 1)
        assert errors[start, stop - start - 1] == pytest.approx(((x[start : stop + 1] - chord) ** 2).sum(), abs=1e-9)


def test_a_segment_takes_the_path_that_covers_over_half_of_it():
    edges = edge_map(column(20, 0, 30), column(22, 30, 100), column(60, 0, 40))
    assert paper.path_of_segment(edges, np.array([(20.0, 0), (20, 100)])) == 1
    assert paper.path_of_segment(edges, np.array([(60.0, 0), (60, 100)])) is None


@given(st.integers(30, 90), st.floats(-0.3, 0.3), st.floats(14, 30), st.sampled_from([-1, 1]))
def test_the_fracture_of_a_bent_path_is_its_bend(row, lean, degrees, sign):
    y = np.arange(120.0)
    slope = np.where(y < row, lean, np.tan(np.arctan(lean) + sign * np.radians(degrees)))
    fracture = paper.find_fracture(np.column_stack([50 + slope * (y - row), y]))
    assert fracture.angle == pytest.approx(180 - degrees, abs=0.01)
    assert np.allclose(fracture.vertex, (50, row), atol=0.01)


def test_a_bend_of_under_ten_degrees_is_no_fracture():
    y = np.arange(120.0)
    path = np.column_stack([np.tan(np.radians(8)) * (y - 60).clip(0), y])
    assert paper.find_fracture(path) is None
    assert paper.find_fracture(path, Parameters(phi_c_max=175)).angle == pytest.approx(172)


def test_crease_lines_are_the_brightest_of_those_allowed():
    lines = level_lines([45, 100, 150, 170, 275], [9, 3, 1, 2, 8])
    assert paper.crease_line_near(np.array([40, 160]), lines)[2] == -170
    assert paper.crease_line_near(np.array([40, 220]), lines) is None
    assert paper.crease_line_between(UPRIGHT[[0, 1, 2, 5]], UPRIGHT[[5, 2, 3, 4]], lines, 240)[2] == -100


@given(hexangles)
def test_v_closes_the_tear_and_then_has_nothing_more_to_do(h):
    corrected = paper.operator_v(h)
    assert tear(corrected) < 1e-6
    assert np.allclose(paper.operator_v(corrected), corrected, atol=1e-6)


@given(hexangles)
def test_v_slides_each_vertex_along_its_side(h):
    sides = join(h[[0, 1, 1, 3, 4, 0]], h[[5, 2, 2, 2, 5, 5]])
    assert np.allclose((sides * homogeneous(paper.operator_v(h))).sum(-1), 0, atol=1e-6)


@given(hexangles, st.floats(0.1, 20), st.floats(-1, 1))
def test_v_does_not_depend_on_scale_turn_or_origin(h, scale, angle):
    A = scale * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    assert np.allclose(paper.operator_v(h @ A + 500), paper.operator_v(h) @ A + 500, atol=1e-3 * scale)


def test_v_leaves_parallel_sides_and_a_true_view_alone(halves):
    assert paper.common_point(UPRIGHT[[[0, 1], [5, 2], [4, 3]], :])[2] == pytest.approx(0, abs=1e-9)
    for h in (UPRIGHT, halves.vertices):
        assert np.allclose(paper.operator_v(h), h)


def test_contour_score_counts_edges_gaps_and_overshoots():
    across = [column(y, 40, 201) for y in (40, 280)]  # no crease: 161 of the 967 pixels have no edge
    edges = paper.Edges(
        edge_map(column(40, 40, 281), column(200, 34, 281)),  # this side runs 6 px too far
        edge_map(*across, shape=(240, 320)).transposed(),
    )
    (score,) = paper.contour_scores(edges, UPRIGHT[None])
    assert (score.p, score.r, score.q) == (2 * 161 + 4 * 121, 161 / 967, 6)
    assert score.value == pytest.approx(806 / (1 + 161 / 967) - 6)
    assert paper.contour_scores(edges, UPRIGHT[None], Parameters(beta_p=0))[0].q == 0


def test_v_misses_are_the_distances_from_the_best_line_through_the_point():
    segments, point = np.random.default_rng(0).normal(size=(3, 2, 2)), np.array([4.0, -1, 0.5])
    smallest = np.linalg.svd(segments - point[:2] / point[2])[1][:, 1]
    assert np.allclose(np.abs(paper.continuity.misses(segments, point)), smallest)


def test_both_true_halves_have_the_ratio_r0(halves):
    assert np.allclose(paper.half_ratios(halves.vertices, halves.photo.shape), 210 / 148.5)


def test_each_rejection_rule_has_its_own_reason():
    turned, moved = UPRIGHT.copy(), UPRIGHT + (0, 4)
    turned[1, 1] += 160 * np.tan(np.radians(3))
    assert "turn an edge by 3.0 degrees" in paper.rejection(UPRIGHT, turned, 1000)
    assert "move a corner by 2.0%" in paper.rejection(UPRIGHT, moved, 200)
    assert not paper.rejection(UPRIGHT, turned, 1000, Parameters(phi_v_max=inf))
    assert not paper.rejection(UPRIGHT, moved, 401)


@cache
def stiff(seed):
    return render(seed, setting=("table", "hand")[seed % 2], angle=(55, -50)[seed % 3 == 0])


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])
def test_stiff_halves_are_flattened_and_untorn(seed, error_mm):
    result = unfold(stiff(seed).photo, method="paper")
    assert error_mm(result, stiff(seed)) < 1.5
    assert (result.image.shape, result.panels) == ((2970, 2100, 3), (2, 1))
    assert result.page_map.tear() < 0.01


def plain_alternatives(edges, lines, top, bottom):
    """Section 2.2 for one pair, with nothing remembered or batched: the two crease points of each alternative."""
    sides, paths, found = ([0, 3], [1, 2]), {}, {}
    for side, corners in enumerate(sides):
        upper, lower = (paper.path_of_segment(edges.vertical, quad[corners]) for quad in (top, bottom))
        if upper is not None and upper == lower:
            paths[side] = edges.vertical.path(upper)

    def completed(side, point, line):
        other = np.mean([meet(line, join(*quad[sides[1 - side]])) for quad in (top, bottom)], axis=0)
        return (other, point) if side else (point, other)

    angles = {side: bend.vertex for side, path in paths.items() if (bend := paper.find_fracture(path))}
    if len(angles) == 2:
        found["h1"] = angles[0], angles[1]
    for side, point in angles.items():
        if (line := paper.crease_line_near(point, lines)) is not None:
            found[f"h{2 + side}"] = completed(side, point, line)
    if (line := paper.crease_line_between(top, bottom, lines, edges.vertical.mask.shape[1])) is not None:
        for side, label in product(paths, crease.crease_paths(line, edges.horizontal)):
            path = edges.horizontal.path(label)
            point = crease.crossing(path, paths[side], 3)
            if point is not None and np.mean(crease.within(path, top) | crease.within(path, bottom)) >= 0.9:
                found.setdefault("h4", completed(side, point, line))
    return found


def test_remembered_hexangles_equal_those_formed_pair_by_pair():
    found = paper.locate(stiff(0).photo)
    formed = {(*c.hexangle.pair, c.hexangle.alternative): c.hexangle.vertices for c in found.candidates}
    plain = {}
    for i, j in {key[:2] for key in formed}:
        top, bottom = found.tops.corners[i], found.bottoms.corners[j]
        for name, (left, right) in plain_alternatives(found.edges, found.horizontal, top, bottom).items():
            h = np.array([*top[:2], right, *bottom[2:], left])
            if is_convex(h[[0, 1, 2, 5]]) and is_convex(h[[5, 2, 3, 4]]):
                plain[i, j, name] = h
    assert {name for _, _, name in formed} == {"h1", "h2", "h3", "h4"}
    assert formed.keys() == plain.keys()
    assert all(np.allclose(formed[key], plain[key]) for key in plain)


@pytest.mark.parametrize(("min_arm", "finds"), [(1, True), (10, False)])
def test_whole_pixels_find_the_bend_unless_our_limit_on_the_arms_forbids_it(min_arm, finds):
    choices = Choices(subpixel=False, min_arm=min_arm, alternatives=("h1", "h2", "h3"))
    found = paper.locate(stiff(0).photo, Parameters(choices=choices))
    assert not (found.edges.vertical.points % 1).any()
    assert (found.vertices is not None and np.abs(found.vertices - stiff(0).vertices).max() < 8) == finds


@pytest.mark.parametrize("seed", [0, 1, 2, 4])
def test_the_method_as_written_flattens_stiff_halves(seed, error_mm):
    result = unfold(stiff(seed).photo, method="paper", dpi=30, parameters=paper.AS_WRITTEN)
    assert error_mm(result, stiff(seed)) < 1.5 and result.page_map.tear() < 0.01


def test_a_dented_hexangle_competes_only_as_written():
    dented = UPRIGHT.copy()
    dented[0] = (150, 140)
    assert not hexangle.may_compete(dented, Parameters()) and hexangle.may_compete(dented, paper.AS_WRITTEN)


@pytest.mark.parametrize(
    "name", ["subpixel", "pick_lines", "skip_repeats", "blur_across_only", "sigma_is_variance", "regression"]
)
def test_a_switch_changes_the_candidates(name):
    def candidates(parameters):
        found = paper.locate(stiff(5).photo, parameters).candidates
        return [(one.score, one.corrected.tolist()) for one in found]

    start = paper.AS_WRITTEN
    flipped = replace(start.choices, **{name: not getattr(start.choices, name)})
    assert candidates(replace(start, choices=flipped)) != candidates(start)


@given(arrays(float, 9, elements=st.floats(-3, 3), fill=st.nothing()))
def test_regression_errors_equal_those_of_polyfit(x):
    errors = fracture.regression_errors(np.column_stack([x, np.arange(9)]))
    for start, stop in zip(*np.triu_indices(9, 1)):
        rows, xs = np.arange(start, stop + 1), x[start : stop + 1]
        misses = xs - np.polyval(np.polyfit(rows, xs, 1), rows)
        assert errors[start, stop - start - 1] == pytest.approx((misses**2).sum(), abs=1e-9)


def test_an_arm_stops_at_the_first_chord_that_fails_unless_the_longest_is_chosen():
    errors = fracture.chord_errors(np.column_stack([[0, 0, 0.9, 0, 0, 0], np.arange(6)]))
    assert errors[0, :5].round(2).tolist() == [0, 0.2, 0.81, 0.81, 0.81]
    errors[0, 4] = 0.1
    assert (fracture.reach(errors, 0.5)[0], fracture.reach(errors, 0.5, longest=True)[0]) == (2, 5)


def test_equation_1_finds_a_crease_that_runs_from_side_to_side():
    scene = render(0, angle=-50)
    found = paper.locate(scene.photo, Parameters(choices=Choices(one_crease_path=True, alternatives=("h4",))))
    assert np.abs(found.vertices - scene.vertices).max() < 6


def test_a_thumb_on_the_only_side_that_bends_hides_the_crease():
    # The left side bends by 9.9 degrees, a thumb cuts the right side's path graph, and a picture cuts the crease's.
    assert "No crease" in paper.locate(stiff(3).photo).reason


@pytest.mark.parametrize("seed", range(3))
def test_without_v_the_same_photos_tear(seed):
    result = unfold(stiff(seed).photo, method="paper", dpi=30, parameters=Parameters(choices=Choices(use_v=False)))
    assert result.ok and result.page_map.tear() > 0.01


@pytest.mark.parametrize("name", ["h1", "h2", "h3", "h4"])
def test_each_alternative_can_find_the_sheet_alone(name):
    scene = render(0, angle=-50)  # both sides bend, and the crease shows as a step in shade
    found = paper.locate(scene.photo, Parameters(choices=Choices(alternatives=(name,))))
    assert {candidate.hexangle.alternative for candidate in found.candidates} == {name}
    assert np.abs(found.vertices - scene.vertices).max() < 6


@pytest.mark.parametrize(
    ("scene", "reason"),
    [({"panels": (1, 1)}, "No crease"), ({"curl": 60, "angle": 55, "tilt": 15, "yaw": 3}, "Joining the halves")],
)
def test_an_unfit_sheet_gets_the_trivial_result(scene, reason):
    photo = render(0, **scene).photo
    result = unfold(photo, method="paper")
    assert not result and reason in result.reason
    assert np.array_equal(result.image, photo)


def test_the_aspect_filter_refuses_another_shape_unless_it_is_given():
    photo = render(2, angle=55, paper=(120, 297)).photo
    assert "proportions" in unfold(photo, method="paper").reason
    assert unfold(photo, method="paper", paper=(120, 297)).image.shape == (2970, 1200, 3)
