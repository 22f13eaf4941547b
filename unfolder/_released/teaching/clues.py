"""Only the notebooks of 0.2 import this."""

from unfolder.teaching.figures.clues import *  # noqa: F403
