"""Section 2.1, third step: the lines L_v and L_h, from the peaks of the Hough image.

The paper says only that they are found by the Fast Hough Transform. Not in the paper: we take four times as
many peaks as are wanted, keep those that explain different edges, and refit each line to its edge points.
As in `edges`, all is written for vertical lines, and horizontal ones come from the transposed edge map.
"""

from dataclasses import dataclass

import numpy as np

from ..geometry import Array, homogeneous, join
from .edges import EdgeMap, Edges
from .hough import find_peaks, hough_image, peak_line
from .parameters import DEFAULTS, Choices, Parameters

SURPLUS = 4  # peaks looked at, for each line that is kept
ON_LINE = 1.5  # px; an edge point this near supports a line
REFITS = 2  # the second counts the points that the first has brought near
DAMPING = 1e-3  # holds a line still if no point is near it


@dataclass(frozen=True, eq=False)
class Lines:
    """(n, 3) `coefficients` (a, b, c) with a^2 + b^2 = 1, and each line's `brightness` in the Hough image."""

    coefficients: Array
    brightness: Array

    def transposed(self) -> "Lines":
        """The same lines with x and y exchanged."""
        a, b, c = self.coefficients.T
        return Lines(np.column_stack([b, a, c]), self.brightness)


def find_lines(edges: Edges, parameters: Parameters = DEFAULTS) -> tuple[Lines, Lines]:
    """The lines L_v and L_h (Section 2.1). Vertical ones are sought band by band, since the crease bends the sides.

    Parameters
    ----------
    edges : Edges
        E_v and E_h, from `find_edges`.
    parameters : Parameters
        `choices` has the numbers of bands and peaks.

    Returns
    -------
    vertical, horizontal : Lines
        In px of the working image.

    Examples
    --------
    >>> from unfolder.paper import find_edges
    >>> image = np.zeros((320, 240, 3), np.uint8)
    >>> image[50:290, 30:200] = 220  # a white sheet on black
    >>> vertical, horizontal = find_lines(find_edges(image))
    >>> a, b, c = horizontal.coefficients[:2].T
    >>> np.sort(-c / b).round(1).tolist()  # the y of the two brightest
    [49.5, 289.5]
    """
    choices = parameters.choices
    l_v = _vertical_lines(edges.vertical, choices.bands, choices)
    l_h = _vertical_lines(edges.horizontal.transposed(), 1, choices).transposed()
    return l_v, l_h


def _vertical_lines(edges: EdgeMap, bands: int, choices: Choices) -> Lines:
    """The lines of each of so many `bands` of rows, together."""
    lines, brightness = [], []
    for rows in np.array_split(np.arange(len(edges.smooth)), bands):
        first, last = rows[0], rows[-1]
        hough = hough_image(edges.smooth[rows])
        count = SURPLUS * choices.peaks if choices.pick_lines else choices.peaks
        peaks = find_peaks(hough, count, choices.min_peak, choices.peak_distance)
        ends = peak_line(hough, peaks) + (0, first)  # from the band's pixels to the image's
        found = join(ends[:, 0], ends[:, 1])

        if choices.pick_lines:
            y = edges.points[:, 1]
            in_band = (first <= y) & (y <= last)
            points, weights = edges.points[in_band], edges.weights[in_band]
            kept = distinct_lines(found, points, weights, choices.peaks)
            found, peaks = refit(found[kept], points, weights), peaks[kept]
        lines.append(found)
        peak_rows, peak_columns = peaks.T
        brightness.append(hough[peak_rows, peak_columns])
    return Lines(np.concatenate(lines), np.concatenate(brightness))


def _distances(lines: Array, points: Array) -> Array:
    """Signed, as [line, point]. Single precision is ample for pixels, and twice as fast."""
    return lines.astype(np.float32) @ homogeneous(points).T.astype(np.float32)


def distinct_lines(lines: Array, points: Array, weights: Array, count: int) -> list[int]:
    """Which of (n, 3) lines to keep: each time, the one with most edge points that no kept line has claimed.

    A strong edge raises many peaks around its own, and they would crowd out a faint crease.
    """
    on_line = (np.abs(_distances(lines, points)) < ON_LINE).astype(np.float32)  # [line, point]
    unclaimed = weights.astype(np.float32)
    kept = []
    for _ in range(count):
        support = on_line @ unclaimed
        if not support.any():
            break
        best = int(support.argmax())
        kept.append(best)
        unclaimed *= 1 - on_line[best]
    return sorted(kept)


def refit(lines: Array, points: Array, weights: Array) -> Array:
    """Mostly vertical lines refitted to the edge points along them, since a Hough peak is good only to a pixel.

    A point misses a line by ax + by + c. We fit that miss as (db) y + dc by weighted least squares, and take db and
    dc off the line's b and c.
    """
    design = homogeneous(points[:, 1:])  # (y, 1) for each point
    products = (design[:, :, None] * design[:, None, :]).reshape(-1, 4)
    for _ in range(REFITS):
        miss = _distances(lines, points)
        weight = (1 - (miss / ON_LINE) ** 2).clip(min=0) * weights  # [line, point]; none for a point off the line
        normal_matrix = (weight @ products).reshape(-1, 2, 2) + DAMPING * np.eye(2)
        db, dc = np.linalg.solve(normal_matrix, ((weight * miss) @ design)[..., None])[..., 0].T
        a, b, c = lines.T
        lines = np.column_stack([a, b - db, c - dc]) / np.hypot(a, b - db)[:, None]
    return lines
