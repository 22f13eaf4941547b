"""Only the notebooks of 0.1 and 0.2 import this."""

from .figures.experiments import *  # noqa: F403
from .released import draw_outcomes  # noqa: F401
