"""Paper that the fit has turned edge-on to the camera. A few pixels of the photo are then smeared over the page."""

import numpy as np

from ...geometry import lattice
from ..model.mesh import Mesh

EDGE_ON = 0.35  # paper that shows less than this share of its length is turned over 70 degrees from the camera
LOOKS = 41  # places across the page, and down it, at which that is measured


def is_smeared(mesh: Mesh) -> bool:
    return least_shown(mesh) < EDGE_ON


def least_shown(mesh: Mesh) -> float:
    """The strongest foreshortening on the page: 1 if all of it faces the camera, and 0 if a part is seen edge-on.

    A small circle on the paper is an ellipse on the photo. This is the least ratio of its short axis to its long one.
    """
    along = np.linspace(0, 1, LOOKS)
    pixels = mesh.surface.to_photo(lattice(along, along))
    width, height = mesh.size
    per_mm = np.stack([np.gradient(pixels, axis=1) / width, np.gradient(pixels, axis=0) / height], axis=-1)
    area = np.abs(np.linalg.det(per_mm))  # the product of the two axes
    squares = np.square(per_mm).sum((-1, -2))  # the sum of their squares
    long_squared = (squares + np.sqrt(np.maximum(squares**2 - 4 * area**2, 0))) / 2
    return float((area / (long_squared + 1e-12)).min())
