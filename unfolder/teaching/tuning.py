"""Only the notebooks of 0.2 import this."""

from .widgets.tuning import *  # noqa: F403
