"""Only the notebooks of 0.2 import this."""

from .widgets.canvas import *  # noqa: F403
