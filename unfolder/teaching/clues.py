"""Only the notebooks of 0.2 import this."""

from .figures.clues import *  # noqa: F403
