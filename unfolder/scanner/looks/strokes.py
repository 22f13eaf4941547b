"""Tell dark print on a light ground from light print on a dark one.

Print covers less of a place than its ground does, so the median is the ground. Dark print reaches far below it, and
light print far above.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ...geometry import Array
from .thumbnails import closed, coarse_copy, opened

STROKE = 9  # px of the small copy; a mark that is thinner is a stroke, and a wider one is a patch
WORD = 7  # px of the coarse copy, the width of the square in which strokes are weighed
MIN_RISE = 0.12  # share by which light print lifts the mean level above its ground's
GRAIN = 2.5  # grey levels by which the grain alone moves it
CLEAR_MAJORITY = 2  # times as far as the strokes of the other kind move it


@dataclass(frozen=True, eq=False)
class Strokes:
    """Coarse float32 images: the grey level of the `ground`, and how far the strokes `rise` above and `fall` below."""

    ground: Array
    rise: Array
    fall: Array

    def light_print(self, within: Array | bool = True) -> Array:
        """Where a word's worth of strokes is light. Only those `within` a mask are counted."""
        rise, fall = (cv2.blur(levels * within, (WORD, WORD)) for levels in (self.rise, self.fall))
        return (rise > CLEAR_MAJORITY * fall) & (rise > MIN_RISE * self.ground + GRAIN)


def find_strokes(grey: Array) -> Strokes:
    """On the small copy of a page."""
    ground = cv2.medianBlur(coarse_copy(grey), 5)
    rise = cv2.subtract(coarse_copy(closed(grey, STROKE)), ground)
    fall = cv2.subtract(ground, coarse_copy(opened(grey, STROKE)))
    return Strokes(ground.astype(np.float32), rise.astype(np.float32), fall.astype(np.float32))
