"""Section 2.3: the operator V, which gives a hexangle's three horizontal sides one vanishing point.

The vanishing point stays in homogeneous coordinates throughout, so parallel sides need no special case.
"""

import numpy as np

from ..geometry import Array, cross3, homogeneous, join, meet

HORIZONTALS = [[0, 1], [5, 2], [4, 3]]  # top, crease and bottom, each from left to right


def _rays(segments: Array, point: Array) -> Array:
    """The end points as seen from `point`, times its w."""
    return point[..., None, None, 2:] * segments - point[..., None, None, :2]


def misses(segments: Array, point: Array) -> Array:
    """For (..., k, 2, 2) segments: the signed root of the squared distances from the ends to the best line
    through the homogeneous (..., 3) `point`. That is the scatter's short axis: its area over its long axis."""
    lines = cross3(homogeneous(segments[..., 0, :]), homogeneous(segments[..., 1, :]))
    rays = _rays(segments, point)
    a, b, c, d = rays[..., 0, 0], rays[..., 0, 1], rays[..., 1, 0], rays[..., 1, 1]
    long_axis = (np.hypot(a + d, b - c) + np.hypot(a - d, b + c)) / 2  # a 2 x 2 matrix's larger singular value
    return (lines @ point[..., None])[..., 0] / long_axis


def common_point(segments: Array) -> Array:
    """The homogeneous (..., 3) point that minimises the squared `misses` of (..., k, 2, 2) segments."""
    centre = segments.mean((-3, -2), keepdims=True)
    scale = (segments - centre).std((-3, -2, -1), keepdims=True)
    segments = (segments - centre) / scale  # so that x, y and w are of one size
    axes = np.linalg.svd(join(segments[..., 0, :], segments[..., 1, :]))[2]
    point, tangents = axes[..., 2, :], axes[..., :2, :]  # the algebraic answer, and two directions to move it in
    for _ in range(4):  # Gauss-Newton
        now = misses(segments, point)
        nudged = misses(segments[..., None, :, :, :], point[..., None, :] + 1e-6 * tangents)
        slopes = (nudged - now[..., None, :]) / 1e-6
        step = np.linalg.solve(slopes @ slopes.swapaxes(-1, -2) + 1e-12 * np.eye(2), -slopes @ now[..., None])
        point = point + (step * tangents).sum(-2)
    xy = point[..., :2] * scale[..., 0, 0, :] + point[..., 2:] * centre[..., 0, 0, :]
    return np.concatenate([xy, point[..., 2:]], axis=-1)


def concurrent_lines(segments: Array) -> Array:
    """The (..., k, 3) lines through one point that fit the segments best."""
    point = common_point(segments)
    rays = _rays(segments, point)
    direction = np.linalg.eigh(rays.swapaxes(-1, -2) @ rays)[1][..., 1]  # of the scatter's long axis
    # The best line balances the two ends like a lever, so it passes through this weighted mean of them.
    pivot = ((rays @ direction[..., None]) * homogeneous(segments)).sum(-2)
    return cross3(pivot, point[..., None, :])


def operator_v(vertices: Array) -> Array:
    """h' = V(h) for (..., 6, 2) hexangles: each vertex slides along a side, onto its corrected line."""
    vertices = np.asarray(vertices, float)
    lines = concurrent_lines(vertices[..., HORIZONTALS, :])
    sides = join(vertices[..., [0, 1, 1, 3, 4, 0], :], vertices[..., [5, 2, 2, 2, 5, 5], :])
    return meet(lines[..., [0, 0, 1, 2, 2, 1], :], sides)
