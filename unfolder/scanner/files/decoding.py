"""Open and decode a file with Pillow, minding its global state and its few faults."""

import io
import itertools
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, BinaryIO

import cv2
import numpy as np
from PIL import Image, JpegImagePlugin, UnidentifiedImageError

from .arrays import to_bytes
from .formats import formats_to_try
from .photo import MAX_PIXELS, ImageError, check_size

TIFF_SUBFILE_TYPE, THUMBNAIL_OR_MASK = 254, 0b101
DARKEST_OF_16_BITS = 64  # grey level; data of 14 bits or fewer stays within it when it is read as 16

JPEGS = ("JPEG", "MPO")  # Pillow's names
JPEG_END = b"\xff\xd9"
FILLER = bytes(range(1, 255))  # coded data of no meaning, and without a marker in it
FILLER_AND_RESTARTS = FILLER + b"".join(bytes([0xFF, restart]) + FILLER for restart in range(0xD0, 0xD8))

DAMAGE = (OSError, SyntaxError, ValueError, EOFError, RuntimeError, TypeError, KeyError)  # decoders raise all these
_IGNORE_PILLOW = ("ignore", None, Warning, re.compile(r"PIL\.|pillow_heif"), 0)
_pillow_limit_lock = threading.Lock()


@contextmanager
def decoding() -> Iterator[None]:
    """Report a damaged file as an `ImageError`, and keep Pillow from warning about harmless metadata."""
    # `catch_warnings` swaps the whole list, and two threads can swap it back wrongly. One entry can come and go safely.
    filters: list = warnings.filters  # type: ignore[assignment]
    filters.insert(0, _IGNORE_PILLOW)
    try:
        yield
    except ImageError:
        raise
    except UnidentifiedImageError:
        raise ImageError("not an image, a damaged one, or a rare kind; save it as an ordinary JPEG or PNG") from None
    except DAMAGE as error:
        raise ImageError(f"the image is truncated or damaged ({' '.join(str(error).split())})") from None
    finally:
        with suppress(ValueError):  # someone has reset the filters meanwhile
            filters.remove(_IGNORE_PILLOW)


def open_image(file: BinaryIO) -> Image.Image:
    """The image in a seekable file, with only its header read."""
    formats = formats_to_try(file)
    file.seek(0)
    if formats == ["JPEG"]:  # `Image.open` would first load four more plugins
        return JpegImagePlugin.jpeg_factory(file)
    with _without_pillow_limit():
        return Image.open(file, formats=formats)


def page_frames(image: Image.Image) -> list[int]:
    """The frames that are pages. Those of an animation, and a JPEG's previews and depth maps, are not."""
    shown = image.tell()
    if image.format == "HEIF":
        return list(range(getattr(image, "n_frames", 1)))
    if image.format != "TIFF" or not getattr(image, "is_animated", False):  # Pillow's word for several frames
        return [shown]
    with _without_pillow_limit():
        frames = list(_tiff_pages(image))
        with suppress(*DAMAGE):  # a caller's image whose file is closed has not moved
            image.seek(shown)
    return frames or [shown]


def _tiff_pages(image: Image.Image) -> Iterator[int]:
    """Where the chain of frames is damaged, the broken link counts as a page, so that the loss is not silent."""
    for frame in itertools.count():
        try:
            image.seek(frame)
        except EOFError:
            return
        except DAMAGE:
            yield frame
            return
        if not image.getexif().get(TIFF_SUBFILE_TYPE, 0) & THUMBNAIL_OR_MASK:
            yield frame


def load(image: Image.Image) -> None:
    """Decode the present frame."""
    check_size(*image.size)  # known from the header, so nothing huge is ever decoded
    large = image.width * image.height > (Image.MAX_IMAGE_PIXELS or MAX_PIXELS)
    # Given a name, Pillow maps an uncompressed TIFF into memory, and mixes up the sides of one that lies sideways.
    with _without_pillow_limit() if large else nullcontext(), _swapped(image, "filename", ""):
        image.load()


def loaded(image: Image.Image, file: BinaryIO) -> Image.Image:
    """As `load`, with a second try at what Pillow cannot read from the `file` as it stands."""
    deep_colour = _may_be_deep_colour(image)
    if image.format in (*JPEGS, "PNG") and image.mode == "RGB":
        _decode_into_array(image)
    try:
        load(image)
    except OSError:
        if image.format in JPEGS and (mended := _with_end_marker(_contents(file))):
            return mended
        raise
    if deep_colour and np.max(image.getextrema()[:3]) <= DARKEST_OF_16_BITS:
        _restore_low_bits(image, _contents(file))
    return image


def _decode_into_array(image: Any) -> None:
    """Let Pillow decode into an array, kept as `image.rgbx`. A copy from its own memory costs a third more."""
    check_size(*image.size)
    image.rgbx = np.zeros((image.height, image.width, 4), np.uint8)
    image.im = Image.core.map_buffer(image.rgbx, image.size, "raw", 0, ("RGB", 0, 1))


def _may_be_deep_colour(image: Image.Image) -> bool:
    """Whether the file may have 16 bits a channel. Pillow shows that only in its plan for decoding, the `tile`."""
    plan = str([arguments for *_, arguments in getattr(image, "tile", ())])
    is_deep = ";16" in plan or "65535" in plan or image.format == "JPEG2000"
    return is_deep and image.mode in ("RGB", "RGBA")


def _contents(file: BinaryIO) -> bytes:
    file.seek(0)
    return file.read()


def _with_end_marker(jpeg: bytes) -> Image.Image | None:
    """The picture in a JPEG that lacks only its end marker.

    Given the marker, a decoder would also accept half a file, and make up the rest. But only a whole picture comes out
    the same whatever follows its data.
    """
    jpeg = jpeg.removesuffix(JPEG_END[:1])
    plain, padded = (open_image(io.BytesIO(jpeg + tail + JPEG_END)) for tail in (b"", FILLER_AND_RESTARTS))
    try:
        load(plain)
        load(padded)
    except OSError:
        return None
    return plain if plain.tobytes() == padded.tobytes() else None


def _restore_low_bits(image: Image.Image, contents: bytes) -> None:
    """Pillow keeps the high byte of 16-bit colour, which is nearly empty if the scanner gave 10 or 12 bits."""
    decoded, frames = cv2.imdecodemulti(np.frombuffer(contents, np.uint8), cv2.IMREAD_UNCHANGED)
    if decoded and image.tell() < len(frames):
        deep = frames[image.tell()]
        if deep.dtype == np.uint16 and deep.ndim == 3 and deep.shape[1::-1] == image.size:
            pixels = np.array(image)
            pixels[..., :3] = to_bytes(deep[..., 2::-1])  # OpenCV's order is blue, green, red, alpha
            image.paste(Image.fromarray(pixels))


@contextmanager
def _without_pillow_limit() -> Iterator[None]:
    """Pillow's own guard, a global, stops below the 108 and 200 megapixels of today's phones. We have our own."""
    with _pillow_limit_lock, _swapped(Image, "MAX_IMAGE_PIXELS", None):
        yield


@contextmanager
def _swapped(owner: object, attribute: str, value: object) -> Iterator[None]:
    before = getattr(owner, attribute, value)
    setattr(owner, attribute, value)
    try:
        yield
    finally:
        setattr(owner, attribute, before)
