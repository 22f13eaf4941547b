"""The default method's steps, one by one. Each fast routine is held to a slow and obvious twin."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from unfolder.geometry import UNIT_SQUARE, join, lattice
from unfolder.scanner.auto import missing
from unfolder.scanner.auto.model import photo_terms, priors
from unfolder.scanner.auto.model.camera import Camera
from unfolder.scanner.auto.model.evidence import Curve, Evidence, Marks, best_paths
from unfolder.scanner.auto.model.fitting import all_terms
from unfolder.scanner.auto.model.mesh import Mesh
from unfolder.scanner.auto.model.solver import DAMPING, NormalEquations, Term, by_cell
from unfolder.scanner.auto.outline import cues, outline_score
from unfolder.scanner.auto.outline.chains import best_chains
from unfolder.scanner.auto.outline.rough import Outline, best_outline, edges_around
from unfolder.scanner.auto.outline.traced import MUCH_PRINT, Traced
from unfolder.scanner.auto.outline.words import Words
from unfolder.scanner.auto.text.lines import pitches_of_rows, slopes_of_rows
from unfolder.scanner.auto.view import small_view
from unfolder.scenes import make_page, render

seeds = st.integers(0, 10**6)
CAMERA = Camera(900, (380, 500), 0.1, 0.02)


@given(seeds)
def test_best_paths_equals_trying_every_path(seed):
    gain = np.random.default_rng(seed).random((4, 4))

    def total(path):
        return gain[range(4), path].sum() - 0.1 * np.square(np.diff(path)).sum()

    allowed = [path for path in itertools.product(range(4), repeat=4) if np.abs(np.diff(path)).max() <= 2]
    assert total(best_paths(gain[None], 0.1, 2)[0]) == pytest.approx(max(map(total, allowed)), abs=1e-5)


@given(seeds)
def test_best_chains_equals_trying_every_chain(seed):
    n, start = 6, seed % 6
    gains = np.random.default_rng(seed).normal(size=(2, n, n))

    def total(segments, after_corner):
        return sum(gains[int(turn), i, j] for i, j, turn in zip([start, *segments], segments, after_corner))

    others = [(start + k) % n for k in range(1, n)]
    scores = [
        total([*between, start], [k in corners for k in range(count + 1)])
        for count in range(3, n)
        for between in itertools.combinations(others, count)
        for corners in itertools.combinations(range(count + 1), 4)
    ]
    (chain,) = best_chains(gains, np.array([start]))
    assert chain.score == pytest.approx(max(scores), abs=1e-4)
    assert total(chain.segments, chain.after_corner) == pytest.approx(chain.score, abs=1e-4)


def dense(term, node_count, shared_count):
    """A term's residuals, and their whole Jacobian: the nodes' coordinates first, then the shared unknowns."""
    n, m = term.residuals.shape
    by_nodes = np.zeros((n, m, node_count, 3))
    for group, k in np.ndindex(term.nodes.shape):
        by_nodes[group, :, term.nodes[group, k]] += term.by_nodes[group, :, k]
    by_shared = np.zeros((n, m, shared_count)) if term.by_shared is None else term.by_shared
    return term.residuals.ravel(), np.dstack([by_nodes.reshape(n, m, -1), by_shared]).reshape(n * m, -1)


@given(seeds, st.integers(3, 6), st.integers(3, 6))
def test_the_banded_solver_equals_the_dense_one(seed, rows, columns):
    rng = np.random.default_rng(seed)
    equations, normal, gradient = NormalEquations(rows, columns, 2), 0, 0
    for nodes in priors._neighbours((rows, columns), (rows - 1, columns - 1)):
        n, k = nodes.shape
        term = Term(0, rng.normal(size=(n, 9)), nodes, rng.normal(size=(n, 9, k, 3)), rng.normal(size=(n, 9, 2)))
        equations.add(term)
        r, J = dense(term, rows * columns, 2)
        normal, gradient = normal + J.T @ J, gradient + J.T @ r
    damping = DAMPING * np.eye(3 * rows * columns + 2)
    nodes_by, shared_by, _ = equations.solve()
    assert np.allclose(np.append(nodes_by, shared_by), np.linalg.solve(normal + damping, -gradient))


@given(seeds)
def test_grouping_by_cell_changes_no_sum(seed):
    rng = np.random.default_rng(seed)
    nodes = rng.choice([0, 1, 3, 4], 20)[:, None] + np.array([0, 1, 3, 4])
    residuals, by_nodes = rng.normal(size=20), rng.normal(size=(20, 4, 3))
    r, J = dense(Term(0, residuals[:, None], nodes, by_nodes[:, None]), 9, 0)
    grouped_r, grouped_J = dense(by_cell(0, residuals, nodes, by_nodes), 9, 0)
    assert np.allclose(J.T @ J, grouped_J.T @ grouped_J) and np.allclose(J.T @ r, grouped_J.T @ grouped_r)


def bent_mesh(rng):
    grid = np.array([[(110, 100), (640, 120)], [(120, 480), (630, 490)], [(80, 880), (690, 900)]], float)
    mesh = Mesh.through(grid, CAMERA).with_cells(70)
    return replace(mesh, nodes=mesh.nodes + rng.normal(size=mesh.nodes.shape), lens=rng.normal(size=3) / 20)


TERMS = ["on_curves", "unstretched", "few_bends", "as_expected", "straight_print", "even_lines", "facing"]


@pytest.mark.parametrize("name", TERMS)
@pytest.mark.parametrize("seed", range(3))
def test_a_terms_derivatives_are_those_of_its_residuals(name, seed, monkeypatch):
    """What a step holds fixed is fixed here too: each residual's weight, and where the sheet's middle is."""
    rng = np.random.default_rng(seed)
    mesh = bent_mesh(rng)
    uv, angles = rng.random((30, 2)), rng.normal(size=30) / 10
    normals = np.column_stack([np.sin(angles), np.cos(angles)])
    marks = Marks(uv, uv, np.zeros(30, bool), normals, np.ones(30), rng.uniform(9, 11, 30))
    grid = mesh.surface.to_photo(lattice(mesh.surface.u, mesh.surface.v)) + rng.normal(size=(3, 2, 2))
    across, down = ([Curve(np.linspace(c[0], c[-1]), np.ones(50)) for c in g] for g in (grid, grid.swapaxes(0, 1)))
    never_an_outlier, no_slack = 1e9, np.zeros(mesh.nodes[..., 0].size)
    monkeypatch.setattr(photo_terms, "ODD_PITCH", never_an_outlier)
    monkeypatch.setattr(priors, "PLAIN_WRONG", never_an_outlier)

    def linearised(mesh):
        terms = {
            "on_curves": lambda: [photo_terms.on_curves(mesh, Evidence(across, down), 1, never_an_outlier)],
            "unstretched": lambda: [priors.unstretched(mesh, priors.cell_middles(mesh), no_slack, 1)],
            "few_bends": lambda: priors.few_bends(mesh, no_slack, 1, 0.003),
            "as_expected": lambda: [priors.as_expected(mesh, priors.Shape(mesh_aspect, 0.02, firm=True), 2)],
            "straight_print": lambda: [photo_terms.straight_print(mesh, marks, 1, never_an_outlier)],
            "even_lines": lambda: [photo_terms.even_lines(mesh, marks)],
            "facing": lambda: [priors.facing(mesh, priors.cell_middles(mesh), 64)],
        }[name]()
        residuals, jacobians = zip(*(dense(term, no_slack.size, len(mesh.shared)) for term in terms))
        return np.concatenate(residuals), np.vstack(jacobians)

    mesh_aspect = mesh.aspect
    nodes_by, shared_by = 1e-5 * rng.normal(size=mesh.nodes.shape), np.zeros(len(mesh.shared))
    nodes_by -= priors.cell_middles(replace(mesh, nodes=nodes_by)).points.mean(0)
    if name in ("unstretched", "as_expected"):  # the others take these as given
        shared_by = 1e-5 * np.array([1, -1, 0, 0.01, -0.02, 0.03])
    (before, J), (after, _) = linearised(mesh), linearised(mesh.moved(nodes_by, shared_by))
    predicted = J @ np.append(nodes_by, shared_by)
    miss = after - before - predicted
    if name == "even_lines":  # each pitch is held to the mean of all, which moves too
        miss = miss[before != 0] - miss[before != 0].mean()
    assert np.abs(miss).max() < 0.01 * np.abs(predicted).max()


def test_every_term_of_the_fit_has_its_derivatives_checked():
    called = set(all_terms.__code__.co_names)
    modules = vars(photo_terms) | vars(priors)
    gives_terms = {name for name in called if "Term" in str(getattr(modules.get(name), "__annotations__", {}))}
    assert gives_terms == set(TERMS)


@given(seeds)
def test_a_window_on_a_flat_mesh_shows_the_same_photo_points(seed):
    rng = np.random.default_rng(seed)
    grid = np.array([[(110, 100), (640, 120)], [(80, 880), (690, 900)]], float)
    mesh = Mesh.through(grid, CAMERA).with_cells(60)
    low, high, uv = rng.uniform(-0.25, 0.3, 2), rng.uniform(0.7, 1.25, 2), rng.random((5, 2))
    part = mesh.window(low, high)
    assert np.allclose(part.surface.to_photo(uv), mesh.surface.to_photo(low + uv * (high - low)))
    assert part.aspect == pytest.approx(mesh.aspect * (high - low)[1] / (high - low)[0])


@given(seeds)
def test_a_mesh_finds_the_page_position_of_a_photo_point(seed):
    rng = np.random.default_rng(seed)
    mesh, uv = bent_mesh(rng).with_cells(25), rng.uniform(0.1, 0.9, (10, 2))
    guess = uv + 0.03
    for _ in range(4):
        guess = mesh.towards(guess, mesh.surface.to_photo(uv))
    assert np.abs(guess - uv).max() < 0.002


@given(seeds)
def test_new_depths_change_no_node_on_the_photo(seed):
    rng = np.random.default_rng(seed)
    mesh = bent_mesh(rng)
    other = mesh.with_depths(rng.normal(size=mesh.nodes.shape[:2]) / 50)
    assert np.allclose(other.to_photo(other.nodes), mesh.to_photo(mesh.nodes))
    assert other.size.sum() == pytest.approx(210 + 297)


def ruled(slope, pitch):
    y, x = np.indices((384, 384))
    return (np.sin(np.pi * (y - slope * x) / pitch) ** 4).astype(np.float32)


@given(st.floats(-2.4, 2.4))
@example(1.56)  # just over half a row, where a bias towards level print must not pick the peak's neighbour
def test_the_slope_of_ruled_lines_is_measured(rise):
    _, slopes, _ = slopes_of_rows(ruled(rise / 8, 14), 8, 3)
    assert len(slopes) > 100 and np.median(slopes) == pytest.approx(rise / 8, abs=0.01)


@given(st.floats(7, 24))
def test_the_pitch_of_ruled_lines_is_measured(pitch):
    assert np.median(pitches_of_rows(ruled(0, pitch))[1]) == pytest.approx(pitch, rel=0.02)


@pytest.fixture(scope="module")
def cue_scores():
    """Each cue's factor for the sheet's left side, and for false edges that are given on the page."""
    scene = render(0, panels=(1, 1), fill=0.5, tilt=0, yaw=0, size=(720, 960))
    mat = scene.to_photo([(-0.25, 0.6), (-0.02, 0.6), (-0.02, 1), (-0.25, 1)])
    photo = cv2.fillPoly(scene.photo.copy(), [np.int32(mat)], (10, 20, 200))
    ends = {
        "side": [(0, 0.1), (0, 0.5)],
        "through print": [(0.2, 0.3), (0.8, 0.3)],
        "on the table": [(0, -0.4), (1, -0.4)],
        "mat": [(-0.25, 0.65), (-0.25, 0.95)],
    }
    segments, seed = scene.to_photo(list(ends.values())) / 2, scene.to_photo((0.5, 0.6)) / 2
    ends["frame"], segments = None, np.vstack([segments, [[(0.5, 100), (0.5, 300)]]])
    edges = edges_around(seed, segments, small_view(photo))
    assert (join(edges.segments[:, 0], edges.segments[:, 1]) @ (*seed, 1) > 0).all()
    return {cue.__name__: dict(zip(ends, cue(edges))) for cue in cues.CUES}


@pytest.mark.parametrize(
    ("cue", "false_edge"),
    [
        ("contrast", "through print"),
        ("paper_lies_inside", "mat"),
        ("paper_ends_here", "mat"),
        ("no_print_beyond", "through print"),
        ("no_sheet_further_in", "mat"),
        ("no_ground_inside", "on the table"),
        ("off_the_frame", "frame"),
    ],
)
def test_each_cue_passes_the_sheets_side_and_marks_down_its_false_edge(cue_scores, cue, false_edge):
    assert cue_scores[cue]["side"] > 0.9
    assert cue_scores[cue][false_edge] < 0.75


@given(st.floats(0.1, 0.9), st.floats(0.05, 0.95))
@example(0.5, 0.05)
def test_four_long_sides_are_chained_wherever_the_seed_lies_between_them(u, v):
    corners = UNIT_SQUARE * (240, 370)
    sides = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
    assert np.allclose(best_outline(sides, np.ones(4), np.array([240 * u, 370 * v])).corners, corners)


def outline_below(share, tint):
    """The outline that leaves out this share of a page of text at its top, where a lamp has this `tint`."""
    scene = render(0, panels=(1, 1), page=make_page(0, layout="columns"), tilt=0, yaw=0, roll=0, size=(720, 960))
    lamp = np.column_stack([np.interp(np.arange(960), (300, 600), (channel, 1)) for channel in tint])
    photo = np.uint8(scene.photo * lamp[:, None])
    corners = scene.to_photo([(0, share), (1, share), (1, 1), (0, 1)]) / 2
    rough = Outline([corners[[k, (k + 1) % 4]] for k in range(4)])
    return Traced.along(rough, Words.on(small_view(photo)), photo)


def test_print_that_a_lamp_tints_is_still_the_sheets_own():
    outline = outline_below(0.22, tint=(1, 0.5, 1))
    assert len(outline.left_out) > MUCH_PRINT and outline.cuts.tolist() == [True, False, False, False]


def test_a_side_through_lines_of_text_is_not_seen():
    assert max(outline_below(share, tint=(1, 1, 1)).seen[0] for share in (0.4, 0.41, 0.42)) < 0.4


def test_a_rough_wall_is_told_from_paper_though_wiping_makes_it_as_pale():
    specks = cv2.GaussianBlur(np.random.default_rng(0).normal(size=(960, 720)), None, 1, sigmaY=2.5)
    wall = np.clip(130 + 60 * specks / specks.std(), 0, 255)
    assert small_view(cv2.merge([np.uint8(wall)] * 3)).is_rough.mean() > 0.7
    assert small_view(make_page(0, layout="columns")).is_rough.mean() < 0.05


@pytest.mark.parametrize(("blur", "is_gap"), [(0.5, True), (12, False)])
def test_a_corner_of_the_grounds_colour_is_a_gap_only_behind_a_sharp_edge(blur, is_gap):
    ground, page = np.array([[60, 60, 200]], np.uint8), np.full((160, 160, 3), 220, np.uint8)
    page[np.indices((160, 160)).sum(0) < 30] = ground
    assert missing._ground_in_corner(cv2.GaussianBlur(page, None, blur), 0.3, ground).any() == is_gap


@pytest.mark.parametrize(("table_beyond", "loss"), [([0, 0, 0, 0], 0), ([0, 1, 1, 1], outline_score.STOPS_SHORT)])
def test_a_side_with_paper_beyond_it_costs_score_only_if_the_others_have_the_table(table_beyond, loss):
    all_round, ends_paper = np.ones(4), np.array(table_beyond)
    outline = SimpleNamespace(
        corners=UNIT_SQUARE * (420, 594) + (170, 203),
        seen=all_round,
        in_view=all_round,
        not_paper=0 * all_round,
        cuts=np.zeros(4, bool),
        ends_paper=ends_paper,
        goes_on=1 - ends_paper,
    )
    assert outline_score.score(outline_score.closed(outline), CAMERA) == pytest.approx(1.45 - loss)
