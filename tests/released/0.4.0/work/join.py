import numpy as np
ONE = np.array([1.0])


def lifted(point):
    return np.append(point, ONE)


def join(p, q):
    return np.cross(lifted(p), lifted(q))
