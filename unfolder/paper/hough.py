"""Section 2.1, second step: the Fast Hough Transform (Brady, 1998), and its peaks.

The Hough image holds the sum of an edge map along every line, so a straight edge is a bright peak in it. A line through
a strip of rows is a line through the strip's upper half and one through its lower half. Many lines share those halves,
so joining strips two by two takes n log n additions per column where summing each line would take n^2.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..geometry import Array
from ..pixels import dilate


def dyadic_pattern(n: int, shift: int) -> Array:
    """The digital line along which the Fast Hough Transform sums (Section 2.1).

    Parameters
    ----------
    n : int
        The number of rows, a power of 2.
    shift : int
        How many columns the line drifts to the right, from 0 to n - 1.

    Returns
    -------
    (n,) int array
        The line's column in each row.

    Examples
    --------
    >>> dyadic_pattern(8, 3).tolist()
    [0, 0, 1, 1, 2, 2, 3, 3]
    """
    if n == 1:
        return np.zeros(1, int)
    half = dyadic_pattern(n // 2, shift // 2)
    return np.concatenate([half, half + (shift + 1) // 2])


def _sheared(sums: Array) -> Array:
    """A view, not a copy, whose entry [strip, s, x] is `sums[strip, s, x + s]`."""
    strips, shifts, columns = sums.shape
    per_strip, per_shift, per_x = sums.strides
    return as_strided(sums, (strips, shifts, columns - shifts + 1), (per_strip, per_shift + per_x, per_x))


def fht(image: Array) -> Array:
    """Sums along all lines that run down and to the right, in n log n additions per column (Section 2.1).

    Each round joins the strips two by two. Written plainly, for every shift s and column x::

        joined[s, x] = upper[s // 2, x] + lower[s // 2, x + (s + 1) // 2]

    Parameters
    ----------
    image : (height, width) array
        Its height is padded with zeros to n, a power of 2.

    Returns
    -------
    (n, n - 1 + width) float array
        Entry [shift, n - 1 + x] is the sum along `dyadic_pattern(n, shift)` from column x of the top row.
        x starts at 1 - n, for lines that enter from the left.

    Examples
    --------
    >>> fht(np.array([[1, 2],
    ...               [30, 40]])).tolist()
    [[0.0, 31.0, 42.0], [30.0, 41.0, 2.0]]
    """
    height, width = image.shape
    n = 2 ** (height - 1).bit_length()
    # sums[strip, shift, n - 1 + x], with zeros to the right for lines that leave the image. At first a strip is a row.
    # Each round writes into the table of the round before last, since a fresh one would cost as much as the sums.
    # No stale value is left there: `first` only moves left, so a round overwrites every column written before.
    sums, spare = np.zeros((2, n, 1, width + 2 * n), np.result_type(image.dtype, np.float32))
    sums[:height, 0, n - 1 : n - 1 + width] = image
    while len(sums) > 1:
        strips, shifts, columns = sums.shape
        upper, lower = sums[0::2], _sheared(sums[1::2])  # the lower line starts where the upper one ends
        joined = spare.reshape(strips // 2, 2 * shifts, columns)
        even, odd = joined[:, 0::2], joined[:, 1::2]
        first, stop = n - 2 * shifts, n - 1 + width  # no line from further left reaches the image yet
        x, next_x = slice(first, stop), slice(first + 1, stop + 1)
        np.add(upper[..., x], lower[..., x], out=even[..., x])  # shift 2s is s, and s again
        np.add(upper[..., x], lower[..., next_x], out=odd[..., x])  # shift 2s + 1 steps right between the two
        sums, spare = joined, sums
    return sums[0, :, : n - 1 + width]


def hough_image(image: Array) -> Array:
    """The sums along all mostly vertical lines, whichever way they lean (Section 2.1).

    Parameters
    ----------
    image : (height, width) array
        Its height is padded with zeros to n, a power of 2.

    Returns
    -------
    (2 n - 1, 2 n - 2 + width) float array
        Entry [n - 1 + shift, n - 1 + x] is the line from column x of the top row to x + shift of row n - 1.

    Examples
    --------
    >>> hough_image(np.array([[1, 2],
    ...                       [30, 40]])).tolist()
    [[0.0, 1.0, 32.0, 40.0], [0.0, 31.0, 42.0, 0.0], [30.0, 41.0, 2.0, 0.0]]
    """
    rightward = fht(image)
    leftward = np.flip(fht(np.fliplr(image)))  # mirrored back in x, and with its shifts running from 1 - n up to 0
    n, columns = rightward.shape
    both = np.zeros((2 * n - 1, columns + n - 1), rightward.dtype)
    both[: n - 1, n - 1 :] = leftward[:-1]  # shift 0 is in both
    both[n - 1 :, :columns] = rightward
    return both


def peak_line(hough: Array, peaks: Array) -> Array:
    """The line that a place in the Hough image stands for (Section 2.1).

    Parameters
    ----------
    hough : array
        From `hough_image`.
    peaks : (..., 2) array
        (row, column) in it.

    Returns
    -------
    (..., 2, 2) array
        The (x, y) of each line on the top row and on row n - 1, in px.

    Examples
    --------
    >>> hough = hough_image(np.eye(4))  # a diagonal
    >>> peak_line(hough, np.argwhere(hough == 4)).tolist()
    [[[0.0, 0.0], [3.0, 3.0]]]
    """
    last_row = len(hough) // 2  # n - 1
    peaks = np.asarray(peaks, float)
    shift, x = peaks[..., 0] - last_row, peaks[..., 1] - last_row
    top = np.stack([x, np.zeros_like(x)], axis=-1)
    bottom = np.stack([x + shift, np.full_like(x, last_row)], axis=-1)
    return np.stack([top, bottom], axis=-2)


def find_peaks(hough: Array, count: int, share: float, distance: int) -> Array:
    """The brightest local maxima of a Hough image (Section 2.1).

    Parameters
    ----------
    hough : (rows, columns) float array
    count : int
        The most peaks to return.
    share : float
        A peak is brighter than this share of the brightest.
    distance : int
        A peak is dropped if a brighter one lies within `distance` - 1 px.

    Returns
    -------
    (k, 2) int array
        (row, column), brightest first.

    Examples
    --------
    >>> find_peaks(np.array([[0.0, 7, 0, 9, 0, 0, 0, 5, 0]]), count=3, share=0.1, distance=3).tolist()
    [[0, 3], [0, 7]]
    """
    is_peak = hough >= dilate(hough, 3)  # the maximum of its 3 x 3 neighbourhood
    is_peak &= hough > share * hough.max()
    places = np.flatnonzero(is_peak)
    brightest_first = places[np.argsort(-hough.flat[places], kind="stable")]
    radius = min(distance - 1, sum(hough.shape))  # a larger disc would cover no more
    offsets = np.arange(-radius, radius + 1)
    disc = offsets[:, None] ** 2 + offsets**2 <= radius**2
    with_margin = np.zeros(np.add(hough.shape, 2 * radius), bool)  # so that every disc fits
    too_near = with_margin[radius:, radius:]
    rows, columns = np.divmod(brightest_first, hough.shape[1])
    peaks: list[tuple[int, int]] = []
    for row, column in zip(rows.tolist(), columns.tolist()):
        if not too_near[row, column]:
            peaks.append((row, column))
            with_margin[row : row + len(disc), column : column + len(disc)] |= disc
            if len(peaks) == count:
                break
    return np.array(peaks, int).reshape(-1, 2)
