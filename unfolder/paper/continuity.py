"""Section 2.3: the operator V, which gives a hexangle's three horizontal sides one vanishing point.

The two halves' homographies agree along the crease exactly when the top, the crease and the bottom meet in one point
(Appendix A). V finds the three lines through one point that are nearest to those segments, and moves the vertices onto
them. The point stays in homogeneous coordinates throughout, so parallel sides need no special case.
Not in the paper: it cites its ref. 42 for those lines, which we could not read. This least-squares fit stands in.

Every function takes leading axes, written "...", so that all hexangles are corrected in one call.
"""

import numpy as np

from ..geometry import Array, cross3, homogeneous, join, meet
from .vertices import HORIZONTALS, VERTICALS

NEWTON_STEPS = 4  # the start is so near that more change nothing
NUDGE = 1e-6  # of the common point, to measure slopes
DAMPING = 1e-12  # keeps a step finite where the cost is flat


def _rays(segments: Array, point: Array) -> Array:
    """The ends of (..., k, 2, 2) segments as seen from a homogeneous (..., 3) point, times its w."""
    point = point[..., None, None, :]
    xy, w = point[..., :2], point[..., 2:]
    return w * segments - xy


def misses(segments: Array, point: Array) -> Array:
    """How far each of (..., k, 2, 2) segments is from pointing at the homogeneous (..., 3) `point`.

    Take the line through the point that best fits a segment's two ends. The miss is the root of the ends' summed
    squared distances from that line. For an ordinary point, with w = 1, it is simply

        rays = segment - point
        miss = np.linalg.svd(rays)[1][-1]    # the smaller singular value

    We need more. Gauss-Newton wants a sign that flips as the miss passes through zero, and w may be 0. The two
    singular values multiply to |det(rays)|, so miss = det(rays) / larger, which has a sign. With any w, `_rays` are w
    times too long, so miss = det(rays) / (w larger). Multiplied out, det(rays) = w (line . point), and the w cancels.
    """
    rays = _rays(segments, point)
    x0, y0 = rays[..., 0, 0], rays[..., 0, 1]
    x1, y1 = rays[..., 1, 0], rays[..., 1, 1]
    larger = (np.hypot(x0 + y1, y0 - x1) + np.hypot(x0 - y1, y0 + x1)) / 2  # the larger singular value of any 2 x 2
    lines = cross3(homogeneous(segments[..., 0, :]), homogeneous(segments[..., 1, :]))
    return (lines @ point[..., None])[..., 0] / larger


def common_point(segments: Array) -> Array:
    """The point at which some segments most nearly aim: it minimises their squared `misses` (Section 2.3).

    Parameters
    ----------
    segments : (..., k, 2, 2) array
        The two ends of each of k segments, in px.

    Returns
    -------
    (..., 3) array
        Homogeneous (x, y, w), at any scale. w is 0 if the segments are parallel.

    Examples
    --------
    >>> x, y, w = common_point(np.array([[(0, 0), (5, 1)], [(0, 2), (5, 2)], [(0, 4), (5, 3)]]))
    >>> round(x / w), round(y / w)
    (10, 2)
    """
    centre = segments.mean(axis=(-3, -2), keepdims=True)
    scale = (segments - centre).std(axis=(-3, -2, -1), keepdims=True)
    segments = (segments - centre) / scale  # so that x, y and w are of one size

    # Start from the unit vector that is most nearly on all the lines. The SVD's other two axes are the ways to move it.
    lines = join(segments[..., 0, :], segments[..., 1, :])
    _, _, axes = np.linalg.svd(lines)
    point, directions = axes[..., 2, :], axes[..., :2, :]
    for _ in range(NEWTON_STEPS):
        point = point + _gauss_newton_step(segments, point, directions)

    xy, w = point[..., :2], point[..., 2:]
    in_pixels = xy * scale[..., 0, 0, :] + w * centre[..., 0, 0, :]
    return np.concatenate([in_pixels, w], axis=-1)


def _gauss_newton_step(segments: Array, point: Array, directions: Array) -> Array:
    """The move along two (..., 2, 3) `directions` that would be best if the misses changed linearly."""
    now = misses(segments, point)  # [..., segment]
    nudged = misses(segments[..., None, :, :, :], point[..., None, :] + NUDGE * directions)
    slopes = (nudged - now[..., None, :]) / NUDGE  # [..., direction, segment]
    normal_matrix = slopes @ slopes.swapaxes(-1, -2) + DAMPING * np.eye(2)
    amounts = np.linalg.solve(normal_matrix, -slopes @ now[..., None])
    return (amounts * directions).sum(axis=-2)


def concurrent_lines(segments: Array) -> Array:
    """The lines through one point that fit some segments best (Section 2.3).

    Parameters
    ----------
    segments : (..., k, 2, 2) array
        The two ends of each of k segments, in px.

    Returns
    -------
    (..., k, 3) array
        (a, b, c) of ax + by + c = 0. Unlike `join`'s, they are not scaled.

    Examples
    --------
    >>> lines = concurrent_lines(np.array([[(0, 0), (5, 1)], [(0, 2), (5, 2.2)], [(0, 4), (5, 3)]]))
    >>> bool(abs(np.linalg.det(lines)) < 1e-9)  # as for any three lines through one point
    True
    """
    point = common_point(segments)
    rays = _rays(segments, point)
    _, eigenvectors = np.linalg.eigh(rays.swapaxes(-1, -2) @ rays)
    direction = eigenvectors[..., 1]  # of the best line: the one along which the two rays reach furthest

    # A far point and a direction fix a line badly, so find a second point on it, near the segment. An end's arm is its
    # signed distance from the common point, along the line. Turning the best line gains nothing, so arm times offset
    # from the line sums to zero over the two ends, as on a balanced lever. Their mean, weighted by the arms, therefore
    # has no offset. In homogeneous coordinates that mean is just the sum: its w is the total weight.
    arms = rays @ direction[..., None]
    on_line = (arms * homogeneous(segments)).sum(axis=-2)
    return cross3(on_line, point[..., None, :])


def operator_v(vertices: Array) -> Array:
    """h' = V(h): each vertex slides along a side, until top, crease and bottom meet in one point (Section 2.3).

    Parameters
    ----------
    vertices : (..., 6, 2) array
        Clockwise from the top left, in px.

    Returns
    -------
    (..., 6, 2) array
        The corrected vertices, with which the page does not tear.

    Examples
    --------
    >>> h = [(0, 0), (200, 0), (200, 106), (200, 200), (0, 200), (0, 100)]  # only the crease slopes
    >>> operator_v(h)[:, 1].round().tolist()  # now all three share the slope
    [-1.0, 1.0, 104.0, 201.0, 199.0, 102.0]
    """
    vertices = np.asarray(vertices, float)
    top, crease, bottom = np.moveaxis(concurrent_lines(vertices[..., HORIZONTALS, :]), -2, 0)
    segments = vertices[..., VERTICALS, :]
    sides = join(segments[..., 0, :], segments[..., 1, :])
    upper_left, lower_left, upper_right, lower_right = np.moveaxis(sides, -2, 0)
    corrected = [
        meet(top, upper_left),
        meet(top, upper_right),
        meet(crease, upper_right),  # the crease points follow the top half's sides, as the paper says
        meet(bottom, lower_right),
        meet(bottom, lower_left),
        meet(crease, upper_left),
    ]
    return np.stack(corrected, axis=-2)
