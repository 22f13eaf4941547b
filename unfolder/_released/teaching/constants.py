"""Only the notebooks of 0.1 import this."""

from unfolder.teaching.released import constant_sliders, constants_table  # noqa: F401
