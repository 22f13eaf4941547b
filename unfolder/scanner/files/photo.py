"""What reading gives: a photo within our limits, or an error."""

from dataclasses import dataclass

from ...geometry import Array

MAX_PIXELS = 250_000_000
MIN_SIDE = 64  # px
MAX_SIDE = 32_000  # px; OpenCV's warps index the photo with 16-bit integers


class ImageError(ValueError):
    """The input cannot be read as a photo. The message names the cause."""


@dataclass(frozen=True, eq=False)
class Photo:
    """Upright (height, width, 3) uint8 sRGB `pixels`, and the focal length in pixels if EXIF gives it."""

    pixels: Array
    focal: float | None = None
    zoom: float = 1.0  # EXIF's digital zoom, which `focal` may or may not include
    page_count: int = 1  # of the file that it came from


def check_size(width: int, height: int) -> None:
    if min(width, height) < MIN_SIDE:
        raise ImageError(f"the image is too small: {width} x {height} pixels, and each side needs {MIN_SIDE}")
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE:
        raise ImageError(
            f"the image is too large: {width} x {height} pixels; the limit is "
            f"{MAX_PIXELS // 10**6} megapixels and {MAX_SIDE} pixels a side"
        )
