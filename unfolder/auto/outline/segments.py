"""Straight pieces of edge that could belong to the sheet's outline, cut from the paper's path graphs.

Lengths are in pixels of the working image.
"""

import cv2
import numpy as np

from ...geometry import Array
from ...paper.edges import path_graphs, peak_offset, thin

MIN_GRADIENT = 0.7  # grey levels per px; a white sheet on white shows little more
CLEAR_GRADIENT = 3.0  # grey levels per px, at which a pixel of edge counts half
MIN_LENGTH = 9  # px; shorter paths and segments are dropped before any cue sees them
MAX_PATHS = 160  # of each direction, so that grass costs no more than a bare table
STRAIGHT = 1.0  # px by which a path may leave its segment


def find_segments(bare: Array) -> Array:
    """The (n, 2, 2) end points of straight pieces of edge, in any direction."""
    steep = _steep_segments(bare)
    level = _steep_segments(cv2.transpose(bare))[..., ::-1]
    return np.concatenate([steep, level])


def lengths_of(segments: Array) -> Array:
    return np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)


def _steep_segments(image: Array) -> Array:
    """The straight pieces of those edges that run more down the image than across it."""
    pieces = [np.empty((0, 2, 2))]
    for path in _best_paths(_strength(image)):
        bends = cv2.approxPolyDP(path, STRAIGHT, False)[:, 0]
        pieces.append(np.stack([bends[:-1], bends[1:]], axis=1))
    segments = np.concatenate(pieces)
    return segments[lengths_of(segments) >= MIN_LENGTH]


def _strength(image: Array) -> Array:
    """How fast the colour changes from left to right. Blurring along the edge takes out noise and leaves it sharp."""
    change = cv2.Sobel(cv2.GaussianBlur(image, (1, 5), 0), cv2.CV_32F, 1, 0, scale=1 / 8)
    mean_square = cv2.transform(change * change, np.full((1, 3), 1 / 3))
    return cv2.sqrt(mean_square)


def _best_paths(strength: Array) -> list[Array]:
    """The longest and clearest path graphs, each as (n, 2) points from top to bottom."""
    ridge = thin(strength, MIN_GRADIENT)
    y, x = np.divmod(np.flatnonzero(ridge), ridge.shape[1])
    labels = path_graphs(strength, ridge)
    own = strength[y, x]

    worth = np.bincount(labels, own / (own + CLEAR_GRADIENT))
    worth[np.bincount(labels) < MIN_LENGTH] = 0
    least = np.sort(worth)[-MAX_PATHS] if len(worth) > MAX_PATHS else 0
    kept = np.flatnonzero(worth[labels] > least)
    if len(kept) == 0:
        return []
    kept = kept[np.argsort(labels[kept], kind="stable")]  # path by path

    y, x = y[kept], x[kept]
    left = strength[y, np.maximum(x - 1, 0)]
    right = strength[y, np.minimum(x + 1, strength.shape[1] - 1)]
    points = np.column_stack([x + peak_offset(left, own[kept], right), y]).astype(np.float32)
    starts = np.flatnonzero(np.diff(labels[kept])) + 1
    return np.split(points, starts)
