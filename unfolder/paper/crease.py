"""Section 2.2.2: the crease line, and the point where its path graph meets a side of the sheet.

The crease line is always the brightest line of L_h among those allowed. For h2 and h3, they are the lines near a
crease point. For h4, which has no crease point yet, they are the lines well inside the sheet.
"""

import numpy as np

from ..geometry import Array, homogeneous, join
from .edges import EdgeMap
from .lines import Lines
from .parameters import DEFAULTS, Parameters
from .vertices import LOWER_SIDE, UPPER_SIDE

TOUCHING = 1  # px; two 8-connected chains can cross without sharing a pixel


def brightest(lines: Lines, allowed: Array) -> Array | None:
    """The brightest of the lines for which `allowed` is true, if there is one."""
    if not allowed.any():
        return None
    return lines.coefficients[np.where(allowed, lines.brightness, -np.inf).argmax()]


def crease_line_near(point: Array, lines: Lines, parameters: Parameters = DEFAULTS) -> Array | None:
    """For h2 and h3: the brightest horizontal line that passes near a crease point (Section 2.2.2).

    Parameters
    ----------
    point : (2,) array
        In px.
    lines : Lines
        L_h.
    parameters : Parameters
        The line must pass within `delta_c_max`.

    Returns
    -------
    (3,) array or None
        (a, b, c) of the line, or None if no line is allowed.

    Examples
    --------
    >>> lines = Lines(np.array([(0, 1, -100), (0, 1, -150), (0, 1, -170)]), brightness=np.array([9, 1, 2]))
    >>> crease_line_near(np.array([40, 160]), lines).tolist()  # y = 100 is brighter, but too far
    [0, 1, -170]
    """
    distances = np.abs(lines.coefficients @ homogeneous(point))
    return brightest(lines, distances <= parameters.delta_c_max)


def crease_line_between(
    top: Array, bottom: Array, lines: Lines, width: int, parameters: Parameters = DEFAULTS
) -> Array | None:
    """For h4: the brightest horizontal line that stays clear of both quadrilaterals' outer sides (Section 2.2.2).

    The rule itself is `below_top` and `above_bottom`. The search asks those once for all pairs, not through here.

    Parameters
    ----------
    top, bottom : (4, 2) array
        The corners of q^t and q^b, clockwise from the top left, in px.
    lines : Lines
        L_h.
    width : int
        Of the working image, in px. The gaps are measured on its left and right boundaries.
    parameters : Parameters
        Each gap must be at least `delta_b_min`.

    Returns
    -------
    (3,) array or None
        (a, b, c) of the line, or None if no line is allowed.

    Examples
    --------
    >>> top = np.array([(40, 40), (200, 40), (200, 160), (40, 160)])
    >>> lines = Lines(np.array([(0, 1, -45), (0, 1, -150)]), brightness=np.array([9, 1]))
    >>> crease_line_between(top, top + (0, 120), lines, 240).tolist()  # y = 45 is too near the top
    [0, 1, -150]
    """
    return brightest(lines, below_top(top, lines, width, parameters) & above_bottom(bottom, lines, width, parameters))


def below_top(top: Array, lines: Lines, width: int, parameters: Parameters) -> Array:
    """Which lines meet the image's boundaries far enough below P^t_l and P^t_r, for (..., 4, 2) corners of q^t."""
    p_t = _boundary_heights(side_line(top, UPPER_SIDE), width)
    gaps = _boundary_heights(lines.coefficients, width) - p_t[..., None, :]
    return gaps.min(axis=-1) >= parameters.delta_b_min


def above_bottom(bottom: Array, lines: Lines, width: int, parameters: Parameters) -> Array:
    """Which lines meet them far enough above P^b_l and P^b_r, for (..., 4, 2) corners of q^b."""
    p_b = _boundary_heights(side_line(bottom, LOWER_SIDE), width)
    gaps = p_b[..., None, :] - _boundary_heights(lines.coefficients, width)
    return gaps.min(axis=-1) >= parameters.delta_b_min


def side_line(quad: Array, corners: list[int]) -> Array:
    """The line through two `corners`, such as LEFT_SIDE, of (..., 4, 2) quadrilaterals."""
    start, stop = corners
    return join(quad[..., start, :], quad[..., stop, :])


def _boundary_heights(lines: Array, width: int) -> Array:
    """The (..., 2) values of y at which (..., 3) lines meet the image's left and right boundaries."""
    a, b, c = lines[..., 0:1], lines[..., 1:2], lines[..., 2:3]
    x = np.array([0, width - 1])
    return -(a * x + c) / b


def crease_paths(line: Array, edges: EdgeMap, parameters: Parameters = DEFAULTS) -> list[int]:
    """For h4: the labels of the long path graphs that follow the crease line, longest first.

    Not in the paper: a path follows the line if over rho_min of the path is near it. The paper refers to equation 1,
    which takes one path and asks that much of the segment; `Choices.one_crease_path` does so.
    """
    near = np.abs(edges.points @ line[:2] + line[2]) < parameters.delta_e_min
    lengths = np.bincount(edges.labels)
    follows = np.bincount(edges.labels, weights=near) > parameters.rho_min * lengths
    labels = np.flatnonzero(follows & is_long(lengths, edges, parameters))
    return labels[np.argsort(-lengths[labels], kind="stable")].tolist()


def is_long(lengths: Array | int, edges: EdgeMap, parameters: Parameters) -> Array:
    """Whether path graphs of so many pixels span enough of the image's width to be the crease."""
    width = edges.mask.shape[1]
    return np.greater_equal(lengths, parameters.rho_l1_min * width)


def within(points: Array, quad: Array) -> Array:
    """Whether each of (m, 2) points lies in (..., 4, 2) quadrilaterals, shaped (..., m)."""
    sides = join(quad, np.roll(quad, -1, axis=-2))  # clockwise, so distances are positive on the inside
    return (sides @ homogeneous(points).T).min(axis=-2) >= 0


def crossing(crease_path: Array, side_path: Array, beta: int) -> Array | None:
    """Where a horizontal path graph, carried on by `beta` pixels at each end, meets a vertical one."""
    steps = np.arange(1, beta + 1)[:, None] * (1, 0)  # along the image row
    extended = np.vstack([crease_path[0] - steps, crease_path, crease_path[-1] + steps])

    # The side has one point in each row, so a row's number, counted from its first, is an index into it.
    first_row = side_path[0, 1]
    rows = np.rint(extended[:, 1] - first_row).astype(int)
    beside = (rows >= 0) & (rows < len(side_path))
    crease_x, crease_y = extended[beside].T
    side_x = side_path[rows[beside], 0]
    gaps = np.abs(crease_x - side_x)
    if gaps.min(initial=np.inf) > TOUCHING:
        return None
    nearest = gaps.argmin()
    return np.array([side_x[nearest], crease_y[nearest]])
