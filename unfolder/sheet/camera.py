"""What may be assumed about the camera that took a photo."""

from dataclasses import dataclass

import numpy as np

from ..geometry import Array

FRAMES = (4 / 3, 3 / 2, 16 / 9)  # a photo of any other shape has been cropped
USUAL_FOCAL = 0.65  # of the diagonal: 28 mm on 35 mm film, about a phone's main camera


@dataclass(frozen=True)
class Camera:
    """The expected focal length and optical centre in pixels, and by what share of `focal` each may be off."""

    focal: float
    centre: tuple[float, float]
    focal_doubt: float
    centre_doubt: float

    @classmethod
    def guess(cls, shape: tuple[int, ...], focal: float | None) -> "Camera":
        """For a photo of this shape, whose EXIF may give a focal length."""
        height, width = shape[:2]
        expected, centre = focal or USUAL_FOCAL * float(np.hypot(width, height)), ((width - 1) / 2, (height - 1) / 2)
        if np.isclose(max(width, height) / min(width, height), FRAMES, rtol=0.004).any():
            return cls(expected, centre, 0.04 if focal else 0.15, 0.02)
        # Cropping moves the optical centre, and the lens is longer than the remaining frame suggests.
        return cls(1.4 * expected, centre, 0.25, 0.1)

    @property
    def matrix(self) -> Array:
        """K, which takes a point in space to its homogeneous pixel."""
        return np.array([[self.focal, 0, self.centre[0]], [0, self.focal, self.centre[1]], [0, 0, 1]])
