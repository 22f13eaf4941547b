"""First guesses at what is sheet and what is not: a seed on the paper, its colour, and the ground around it.

Lengths are in pixels of the working image.
"""

import cv2
import numpy as np

from ...geometry import Array, lattice
from ...images import rescale, sample
from ..view import View, grey, log_light

SEED_CELL = 6  # px, of the coarse map on which seeds are chosen
SEED_BLUR = 8  # cells
SEEDS_APART = 12  # cells
BLANK_PRIOR = 0.1  # what bare paper counts as, on the scale of `View.text`
FULL_TEXT = 0.3  # from here on, more text is no more promising
OFF_CENTRE = 0.39  # share of the photo: the standard deviation of the sheet's place in the frame
NEAR_SEED = 50  # px, within which the paper's colour is read

GROUND_CELL = 3  # px; coarse enough to lose the grain of wood
GENTLE = (0.03, 0.015)  # steps in log light per cell that are no edge; the second is for a pale table
SAFETY = 2  # the sheet must hold back a flood over steps this many times higher
MAX_LEAK = 0.02  # share of the sheet's print that such a flood may reach
SHEET_REACH = 90  # px: the standard deviation of that print's distance from the seed
PRINT_WEIGHT, SEED_WEIGHT = 0.8, 0.2  # shares of a leak that are counted on that print, and on the seed itself
MIN_SHORE = 5  # cells of the border that a flood must exceed; the tip of a corner that touches the frame has fewer


def find_seeds(view: View) -> list[Array]:
    """Two points likely to be on the sheet, best first: bright, among print, and not far from the middle."""
    size = view.text.shape[1] // SEED_CELL, view.text.shape[0] // SEED_CELL
    light = grey(cv2.resize(view.bare, size)).astype(np.float32)
    text = np.minimum(cv2.resize(view.text, size), FULL_TEXT)
    places = lattice(np.arange(size[0]), np.arange(size[1]))
    off_centre = np.linalg.norm((places + 0.5) / size - 0.5, axis=-1)
    likelihood = cv2.GaussianBlur(light**2 * (BLANK_PRIOR + text), None, SEED_BLUR) * _bell(off_centre, OFF_CENTRE)

    places, likelihood = places.reshape(-1, 2), likelihood.ravel()
    first = places[likelihood.argmax()]
    elsewhere = np.linalg.norm(places - first, axis=1) > SEEDS_APART
    second = places[(likelihood * elsewhere).argmax()]
    return [rescale(seed, light, view.bare) for seed in (first, second)]


def paper_colour(view: View, seed: Array) -> Array:
    """The colour of the brighter half of what lies around the seed."""
    offsets = np.linspace(-NEAR_SEED, NEAR_SEED, 15)
    around = sample(view.bare, seed + lattice(offsets, offsets)).reshape(-1, 3).astype(np.float32)
    light = around.sum(1)
    return np.median(around[light >= np.median(light)], axis=0)


def find_ground(view: View, seed: Array) -> Array:
    """1 where a flood from the photo's border arrives without crossing an edge, and 0 elsewhere.

    That is the table, a screenshot's bars, or the room. On white, the flood may run on to the sheet; then it
    tells nothing, and there is no ground.
    """
    small = cv2.resize(view.bare, None, fx=1 / GROUND_CELL, fy=1 / GROUND_CELL, interpolation=cv2.INTER_AREA)
    light = log_light(cv2.medianBlur(small, 5))
    red, green, blue = cv2.split(cv2.morphologyEx(light, cv2.MORPH_GRADIENT, np.ones((3, 3))))
    steps = np.maximum(np.maximum(red, green), blue) / 2  # three cells span two steps

    sheet = _surely_sheet(view, seed, small)
    for gentle in GENTLE:
        if sheet[_flood(steps < SAFETY * gentle)].sum() < MAX_LEAK:
            return cv2.resize(_flood(steps < gentle).astype(np.float32), view.text.shape[::-1])
    return np.zeros_like(view.text)


def _surely_sheet(view: View, seed: Array, small: Array) -> Array:
    """Weights, at most 1 in all, on the print near the seed and on the seed itself, in case the sheet is blank."""
    places = lattice(np.arange(small.shape[1]), np.arange(small.shape[0]))
    x, y = np.moveaxis(places - rescale(seed, view.bare, small), -1, 0)
    distance = GROUND_CELL * np.hypot(x, y)
    text = cv2.resize(view.text, small.shape[1::-1], interpolation=cv2.INTER_AREA) * _bell(distance, SHEET_REACH)
    at_seed = distance < 3 * GROUND_CELL
    return PRINT_WEIGHT * text / (text.sum() + 1) + SEED_WEIGHT * at_seed / at_seed.sum()


def _flood(passable: Array) -> Array:
    """Where one gets from the border through `passable` cells, by ways at least three cells wide."""
    wide = cv2.erode(passable.astype(np.uint8), np.ones((3, 3), np.uint8))
    count, labels = cv2.connectedComponents(wide, connectivity=4)
    border = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    reached = np.bincount(border, minlength=count) > MIN_SHORE
    reached[0] = False  # the label of what is not passable
    return reached[labels]


def _bell(distance: Array, width: float) -> Array:
    return np.exp(-((distance / width) ** 2) / 2)
