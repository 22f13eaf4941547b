"""Solutions to notebooks/homework.ipynb, for teachers. They are in neither the package nor the website."""

import cv2
import numpy as np

from unfolder.teaching.solutions.lesson02 import join
from unfolder.teaching.solutions.lesson08 import warp


def focal_length(ends, width, height):
    """A vanishing point (x, y, w), taken from the centre, is the direction (x, y, f w). The two are at right angles."""
    centre = np.array([width - 1, height - 1]) / 2
    top, bottom, left, right = (join(p - centre, q - centre) for p, q in ends)
    across, down = np.cross(top, bottom), np.cross(left, right)
    across, down = across / np.linalg.norm(across), down / np.linalg.norm(down)
    if min(abs(across[2]), abs(down[2])) < 1e-9:  # at infinity, so f drops out of the equation
        return None
    squared = -(across[:2] @ down[:2]) / (across[2] * down[2])
    return np.sqrt(squared) if squared > 0 else None


def make_round(points):
    """Fit the conic to normalised points. Its quadratic part is p^T Q p = |A p|^2, for a square root A of Q."""
    x, y = ((points - points.mean(axis=0)) / points.std(axis=0).mean()).T
    a, b, c, *_ = np.linalg.svd(np.column_stack([x * x, x * y, y * y, x, y, np.ones_like(x)]))[2][-1]
    return np.linalg.cholesky(np.sign(a) * np.array([[a, b / 2], [b / 2, c]])).T


def rows_vanishing_point(photo):
    """Blur each row of text into a stripe, and let the stripes' edges vote. The residual is the sine of an angle."""
    grey = cv2.GaussianBlur(cv2.cvtColor(photo, cv2.COLOR_RGB2GRAY), None, 4)
    ends = cv2.createLineSegmentDetector().detect(grey)[0].reshape(-1, 2, 2).astype(float)
    along = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(along, axis=1)
    level = (lengths > 25) & (np.abs(along[:, 0]) > np.abs(along[:, 1]))
    ends, lengths = ends[level] / 1000, lengths[level]  # near 1, for the SVD's sake
    lines = np.array([join(p, q) for p, q in ends])
    lines /= np.linalg.norm(lines[:, :2], axis=1, keepdims=True)

    def inliers(point):
        towards = point[:2] - point[2] * ends.mean(axis=1)
        return np.abs(lines @ point) < np.sin(np.radians(1.5)) * np.linalg.norm(towards, axis=1)

    rng = np.random.default_rng(0)
    guesses = [np.cross(*rng.choice(lines, 2, replace=False)) for _ in range(300)]
    point = max(guesses, key=lambda guess: lengths[inliers(guess)].sum())
    for _ in range(3):
        kept = inliers(point)
        point = np.linalg.svd(lines[kept] * lengths[kept, None])[2][-1]
    return point * (1000, 1000, 1)


def move_crease(vertices):
    """The crease must run to where the top and bottom meet. So the left point's move decides the right one's."""
    common = np.cross(join(*vertices[[0, 1]]), join(*vertices[[4, 3]]))
    down_left = (vertices[5] - vertices[0]) / np.linalg.norm(vertices[5] - vertices[0])
    left = vertices[5] + np.linspace(-40, 40, 16001)[:, None] * down_left
    creases = np.cross(np.column_stack([left, np.ones(len(left))]), common)
    right = np.cross(creases, join(vertices[1], vertices[2]))
    right = right[:, :2] / right[:, 2:]
    best = np.argmin(((left - vertices[5]) ** 2 + (right - vertices[2]) ** 2).sum(axis=1))
    return np.array([*vertices[:2], right[best], *vertices[3:5], left[best]])


def smooth_warp(image, H, width, height):
    """Warp to a page eight times as fine, and take the mean of each block."""
    return warp(image, H, 8 * width, 8 * height).reshape(height, 8, width, 8).mean(axis=(1, 3))
