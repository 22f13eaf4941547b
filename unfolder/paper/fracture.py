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


def chord_errors(path: Array) -> Array:
    """The sum in equation 2, as [start, k - 1] for the chord from `start` to `start + k`; NaN past the path's end.

    It adds up the squared distances, along the image rows, from the chord to the points in between. If the point t
    rows below the start lies dx to its right, that is sum((dx - slope t)^2). Multiplied out, it is three running sums,
    which serve all chords at once.
    """
    n = len(path)
    x = path[:, 0]
    t = np.arange(1.0, n + 1)
    following = sliding_window_view(np.append(x[1:], np.full(n, np.nan)), n)  # [start, t - 1] is x[start + t]
    dx = following - x[:, None]
    slope = dx / t
    return (dx**2).cumsum(axis=1) - 2 * slope * (dx * t).cumsum(axis=1) + slope**2 * (t**2).cumsum()


def reach(errors: Array, epsilon: float) -> Array:
    """Equation 2: for every start, the index of the last point before the chord's error first reaches epsilon.

    We read the paper's "longest" arms AB and CD in the same way, though a still longer chord might fit again.
    """
    straight_steps = (errors < epsilon).argmin(axis=1)  # the first False; every row has one, as it ends in NaN
    return np.arange(len(errors)) + straight_steps


def polylines(path: Array, parameters: Parameters = DEFAULTS) -> tuple[Array, Array]:
    """For each point B of a path graph: the (n, 4) indices of A, B, C and D, and the (n,) angles.

    Near the ends, where an arm is too short to have a direction, the angle is 180.
    """
    downward, upward = chord_errors(path), chord_errors(path[::-1])
    b = np.arange(len(path))
    c = reach(downward, parameters.epsilon_c)
    d = reach(downward, parameters.epsilon_o)[c]
    last = len(path) - 1
    a = last - reach(upward, parameters.epsilon_o)[last - b]  # index i is last - i on the reversed path

    turn = angle_between(path[b] - path[a], path[d] - path[c])
    angles = np.maximum(turn, STRAIGHT - turn)  # the larger of the two angles between the lines
    long_arms = np.minimum(b - a, d - c) >= parameters.choices.min_arm
    return np.column_stack([a, b, c, d]), np.where(long_arms, angles, STRAIGHT)


def find_fracture(path: Array, parameters: Parameters = DEFAULTS) -> Fracture | None:
    """The sharpest polyline of an (n, 2) path graph, or None if even that is wider than `phi_c_max`."""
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
