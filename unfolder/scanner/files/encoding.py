"""Pages as file contents. They are made from pixels alone, so none of a photo's metadata can reach them."""

import io
from dataclasses import dataclass
from numbers import Integral

import cv2
from PIL import ExifTags, Image

from ...geometry import Array

FORMATS = {"png": "png", "jpg": "jpg", "jpeg": "jpg", "tif": "tif", "tiff": "tif", "pdf": "pdf"}  # by extension
QUALITY = 92  # of a JPEG, alone or in a PDF
PNG_EFFORT = {"RGB": 1, "L": 3, "1": 3}  # zlib's level, of 9; on a photo's grain, more costs much time and saves little
SOFTWARE = "unfolder"  # so that a batch can tell its own pages from photos


@dataclass(frozen=True, eq=False)
class Page:
    """RGB `pixels` on `paper` of this width and height in mm, to be stored in Pillow's `mode` "RGB", "L" or "1"."""

    pixels: Array
    paper: tuple[float, float]
    dpi: float
    mode: str = "RGB"

    def image(self) -> Image.Image:
        if self.mode == "RGB":
            return Image.fromarray(self.pixels)
        grey = Image.fromarray(cv2.cvtColor(self.pixels, cv2.COLOR_RGB2GRAY))
        return grey.convert(self.mode, dither=Image.Dither.NONE)


def format_named(name: str) -> str:
    """The format that an extension or a name stands for.

    >>> format_named(".JPEG"), format_named("tiff")
    ('jpg', 'tif')
    """
    extension = str(name).lower().removeprefix(".")
    if extension not in FORMATS:
        raise ValueError(f"cannot write {name or 'such'} files; use .png, .jpg, .tif or .pdf")
    return FORMATS[extension]


def check_quality(quality: int) -> None:
    if not isinstance(quality, Integral) or not 1 <= quality <= 100:
        raise ValueError(f"quality must be a whole number from 1 to 100, not {quality!r}")


def encode(page: Page, format: str, quality: int = QUALITY) -> bytes:
    """The page as a "png", "jpg" or "tif" file that knows its dpi, and names us as its `SOFTWARE`."""
    file, dpi = io.BytesIO(), (page.dpi, page.dpi)
    if format == "jpg":
        file.name = "page.jpg"  # given a name in place of a format, Pillow loads only that one plugin
        image = _padded(page.pixels) if page.mode == "RGB" else page.image()
        image.save(file, dpi=dpi, quality=int(quality), comment=SOFTWARE)
    elif format == "png":
        from PIL.PngImagePlugin import PngInfo

        text = PngInfo()
        text.add_text("Software", SOFTWARE)
        page.image().save(file, "PNG", dpi=dpi, compress_level=PNG_EFFORT[page.mode], pnginfo=text)
    else:
        compression = "group4" if page.mode == "1" else "tiff_lzw"
        page.image().save(file, "TIFF", dpi=dpi, compression=compression, software=SOFTWARE)
    return file.getvalue()


def _padded(pixels: Array) -> Image.Image:
    """Pillow keeps four bytes a pixel. OpenCV pads to that several times faster, and Pillow then needs no copy."""
    return Image.frombuffer("RGBX", pixels.shape[1::-1], cv2.cvtColor(pixels, cv2.COLOR_RGB2RGBA))


def is_ours(image: Image.Image) -> bool:
    """Whether `encode` made the file that has been opened."""
    tiff_tags = getattr(image, "tag_v2", {})
    names = image.info.get("Software"), image.info.get("comment"), tiff_tags.get(ExifTags.Base.Software)
    return SOFTWARE in names or SOFTWARE.encode() in names
