"""Solutions for notebook 03, on edges. OpenCV is imported late, since the checker must load with NumPy alone."""

import numpy as np
from numpy.random import Generator

from ..checker.marking import Exercise
from .samples import floats, noise, some


def erase_print(image: np.ndarray, size: int) -> np.ndarray:
    """A closing, then an opening."""
    import cv2

    square = np.ones((size, size), np.uint8)
    closed = cv2.erode(cv2.dilate(image, square), square)
    return cv2.dilate(cv2.erode(closed, square), square)


def thin(strength: np.ndarray, threshold: float) -> np.ndarray:
    """Compare the image with copies of itself, moved by one column."""
    padded = np.pad(strength, ((0, 0), (1, 1)))
    left, right = padded[:, :-2], padded[:, 2:]
    return (strength > threshold) & (strength > left) & (strength >= right)


def _row(digits: str) -> np.ndarray:
    return np.array([list(digits)], np.uint8)


def _patches(rng: Generator, patch: int, *shape: int) -> np.ndarray:
    """An image of square patches, with strokes of one pixel on them."""
    image = rng.integers(256, size=shape, dtype=np.uint8).repeat(patch, axis=0).repeat(patch, axis=1)
    return np.where(rng.random(image.shape) < 0.1, 255 - image, image)


EXERCISES = [
    Exercise(
        erase_print,
        cases={
            "a dark stroke, then a step": (_row("99911999944444"), 3),
            "a bright stroke on a dark table": (_row("2222822229999"), 3),
            "lines of print, close together": (_row("9999191919999"), 3),
            "a wider stroke, and a wider square": (_row("999991111999999"), 5),
            "a colour image": ((25 * noise(12, 10, 3)).astype(np.uint8), 3),
        },
        random=lambda rng: (_patches(rng, 2, some(rng), 5), int(rng.choice([3, 5, 7]))),
        full_size=lambda rng: (_patches(rng, 12, 10, 7, 3), 11),
        slips={
            "The strokes go, but the step has moved. Erode, to move it back.": {
                "cv2.dilate(cv2.erode(closed, square), square)": "cv2.dilate(image, square)"
            },
            "That is the closing alone, which leaves bright strokes.": {
                "cv2.dilate(cv2.erode(closed, square), square)": "closed"
            },
            "That is the opening alone, which leaves dark strokes.": {"(closed,": "(image,"},
            "It opens first, which fuses the print into a dark block.": {"dilate": "erode", "erode": "dilate"},
        },
        hints=[
            "The second argument of cv2.dilate and cv2.erode is the square itself: np.ones((size, size), np.uint8).",
            "There are four calls in all, and each works on the result of the one before.",
        ],
    ),
    Exercise(
        thin,
        cases={
            "one ridge": (floats((0, 1, 4, 2, 0), (0, 3, 2, 1, 0)), 0.5),
            "a faint ridge beside a clear one": (floats((0, 1, 0, 5, 0), (0, 2, 0, 6, 0)), 2.0),
            "a ridge with a flat top": (floats((0, 3, 3, 1, 0)), 0.5),
            "ridges at the sides of the image": (floats((4, 1, 0, 2, 5), (6, 1, 0, 2, 5)), 0.5),
        },
        random=lambda rng: (rng.integers(7, size=(some(rng), some(rng))) / 4, int(rng.integers(4)) / 4),
        full_size=lambda rng: (rng.exponential(1, (320, 240)).astype(np.float32), 0.5),
        slips={
            "It compares up and down. A vertical edge is thinned from left to right.": (
                lambda strength, threshold: thin(strength.T, threshold).T
            ),
            "The threshold is not used.": lambda strength, threshold: thin(strength, 0),
            "A flat top loses both its pixels. A tie with the right neighbour counts as a win.": {
                ">= right": "> right"
            },
            "A flat top keeps both its pixels. A tie with the left neighbour counts as a loss.": {"> left": ">= left"},
            "It repeats the border's pixels. Pad with zeros.": {"(1, 1))": "(1, 1)), 'edge'"},
            "np.roll wraps round, so the two sides of the image compete. Pad with zeros.": {
                "(1, 1))": "(1, 1)), 'wrap'"
            },
        },
        hints=[
            "np.pad(strength, ((0, 0), (1, 1))) adds a column of zeros on each side.",
            "In the padded array, [:, :-2] is every pixel's left neighbour. Join three comparisons with &.",
        ],
    ),
]
