"""Follow each side of a rough outline on the full-size photo, by dynamic programming along its normal.

A side is looked at in STATIONS places, and at each of them in steps of STEP across it.
"""

import cv2
import numpy as np

from ....geometry import Array, is_within, join, meet
from ....pixels import sample
from ....ridges import peak_offset
from ..model.evidence import Curve, best_paths

STATIONS = 100  # along a side
AVERAGED = 4  # rows of samples that make one station, for less noise
OVERRUN = 0.02  # share of a side by which it is followed past its rough corners
STEP = 1 / 1400  # of the photo's short side
REACH = 24  # steps to either side of the rough outline

DARKER_INSIDE = 0.6  # share that an edge counts if it is darker inside: paper is usually the lighter
PULL = 0.15  # gain lost at the full reach; a perfect edge gains 1
BAND_PULL = 3.0  # the same at a band's far edge, or the path would slip to its stronger inner edge
STIFFNESS = 0.04  # gain lost by moving one step between stations
JUMP = 3  # steps between stations

NOISE = 0.3  # grey levels, in the change across an edge
OWN_GRAIN = 0.03  # share of a side's typical edge that counts as grain, however smooth the ground
STANDS_OUT = 1.5  # times the grain around it, from which an edge is seen at all; at twice that it is sure
WOBBLE = 1.5  # steps by which a point may leave the line of its neighbours and still count half
NEAR_CORNER = (3, 18)  # stations from a corner that give the side's direction there; the last few may be dog-eared


def trace_sides(pixels: Array, sides: list[Array], banded: tuple[bool, ...], reach: int, negative: bool) -> list[Curve]:
    """The true edge near each of four clockwise polylines, given in photo pixels.

    A side that is `banded` is held close to its polyline, and a `negative` sheet is darker than its ground.
    The tables below are [side, station, offset].
    """
    step = STEP * min(pixels.shape[:2])
    inward = np.array([join(side[0], side[-1])[:2] for side in sides])[:, None]
    rough = np.array([_smoothed(side) for side in sides])
    offsets = np.arange(-reach - 1, reach + 2)  # one more at each end, for the parabola through a peak
    change = _change_across(pixels, rough, step * inward, offsets)
    strength = np.sqrt(np.square(change) @ np.full(3, 1 / 3, np.float32))

    lighter_inside = (change @ np.ones(3, np.float32) > 0) != negative
    evidence = strength * np.where(lighter_inside, 1, DARKER_INSIDE)
    typical = np.median(evidence.max(-1), axis=1)[:, None]  # how strong each side's edge is
    seen = evidence / (evidence + typical[..., None] / 2 + 1)  # a far stronger edge nearby is hardly better
    pull = np.where(banded, BAND_PULL, PULL)[:, None, None] * (offsets / reach) ** 2
    path = best_paths((seen - pull)[..., 1:-1], STIFFNESS, JUMP) + 1  # never on a spare offset

    before, peak, after = (np.take_along_axis(strength, path[..., None] + k, 2)[..., 0] for k in (-1, 0, 1))
    found = offsets[path] + peak_offset(before, peak, after)
    stations = rough.reshape(4, STATIONS, AVERAGED, 2).mean(2)
    points = stations + found[..., None] * step * inward

    grain = np.median(strength[..., ::2], axis=2) + NOISE + OWN_GRAIN * typical
    stands_out = np.clip(peak / grain / STANDS_OUT - 1, 0, 1)
    confidence = stands_out * _steadiness((points * inward).sum(-1) / step)
    confidence *= is_within(points, pixels, -step)  # further out, the photo's last pixels are only repeated
    return [Curve(points[k], confidence[k]) for k in range(4)]


def _smoothed(side: Array) -> Array:
    """Evenly spaced points of a polyline, with its bends rounded over a station."""
    chord, normal = side[-1] - side[0], join(side[0], side[-1])[:2]
    shares = np.linspace(-OVERRUN, 1 + OVERRUN, AVERAGED * STATIONS)
    along, off = (side - side[0]) @ chord / (chord @ chord), (side - side[0]) @ normal
    bulge = np.interp(shares, along, off)[:, None]
    bulge = cv2.GaussianBlur(bulge, (1, 6 * AVERAGED + 1), AVERAGED)
    return side[0] + shares[:, None] * chord + bulge * normal


def _change_across(pixels: Array, rough: Array, one_step: Array, offsets: Array) -> Array:
    """The (4, STATIONS, offsets, 3) change of colour on going inward."""
    wider = np.arange(offsets[0] - 2, offsets[-1] + 3)
    across = (wider[:, None] * one_step).astype(np.float32)
    places = np.tile(rough.astype(np.float32), len(wider)) + across.reshape(4, 1, -1)  # flat rows add fastest
    strips = sample(pixels, places.reshape(-1, len(wider), 2)).astype(np.float32)
    strips = cv2.resize(strips, None, fx=1, fy=1 / AVERAGED, interpolation=cv2.INTER_AREA)
    change = cv2.filter2D(strips, -1, np.array([[-0.5, -0.5, 0, 0.5, 0.5]], np.float32))
    return change[:, 2:-2].reshape(4, STATIONS, len(offsets), 3)


def _steadiness(depths: Array) -> Array:
    """From 0 to 1, how well each point continues the line of its neighbours. A path through noise does not."""
    wobble = np.abs(np.diff(depths, 2))
    wobble = cv2.blur(np.pad(wobble, ((0, 0), (1, 1)), "edge"), (3, 1))
    return 1 / (1 + (wobble / WOBBLE) ** 4)


def corners(sides: list[Curve]) -> Array:
    """Where the sides would meet, even if a corner is folded over or just outside the frame."""
    skip, last = NEAR_CORNER
    arriving = [_line_through(side, slice(-last, -skip)) for side in sides]
    leaving = [_line_through(side, slice(skip, last)) for side in sides]
    return np.array([meet(arriving[k - 1], leaving[k]) for k in range(4)])


def _line_through(curve: Curve, part: slice) -> Array:
    """The line that best fits this part of a curve, where sure points count most."""
    points, weights = curve.points[part], curve.confidence[part] + 1e-3
    centre = weights @ points / weights.sum()
    direction = np.linalg.svd((points - centre) * weights[:, None])[2][0]
    return join(centre, centre + direction)
