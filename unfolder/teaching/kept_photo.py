"""The photo and the pages that a reader asks to keep in `my_work`."""

import itertools
import os
from pathlib import Path

import cv2

from ..geometry import Array
from ..pixels import shrink
from ..scanner.files.photo import ImageError
from ..scanner.files.reading import read_photo
from .checker.marking import Function
from .checker.my_work import folder, keep
from .figures.style import jpeg

PHOTO = "photo.jpg"
PHOTO_SIDE = 1512  # px across a kept photo: enough for every lesson, and light on memory
WIDEST_PHOTO = 3  # long side over short; the working image grows with it
FULL_SIZE = (2100, 2970)  # px: A4 at ten pixels to a mm


def photo_path() -> Path:
    """Where the kept photo is, if there is one."""
    return folder() / PHOTO


def keep_photo(pixels: Array) -> None:
    """Keep a small copy of an RGB photo. It carries none of the file's metadata, such as where it was taken."""
    if max(pixels.shape[:2]) > WIDEST_PHOTO * min(pixels.shape[:2]):
        raise ValueError("it is a narrow strip, and the lessons need an ordinary photo")
    small = shrink(pixels, min(PHOTO_SIDE, *pixels.shape[:2]))
    keep(PHOTO, jpeg(small))


def my_photo(otherwise: Array) -> Array:
    """The photo kept in notebook 00, or `otherwise` if there is none. It says which."""
    if not photo_path().exists():
        print("No photo of yours is kept (see notebook 00), so this is a rendered one.")
        return otherwise
    try:
        pixels = read_photo(photo_path()).pixels
    except ImageError as error:
        print(f"Your kept photo cannot be read, so this is a rendered one: {error}")
        return otherwise
    print("This is the photo that you kept in notebook 00.")
    return pixels


def save_page(method: Function, photo: Array | str | os.PathLike[str]) -> None:
    """Save `method(photo, width, height)` at full size, under a new name in the reader's folder."""
    try:
        pixels = read_photo(photo).pixels
    except (ImageError, OSError) as error:
        print(f"Nothing is saved, since the photo cannot be read: {error}")
        return
    page = method(pixels, *FULL_SIZE)
    if page is None:
        print("Nothing is saved, since your method refuses this photo.")
        return
    names = (f"page_{number}.png" for number in itertools.count(1))
    name = next(name for name in names if not (folder() / name).exists())
    keep(name, cv2.imencode(".png", page[..., ::-1])[1].tobytes())
    print(f"Saved {folder() / name}, {page.shape[1]} x {page.shape[0]} pixels.")
