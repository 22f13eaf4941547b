"""The measures of section 3.2, by the DocUNet benchmark's protocol."""

import importlib.util
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import cv2
import numpy as np
from PIL import Image

from ..geometry import Array
from .files import on_white
from .matching import Print, TooLittlePrint, Unmatched
from .millimetres import ANYWHERE, Misses, frame_of, misses, paper_of, share_lacking, unrecognisable
from .ocr import language_data, recognise, tesserocr
from .sift_flow import halve, sift_flow, sift_pyramid

AREA = 598_400  # px, to which the reference is scaled
WEIGHTS = (0.0448, 0.2856, 0.3001, 0.2363, 0.1333)  # of MS-SSIM's scales, from fine to coarse
C1, C2 = (0.01 * 255) ** 2, (0.03 * 255) ** 2  # SSIM's guards against dividing by zero
IMAGE_METRICS = ("ss", "ld", "cer", "ed")
NO_NUMBA = "LD needs Numba, or it takes minutes a page: pip install numba"


def unavailable() -> dict[str, str]:
    """The metrics for which this machine lacks a package, each with a sentence that says what to install."""
    reasons = {}
    if not importlib.util.find_spec("numba"):
        reasons["ld"] = NO_NUMBA
    try:
        tesserocr()
        language_data()
    except (ModuleNotFoundError, FileNotFoundError) as error:
        reasons["cer"] = reasons["ed"] = str(error)
    return reasons


def ssim(a: Array, b: Array) -> float:
    """The mean structural similarity of two grey images in 0..255."""

    def local_mean(image: Array) -> Array:
        return cv2.GaussianBlur(image, (11, 11), 1.5, borderType=cv2.BORDER_REPLICATE)

    a, b = a.astype(float), b.astype(float)
    mean_a, mean_b = local_mean(a), local_mean(b)
    covariance = local_mean(a * b) - mean_a * mean_b
    variances = local_mean(a**2 + b**2) - mean_a**2 - mean_b**2
    brightness = (2 * mean_a * mean_b + C1) / (mean_a**2 + mean_b**2 + C1)
    structure = (2 * covariance + C2) / (variances + C2)
    return float(np.mean(brightness * structure))


def ms_ssim(a: Array, b: Array) -> float:
    """The benchmark's MS-SSIM: a weighted sum over five scales, not Wang's product. Its weights add up to 1.0001."""
    total = 0.0
    for weight in WEIGHTS:
        total += weight * ssim(a, b)
        a, b = cv2.pyrDown(a), cv2.pyrDown(b)
    return total


class Reference:
    """A flat original to score results against. What is computed from it is kept for the next result.

    Parameters
    ----------
    page : (height, width, 3) uint8
        The original in RGB, at full size. With a fourth channel, it is put on white.
    area
        The pixels it is scaled to. Change it only to score part of a page at the whole page's scale.

    Examples
    --------
    >>> from unfolder.scenes import make_page
    >>> page = make_page()
    >>> Reference(page).score(page, ["ss"])["ss"] < 0.001
    True
    """

    def __init__(self, page: Array, area: float = AREA) -> None:
        self.page = on_white(page)
        height, width = page.shape[:2]
        scale = np.sqrt(area / (height * width))
        self._size = (int(np.ceil(width * scale)), int(np.ceil(height * scale)))
        self.grey = self.scaled(self.page)

    def scaled(self, image: Array) -> Array:
        """An RGB image in grey, in the shape at which it is compared with the original's `grey`."""
        grey = Image.fromarray(cv2.cvtColor(on_white(image), cv2.COLOR_RGB2GRAY))
        return np.asarray(grey.resize(self._size, Image.Resampling.BICUBIC))  # Pillow antialiases; OpenCV does not

    def _describe(self, grey: Array) -> list[Array]:
        """The descriptors for LD, which works on a blurred copy of half the size."""
        blurred = cv2.GaussianBlur(grey.astype(np.float32), (7, 7), 1, borderType=cv2.BORDER_REPLICATE)
        return sift_pyramid(np.rint(halve(blurred)).clip(0, 255))  # whole grey levels, as in the benchmark

    @cached_property
    def _descriptors(self) -> list[Array]:
        return self._describe(self.grey)

    @cached_property
    def text(self) -> str:
        """Tesseract's reading of the original."""
        return recognise(self.page)

    def flow(self, image: Array) -> Array:
        """The SIFT flow from the original to an RGB image: (460, 326, 2) for A4, where a pixel is 0.65 mm."""
        if not importlib.util.find_spec("numba"):
            warnings.warn(NO_NUMBA, stacklevel=2)
        return sift_flow(self._descriptors, self._describe(self.scaled(image)))

    @cached_property
    def print(self) -> Print:
        """The original's print, ready to be sought in photos."""
        return Print(self.page)

    def misses(self, image: Array, slack: float, expected: Array | None = None) -> Misses:
        """How an RGB page misplaces the print, which is sought on the page itself.

        `expected` are the (n, 2) places of the print, from 0 to 1, that the page should hold; by default, all.
        """
        paper = paper_of(self.page)
        expected = self.print.places if expected is None else expected
        try:
            matches = self.print.find(on_white(image))
        except TooLittlePrint:
            raise
        except Unmatched:
            return unrecognisable(expected * paper)
        found = misses(frame_of(image), image.shape, matches, paper, slack)
        return replace(found, lost=share_lacking(matches, expected, image.shape))

    def score(
        self, image: Array, metrics: Iterable[str] = IMAGE_METRICS, *, slack: float = ANYWHERE
    ) -> dict[str, float]:
        """Score an RGB image of any size by some of "ss", "ld", "cer", "ed" and "mm". Lower is better.

        CER is NaN if the original has no text, and exceeds 1 if more is misread than there was to read.
        "mm" is NaN if the original has too little print, and about 80 if its print is not on the image. It lets the
        original lie anywhere on the sheet, unless `slack` gives the mm by which a printer may have moved it.
        """
        wanted, scores = list(metrics), {}
        if unknown := set(wanted) - {*IMAGE_METRICS, "mm"}:
            raise ValueError(f"unknown metric {min(unknown)!r}; choose from {', '.join(IMAGE_METRICS)}, mm")
        if "mm" in wanted:
            try:
                scores["mm"] = self.misses(image, slack).error
            except TooLittlePrint:
                scores["mm"] = np.nan
        if "ss" in wanted:
            scores["ss"] = 1 - ms_ssim(self.grey, self.scaled(image))
        if "ld" in wanted:
            scores["ld"] = float(np.linalg.norm(self.flow(image), axis=-1).mean())
        if "cer" in wanted or "ed" in wanted:
            from rapidfuzz.distance import Levenshtein

            scores["ed"] = Levenshtein.distance(self.text, recognise(on_white(image)))
            scores["cer"] = scores["ed"] / len(self.text) if self.text.strip() else np.nan
        return {name: scores[name] for name in wanted}
