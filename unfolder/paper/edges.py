"""Section 2.1, first step: the edge maps E_v and E_h, made of path graphs.

A path graph is a chain of edge pixels with one pixel in each row, such as a side of the sheet. We erase the print, keep
the pixels where the colour changes fastest, link them into chains (`ridges.py`), and drop the short chains.
Not in the paper: it leaves all this to ref. 5, and the details are ours.
Everything is written for vertical edges. Horizontal ones are the vertical edges of the transposed image.
"""

from dataclasses import dataclass

import numpy as np

from ..geometry import Array
from ..pixels import dilate, erode, filter_rows, sobel, transpose
from ..ridges import neighbours, path_graphs, peak_offset, thin
from .parameters import DEFAULTS, Parameters

GAUSSIAN_REACH = 2  # sigmas; beyond, the smoothed map is zero, and equation 3 counts a gap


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
    """Close, then open, each channel: thin lines of either shade vanish and steps stay where they are (Section 2.1).

    Closing comes first because print is dark: opening first would fuse the lines of a paragraph into a block.

    Parameters
    ----------
    image : (height, width) or (height, width, 3) uint8 array
    size : int
        The side of the square window, in px. Anything thinner is erased.

    Returns
    -------
    uint8 array
        Of the same shape.

    Examples
    --------
    >>> erase_strokes(np.array([[9, 9, 0, 9, 9, 2, 2, 2]], np.uint8)).tolist()
    [[9, 9, 9, 9, 9, 2, 2, 2]]
    """
    size = max(size, 1)  # a single pixel erases nothing
    closed = erode(dilate(image, size), size)
    return dilate(erode(closed, size), size)


def derivative(image: Array) -> Array:
    """The size of the change from left to right, averaged over the three channels (Section 2.1).

    Parameters
    ----------
    image : (height, width, 3) uint8 array

    Returns
    -------
    (height, width) float32 array
        In grey levels per px.

    Examples
    --------
    >>> image = np.zeros((3, 6, 3), np.uint8)
    >>> image[:, 3:] = 100
    >>> derivative(image)[1].tolist()
    [0.0, 0.0, 50.0, 50.0, 0.0, 0.0]
    """
    change = np.abs(sobel(image))
    return (change[..., 0] + change[..., 1] + change[..., 2]) / 3


def edge_map(image: Array, parameters: Parameters = DEFAULTS) -> EdgeMap:
    """The vertical edges of an image whose strokes are already erased."""
    choices = parameters.choices
    strength = derivative(image)
    x, y, labels = _long_paths(strength, thin(strength, choices.min_derivative), choices.min_path)
    mask = np.zeros(strength.shape, bool)
    mask[y, x] = True

    points = np.column_stack([x, y]).astype(float)
    if choices.subpixel:  # not in the paper, whose whole pixels work too, but give shorter arms AB and CD
        left, right = neighbours(strength)
        points[:, 0] += peak_offset(left[y, x], strength[y, x], right[y, x])

    weight = mask * strength / (strength + choices.half_contrast)
    return EdgeMap(points, labels, weight[y, x], mask, filter_rows(weight, gaussian(parameters)))


def _long_paths(strength: Array, thinned: Array, min_path: float) -> tuple[Array, Array, Array]:
    """x, y and the label of each pixel of a long path graph. They come path by path, labelled from 0."""
    y, x = np.nonzero(thinned)
    chains = path_graphs(strength, thinned)
    lengths = np.bincount(chains)[chains]  # of each pixel's chain
    shortest = min_path * min(lengths.max(initial=0), len(strength) / 2)
    kept = np.flatnonzero(lengths >= shortest)
    kept = kept[np.argsort(chains[kept], kind="stable")]  # stable, so each chain still runs downward
    _, labels = np.unique(chains[kept], return_inverse=True)
    return x[kept], y[kept], labels


def gaussian(parameters: Parameters) -> Array:
    """Section 2.4's kernel along one axis. It peaks at 1, so that a pixel on an edge keeps its weight."""
    sigma = np.sqrt(parameters.sigma) if parameters.choices.sigma_is_variance else parameters.sigma
    radius = round(GAUSSIAN_REACH * sigma)
    distances = np.arange(-radius, radius + 1)
    return np.exp(-(distances**2) / (2 * sigma**2))


def find_edges(image: Array, parameters: Parameters = DEFAULTS) -> Edges:
    """Both edge maps of the working image (Section 2.1).

    Parameters
    ----------
    image : (height, width, 3) uint8 array
        RGB, with its strokes already erased.
    parameters : Parameters
        `sigma` smooths the maps, and `choices` has the thresholds.

    Returns
    -------
    Edges
        E_v and E_h, in px of `image`.

    Examples
    --------
    >>> image = np.zeros((320, 240, 3), np.uint8)
    >>> image[50:290, 30:200] = 220  # a white sheet on black
    >>> edges = find_edges(image)
    >>> edges.vertical.path(0)[100].tolist()  # a point of the left side, between columns 29 and 30
    [29.5, 150.0]
    """
    e_v = edge_map(image, parameters)
    e_h = edge_map(transpose(image), parameters).transposed()
    return Edges(e_v, e_h)
