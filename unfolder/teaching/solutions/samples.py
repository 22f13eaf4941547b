"""Arguments that several exercises try, and makers of random ones. Those have no symmetry, and are seldom whole."""

import numpy as np
from numpy.random import Generator


def floats(*values: object) -> np.ndarray:
    """Its arguments as one array."""
    return np.array(values, float)


def noise(*shape: int) -> np.ndarray:
    """Whole numbers from 0 to 9, the same every time."""
    return np.random.default_rng(shape).integers(0, 10, shape).astype(float)


SQUARE = floats((0, 0), (1, 0), (1, 1), (0, 1))
KITE = floats((10, 20), (90, 10), (120, 100), (0, 80))

# Hexangles: two that meet the continuity criterion, and three that do not.
LEVEL = floats((20, 10), (80, 10), (90, 50), (95, 100), (5, 100), (10, 50))
CONVERGING = floats((0, 10), (100, 0), (100, 50), (100, 100), (0, 90), (0, 50))
TOP_SLIPPED = floats((20, 10), (80, 22), (90, 50), (95, 100), (5, 100), (10, 50))
BOTTOM_SLIPPED = floats((20, 10), (80, 10), (90, 50), (95, 115), (5, 100), (10, 50))
ROUGH = floats((24, 33), (91, 20), (100, 75), (95, 131), (23, 118), (37, 78))

PHOTO = (756, 1008)  # px, the width and the height of a lesson's photo


def between(rng: Generator, low: float, high: float) -> float:
    """A number with two decimals, which is easy to read in a message."""
    return round(rng.uniform(low, high), 2)


def numbers(rng: Generator, *shape: int) -> np.ndarray:
    """An array of such numbers, from -10 to 10."""
    return rng.uniform(-10, 10, shape).round(2)


def some(rng: Generator) -> int:
    """A count, or the side of a small array."""
    return int(rng.integers(2, 8))


def multiple(rng: Generator, array: np.ndarray) -> np.ndarray:
    """The same line, homogeneous point or homography, at another scale and perhaps with the other sign."""
    return array * rng.choice([-1, 1]) * between(rng, 0.5, 3) / np.abs(array).max()


def quad(rng: Generator, size: tuple[int, int] = (9, 7), centre: float = 0.2) -> np.ndarray:
    """A convex quadrilateral, clockwise from its top left. With a `centre` of 0.5 it lies in an image of this size."""
    return ((0.55 * (SQUARE - 0.5) + centre + rng.uniform(-0.1, 0.1, (4, 2))) * size).round(2)


def hexangle(rng: Generator, size: tuple[int, int] = (90, 130)) -> np.ndarray:
    """Six rough vertices in an image of this size."""
    places = floats((0.2, 0.15), (0.8, 0.15), (0.75, 0.5), (0.8, 0.85), (0.2, 0.85), (0.25, 0.5))
    return ((places + rng.uniform(-0.06, 0.06, (6, 2))) * size).round(2)


def sides(rng: Generator, corners: np.ndarray) -> tuple[np.ndarray, ...]:
    """The lines from each corner to the next, each at its own scale."""
    lifted = np.column_stack([corners, np.ones(len(corners))])
    return tuple(multiple(rng, line) for line in np.cross(lifted, np.roll(lifted, -1, axis=0)))


def grey_photo(rng: Generator) -> np.ndarray:
    """Waves and grain, from 0 to 255."""
    x, y = map(np.arange, PHOTO)
    return 128 + 100 * np.outer(np.sin(y / 23), np.cos(x / 17)) + rng.uniform(-9, 9, PHOTO[::-1])
