"""Only the notebooks of 0.1 and 0.2 import this."""

from unfolder.teaching.widgets.own_photo import *  # noqa: F403
