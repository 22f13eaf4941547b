"""Lines of print, which run parallel to the sheet's sides. They show how a panel bends between its edges."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..geometry import Array, join
from ..images import rescale
from ..paper.edges import peak_offset
from ..surface import Surface

SIZE = 576  # px, of the square on which the page is drawn
STRIPS = 12  # compared with their neighbours
WINDOWS = 9  # along each strip
SHIFT = 4  # px that a line may rise from one strip to the next; less than half the spacing of lines of text
CROOKED = 0.008  # rise over run, on that square
ALIKE = 0.7  # the correlation from which two strips show the same lines


@dataclass(frozen=True, eq=False)
class PrintLines:
    """(n, 2, 2) `pairs` of page positions on one row or column, the (n, 3) photo `lines` that each pair should be
    parallel to, and from 0 to 1 how `sure` that is."""

    pairs: Array
    lines: Array
    sure: Array


def find_print_lines(surface: Surface, pixels: Array, small: Array) -> PrintLines:
    """Measure the slant that print still has on the page that `surface` makes from a `small`, grey photo."""
    shift, scale = rescale(np.zeros(2), pixels, small), np.divide(small.shape[1::-1], pixels.shape[1::-1])
    to_small = np.array([[scale[0], 0, shift[0]], [0, scale[1], shift[1]], [0, 0, 1]])
    page = Surface(surface.u, surface.v, surface.control @ to_small.T).render(small, (SIZE, SIZE))
    paper = cv2.morphologyEx(page, cv2.MORPH_CLOSE, np.ones((9, 9), np.uint8))
    ink = (paper - page) / (paper + np.float32(8))
    (rows, sure_rows), (columns, sure_columns) = _slants(ink), _slants(cv2.transpose(ink))
    seen = np.concatenate([rows, columns[..., ::-1]])
    pairs = np.concatenate([_level(rows), _level(columns)[..., ::-1]])
    return PrintLines(pairs, join(*surface.to_photo(seen).swapaxes(0, 1)), np.concatenate([sure_rows, sure_columns]))


def _level(pairs: Array) -> Array:
    return np.stack([pairs[..., 0], pairs[..., 1].mean(1, keepdims=True).repeat(2, 1)], -1)


def _slants(ink: Array) -> tuple[Array, Array]:
    """(n, 2, 2) pairs of page positions, in neighbouring strips, that lie on one line of print; and how sure."""
    profiles = cv2.resize(ink, (STRIPS, SIZE), interpolation=cv2.INTER_AREA)
    profiles = cv2.Sobel(profiles, -1, 0, 1, ksize=1)  # the tops and the feet of letters are what lines up
    profiles[:10] = profiles[-10:] = 0  # the sheet's own edge

    def windows(values: Array) -> Array:
        return values.reshape(*values.shape[:-2], WINDOWS, -1, values.shape[-1]).sum(-2)

    left = profiles[:, :-1]
    right = np.stack([np.roll(profiles[:, 1:], -shift, axis=0) for shift in range(-SHIFT, SHIFT + 1)])
    match = windows(left * right) / np.sqrt((windows(left**2) + 0.003) * (windows(right**2) + 0.003))
    best = match[1:-1].argmax(0)[None] + 1
    before, peak, after = (np.take_along_axis(match, best + k, 0)[0] for k in (-1, 0, 1))
    rise = (best[0] - SHIFT + peak_offset(before, peak, after)) / SIZE
    v = windows(left**2 * (np.arange(SIZE)[:, None] + 0.5)) / (windows(left**2) + 1e-9) / SIZE
    u = np.broadcast_to((np.arange(STRIPS - 1) + 0.5) / STRIPS, v.shape)
    kept = (peak > ALIKE) & (peak >= np.maximum(before, after))
    low, high = np.percentile(np.append(rise[kept], 0) * STRIPS, [20, 80])
    if low > CROOKED or high < -CROOKED:  # a slant that nearly all lines share is a crooked photocopy, not a bend
        kept[:] = False
    pairs = np.stack([np.stack([u, v], -1), np.stack([u + 1 / STRIPS, v + rise], -1)], -2)
    return pairs[kept], (peak[kept] - ALIKE) / (1 - ALIKE)
