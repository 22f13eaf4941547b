"""Section 2.1, first step: the edge maps E_v and E_h, made of path graphs.

Everything is written for vertical edges. Horizontal ones are the vertical edges of the transposed image.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ..geometry import Array
from .parameters import PUBLISHED, Parameters


@dataclass(frozen=True, eq=False)
class EdgeMap:
    """Edges of one direction.

    Attributes
    ----------
    points : (n, 2)
        The (x, y) of every edge pixel, to a fraction of a pixel across the edge; in order along each path graph.
    labels : (n,)
        The number of each point's path graph.
    weights : (n,)
        How much each point counts: nearly 1 for any clear edge, less for a faint one.
    mask : (height, width) bool
    smooth : (height, width) float32
        The weights as an image, blurred across the edges by sigma, for the contour scores.
    """

    points: Array
    labels: Array
    weights: Array
    mask: Array
    smooth: Array

    def path(self, label: int) -> Array:
        """The (n, 2) points of one path graph."""
        start, stop = np.searchsorted(self.labels, [label, label + 1])
        return self.points[start:stop]

    def transposed(self) -> "EdgeMap":
        """The same edges with x and y exchanged."""
        return EdgeMap(self.points[:, ::-1], self.labels, self.weights, self.mask.T, self.smooth.T)


@dataclass(frozen=True, eq=False)
class Edges:
    """E_v and E_h."""

    vertical: EdgeMap
    horizontal: EdgeMap


def erase_strokes(image: Array, size: int = 3) -> Array:
    """Close, then open, each channel: thin lines of either shade vanish and steps stay where they are.

    Closing comes first because print is dark: opening first would fuse the lines of a paragraph into a block.
    """
    kernel = np.ones((size, size), np.uint8)
    return cv2.morphologyEx(cv2.morphologyEx(image, cv2.MORPH_CLOSE, kernel), cv2.MORPH_OPEN, kernel)


def derivative(image: Array) -> Array:
    """The size of the change from left to right, per pixel, averaged over the three channels."""
    change = np.abs(cv2.Sobel(image, cv2.CV_32F, 1, 0, scale=1 / 8))
    return (change[..., 0] + change[..., 1] + change[..., 2]) / 3


def thin(strength: Array, threshold: float) -> Array:
    """Keep the pixels that beat their left and right neighbours."""
    padded = np.pad(strength, ((0, 0), (1, 1)))
    return (strength > threshold) & (strength > padded[:, :-2]) & (strength >= padded[:, 2:])


def path_graphs(strength: Array, mask: Array) -> Array:
    """Label the pixels of `mask` (in `np.nonzero` order) by 8-connected chains with one pixel per row.

    At a fork the stronger branch carries on: two pixels are linked when each is the other's strongest neighbour.
    A chain ends where its strength drops abruptly, or the sheet's side would run on into the grain of the table.
    """
    padded = np.pad(mask, 1)
    places = np.flatnonzero(padded)
    own = np.arange(len(places))
    number = np.full(padded.size, -1)
    number[places] = own
    value = np.append(strength[mask], -1)  # index -1, "no pixel", loses to any pixel

    def strongest(dy: int) -> Array:
        best, *others = (number[places + dy * padded.shape[1] + dx] for dx in (-1, 0, 1))
        for other in others:
            best = np.where(value[other] > value[best], other, best)
        return best

    above, below = strongest(-1), strongest(+1)
    alike = np.maximum(value[above], value[own]) < 2 * np.minimum(value[above], value[own])
    head = np.where(alike & (below[above] == own), above, own)
    for _ in range(mask.shape[0].bit_length()):  # each jump doubles the distance climbed
        head = head[head]
    return head


def peak_offset(before: Array, peak: Array, after: Array) -> Array:
    """Where the parabola through three neighbouring values has its top, relative to the middle one."""
    return np.clip((after - before) / np.maximum(2 * (2 * peak - before - after), 1e-6), -0.5, 0.5)


def edge_map(image: Array, parameters: Parameters = PUBLISHED) -> EdgeMap:
    """The vertical edges of an image whose strokes are already erased."""
    strength = derivative(image)
    thinned = thin(strength, parameters.choices.min_derivative)
    y, x = np.nonzero(thinned)
    heads = path_graphs(strength, thinned)
    length = np.bincount(heads)[heads]
    long = np.flatnonzero(length >= parameters.choices.min_path * min(length.max(initial=0), len(image) / 2))
    long = long[np.argsort(heads[long], kind="stable")]
    y, x = y[long], x[long]

    mask = np.zeros_like(thinned)
    mask[y, x] = True
    padded = np.pad(strength, ((0, 0), (1, 1)))
    points = np.column_stack([x + peak_offset(padded[y, x], padded[y, x + 1], padded[y, x + 2]), y])
    kernel = cv2.getGaussianKernel(2 * round(2 * parameters.sigma) + 1, parameters.sigma)
    weight = mask * strength / (strength + parameters.choices.half_contrast)
    smooth = cv2.filter2D(weight, -1, (kernel / kernel.max()).T, borderType=cv2.BORDER_CONSTANT)
    return EdgeMap(points, np.unique(heads[long], return_inverse=True)[1], weight[y, x], mask, smooth)


def find_edges(image: Array, parameters: Parameters = PUBLISHED) -> Edges:
    """Both edge maps of the RGB working image, whose strokes are already erased."""
    return Edges(edge_map(image, parameters), edge_map(cv2.transpose(image), parameters).transposed())
