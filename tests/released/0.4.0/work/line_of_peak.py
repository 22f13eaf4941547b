from unfolder.teaching import mine
import numpy as np
join = mine("join")


def line_of_peak(start, shift, n):
    return join(np.array([start, 0]), np.array([start + shift, n - 1]))
