"""Answers that releases up to 0.4.0 kept may import this."""

from unfolder.scanner.files.photo import ImageError  # noqa: F401
