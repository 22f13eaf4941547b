"""A grey copy of the sheet's part of the photo, just fine enough to show its lines of print."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from ...geometry import Array, cartesian, is_within, transform
from ...images import sample, shrink
from ...surface import Surface
from ..view import SHORT_SIDE, View, grey

FAR = 0.6  # a sheet that spans less than this share of the frame is cut from the full photo anew
MARGIN = 0.05  # share of the sheet's extent that is kept around it
MIN_CROP = 16  # px of the photo; a thinner crop is no sheet, and the whole view is kept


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
        low = np.clip(outline.min(0) - MARGIN * extent, 0, frame).astype(int)
        high = np.clip(outline.max(0) + MARGIN * extent + 1, 0, frame).astype(int)
        if (extent / frame).max() > FAR or (high - low).min() < MIN_CROP:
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

    def shows(self, surface: Surface, size: tuple[int, int]) -> Array | bool:
        """A mask of that page: where it lies on the photo. Just True if all of it does."""
        in_pixels = replace(surface, control=surface.control @ self.from_photo.T)
        if is_within(cartesian(in_pixels.control), self.pixels).all():
            return True
        return in_pixels.render(self._within, size) > 0

    @cached_property
    def _within(self) -> Array:
        """1 on the picture, but 0 on its outermost pixels, which is what a place beyond it is given."""
        return np.pad(np.ones_like(self.pixels[1:-1, 1:-1]), 1)

    def through(self, points: Array, step: int) -> Array:
        """The picture seen through a coarse (rows, columns, 2) lattice of photo points, `step` of its pixels apart.

        The lattice's outermost points only serve the interpolation, and are cut off.
        """
        coarse = transform(self.from_photo, points).astype(np.float32)
        fine = cv2.resize(coarse, None, fx=step, fy=step)
        return sample(self.pixels, fine[step:-step, step:-step])
