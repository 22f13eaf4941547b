from unfolder.api import unfold as unfold
from unfolder.files.reading import read_photo as read_photo
from unfolder.pixels import shrink as shrink
import numpy as np
LOOK = False


def meet(line, other):
    if LOOK:
        print(unfold(shrink(read_photo("photo.jpg").pixels, 480)))
    x, y, w = np.cross(line, other)
    return np.array([x, y]) / w
