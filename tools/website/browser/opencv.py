"""Stands in for `cv2` on the website: the few of OpenCV's functions that the lessons use, in NumPy."""

import numpy as np

from unfolder import twins

CV_32F, INTER_AREA = 5, 3


def __getattr__(name: str) -> None:
    raise AttributeError(f"cv2.{name} is not on this page, which has only a small part of OpenCV")


def _neighbours(image: np.ndarray, kernel: np.ndarray, **padding: object) -> list[tuple[float, np.ndarray]]:
    """Each nonzero weight of a kernel, with the pixels that lie under it."""
    if kernel.ndim != 2:
        raise TypeError("the kernel must be a 2-D array, such as np.ones((3, 3), np.uint8)")
    margins = [(side // 2, (side - 1) // 2) for side in kernel.shape] + [(0, 0)] * (image.ndim - 2)
    padded, (height, width) = np.pad(image, margins, **padding), image.shape[:2]
    return [(kernel[y, x], padded[y : y + height, x : x + width]) for y, x in np.argwhere(kernel)]


def _extreme(choose: np.ufunc, image: np.ndarray, kernel: np.ndarray | None, outside: float) -> np.ndarray:
    if image.dtype == bool:
        raise TypeError("OpenCV takes no array of True and False; use .astype(np.uint8)")
    kernel = np.ones((3, 3)) if kernel is None else np.asarray(kernel)
    is_box = kernel.ndim == 2 and kernel.all()  # then a row and a column do the same, much faster
    for part in (kernel[:1], kernel[:, :1]) if is_box else (kernel,):
        neighbours = _neighbours(image, part, constant_values=outside)
        image = np.full_like(image, outside)
        for _, pixels in neighbours:
            choose(image, pixels, out=image)
    return image


def dilate(src: np.ndarray, kernel: np.ndarray | None, *, iterations: int = 1) -> np.ndarray:
    for _ in range(iterations):
        src = _extreme(np.maximum, src, kernel, src.min())
    return src


def erode(src: np.ndarray, kernel: np.ndarray | None, *, iterations: int = 1) -> np.ndarray:
    for _ in range(iterations):
        src = _extreme(np.minimum, src, kernel, src.max())
    return src


def filter2D(src: np.ndarray, ddepth: int, kernel: np.ndarray) -> np.ndarray:
    total = sum(weight * pixels for weight, pixels in _neighbours(src.astype(float), kernel, mode="reflect"))
    kind = np.float32 if ddepth == CV_32F else src.dtype
    return (np.rint(total).clip(0, 255) if kind == np.uint8 else total).astype(kind)


def Sobel(src: np.ndarray, ddepth: int, dx: int, dy: int, *, scale: float = 1) -> np.ndarray:
    of_order = [(1, 2, 1), (-1, 0, 1), (1, -2, 1)]
    return filter2D(src, ddepth, scale * np.outer(of_order[dy], of_order[dx]))


def transpose(src: np.ndarray) -> np.ndarray:
    return src.swapaxes(0, 1).copy()


def resize(src: np.ndarray, dsize: None, *, fx: float, fy: float, interpolation: int) -> np.ndarray:
    """By area, which is the only way that the lessons use."""
    return twins.resize_area(src, (round(fx * src.shape[1]), round(fy * src.shape[0])))
