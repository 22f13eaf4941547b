"""Grey copies of the sheet: a crop that is just fine enough to show its lines, and tiles that show its letters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ....geometry import Array, transform
from ....pixels import sample, shrink
from ...surface import Surface
from ..view import SHORT_SIDE, View, grey
from .ink import FULL_INK

SMALL_SHEET = 0.6  # a sheet that spans less than this share of the frame is cut from the full photo anew
SURROUND = 0.05  # share of the sheet's extent that is kept around it
MIN_CROP = 16  # px of the photo; a thinner crop is no sheet, and the whole view is kept

TILE = 224  # px
TILE_SPAN = 96  # px of the page's ink that a tile covers: about 32 mm, so a tile has seven px to a mm
FIRST_FEW = 10  # tiles


@dataclass(frozen=True, eq=False)
class SheetCrop:
    """Grey `pixels`, and the (3, 3) matrix `from_photo` that takes pixels of the whole `photo` to them."""

    pixels: Array
    from_photo: Array
    photo: Array

    @classmethod
    def of(cls, photo: Array, view: View, outline: Array) -> "SheetCrop":
        """For a sheet that lies within these (n, 2) photo points."""
        frame = np.array(photo.shape[1::-1])
        extent = np.ptp(outline, axis=0)
        low = np.clip(outline.min(0) - SURROUND * extent, 0, frame).astype(int)
        high = np.clip(outline.max(0) + SURROUND * extent + 1, 0, frame).astype(int)
        if (extent / frame).max() > SMALL_SHEET or (high - low).min() < MIN_CROP:
            return cls._scaled(view.sharp, np.zeros(2), frame, photo)
        crop = photo[low[1] : high[1], low[0] : high[0]]
        if min(crop.shape[:2]) > 2 * SHORT_SIDE:
            crop = shrink(crop, 2 * SHORT_SIDE)
        light = grey(crop)
        return cls._scaled(255 - light if view.negative else light, low, high, photo)

    @classmethod
    def _scaled(cls, pixels: Array, low: Array, high: Array, photo: Array) -> "SheetCrop":
        """From `pixels` that show the photo's box from corner `low` to corner `high`."""
        scale = np.array(pixels.shape[::-1]) / (high - low)
        shift = (0.5 - low) * scale - 0.5  # pixel centres sit at whole numbers
        return cls(pixels, np.array([[scale[0], 0, shift[0]], [0, scale[1], shift[1]], [0, 0, 1]]), photo)

    def page(self, surface: Surface, size: tuple[int, int]) -> Array:
        """The page that a surface makes, at this width and height."""
        return replace(surface, control=surface.control @ self.from_photo.T).render(self.pixels, size)

    def through(self, points: Array, step: int) -> Array:
        """The picture seen through a coarse (rows, columns, 2) lattice of photo points, `step` of its pixels apart.

        The lattice's outermost points only serve the interpolation, and are cut off.
        """
        coarse = transform(self.from_photo, points).astype(np.float32)
        fine = cv2.resize(coarse, None, fx=step, fy=step)
        return sample(self.pixels, fine[step:-step, step:-step])


def tiles(surface: Surface, ink: Array, pixels: Array, negative: bool = False) -> Iterator[Array]:
    """Sharp grey squares of the page, straight from the photo; those with most fine print first.

    The first few come in the order of their softness, so that blurred print is seen at once.
    """
    columns, rows = max(ink.shape[1] // TILE_SPAN, 1), max(len(ink) // TILE_SPAN, 1)
    capped = np.minimum(ink, FULL_INK)  # darker ink is no more worth reading
    fine_print, detail = (
        cv2.resize(values, (columns, rows), interpolation=cv2.INTER_AREA).ravel()
        for values in (capped, np.abs(cv2.Laplacian(capped, -1)))
    )
    order = np.argsort(-fine_print)
    printed = order[:FIRST_FEW][fine_print[order[:FIRST_FEW]] > fine_print.max() / 4]
    order[: len(printed)] = printed[np.argsort(detail[printed] / fine_print[printed])]
    row, column = np.divmod(order, columns)
    middles = (np.column_stack([column, row]) + 0.5) / (columns, rows)
    offsets = TILE_SPAN * ((np.arange(TILE) + 0.5) / TILE - 0.5)
    for u, v in middles:
        tile = grey(sample(pixels, surface.on_lattice(u + offsets / ink.shape[1], v + offsets / len(ink))))
        yield 255 - tile if negative else tile
