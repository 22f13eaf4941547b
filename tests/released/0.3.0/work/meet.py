import numpy as np


def meet(line, other):
    x, y, w = np.cross(line, other)
    return np.array([x / w, y / w])
