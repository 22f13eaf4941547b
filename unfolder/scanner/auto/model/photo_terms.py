"""What the photo asks of the mesh: its sides lie on the traced curves, and its print is straight and evenly spaced.

Each function gives a `Term` for the solver. The `*_misses` beside it give the plain numbers, for judging a fit.
"""

import numpy as np

from ....geometry import Array, lattice
from .evidence import Evidence, Marks
from .mesh import Mesh, Spots
from .solver import Term, by_cell

SAMPLES = 40  # along each side and crease
CREASE = 9  # times less exact than a side: a real crease is a ridge, and not an edge
DRIFT = 25  # mm by which a side that was not seen may leave its place
NO_OUTLIER = 1000  # mm, a tolerance that nothing exceeds
PITCH = 0.03  # share by which the measured spacing of lines may be off
ODD_PITCH = 0.06  # share at which it counts half, as it may be another size of type
MIN_RUN = 0.2  # a cell that is seen edge-on, or from behind, is taken to show this share of its size


def on_curves(mesh: Mesh, evidence: Evidence, sigma: float, tolerance: float) -> Term:
    """Sides and regular creases lie on their curves, to within `sigma` mm. A point `tolerance` mm away counts half."""
    spots, misses, by_point, confidence = _to_curves(mesh, evidence)
    sigmas, tolerances = np.full(misses.shape, CREASE * sigma), np.full(misses.shape, float(tolerance))
    sigmas[evidence.sides] = sigma
    unseen = evidence.sides[~evidence.seen]
    sigmas[unseen], tolerances[unseen] = DRIFT, NO_OUTLIER
    by_nodes = _spread(spots.weights, by_point)
    return _robust(spots, misses.ravel(), by_nodes, confidence.ravel(), sigmas.ravel(), tolerances.ravel())


def side_misses(mesh: Mesh, evidence: Evidence) -> tuple[Array, Array]:
    """(4, SAMPLES) mm by which the top, right, bottom and left edge were seen beyond the mesh; and how surely.

    Samples run rightward or downward.
    """
    _, misses, _, confidence = _to_curves(mesh, evidence)
    return misses[evidence.sides], confidence[evidence.sides] * evidence.seen[:, None]


def straight_print(mesh: Mesh, slants: Marks, sigma: float, tolerance: float) -> Term:
    """The mesh's rows and columns run as the print does. `sigma` and `tolerance` are slopes."""
    spots, slopes, by_nodes = _slants(mesh, slants)
    return _robust(spots, slopes, by_nodes, slants.confidence, sigma, tolerance)


def slant_misses(mesh: Mesh, slants: Marks) -> Array:
    """The slope that each piece of print still has."""
    return _slants(mesh, slants)[1]


def even_lines(mesh: Mesh, pitches: Marks) -> Term:
    """Lines of text are the same number of mm apart everywhere. Where they look closer, the sheet leans away."""
    spots = mesh.spots(pitches.uv)
    seen, by_nodes = _seen_along(spots, ~pitches.down, pitches.normals)
    seen = np.maximum(seen, MIN_RUN)
    depths = spots.points[:, 2]
    log_lines_per_mm = np.log(seen / depths / pitches.pitch)
    # The true spacing is unknown, so each is held to the usual one: the median, refined by a robust mean.
    misses = log_lines_per_mm - np.median(log_lines_per_mm)
    misses -= np.average(misses, weights=pitches.confidence * cauchy(misses, ODD_PITCH) + 1e-9)

    by_log_depth = _spread(spots.weights, np.array([0, 0, 1]) / depths[:, None])
    by_nodes = by_nodes / seen[:, None, None] - by_log_depth
    return _robust(spots, misses, by_nodes, pitches.confidence, PITCH, ODD_PITCH)


def cauchy(misses: Array, tolerance: Array | float) -> Array:
    """How much each miss counts. One far beyond the tolerance is a thumb or a mistake, and hardly pulls."""
    return 1 / (1 + (misses / tolerance) ** 2)


def _robust(
    spots: Spots, misses: Array, by_nodes: Array, confidence: Array, sigma: Array | float, tolerance: Array | float
) -> Term:
    """The term for these misses, each in units of its `sigma`, and weighted by its `confidence` and by `cauchy`."""
    weight = cauchy(misses, tolerance)
    cost = -(confidence * np.log(weight) * (tolerance / sigma) ** 2).sum()  # the loss whose slope those weights follow
    weights = np.sqrt(confidence * weight) / sigma
    return by_cell(float(cost), weights * misses, spots.nodes, weights[:, None, None] * by_nodes)


def _spread(weights: Array, by_blend: Array) -> Array:
    """The chain rule: from (n, 3) derivatives by a blend of four nodes, to (n, 4, 3) derivatives by those nodes."""
    return weights[:, :, None] * by_blend[:, None, :]


def _to_curves(mesh: Mesh, evidence: Evidence) -> tuple[Spots, Array, Array, Array]:
    """Spots along the mesh's sides and creases; their (curves, SAMPLES) misses in mm at the sheet's distance;
    those misses' derivatives by the spots' points; and how sure each curve is there."""
    along = (np.arange(SAMPLES) + 0.5) / SAMPLES
    across = lattice(along, mesh.surface.v)
    down = lattice(mesh.surface.u, along).swapaxes(0, 1)
    spots = mesh.spots(np.concatenate([across, down]).reshape(-1, 2))
    pixels = mesh.to_photo(spots.points).reshape(-1, SAMPLES, 2)
    nearest = [curve.nearest(points) for curve, points in zip(evidence.curves, pixels)]
    lines = np.concatenate([lines for lines, _ in nearest])
    confidence = np.array([confidence for _, confidence in nearest])

    planes = lines @ mesh.camera.matrix / mesh.camera.focal  # through the camera and each line
    depths = spots.points[:, 2]
    angles = np.einsum("nc,nc->n", planes, spots.points) / depths
    planes[:, 2] -= angles  # the quotient rule: over the depth, this is now the derivative of an angle
    distance = depths.mean()
    misses = distance * angles.reshape(confidence.shape)
    by_point = distance * planes / depths[:, None]
    return spots, misses, by_point, confidence


def _slants(mesh: Mesh, slants: Marks) -> tuple[Spots, Array, Array]:
    """The slope on the photo between the print and the mesh's row or column, and its derivatives by the nodes.

    Rise alone would not do: the fit could shrink it by leaning the whole sheet away.
    """
    spots = mesh.spots(slants.uv)
    normal_x, normal_y = slants.normals.T
    rise, rise_by_nodes = _seen_along(spots, slants.down, slants.normals)
    run, run_by_nodes = _seen_along(spots, slants.down, np.column_stack([normal_y, -normal_x]))
    run = np.maximum(run, MIN_RUN)
    slopes = rise / run
    return spots, slopes, (rise_by_nodes - slopes[:, None, None] * run_by_nodes) / run[:, None, None]


def _seen_along(spots: Spots, down: Array, directions: Array) -> tuple[Array, Array]:
    """How far a step of one mm across the page, or `down` it, seems to go in each direction on the photo, in mm at
    its own depth; and the derivatives by the nodes."""
    by_mm = np.where(down[:, None], spots.by_v, spots.by_u)
    step, depths = spots.blend(by_mm), spots.points[:, 2]
    off_axis = np.einsum("nc,nc->n", directions, spots.points[:, :2]) / depths
    planes = np.column_stack([directions, -off_axis])  # through the camera and the spot
    seen = np.einsum("nc,nc->n", planes, step)
    return seen, _spread(by_mm - spots.weights * (step[:, 2] / depths)[:, None], planes)
