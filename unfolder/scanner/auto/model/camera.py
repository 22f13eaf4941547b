"""What may be assumed about the camera that took a photo."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....geometry import Array
from ...files.photo import Photo

FRAMES = (4 / 3, 3 / 2, 16 / 9)  # a photo of any other shape has been cropped
SAME_FRAME = 0.004  # share by which a resized photo may miss its frame's shape
BAR = 6  # grey levels from pure black or white
USUAL_FOCAL = 0.65  # of the diagonal: 28 mm on 35 mm film, about a phone's main camera
CROPPED = 1.7  # times by which the lens of a cropped photo is longer than its remaining frame suggests

# Standard deviations, as shares of the focal length.
EXIF_SIGMA = 0.04
USUAL_SIGMA = 0.15
CROPPED_SIGMA = 0.25
CENTRE_SIGMA = 0.02
CROPPED_CENTRE_SIGMA = 0.1
WILD = 1.3  # times as much, for a focal length that is plain wrong


@dataclass(frozen=True)
class Camera:
    """The expected focal length and optical centre in pixels, and by what share of `focal` each may be off."""

    focal: float
    centre: tuple[float, float]
    focal_sigma: float
    centre_sigma: float

    @property
    def wild_zoom(self) -> float:
        """The standard deviation of the log focal length that still holds if `focal` is plain wrong."""
        return WILD * max(self.focal_sigma, USUAL_SIGMA)

    @cached_property
    def matrix(self) -> Array:
        """K, which takes a point in space to its homogeneous pixel."""
        x, y = self.centre
        return np.array([[self.focal, 0, x], [0, self.focal, y], [0, 0, 1]])


def likely_cameras(photo: Photo) -> list[Camera]:
    """One camera, or two after a digital zoom: some phones include it in EXIF's focal length, and some do not."""
    camera = _camera_of(photo)
    return [camera, replace(camera, focal=camera.focal * photo.zoom)] if photo.zoom > 1 else [camera]


def _camera_of(photo: Photo) -> Camera:
    """Centred on the picture between any bars, or on the whole image, whichever has a usual shape; else cropped."""
    whole = np.array(photo.pixels.shape[1::-1])
    left, right = _between_bars(photo.pixels.swapaxes(0, 1))
    top, bottom = _between_bars(photo.pixels)
    picture = np.array([left, top]), np.array([right - left, bottom - top])
    for corner, size in (picture, (np.zeros(2), whole)):
        focal = photo.focal or USUAL_FOCAL * float(np.hypot(*size))
        x, y = corner + (size - 1) / 2
        if np.isclose(size.max() / size.min(), FRAMES, rtol=SAME_FRAME).any():
            return Camera(focal, (x, y), EXIF_SIGMA if photo.focal else USUAL_SIGMA, CENTRE_SIGMA)
    # The focal length and the centre are now those of the whole image.
    return Camera(CROPPED * focal, (x, y), CROPPED_SIGMA, CROPPED_CENTRE_SIGMA)


def _between_bars(pixels: Array) -> tuple[int, int]:
    """The first row, and one past the last, that is not part of a screenshot's black or white bars."""
    samples = pixels[:, :: max(pixels.shape[1] // 16, 1), 1]
    if not _is_bar(samples[[0, -1]]).any():  # as in most photos, which saves reading every row
        return 0, len(pixels)
    rows = np.flatnonzero(~_is_bar(samples))
    return (int(rows[0]), int(rows[-1]) + 1) if len(rows) else (0, len(pixels))


def _is_bar(rows: Array) -> Array:
    """Whether each row is mostly pure black or white. A clock or a button may stand on a bar."""
    return ((rows < BAR) | (rows > 255 - BAR)).mean(1) >= 0.5
