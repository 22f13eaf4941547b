"""Solutions for notebook 08, on warping."""

import numpy as np

from ..checker.marking import Exercise, Question
from .lesson02 import fit_homography, transform
from .samples import PHOTO, SQUARE, floats, grey_photo, noise, numbers, quad, some


def bilinear(image: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Mix along the two rows, then between them."""
    x0, y0 = np.floor(points).astype(int).T
    dx, dy = (points % 1).T
    upper = (1 - dx) * image[y0, x0] + dx * image[y0, x0 + 1]
    lower = (1 - dx) * image[y0 + 1, x0] + dx * image[y0 + 1, x0 + 1]
    return (1 - dy) * upper + dy * lower


def warp(image: np.ndarray, H: np.ndarray, width: int, height: int) -> np.ndarray:
    """Every pixel of the page fetches its colour from the photo."""
    across = (np.arange(width) + 0.5) / width
    down = (np.arange(height) + 0.5) / height
    u, v = np.meshgrid(across, down)
    places = np.column_stack([u.ravel(), v.ravel()])
    return bilinear(image, transform(H, places)).reshape(height, width)


_RAMP = np.add.outer(100.0 * np.arange(6), np.arange(7))  # 100 y + x, so that a value tells where it was read

EXERCISES = [
    Question(
        "mixed_value",
        answer=50,
        working="The rows give 20 and 80, and half way between those is 50.",
        hints=["Mix along each row first, then mix the two results."],
        slips={"The nearer pixel gets the larger weight.": 110, "x and y are swapped.": 60},
    ),
    Exercise(
        bilinear,
        cases={
            "one point among four pixels": (floats((0, 100), (20, 200)), floats((0.1, 0.75))),
            "points exactly on pixels": (noise(3, 4), floats((0, 0), (2, 1))),
            "several points": (noise(4, 5), floats((0.5, 2.25), (3.9, 0.1), (1.6, 1.7))),
        },
        random=lambda rng: (numbers(rng, 4, 6), rng.uniform(0, (4.99, 2.99), (some(rng), 2)).round(2)),
        full_size=lambda rng: (grey_photo(rng), rng.uniform(0, np.subtract(PHOTO, 2), (5000, 2))),
        slips={
            "x and y are swapped: a pixel is image[y, x].": lambda image, points: bilinear(image, points[:, ::-1]),
            "The nearer pixel should get the larger weight.": {"points % 1": "1 - points % 1"},
            "That is the nearest pixel alone.": lambda image, points: image[*np.rint(points).astype(int).T[::-1]],
        },
        hints=[
            "x0 = np.floor(points[:, 0]).astype(int), and dx is what is left over.",
            "With arrays of whole numbers, image[y0, x0] reads one pixel for each point.",
        ],
    ),
    Exercise(
        warp,
        cases={
            "a rectangle of an image whose value is 100 y + x": (_RAMP, floats((3, 0, 1), (0, 2, 2), (0, 0, 1)), 3, 2),
            "the same image in perspective": (_RAMP, floats((6, 1, 1), (1, 5, 0.5), (0.4, 0.3, 1)), 4, 3),
            "a tall page": (noise(6, 7), floats((4, 1, 0.2), (0, 4, 0.3), (0.1, 0.2, 1)), 2, 5),
        },
        random=lambda rng: (numbers(rng, 8, 10), fit_homography(SQUARE, quad(rng, (9, 7), 0.5)), some(rng), some(rng)),
        full_size=lambda rng: (grey_photo(rng), fit_homography(SQUARE, quad(rng, PHOTO, 0.5)), 84, 59),
        slips={
            "It samples each pixel's top left corner. The centre is half a pixel further on.": {" + 0.5": ""},
            "The first pixel's centre is half a pixel inside the page, and so is the last one's.": {
                " + 0.5": "",
                "/ width": "/ (width - 1)",
                "/ height": "/ (height - 1)",
            },
            "u and v are swapped.": lambda image, H, width, height: warp(image, H[:, [1, 0, 2]], width, height),
        },
        hints=[
            "np.meshgrid(all the u, all the v) gives two arrays of shape (height, width).",
            "Make them one (n, 2) list with ravel and np.column_stack. Then transform, bilinear and reshape.",
        ],
    ),
    Question(
        "widest_bend",
        answer=173,
        working="It is 173. But the wider the limit, the more often a mere wobble in an edge passes for a crease.",
        hints=["Print accepted(limit) for each limit in range(170, 180)."],
    ),
]
