"""An array of any depth, with one, three or four channels, as 8-bit RGB."""

import cv2
import numpy as np

from ...geometry import Array
from .photo import ImageError, check_size

SENSOR_BITS = (8, 10, 12, 14, 16)  # depths that cameras and scanners store in 16-bit numbers
OVERSHOOT = 0.25  # share of white by which resampling may have left the range
BEHIND_A_CUT_OUT = 64  # grey level; a cut-out sheet keeps its outline against it


def to_rgb(array: Array) -> Array:
    """A contiguous (height, width, 3) uint8 array; `array` itself, if it is one."""
    if array.ndim == 2:
        array = array[..., None]
    if array.ndim != 3 or array.shape[2] not in (1, 3, 4):
        raise ImageError(f"an image array is (height, width) or (height, width, 3 or 4), not {array.shape}")
    height, width, channels = array.shape
    check_size(width, height)
    levels = np.ascontiguousarray(to_bytes(array[..., :3]))
    if channels == 1:
        return cv2.cvtColor(levels, cv2.COLOR_GRAY2RGB)
    if channels == 4:
        levels = levels.copy()  # it may be the caller's memory
        levels[to_bytes(array[..., 3]) == 0] = BEHIND_A_CUT_OUT
    return levels


def to_bytes(array: Array) -> Array:
    """Levels from 0 to 255. An array does not say which value is white, so its brightest one has to tell."""
    if array.dtype == np.uint8:
        return array
    if array.dtype.kind not in "buif":
        raise ImageError(f"an image array holds real numbers, not {array.dtype}")
    low, high = float(array.min()), float(array.max())
    if not np.isfinite([low, high]).all():
        raise ImageError("the image holds NaN or infinite values")
    if array.dtype.kind == "u" and array.itemsize == 2:
        bits = next(bits for bits in SENSOR_BITS if high < 2**bits)
        return (array >> (bits - 8)).astype(np.uint8)
    white = 1 if array.dtype.kind in "bf" and high <= 2 else 255
    if low < -OVERSHOOT * white or high > (1 + OVERSHOOT) * white + 1:
        raise ImageError(f"pixel values run from {low:g} to {high:g}; expected 0 to 255, or 0 to 1 for floats")
    levels = array.astype(np.float32) * (255 / white)
    return (levels + 0.5).clip(0, 255).astype(np.uint8)
