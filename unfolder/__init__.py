"""Flatten a photo of a folded sheet of paper: `unfolder.unfold("photo.jpg").image`."""

from .api import unfold
from .images import ImageError
from .result import Fit, Result

__version__ = "0.1.0"
__all__ = ["Fit", "ImageError", "Result", "unfold"]
