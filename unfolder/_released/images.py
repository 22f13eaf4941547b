"""The notebooks of 0.1 to 0.4 import this."""

from unfolder.pixels import rescale, sample, shrink
from unfolder.scanner.files.photo import ImageError, Photo
from unfolder.scanner.files.reading import Source, read_photo

__all__ = ["ImageError", "Photo", "Source", "read_photo", "rescale", "sample", "shrink"]
