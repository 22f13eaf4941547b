"""Answers that releases up to 0.4.0 kept may import this."""

from unfolder.scanner.files.reading import read_photo  # noqa: F401
