"""Compile the loops of LD into Numba's cache, so that no notebook spends the time and the memory on it."""

from importlib.util import find_spec

import numpy as np

from unfolder.evaluation import Reference

if find_spec("numba"):
    page = np.zeros((100, 100, 3), np.uint8)
    Reference(page, area=page.size / 3).flow(page)
