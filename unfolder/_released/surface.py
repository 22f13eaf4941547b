"""Only the notebooks of 0.1 import this."""

from unfolder.scanner.surface import Surface, shared_weights  # noqa: F401
