"""Only the notebooks of 0.2 import this."""

from .checker.my_work import *  # noqa: F403
from .kept_photo import *  # noqa: F403
