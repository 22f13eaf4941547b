"""The routines of `pixels` in plain NumPy. Each is described there, and held equal to OpenCV's in the tests."""

import numpy as np

from .geometry import Array

SOBEL_GAIN = 8  # what Sobel's filter gives for a slope of one grey level per px
STRIP = 16  # rows that are warped at once, so that the arrays in between stay in the processor's cache


def resize_linear(image: Array, size: tuple[int, int]) -> Array:
    """For uint8. It rounds as OpenCV does, since one grey level can tip the choice between two hexangles."""
    width, height = size
    rows, row_weights = _linear_weights(image.shape[0], height)
    columns, column_weights = _linear_weights(image.shape[1], width)
    quarters = np.zeros((height, width, *image.shape[2:]), np.int32)  # of a grey level
    for row, weight in zip(rows, row_weights):
        narrowed = _mixed(image.take(row, 0, mode="clip"), 1, columns, column_weights) >> 4
        quarters += (narrowed.T * weight).T >> 16
    return ((quarters + 2) // 4).astype(np.uint8)


def _linear_weights(old: int, new: int) -> tuple[Array, Array]:
    """The two old pixels on either side of each new one, and their weights as whole numbers that add up to 2048."""
    centres = np.float32((np.arange(new) + 0.5) * (old / new) - 0.5)
    sources = np.floor(centres).astype(int) + np.arange(2)[:, None]
    return sources, np.rint(2048 * (1 - np.abs(sources - centres))).astype(np.int32)


def resize_area(image: Array, size: tuple[int, int]) -> Array:
    resized = image
    for axis, new in enumerate(size[::-1]):
        borders = np.linspace(0, image.shape[axis], new + 1)
        start, stop = borders[:-1], borders[1:]
        most_covered = (np.ceil(stop) - np.floor(start)).max()
        sources = (np.floor(start) + np.arange(most_covered)[:, None]).astype(int)
        overlap = np.minimum(sources + 1, stop) - np.maximum(sources, start)
        weights = overlap.clip(min=0) / (stop - start)
        resized = _mixed(resized, axis, sources, weights.astype(np.float32))
    return _like(image, resized)


def _mixed(image: Array, axis: int, sources: Array, weights: Array) -> Array:
    """Along an axis, new pixel i is the sum over k of weights[k, i] times the old pixel sources[k, i]."""
    later_axes = tuple(range(1, image.ndim - axis))
    total = image.take(sources[0], axis, mode="clip") * np.expand_dims(weights[0], later_axes)
    for source, weight in zip(sources[1:], weights[1:]):
        total += image.take(source, axis, mode="clip") * np.expand_dims(weight, later_axes)
    return total


def _like(image: Array, values: Array) -> Array:
    """The values in the image's type, rounded if that holds whole numbers."""
    return (values + 0.5 if image.dtype.kind == "u" else values).astype(image.dtype)


def dilate(image: Array, size: int) -> Array:
    return _over_square(np.maximum, image, size)


def erode(image: Array, size: int) -> Array:
    return _over_square(np.minimum, image, size)


def _over_square(extreme: np.ufunc, image: Array, size: int) -> Array:
    """The extreme of a square is the extreme, along a row, of its columns' extremes."""
    for axis in (0, 1):
        places = np.arange(image.shape[axis] + size - 1) - size // 2
        padded = image.take(places, axis, mode="clip").swapaxes(0, axis)
        window = padded[: image.shape[axis]]
        for shift in range(1, size):
            window = extreme(window, padded[shift : shift + len(window)])
        image = window.swapaxes(0, axis)
    return image


def transpose(image: Array) -> Array:
    return image.swapaxes(0, 1).copy()


def sobel(image: Array) -> Array:
    margins = [(1, 1), (1, 1)] + [(0, 0)] * (image.ndim - 2)
    padded = np.pad(image.astype(np.float32), margins, mode="reflect")
    change = padded[:, 2:] - padded[:, :-2]
    return (change[:-2] + 2 * change[1:-1] + change[2:]) / SOBEL_GAIN


def filter_rows(image: Array, kernel: Array) -> Array:
    radius, width = len(kernel) // 2, image.shape[1]
    padded = np.pad(image, ((0, 0), (radius, radius)))
    terms = [weight * padded[:, shift : shift + width] for shift, weight in enumerate(kernel.tolist())]
    return np.sum(terms, axis=0)


def sample(image: Array, points: Array) -> Array:
    points = points.astype(np.float32)
    return _bilinear(np.ascontiguousarray(image), points[..., 0], points[..., 1])


def _bilinear(image: Array, x: Array, y: Array) -> Array:
    """It indexes the flattened image one channel at a time, which is several times faster than image[y, x]."""
    height, width = image.shape[:2]
    channels = image[0, 0].size
    left, right, across = _between_pixels(x, width)
    top, bottom, down = _between_pixels(y, height)
    corners = [(row * width + column) * channels for row in (top, bottom) for column in (left, right)]

    values = np.empty((*x.shape, channels), image.dtype)
    for channel in range(channels):
        flat = image.ravel()[channel:]
        top_left, top_right, bottom_left, bottom_right = (flat.take(at).astype(np.float32) for at in corners)
        upper = top_left + across * (top_right - top_left)
        lower = bottom_left + across * (bottom_right - bottom_left)
        values[..., channel] = _like(image, upper + down * (lower - upper))
    return values.reshape(x.shape + image.shape[2:])


def _between_pixels(position: Array, count: int) -> tuple[Array, Array, Array]:
    """The pixels before and after each position, and how far it is from the first toward the second."""
    inside = np.fmin(np.fmax(position, 0), count - 1)  # unlike clip, these turn NaN into a number
    before = inside.astype(np.intp)
    return before, np.minimum(before + 1, count - 1), inside - before.astype(np.float32)


def sample_nearest(image: Array, x: Array, y: Array) -> Array:
    height, width = image.shape
    column, row = np.rint(x), np.rint(y)
    inside = (column >= 0) & (column < width) & (row >= 0) & (row < height)
    values = np.zeros(x.shape, image.dtype)
    values[inside] = image[row[inside].astype(int), column[inside].astype(int)]
    return values


def warp_into(target: Array, image: Array, homography: Array) -> None:
    image = np.ascontiguousarray(image)
    height, width = target.shape[:2]
    columns, rows = np.arange(width, dtype=np.float32), np.arange(height, dtype=np.float32)[:, None]
    for top in range(0, height, STRIP):
        strip = slice(top, top + STRIP)
        x, y, w = (a * columns + (b * rows[strip] + c) for a, b, c in homography.astype(np.float32))
        target[strip] = _bilinear(image, x / w, y / w)
