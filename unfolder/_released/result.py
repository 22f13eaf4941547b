"""Answers that releases up to 0.4.0 kept may import this."""

from unfolder.scanner.result import Result, save_pdf  # noqa: F401
