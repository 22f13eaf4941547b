"""Only the notebooks of 0.1 and 0.2 import this."""

from unfolder.teaching.figures.experiments import *  # noqa: F403
from unfolder.teaching.released import draw_outcomes  # noqa: F401
