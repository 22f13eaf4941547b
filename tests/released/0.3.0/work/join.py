import numpy as np


def lifted(point):
    return np.append(point, 1)


def join(p, q):
    return np.cross(lifted(p), lifted(q))
