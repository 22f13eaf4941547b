"""Only the notebooks of 0.2 import this."""

from unfolder.teaching.widgets.tuning import *  # noqa: F403
