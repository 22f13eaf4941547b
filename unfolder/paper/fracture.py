"""Section 2.2.1: the crease point, where the sheet's side bends most."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..geometry import Array, angle_between, join, meet
from .parameters import PUBLISHED, Parameters


@dataclass(frozen=True, eq=False)
class Fracture:
    """A (4, 2) `polyline` ABCD, its `angle` in degrees (180 is straight) and the angle's (2,) `vertex`."""

    polyline: Array
    angle: float
    vertex: Array


def reach(path: Array, *epsilons: float) -> list[Array]:
    """Equation 2, for every start at once: the last index before the points in between stray by each epsilon.

    The error is the sum of squared distances to the chord, measured along the image rows.
    """
    n = len(path)
    steps = np.arange(1.0, n + 1)
    dx = sliding_window_view(np.append(path[1:, 0], np.full(n, np.nan)), n) - path[:, :1]  # NaN past the end
    slope = dx / steps
    error = (dx**2).cumsum(1) - 2 * slope * (dx * steps).cumsum(1) + slope**2 * (steps**2).cumsum()
    return [np.arange(n) + (error < epsilon).argmin(1) for epsilon in epsilons]


def polylines(path: Array, parameters: Parameters = PUBLISHED) -> tuple[Array, Array]:
    """For each point B of a path graph: the (n, 4) indices of A, B, C and D, and the (n,) angles.

    Near the ends, where an arm is too short to have a direction, the angle is 180.
    """
    b = np.arange(len(path))
    c, onward = reach(path, parameters.epsilon_c, parameters.epsilon_o)
    (backward,) = reach(path[::-1], parameters.epsilon_o)
    a, d = b[-1] - backward[::-1], onward[c]
    turn = angle_between(path[b] - path[a], path[d] - path[c])
    long = np.minimum(b - a, d - c) >= parameters.choices.min_arm
    return np.column_stack([a, b, c, d]), np.where(long, np.maximum(turn, 180 - turn), 180.0)


def find_fracture(path: Array, parameters: Parameters = PUBLISHED) -> Fracture | None:
    """The sharpest polyline of an (n, 2) path graph, or None if even that is wider than `phi_c_max`."""
    indices, angles = polylines(path, parameters)
    sharpest = angles.argmin()
    if angles[sharpest] > parameters.phi_c_max:
        return None
    a, b, c, d = polyline = path[indices[sharpest]]
    vertex = meet(join(a, b), join(c, d))
    return Fracture(polyline, float(angles[sharpest]), vertex if np.isfinite(vertex).all() else (b + c) / 2)
