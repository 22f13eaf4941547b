"""What `unfold` returns, and how it is shown and saved."""

import binascii
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ..geometry import Array, lattice
from ..pixels import rescale, shrink
from ..sizes import MM_PER_INCH, PAPERS
from ..warp import PhotoMap
from .files.encoding import FORMATS, QUALITY, Page, check_quality, format_named
from .files.pdf import PdfPage, pdf_page, pdf_pieces
from .files.writing import Target, Writer, file_contents, identity
from .found import Fit
from .options import MODES

PREVIEW_SIDE = 420  # px, the short side of the pictures that Jupyter shows
PREVIEW_QUALITY = 85
BLUE = (0, 114, 178)
CURVE_POINTS = 49
FAR = 1e5  # px; OpenCV cannot draw to points much further out
SUBPIXEL_BITS = 4  # OpenCV draws between pixels when it is given fixed-point numbers


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A flattened page, or the reason why there is none. In Jupyter it shows itself as before and after.

    Attributes
    ----------
    reason : str
        Why the photo was refused, and what to try; empty when `ok`.
    image : (height, width, 3) uint8
        The flat RGB page; the untouched photo when not `ok`.
    photo : (height, width, 3) uint8
        The upright photo, to which all pixel positions refer.
    vertices : (N, 2)
        Corners and crease ends in FDI's order, clockwise from the page's top left; empty when not `ok`.
    panels : (int, int)
        Rows and columns of panels on the page; (0, 0) when not `ok`.
    paper : (float, float) or None
        The page's width and height in mm.
    method : str
    timings : dict
        Seconds spent to "locate" and to "warp": the paper's L and T.
    page_map : PhotoMap
        The map that made `image`.
    fit : Fit or None
        Set when the default method found or refined the sheet.
    warnings : tuple of str
        A sentence for each thing that may be wrong or missing, and is a reason to look at the page.
    notes : tuple of str
        A sentence for each thing that is merely so, such as a corner that was filled.
    warning_names, note_names : tuple of str
        A short name for each of those sentences, in the same order. The names stay the same in later releases.
    outline : (N, 2)
        As `vertices`, but a refusal keeps the outline that was tried, if there was one, to be corrected by hand.
    page_count : int
        How many pages the photo's file holds. A TIFF or a HEIC may have several.
    """

    image: Array
    photo: Array
    page_map: PhotoMap
    method: str
    timings: dict[str, float]
    reason: str = ""
    vertices: Array = field(default_factory=lambda: np.empty((0, 2)))
    panels: tuple[int, int] = (0, 0)
    paper: tuple[float, float] | None = None
    fit: Fit | None = None
    warnings: tuple[str, ...] = ()
    warning_names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    note_names: tuple[str, ...] = ()
    outline: Array = field(default_factory=lambda: np.empty((0, 2)))
    page_count: int = 1
    _stages: object = None
    _source: str | None = None  # the photo's path, which saving never replaces
    _dpi: float | None = None
    _look: str = "photo"

    @property
    def ok(self) -> bool:
        """False is the paper's trivial result."""
        return not self.reason

    def __bool__(self) -> bool:
        return self.ok

    def to_photo(self, uv: ArrayLike) -> Array:
        """(..., 2) positions on `image`, in [0, 1] with u rightward and v down, as (..., 2) photo pixels."""
        return self.page_map.to_photo(uv)

    def save(
        self,
        path: Target,
        *,
        format: str | None = None,
        quality: int = QUALITY,
        overwrite: bool = False,
        keep_refused: bool = False,
    ) -> None:
        """Write the page at its true size, whole or not at all, and without the photo's metadata.

        Parameters
        ----------
        path
            A path that ends in .png, .jpg, .tif or .pdf, or a file open for writing. Missing folders are made.
        format
            "png", "jpg", "tif" or "pdf", where the name does not say.
        quality
            Of a JPEG, alone or in a PDF: 1 to 100.
        overwrite
            Whether to replace an existing file, rather than raise FileExistsError. The photo is never replaced.
        keep_refused
            Whether to write a refused photo as it is, rather than raise ValueError.
        """
        check_quality(quality)
        if not self.ok and not keep_refused:
            raise ValueError(f"there is no page to save. {self.reason} Pass keep_refused=True to save the photo.")
        contents = file_contents(self._page(), _format_of(path, format), quality)
        self._writer(overwrite).write(_expanded(path), contents)

    def _writer(self, overwrite: bool) -> Writer:
        return Writer(frozenset([identity(self._source)] if self._source else []), overwrite)

    def _page(self) -> Page:
        """The image, ready to be stored. A refused photo has no true size, and is made to fit on A4."""
        height, width = self.image.shape[:2]
        if self.paper is None:
            mm_per_pixel = min(np.divide(PAPERS["a4"], sorted((width, height))).tolist())
            return Page(self.image, (width * mm_per_pixel, height * mm_per_pixel), MM_PER_INCH / mm_per_pixel)
        dpi = self._dpi or width / self.paper[0] * MM_PER_INCH
        return Page(self.image, self.paper, dpi, MODES[self._look])

    def __repr__(self) -> str:
        return f"<Result: {self._summary()}>"

    def _summary(self) -> str:
        if self.ok:
            rows, columns = self.panels
            height, width = self.image.shape[:2]
            summary = f"{rows} x {columns} panels, flattened to {width} x {height} pixels"
        else:
            summary = f"refused. {self.reason}"
        for label, sentences in (("Warning", self.warnings), ("Note", self.notes)):
            if sentences:
                summary = f"{summary.removesuffix('.')}. {label}: {' '.join(sentences)}"
        return summary

    def _repr_html_(self) -> str:
        import html

        photo = _preview(self.photo)
        if self.ok:
            draw_curves(photo, grid_lines(self.page_map, self.page_map.u, self.page_map.v), self.photo, BLUE)
        pictures = _image_tag("The photo", photo)
        if self.ok:
            pictures += _image_tag("The flat page", _preview(self.image))
        return f"<div>{pictures}<p>{html.escape(self._summary())}</p></div>"


def save_pdf(
    results: Iterable[Result],
    path: Target,
    *,
    quality: int = QUALITY,
    overwrite: bool = False,
    keep_refused: bool = False,
) -> None:
    """Write one PDF, with a page of true size for each result. The options are those of `Result.save`.

    The results are taken one at a time, so with a generator a PDF of any length needs the memory of one page.
    Without `keep_refused`, refusals raise a ValueError that names their pages, and nothing is written.
    """
    check_quality(quality)
    _format_of(path, "pdf")
    if not isinstance(results, Iterable):
        raise ValueError(f"save_pdf takes a list of results, not {type(results).__name__}")
    path = _expanded(path)

    def pages() -> Iterator[PdfPage]:
        missing = []
        for number, result in enumerate(results, 1):
            if not isinstance(result, Result):
                raise ValueError(f"save_pdf takes results of unfold, but item {number} is {type(result).__name__}")
            if isinstance(path, Path):
                result._writer(overwrite).check(path)
            if result.ok or keep_refused:
                yield pdf_page(result._page(), quality)
            else:
                missing.append(f"Page {number} was refused: {result.reason}")
        if missing:
            raise ValueError(f"{' '.join(missing)} Pass keep_refused=True to keep such photos, or leave them out.")

    Writer(overwrite=overwrite).write(path, pdf_pieces(pages()))


def _expanded(path: Target) -> Target:
    return Path(os.path.expanduser(path)) if isinstance(path, str | os.PathLike) else path


def _format_of(path: Target, format: str | None) -> str:
    """The format that is asked for, or else that the file's name implies. The two must not disagree."""
    name = path if isinstance(path, str | os.PathLike) else getattr(path, "name", "")
    suffix = Path(name).suffix if isinstance(name, str | os.PathLike) else ""
    if format is None and not suffix:
        raise ValueError("end the file's name with .png, .jpg, .tif or .pdf, or pass format=")
    chosen = format_named(suffix if format is None else format)
    if FORMATS.get(suffix.lower().removeprefix("."), chosen) != chosen:
        raise ValueError(f"the format {chosen} does not agree with the name {name}")
    return chosen


def grid_lines(page_map: PhotoMap, u: Array, v: Array) -> list[Array]:
    """The curves in the photo of the lines that run down the page at each `u`, and across it at each `v`."""
    along = np.linspace(0, 1, CURVE_POINTS)
    return [*page_map.to_photo(lattice(along, v)), *page_map.to_photo(lattice(u, along)).swapaxes(0, 1)]


def draw_curves(picture: Array, curves: Iterable[Array], source: Array, colour: tuple[int, int, int]) -> None:
    """Draw on a resized copy of the `source`, in whose pixels the curves are given."""
    scaled = [rescale(curve, source, picture).clip(-FAR, FAR) for curve in curves]
    fixed_point = [np.rint(curve * 2**SUBPIXEL_BITS).astype(np.int32) for curve in scaled]
    cv2.polylines(picture, fixed_point, False, colour, 2, cv2.LINE_AA, shift=SUBPIXEL_BITS)


def _preview(pixels: Array) -> Array:
    """Shrunk in two steps, so that small print does not sparkle."""
    return shrink(shrink(pixels, 2 * PREVIEW_SIDE), PREVIEW_SIDE)


def _image_tag(name: str, pixels: Array) -> str:
    jpeg = cv2.imencode(".jpg", pixels[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, PREVIEW_QUALITY])[1]
    source = f"data:image/jpeg;base64,{binascii.b2a_base64(jpeg, newline=False).decode()}"
    return f'<img alt="{name}" style="max-height:460px;max-width:48%;margin-right:1%" src="{source}">'
