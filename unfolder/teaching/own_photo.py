"""Only the notebooks of 0.1 and 0.2 import this."""

from .widgets.own_photo import *  # noqa: F403
