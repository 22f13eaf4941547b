"""Only the notebooks of 0.2 import this."""

from unfolder.teaching.checker.my_work import *  # noqa: F403
from unfolder.teaching.kept_photo import *  # noqa: F403
