"""A large corner that is folded under or cut off, on a sheet that is otherwise flat.

If its edge leaves a side at a shallow angle, the tracing follows it, and the fit would bend the sheet to match.
Misses are shares of a side's length.
"""

import numpy as np

from ...geometry import Array, homogeneous, join
from ..model.evidence import Curve

STRAIGHT = 0.006  # miss of a side's middle that is no bend
LOST = 0.08  # miss of a side's end, from which it is no longer a lifted corner
MIN_SLOPE = 0.45  # of the edge that turns aside; a fold across the sheet leaves a gentler kink
STEADY = slice(8, 58)  # stations at the other end, which give the side's true course
MIDDLE = slice(10, 90)  # stations that are clear of both corners


def past_lost_corner(sides: list[Curve]) -> list[Curve]:
    """The four traced sides. If only one turns aside, and only near its end, it is carried straight on instead."""
    bent = [k for k, side in enumerate(sides) if not _is_straight(side.points[MIDDLE], side)]
    if len(bent) != 1:
        return sides
    (k,) = bent
    for way in (1, -1):  # the lost corner is at the side's end, or at its start
        points, confidence = sides[k].points[::way], sides[k].confidence[::way]
        course = way * join(points[STEADY][0], points[STEADY][-1])  # its normal points inward
        inward = homogeneous(points) @ course
        on_course = np.abs(inward) < STRAIGHT * _length(sides[k])
        is_steep = inward[-1] > max(LOST, MIN_SLOPE * (1 - on_course.mean())) * _length(sides[k])
        if is_steep and _is_straight(points[STEADY], sides[k]):
            moved = np.where(on_course[:, None], points, points - inward[:, None] * course[:2])
            return [*sides[:k], Curve(moved[::way], (confidence * on_course)[::way]), *sides[k + 1 :]]
    return sides


def _is_straight(points: Array, side: Curve) -> bool:
    misses = homogeneous(points) @ join(points[0], points[-1])
    return bool(np.abs(misses).max() < STRAIGHT * _length(side))


def _length(side: Curve) -> float:
    return float(np.linalg.norm(side.points[-1] - side.points[0]))
