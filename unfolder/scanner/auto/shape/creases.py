"""Find the regular creases: a step in shading, or a fine line, that runs between a kink in each side.

They become free hinges of the mesh, and the result's `panels`. Any other crease is left to the mesh's own bending.
Everything is written for creases that run across. Those that run down are found on the transposed chart.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ....geometry import Array, angle_between, lattice, square_to_quad, transform
from ..model.evidence import Curve, best_paths
from ..text.crop import SheetCrop
from ..text.ink import DARK_PAPER

TOP, RIGHT, BOTTOM, LEFT = range(4)
ARM = 4  # points of a side before and after a kink
CLEAR_KINK = 3  # degrees at which a kink counts half

SIZE = 480  # px, of the square on which the sheet is roughly flattened
BLOCKS = 40  # stations along a crease
MIDDLES = (np.arange(BLOCKS) + 0.5) / BLOCKS
PLACES = (1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4)  # where even folds put a crease
LEEWAY = 68  # px to either side of such a place
MIN_PANEL = 0.1  # share of the page; two creases nearer than this are one

STEP_FILTER = [0.5, -0.5, -0.5, -0.5, 0, 0.5, 0.5, 0.5, -0.5]  # blind to a soft shadow's even slope
LINE_FILTER = [-0.375, -0.375, 0.375, 0.75, 0.375, -0.375, -0.375]
PRINTED = 0.1  # log light that print takes from a block; a fine line there is a rule or a row of letters
SHADE_NOISE = 0.008  # in log light
ECHO = 0.3  # share lost by a filter's echo a few rows away, which would count as fully as the crease itself

# What a crease earns, of about 1 in all. Print stays within the margins, so what is seen in them counts most.
MARGIN_WEIGHT = 0.1  # for each of the two outer stations at either end; the others share the rest
KINK_WEIGHT = 0.3  # at either end
OFF_PLACE = 0.3  # lost at the window's edge
WANDER = 0.005  # lost by moving one px between stations
NEEDED = 0.48  # to be worth a place in the model
OFF_MIDDLE = 0.15  # more is needed for a single crease far from the middle
MAX_BACKGROUND = 0.3  # the most that is put down to print and grain, which earn something anywhere


class Chart:
    """Rough page coordinates: the homography of the four corners, stretched until its sides lie on the sheet's."""

    def __init__(self, sides: list[Curve], corners: Array) -> None:
        self.H = square_to_quad(corners)
        self._along, self._bulge, self._kink = [], [], []
        for k, side in enumerate(sides):
            u, v = transform(np.linalg.inv(self.H), side.points).T
            along, off = (u, v) if k in (TOP, BOTTOM) else (v, u)
            straight = 0 if k in (TOP, LEFT) else 1
            order = np.argsort(along)
            self._along.append(along[order])
            self._bulge.append(off[order] - straight)
            self._kink.append(_kinks(side)[order])

    def to_photo(self, uv: Array) -> Array:
        """(..., 2) chart positions as photo pixels. Each side's bulge fades out towards the opposite side."""
        u, v = uv[..., 0], uv[..., 1]
        top, bottom = (np.interp(u, self._along[k], self._bulge[k]) for k in (TOP, BOTTOM))
        left, right = (np.interp(v, self._along[k], self._bulge[k]) for k in (LEFT, RIGHT))
        stretched = np.stack([u + (1 - u) * left + u * right, v + (1 - v) * top + v * bottom], axis=-1)
        return transform(self.H, stretched)

    def kinks(self, side: int, places: Array) -> Array:
        """From 0 to 1, how sharply a side bends at these shares of its length, counted rightward or downward."""
        return np.interp(places, self._along[side], self._kink[side])

    def flatten(self, crop: SheetCrop, size: int) -> Array:
        """The sheet's brightness on a square of this many pixels."""
        step = 8  # px between the places where the map is evaluated
        places = (np.arange(-1, size // step + 1) + 0.5) * step / size
        return crop.through(self.to_photo(lattice(places, places)), step)


def _kinks(side: Curve) -> Array:
    """From 0 to 1, how sharply and how surely a side bends at each of its points."""
    before, here, after = slice(None, -2 * ARM), slice(ARM, -ARM), slice(2 * ARM, None)
    turn = angle_between(side.points[here] - side.points[before], side.points[after] - side.points[here])
    confidence = side.confidence[before] * side.confidence[here] * side.confidence[after]
    return np.pad(confidence * turn / (turn + CLEAR_KINK), ARM)


@dataclass(frozen=True, eq=False)
class Crease:
    """A `curve` on the photo, its (BLOCKS,) `places` across the chart, and the `evidence` that it is a crease."""

    curve: Curve
    places: Array
    evidence: float


Folds = dict[int, list[Crease]]  # for 1, 2, 3 and 4 panels, the best creases that would make them


def find_creases(chart: Chart, crop: SheetCrop) -> tuple[Folds, Folds]:
    """Those that would make rows of panels, and those that would make columns."""
    patch = chart.flatten(crop, SIZE)
    return _folds(chart, patch, down=False), _folds(chart, cv2.transpose(patch), down=True)


def _folds(chart: Chart, patch: Array, down: bool) -> Folds:
    """Trace the best path across the patch near each of PLACES, however weak, and group them by panel count."""
    seen = crease_evidence(patch)
    weight = np.full(BLOCKS, (1 - 4 * MARGIN_WEIGHT) / (BLOCKS - 4))
    weight[:2] = weight[-2:] = MARGIN_WEIGHT
    gain = seen * weight[:, None]
    first_end, last_end = (TOP, BOTTOM) if down else (LEFT, RIGHT)
    row_places = (np.arange(SIZE) + 0.5) / SIZE
    gain[0] += KINK_WEIGHT * chart.kinks(first_end, row_places)
    gain[-1] += KINK_WEIGHT * chart.kinks(last_end, row_places)

    offsets = np.arange(-LEEWAY, LEEWAY + 1)
    windows = np.rint(np.array(PLACES) * SIZE).astype(int)[:, None] + offsets
    gains = gain[:, windows].swapaxes(0, 1) - OFF_PLACE / BLOCKS * (offsets / LEEWAY) ** 2
    paths = best_paths(gains, WANDER, jump=2)

    creases, stations = {}, np.arange(BLOCKS)
    for place, window, table, path in zip(PLACES, windows, gains, paths):
        rows = window[path]
        places = cv2.blur(row_places[rows, None], (1, 3))[:, 0]
        uv = np.column_stack([places, MIDDLES] if down else [MIDDLES, places])
        earned = table[stations, path].sum() - WANDER * np.square(np.diff(path)).sum()
        creases[place] = Crease(Curve(chart.to_photo(uv), seen[stations, rows]), places, float(earned))
    folds = {count: [creases[k / count] for k in range(1, count)] for count in (1, 2, 3, 4)}
    # A single fold may be made anywhere, and a steep half looks short on the chart.
    uneven = [replace(creases[place], evidence=creases[place].evidence - OFF_MIDDLE) for place in (1 / 3, 2 / 3)]
    folds[2] = [max(*folds[2], *uneven, key=lambda crease: crease.evidence)]
    return folds


def crease_evidence(patch: Array) -> Array:
    """From 0 to 1, for each of BLOCKS columns and each row: does a crease seem to run across here?"""
    shade = _blocks(cv2.morphologyEx(patch, cv2.MORPH_CLOSE, np.ones((7, 9), np.uint8)))
    step = _response(shade, STEP_FILTER)
    # Closing along the rows alone wipes off letters but keeps a fine line.
    lines = _blocks(cv2.morphologyEx(patch, cv2.MORPH_CLOSE, np.ones((1, 13), np.uint8)))
    printed = _nearby(shade - _blocks(patch), 7) > PRINTED
    line = _response(lines, LINE_FILTER) * ~printed

    energy = np.maximum(step, line) ** 2
    grain = SHADE_NOISE + 2 * np.sqrt(np.median(energy[::4]))
    stands_out = energy / (energy + grain**2)
    no_echo = 1 - ECHO + ECHO * energy / (_nearby(energy, 9) + 1e-12)
    return (stands_out * no_echo).T


def _blocks(image: Array) -> Array:
    """The log light of each row, averaged over each block."""
    return np.log(cv2.resize(image.astype(np.float32), (BLOCKS, SIZE), interpolation=cv2.INTER_AREA) + DARK_PAPER)


def _response(image: Array, kernel: list[float]) -> Array:
    return np.abs(cv2.filter2D(image, -1, np.array(kernel, np.float32)[:, None]))


def _nearby(image: Array, rows: int) -> Array:
    """The greatest value in a window this many rows tall, centred on each place."""
    return cv2.dilate(image, np.ones((rows, 1), np.uint8))


def merit(folds: Folds, count: int) -> float:
    """How much better the creases for `count` panels explain the photo than none at all."""
    creases = folds[count]
    if any((lower.places - upper.places).min() < MIN_PANEL for upper, lower in zip(creases, creases[1:])):
        return -np.inf
    # No sheet has a crease at all of PLACES, so the weakest path shows what is earned without one.
    weakest = min(crease.evidence for others in folds.values() for crease in others)
    background = min(weakest, MAX_BACKGROUND)
    return sum(crease.evidence - background - NEEDED for crease in creases)


def grid_of(chart: Chart, rows: list[Crease], columns: list[Crease]) -> Array:
    """The photo points where these creases meet each other and the sides."""
    first_side, last_side = np.zeros(BLOCKS), np.ones(BLOCKS)
    across = [first_side, *(crease.places for crease in rows), last_side]
    down = [first_side, *(crease.places for crease in columns), last_side]
    return chart.to_photo(np.array([[_crossing(v, u) for u in down] for v in across]))


def _crossing(v: Array, u: Array) -> tuple[float, float]:
    """Where a curve across, at heights `v`, meets a curve down, at places `u`. Both are nearly straight."""
    return float(np.interp(v.mean(), MIDDLES, u)), float(np.interp(u.mean(), MIDDLES, v))
