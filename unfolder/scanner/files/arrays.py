"""An array of any depth, with one, three or four channels, as 8-bit RGB."""

import cv2
import numpy as np

from ... import pixels
from ...geometry import Array
from .photo import ImageError, check_size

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
    """`pixels.to_bytes`, with the error of a photo that cannot be read."""
    try:
        return pixels.to_bytes(array)
    except ValueError as error:
        raise ImageError(str(error)) from None
