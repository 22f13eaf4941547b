"""A PDF with one picture a page, at the paper's true size, written as the pages come."""

import io
import itertools
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from PIL import Image

from ...sizes import MM_PER_INCH
from .encoding import QUALITY, Page, encode

POINTS_PER_MM = 72 / MM_PER_INCH
STRIP_OFFSETS, STRIP_BYTE_COUNTS = 273, 279  # TIFF tags
JPEG, FAX, ZIP = "DCTDecode", "CCITTFaxDecode", "FlateDecode"  # PDF's names for the codings
HEADER = b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"  # the second line tells other programs that the file is not text
CATALOGUE, PAGE_LIST = 1, 2  # object numbers; these two are written last, but each page refers to the list


class NoPages(ValueError):
    """A PDF needs at least one."""


class PdfPage(NamedTuple):
    """A `picture` as a PDF's object, to be stretched over `paper` of this width and height in mm."""

    picture: bytes
    paper: tuple[float, float]


def pdf_page(page: Page, quality: int = QUALITY) -> PdfPage:
    """Colour and grey are stored as JPEG. Black and white is stored without loss, by whichever coding is smaller."""
    if page.mode == "1":
        image = page.image()
        streams = {FAX: _group_4(image), ZIP: zlib.compress(image.tobytes())}  # fax coding is poor at dotted pictures
    else:
        streams = {JPEG: encode(page, "jpg", quality)}
    coding = min(streams, key=lambda coding: len(streams[coding]))
    height, width = page.pixels.shape[:2]
    bits = 1 if page.mode == "1" else 8
    space = "DeviceRGB" if page.mode == "RGB" else "DeviceGray"
    entries = (
        f"/Type /XObject /Subtype /Image /Width {width} /Height {height} "
        f"/Filter /{coding} /BitsPerComponent {bits} /ColorSpace /{space}"
    )
    if coding == FAX:
        entries += f" /DecodeParms << /K -1 /BlackIs1 true /Columns {width} /Rows {height} >>"  # K below 0 is group 4
    return PdfPage(_with_stream(entries, streams[coding]), page.paper)


def _group_4(image: Image.Image) -> bytes:
    """Pillow reaches the fax coder through TIFF: write one that has a single strip, and take the strip out."""
    from PIL.TiffImagePlugin import TiffImageFile

    tiff = io.BytesIO()
    image.save(tiff, "TIFF", compression="group4", strip_size=image.width * image.height)
    tiff.seek(0)
    tags = TiffImageFile(tiff).tag_v2
    (start,), (length,) = tags[STRIP_OFFSETS], tags[STRIP_BYTE_COUNTS]
    return tiff.getvalue()[start : start + length]


def pdf_pieces(pages: Iterable[PdfPage]) -> Iterator[bytes]:
    """The file, a piece at a time. Pillow and the PDF libraries would hold every page in memory.

    A PDF is a row of numbered objects, and then a table of where each begins.
    """
    yield HEADER
    offsets, length = {}, len(HEADER)
    for number, body in _objects(pages):
        piece = f"{number} 0 obj\n".encode() + body + b"\nendobj\n"
        offsets[number] = length
        length += len(piece)
        yield piece
    size = len(offsets) + 1  # the table starts with an object 0, which is never used
    yield f"xref\n0 {size}\n0000000000 65535 f \n".encode()
    yield "".join(f"{offsets[number]:010} 00000 n \n" for number in range(1, size)).encode()
    yield f"trailer\n<< /Size {size} /Root {CATALOGUE} 0 R >>\nstartxref\n{length}\n%%EOF\n".encode()


def _objects(pages: Iterable[PdfPage]) -> Iterator[tuple[int, bytes]]:
    """Each object with its number. "7 0 R" refers to object 7."""
    sheets = []
    for picture, page in zip(itertools.count(PAGE_LIST + 1, step=3), pages):
        drawing, sheet = picture + 1, picture + 2
        width, height = (f"{side * POINTS_PER_MM:.3f}" for side in page.paper)
        contents = f"/Contents {drawing} 0 R /Resources << /XObject << /page {picture} 0 R >> >>"
        yield picture, page.picture
        yield drawing, _with_stream("", f"q {width} 0 0 {height} 0 0 cm /page Do Q".encode())
        yield sheet, f"<< /Type /Page /Parent {PAGE_LIST} 0 R /MediaBox [0 0 {width} {height}] {contents} >>".encode()
        sheets.append(f"{sheet} 0 R")
    if not sheets:
        raise NoPages("there are no pages to save")
    yield PAGE_LIST, f"<< /Type /Pages /Count {len(sheets)} /Kids [{' '.join(sheets)}] >>".encode()
    yield CATALOGUE, f"<< /Type /Catalog /Pages {PAGE_LIST} 0 R >>".encode()


def _with_stream(entries: str, stream: bytes) -> bytes:
    return f"<< {entries} /Length {len(stream)} >>\nstream\n".encode() + stream + b"\nendstream"
