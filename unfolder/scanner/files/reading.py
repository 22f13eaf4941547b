"""Turn whatever a person has (a path, bytes, an open file, a PIL image, an array) into upright sRGB pixels."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import numpy as np
from PIL import Image

from ...geometry import Array
from . import exif
from .arrays import to_rgb
from .colour import srgb_pixels
from .decoding import decoding, load, loaded, open_image, page_frames
from .encoding import is_ours
from .photo import ImageError, Photo

File = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO
Source = File | Image.Image | Array

URL = re.compile(r"(https?|ftps?|file|s3|gs):/", re.IGNORECASE)  # one slash, since `Path` drops the second
MAX_STREAM = 10**9  # bytes; a pipe is read into memory whole, and may never end
CHUNK = 2**20  # bytes


def read_photo(source: Source, page: int | None = None) -> Photo:
    """Read a photo, or raise `ImageError`. Of a file with several, take the given `page`, from 1, or its main one."""
    if isinstance(source, np.ndarray):
        _frame_of(page, [0])
        return Photo(to_rgb(source))
    if isinstance(source, Image.Image):
        with decoding():
            return _from_callers_image(source, page)
    with _opened(source) as file, decoding():
        image = open_image(file)
        frames = page_frames(image)
        if page is not None or image.tell() not in frames:  # a thumbnail may come first
            image.seek(_frame_of(page, frames))
        return _photo_of(loaded(image, file), len(frames))


def read_header(source: File) -> tuple[int, bool]:
    """How many pages a file holds, and whether we wrote it. A bad file counts as one page, and fails when read."""
    try:
        with _opened(source) as file, decoding():
            image = open_image(file)
            return len(page_frames(image)), is_ours(image)
    except ImageError:
        return 1, False


def home_expanded(path: str | os.PathLike[str]) -> str:
    """With ~ expanded, as Python and Windows' shells leave it, unless a file has that very name."""
    return os.fspath(path) if os.path.lexists(path) else os.path.expanduser(path)


def path_of(source: Source) -> str | None:
    """Where a source lies on disk, if that is known."""
    if isinstance(source, str | os.PathLike):
        return os.path.abspath(os.path.expanduser(source))
    name = getattr(source, "filename", None) or getattr(source, "name", None)
    return os.path.abspath(name) if isinstance(name, str | os.PathLike) else None


def _from_callers_image(image: Image.Image, page: int | None) -> Photo:
    """The image stays at the frame that its owner chose."""
    shown = image.tell()
    frames = page_frames(image)
    try:
        if page is not None:
            image.seek(_frame_of(page, frames))
        load(image)
        return _photo_of(image, len(frames))
    finally:
        if image.tell() != shown:
            image.seek(shown)


def _frame_of(page: int | None, frames: list[int]) -> int:
    if page is not None and not 1 <= page <= len(frames):
        raise ImageError(f"there is no page {page}; the photo has {len(frames)}")
    return frames[(page or 1) - 1]


def _photo_of(image: Image.Image, page_count: int) -> Photo:
    pixels = exif.with_square_pixels(srgb_pixels(image), image)
    pixels = exif.upright(pixels, image)
    return Photo(pixels, exif.focal_length(image), exif.digital_zoom(image), page_count)


@contextmanager
def _opened(source: File) -> Iterator[BinaryIO]:
    """The source as a seekable file. Errors name the path, where there is one."""
    if isinstance(source, bytes | bytearray | memoryview):
        yield io.BytesIO(source)
    elif isinstance(source, str | os.PathLike):
        try:
            with open(home_expanded(source), "rb") as file:
                yield file if file.seekable() else io.BytesIO(read_stream(file))
        except (OSError, ValueError) as error:
            raise ImageError(f"{source}: {_cause(error, os.fsdecode(source))}") from None
    elif hasattr(source, "read"):
        yield io.BytesIO(read_stream(source))
    else:
        kinds = "a path, bytes, an open file, a PIL image or an array"
        raise ImageError(f"a photo is {kinds}, not {type(source).__name__}")


def _cause(error: Exception, path: str) -> str:
    if isinstance(error, OSError) and URL.match(path):
        return "this is a URL; download the photo first, and give its file"
    return "no such file" if isinstance(error, FileNotFoundError) else getattr(error, "strerror", None) or str(error)


def read_stream(file: BinaryIO) -> bytes:
    """From the start where the file allows it, as Pillow does: a buffer just written to stands at its end."""
    if isinstance(file, io.TextIOBase):
        raise ImageError("the file is open as text; open it with mode 'rb'")
    contents = io.BytesIO()
    try:
        if hasattr(file, "seekable") and file.seekable():
            file.seek(0)
        while contents.tell() <= MAX_STREAM and (chunk := file.read(CHUNK)) != b"":
            contents.write(chunk)
    except TypeError:
        raise ImageError("the file does not give bytes; open it with mode 'rb'") from None
    except (OSError, ValueError) as error:
        raise ImageError(f"the file cannot be read ({error})") from None
    if contents.tell() > MAX_STREAM:
        raise ImageError(f"the stream is longer than {MAX_STREAM // 10**6} MB; save the photo to a file, and name that")
    return contents.getvalue()
