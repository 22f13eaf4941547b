"""Thin a map of edge strength to its ridges, and link those into the path graphs of section 2.1.

Both methods begin with this. It is written for edges that run down the image.
"""

import numpy as np

from .geometry import Array

ABRUPT = 2  # a chain ends where its strength changes by this factor from one row to the next
NO_PIXEL = -1


def thin(strength: Array, threshold: float) -> Array:
    """Keep the pixels that beat their left and right neighbours: non-maximum suppression (Section 2.1).

    Parameters
    ----------
    strength : (height, width) array
        Edge strength, as `derivative` gives it.
    threshold : float
        A kept pixel is stronger than this, in the units of `strength`.

    Returns
    -------
    (height, width) bool array

    Examples
    --------
    >>> thin(np.array([[0, 2, 5, 3, 0, 1, 0]]), threshold=1).astype(int)
    array([[0, 0, 1, 0, 0, 0, 0]])
    """
    left, right = neighbours(strength)
    return (strength > threshold) & (strength > left) & (strength >= right)  # of two equal pixels, the left one


def neighbours(image: Array) -> tuple[Array, Array]:
    """The value to the left of each pixel, and the one to its right; zero outside the image."""
    padded = np.pad(image, ((0, 0), (1, 1)))
    return padded[:, :-2], padded[:, 2:]


def path_graphs(strength: Array, mask: Array) -> Array:
    """Link edge pixels into path graphs: 8-connected chains with one pixel per row (Section 2.1).

    At a fork the stronger branch carries on: two pixels are linked when each is the other's strongest neighbour.
    A chain ends where its strength drops abruptly, or the sheet's side would run on into the grain of the table.

    Parameters
    ----------
    strength : (height, width) array
        Edge strength.
    mask : (height, width) bool array
        The edge pixels, from `thin`.

    Returns
    -------
    (n,) int array
        A label for each pixel of `mask`, in `np.nonzero` order: the number of its chain's top pixel.

    Examples
    --------
    >>> strength = np.array([[5, 0, 0, 4],
    ...                      [0, 5, 0, 4]])
    >>> path_graphs(strength, strength > 0).tolist()
    [0, 1, 0, 1]
    """
    pixels = np.arange(np.count_nonzero(mask))
    value = np.append(strength[mask].astype(float), -1)  # so that value[NO_PIXEL] loses to any pixel's
    above, below = _strongest_neighbours(mask, value)
    mutual = below[above] == pixels  # meaningless where above is NO_PIXEL, but then `alike` is false
    alike = np.maximum(value[above], value[pixels]) < ABRUPT * np.minimum(value[above], value[pixels])

    # Each pixel points at the one above it in its chain, or at itself. Following the pointers leads to the top.
    top = np.where(mutual & alike, above, pixels)
    for _ in range(len(mask).bit_length()):  # each round doubles the distance climbed
        top = top[top]
    return top


def _strongest_neighbours(mask: Array, value: Array) -> tuple[Array, Array]:
    """For each pixel of `mask`: the number of the strongest of the three above it, and of the three below."""
    padded = np.pad(mask, 1)
    places = np.flatnonzero(padded)  # one index each, which is faster than a row and a column
    number = np.full(padded.size, NO_PIXEL)
    number[places] = np.arange(len(places))

    def strongest(middle: Array) -> Array:
        best = number[middle - 1]
        for other in (number[middle], number[middle + 1]):
            best = np.where(value[other] > value[best], other, best)
        return best

    one_row = padded.shape[1]
    return strongest(places - one_row), strongest(places + one_row)


def peak_offset(before: Array, peak: Array, after: Array) -> Array:
    """Where the parabola through three neighbouring values has its top, relative to the middle one."""
    curvature = 2 * peak - before - after
    return np.clip((after - before) / np.maximum(2 * curvature, 1e-6), -0.5, 0.5)  # a flat top has no curvature
