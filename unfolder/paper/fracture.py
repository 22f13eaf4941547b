"""Section 2.2.1: the crease point, where the sheet's side bends most.

Around each point B of a path graph we lay a polyline ABCD. Its arms AB and CD follow the path for as long as that is
straight, and the short piece BC steps over the rounded tip of the fold. Where the arms make the sharpest angle, they
point at the crease.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..geometry import Array, angle_between, join, meet
from .parameters import DEFAULTS, Parameters

STRAIGHT = 180.0  # degrees


@dataclass(frozen=True, eq=False)
class Fracture:
    """A (4, 2) `polyline` ABCD, its `angle` in degrees (180 is straight) and the angle's (2,) `vertex`."""

    polyline: Array
    angle: float
    vertex: Array


def _offsets(path: Array) -> tuple[Array, Array]:
    """t = 1, 2, ..., and as [start, t - 1] how far the point t rows below `start` lies to its right, or NaN."""
    n = len(path)
    x = path[:, 0]
    following = sliding_window_view(np.append(x[1:], np.full(n, np.nan)), n)
    return np.arange(1.0, n + 1), following - x[:, None]


def chord_errors(path: Array) -> Array:
    """The sum in equation 2, as [start, k - 1] for the chord from `start` to `start + k`; NaN past the path's end.

    It adds up the squared distances, along the image rows, from the chord to the points in between. That is
    sum((dx - slope t)^2). Multiplied out, it is three running sums, which serve all chords at once.
    """
    t, dx = _offsets(path)
    slope = dx / t
    return (dx**2).cumsum(axis=1) - 2 * slope * (dx * t).cumsum(axis=1) + slope**2 * (t**2).cumsum()


def regression_errors(path: Array) -> Array:
    """The same from the least-squares line through those points, which is what the paper's prose says."""
    t, dx = _offsets(path)
    count = t + 1
    sum_t, sum_x = t.cumsum(), dx.cumsum(axis=1)
    s_tt = (t**2).cumsum() - sum_t**2 / count  # the sums of squares and products about the means
    s_xx = (dx**2).cumsum(axis=1) - sum_x**2 / count
    s_tx = (dx * t).cumsum(axis=1) - sum_t * sum_x / count
    return s_xx - s_tx**2 / s_tt


def reach(errors: Array, epsilon: float, longest: bool = False) -> Array:
    """Equation 2: for every start, the index of the last point before the error first reaches epsilon.

    If `longest`, it is the index of the furthest point whose error is under epsilon.
    """
    fits = errors < epsilon  # every row has a False, as it ends in NaN
    steps = (fits * np.arange(1, len(fits) + 1)).max(axis=1) if longest else fits.argmin(axis=1)
    return np.arange(len(errors)) + steps


def polylines(path: Array, parameters: Parameters = DEFAULTS) -> tuple[Array, Array]:
    """The polyline ABCD around each point B of a path graph (Section 2.2.1, equation 2).

    Near the ends, where an arm is too short to have a direction, the angle is 180.

    Parameters
    ----------
    path : (n, 2) array
        The (x, y) of a vertical path graph, one point in each row, in px.
    parameters : Parameters
        `epsilon_c` limits the error on BC, and `epsilon_o` that on the arms AB and CD.

    Returns
    -------
    indices : (n, 4) int array
        Of A, B, C and D in `path`.
    angles : (n,) array
        Between the arms, in degrees. It is 180 near the ends, where an arm is too short to have a direction.

    Examples
    --------
    >>> y = np.arange(60.0)
    >>> path = np.column_stack([np.maximum(y - 30, 0), y])  # straight down, and from row 30 at 45 degrees
    >>> indices, angles = polylines(path)
    >>> indices[29].tolist(), round(angles[29])
    ([0, 29, 30, 59], 135)
    """
    choices = parameters.choices
    errors = regression_errors if choices.regression else chord_errors
    downward, upward = errors(path), errors(path[::-1])
    b = np.arange(len(path))
    c = reach(downward, parameters.epsilon_c)
    d = reach(downward, parameters.epsilon_o, choices.longest_arms)[c]
    last = len(path) - 1
    a = last - reach(upward, parameters.epsilon_o, choices.longest_arms)[last - b]  # index i is last - i upward

    turn = angle_between(path[b] - path[a], path[d] - path[c])
    angles = np.maximum(turn, STRAIGHT - turn)  # the larger of the two angles between the lines
    long_arms = np.minimum(b - a, d - c) >= choices.min_arm
    return np.column_stack([a, b, c, d]), np.where(long_arms, angles, STRAIGHT)


def find_fracture(path: Array, parameters: Parameters = DEFAULTS) -> Fracture | None:
    """The sharpest bend of a path graph, whose vertex is a crease point (Section 2.2.1).

    Parameters
    ----------
    path : (n, 2) array
        The (x, y) of a vertical path graph, one point in each row, in px.
    parameters : Parameters
        `phi_c_max` is the widest angle that counts as a bend.

    Returns
    -------
    Fracture or None
        None if even the sharpest polyline is wider than that.

    Examples
    --------
    >>> y = np.arange(60.0)
    >>> path = np.column_stack([np.maximum(y - 30, 0), y])  # straight down, and from row 30 at 45 degrees
    >>> fracture = find_fracture(path)
    >>> round(fracture.angle), fracture.vertex.round().astype(int).tolist()
    (135, [0, 30])
    """
    indices, angles = polylines(path, parameters)
    sharpest = angles.argmin()
    if angles[sharpest] > parameters.phi_c_max:
        return None
    polyline = path[indices[sharpest]]
    a, b, c, d = polyline
    vertex = meet(join(a, b), join(c, d))
    if not np.isfinite(vertex).all():  # the arms are parallel
        vertex = (b + c) / 2
    return Fracture(polyline, float(angles[sharpest]), vertex)
