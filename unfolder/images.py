"""Read an image, shrink it and sample it, under one name. The routines are in `files` and `pixels`."""

from .files.photo import ImageError, Photo
from .files.reading import Source, read_photo
from .pixels import rescale, sample, shrink

__all__ = ["ImageError", "Photo", "Source", "read_photo", "rescale", "sample", "shrink"]
