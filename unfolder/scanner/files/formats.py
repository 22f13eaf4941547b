"""Tell a file's format by its first bytes, and refuse by name those that hold no picture that we can read."""

import struct
from contextlib import suppress
from typing import BinaryIO

from PIL import ExifTags, Image

from .photo import ImageError

OTHER_FORMATS = ["TIFF", "WEBP", "BMP", "GIF", "PPM", "JPEG2000"]
SUFFIXES = (  # of the files in a folder that are taken for pictures
    *(".tiff", ".tif", ".png", ".jpg", ".jpeg", ".webp", ".bmp", ".heic", ".heif", ".hif", ".avif"),
    *(".jfif", ".jpe", ".mpo", ".gif", ".jp2", ".ppm", ".pgm", ".pbm", ".pnm"),
)
HEAD = 64  # bytes
JPEG_START, PNG_START, TIFF_STARTS = b"\xff\xd8", b"\x89PNG", (b"II*\0", b"MM\0*")
AVIF_BRANDS = {b"avif", b"avis"}
HEIF_BRANDS = {b"heic", b"heix", b"heim", b"heis", b"hevc", b"mif1", b"msf1"}
RAW_STARTS = (b"FUJIFILMCCD", b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"II*\0\x10\0\0\0CR")  # RAF, ORF, RW2 and CR2
CR3_BRAND = b"crx "
THUMBNAIL = 0b001  # in a TIFF's NewSubfileType


def formats_to_try(file: BinaryIO) -> list[str]:
    """Pillow's names for what a seekable file may be."""
    file.seek(0)
    head = file.read(HEAD)
    brands = _brands(head)
    if not head:
        raise ImageError("the file is empty")
    if head.startswith((JPEG_START, PNG_START)):  # loading all Pillow's plugins takes tens of milliseconds
        return ["JPEG"] if head.startswith(JPEG_START) else ["PNG"]
    if head.startswith(b"%PDF"):
        raise ImageError("this is a PDF, not a photo; export its page as a JPEG or PNG first")
    if head.startswith(RAW_STARTS) or CR3_BRAND in brands or (head.startswith(TIFF_STARTS) and _is_raw_tiff(file)):
        raise ImageError("this is a camera's raw file, such as a DNG; export it as a JPEG or TIFF first")
    Image.init()
    if brands & AVIF_BRANDS:
        if "AVIF" not in Image.SAVE:  # which Pillow registers only if it was built with the library
            raise ImageError("this is an AVIF photo; to read it, run: pip install --upgrade pillow")
        return ["AVIF"]
    if brands & HEIF_BRANDS:
        try:
            import pillow_heif
        except ImportError:
            raise ImageError("this is a HEIC photo; to read it, run: pip install pillow-heif") from None
        pillow_heif.register_heif_opener()
        return ["HEIF"]
    return [name for name in OTHER_FORMATS if name in Image.OPEN]


def _brands(head: bytes) -> set[bytes]:
    """HEIC and AVIF share a container. It opens with a list of four-letter brands, and any of them may tell which."""
    if head[4:8] != b"ftyp":
        return set()
    end = min(int.from_bytes(head[:4], "big"), len(head))
    return {head[start : start + 4] for start in range(8, end, 4)}


def _is_raw_tiff(file: BinaryIO) -> bool:
    """DNG, NEF and ARW are TIFFs. Their first picture, which Pillow would read, is often only a thumbnail."""
    tags = Image.Exif()
    with suppress(OSError, SyntaxError, ValueError, TypeError, struct.error):  # damage is reported on opening
        file.seek(0)
        tags.load_from_fp(file)
        thumbnail_first = tags.get(ExifTags.Base.NewSubfileType, 0) & THUMBNAIL
        return ExifTags.Base.DNGVersion in tags or bool(thumbnail_first and ExifTags.Base.SubIFDs in tags)
    return False
