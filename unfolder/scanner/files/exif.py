"""What the camera noted: which way up, the pixels' shape, the focal length and the zoom. Broken notes are ignored."""

import math

import cv2
from PIL import ExifTags, Image

from ...geometry import Array
from .photo import check_size

FILM_DIAGONAL = 43.27  # mm, of the 36 x 24 frame that "35 mm equivalent" refers to
MIN_FOCAL, MAX_FOCAL = 10, 300  # mm, 35 mm equivalent; anything else is a faulty note
MAX_ZOOM = 100
STRETCHES = (1.02, 4.5)  # of a pixel's long side to its short one; less is rounding, and more is a faulty note

CLOCKWISE, HALF_TURN, ANTICLOCKWISE = cv2.ROTATE_90_CLOCKWISE, cv2.ROTATE_180, cv2.ROTATE_90_COUNTERCLOCKWISE
TURNS = {3: HALF_TURN, 4: HALF_TURN, 5: CLOCKWISE, 6: CLOCKWISE, 7: ANTICLOCKWISE, 8: ANTICLOCKWISE}  # by orientation
MIRRORED = (2, 4, 5, 7)  # after that turn


def with_square_pixels(pixels: Array, image: Image.Image) -> Array:
    """A fax has 204 dpi across and 98 down. The `pixels` of such an `image` are stretched along the coarser side."""
    across, down = _resolution(image)
    is_from_a_camera = focal_length(image) is not None  # whose pixels are square, whatever an editor has noted since
    if is_from_a_camera or not (across > 0 and down > 0):
        return pixels
    finest = max(across, down)
    if not STRETCHES[0] < finest / min(across, down) < STRETCHES[1]:
        return pixels
    size = round(image.width * finest / across), round(image.height * finest / down)
    check_size(*size)
    return cv2.resize(pixels, size)


def _resolution(image: Image.Image) -> tuple[float, float]:
    """Pixels to some unit of length, across and down; NaN where the file does not say."""
    if not hasattr(image, "tag_v2"):
        try:
            across, down = map(float, image.info.get("dpi") or image.info["aspect"])
        except (KeyError, TypeError, ValueError, ZeroDivisionError):
            return math.nan, math.nan
        return across, down
    across, down = _number(image, ExifTags.Base.XResolution), _number(image, ExifTags.Base.YResolution)
    was_turned = image.tag_v2.get(ExifTags.Base.ImageWidth) != image.width  # Pillow turns a TIFF as it loads it
    return (down, across) if was_turned else (across, down)


def upright(pixels: Array, image: Image.Image) -> Array:
    """The `pixels` of a loaded `image`, turned as its EXIF asks."""
    orientation = _number(image, ExifTags.Base.Orientation)
    if orientation in TURNS:
        pixels = cv2.rotate(pixels, TURNS[int(orientation)])
    return cv2.flip(pixels, 1) if orientation in MIRRORED else pixels


def focal_length(image: Image.Image) -> float | None:
    """In pixels."""
    equivalent = _number(image, ExifTags.Base.FocalLengthIn35mmFilm, ExifTags.IFD.Exif)
    if MIN_FOCAL <= equivalent <= MAX_FOCAL:
        return equivalent / FILM_DIAGONAL * math.hypot(*image.size)
    return None


def digital_zoom(image: Image.Image) -> float:
    """1 where EXIF says that there was none, or says nothing that can be believed."""
    zoom = _number(image, ExifTags.Base.DigitalZoomRatio, ExifTags.IFD.Exif)
    return zoom if 1 < zoom <= MAX_ZOOM else 1.0


def _number(image: Image.Image, tag: int, directory: int | None = None) -> float:
    """NaN if the tag is missing or broken."""
    try:
        exif = image.getexif()
        tags = exif if directory is None else exif.get_ifd(directory)
        return float(tags[tag])
    except Exception:  # the parser raises all sorts
        return math.nan
