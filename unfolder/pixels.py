"""The pixel routines of the paper's method. This is the only file of its core that calls OpenCV.

Where OpenCV cannot be imported, as in a browser, each routine hands over to its plain NumPy twin in `twins`.
"""

import numpy as np

from . import twins
from .geometry import Array

try:
    import cv2
except ImportError:
    cv2 = None

Size = tuple[int, int]  # width and height in px
SENSOR_BITS = (8, 10, 12, 14, 16)  # depths that cameras and scanners store in 16-bit numbers
OVERSHOOT = 0.25  # share of white by which resampling may have left the range


def resize_linear(image: Array, size: Size) -> Array:
    """Each new pixel of a uint8 image is interpolated between its four nearest old ones."""
    if cv2 is None:
        return twins.resize_linear(image, size)
    return cv2.resize(image, size, interpolation=cv2.INTER_LINEAR)


def resize_area(image: Array, size: Size) -> Array:
    """For shrinking: each new pixel is the mean of the area that it covers."""
    if cv2 is None:
        return twins.resize_area(image, size)
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)


def dilate(image: Array, size: int) -> Array:
    """Each pixel becomes the brightest of the square of `size` px around it, channel by channel."""
    if cv2 is None:
        return twins.dilate(image, size)
    return cv2.dilate(image, np.ones((size, size), np.uint8))


def erode(image: Array, size: int) -> Array:
    """Each pixel becomes the darkest of that square."""
    if cv2 is None:
        return twins.erode(image, size)
    return cv2.erode(image, np.ones((size, size), np.uint8))


def transpose(image: Array) -> Array:
    """A copy with its rows as columns."""
    if cv2 is None:
        return twins.transpose(image)
    return cv2.transpose(image)


def sobel(image: Array) -> Array:
    """The slope from left to right in grey levels per px, by Sobel's filter."""
    if cv2 is None:
        return twins.sobel(image)
    return cv2.Sobel(image, cv2.CV_32F, 1, 0, scale=1 / twins.SOBEL_GAIN)


def filter_rows(image: Array, kernel: Array) -> Array:
    """The sum of each pixel and its neighbours in its row, weighted by a `kernel` of odd length. Outside is zero."""
    if cv2 is None:
        return twins.filter_rows(image, kernel)
    return cv2.filter2D(image, -1, kernel[None], borderType=cv2.BORDER_CONSTANT)


def sample(image: Array, points: Array) -> Array:
    """Bilinear values of `image` at (rows, columns, 2) positions; outside it, the nearest pixel's."""
    if cv2 is None:
        return twins.sample(image, points)
    return cv2.remap(image, points.astype(np.float32), None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def sample_nearest(image: Array, x: Array, y: Array) -> Array:
    """The pixels of a grey image nearest to (rows, columns) float32 positions; outside it, zero."""
    if cv2 is None:
        return twins.sample_nearest(image, x, y)
    return cv2.remap(image, x, y, cv2.INTER_NEAREST)


def warp_into(target: Array, image: Array, homography: Array) -> None:
    """Fill `target` with samples of `image`. The homography takes the target's pixels to the image's."""
    if cv2 is None:
        return twins.warp_into(target, image, homography)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    cv2.warpPerspective(image, homography, target.shape[1::-1], target, flags, cv2.BORDER_REPLICATE)


def shrink(pixels: Array, short_side: int) -> Array:
    """A copy with the given short side.

    An area resize by an odd factor costs more than the final warp. An exact halving and a linear resize are many
    times faster and nearly as clean. The halving comes first unless the photo is so large that most of it is better
    skipped.
    """
    height, width = pixels.shape[:2]
    scale = short_side / min(height, width)
    size = round(width * scale), round(height * scale)
    about_a_quarter = 0.2 < scale < 0.3
    halves_exactly = height % 2 == 0 and width % 2 == 0
    if about_a_quarter and halves_exactly:
        return resize_linear(resize_area(pixels, (width // 2, height // 2)), size)
    if scale < 0.5:
        pixels = resize_linear(pixels, (2 * size[0], 2 * size[1]))
    return resize_area(pixels, size) if scale < 1 else resize_linear(pixels, size)


def rescale(points: Array, source: Array, target: Array) -> Array:
    """Points on the image `source` as points on its resized copy `target`. Pixel centres sit at integers."""
    scale = np.divide(target.shape[1::-1], source.shape[1::-1])
    return (points + 0.5) * scale - 0.5


def to_bytes(array: Array) -> Array:
    """Levels from 0 to 255. An array does not say which value is white, so its brightest one has to tell."""
    if array.dtype == np.uint8:
        return array
    if array.dtype.kind not in "buif":
        raise ValueError(f"an image array holds real numbers, not {array.dtype}")
    low, high = float(array.min()), float(array.max())
    if not np.isfinite([low, high]).all():
        raise ValueError("the image holds NaN or infinite values")
    if array.dtype.kind == "u" and array.itemsize == 2:
        bits = next(bits for bits in SENSOR_BITS if high < 2**bits)
        return (array >> (bits - 8)).astype(np.uint8)
    white = 1 if array.dtype.kind in "bf" and high <= 2 else 255
    if low < -OVERSHOOT * white or high > (1 + OVERSHOOT) * white + 1:
        raise ValueError(f"pixel values run from {low:g} to {high:g}; expected 0 to 255, or 0 to 1 for floats")
    levels = array.astype(np.float32) * (255 / white)
    return (levels + 0.5).clip(0, 255).astype(np.uint8)
