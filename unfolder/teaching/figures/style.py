"""One look for every figure: the palette, rows of pictures, and what is drawn on them."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import cv2
import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from IPython.core.getipython import get_ipython
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ...geometry import Array

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
GREY = "#777777"
WIDTH = 9.6  # inches: the widest figure that JupyterLab shows unscaled on a laptop
GAP = 0.15  # inches between panels

Window = tuple[float, float, float, float]  # left, top, right, bottom, in pixels
Panel = Array | tuple[Array, Window] | float


def use_style() -> None:
    """Set the course's look. In a notebook, figures with photos are then stored as JPEG and charts as PNG."""
    if (shell := get_ipython()) and shell.display_formatter:
        shell.run_line_magic("matplotlib", "inline")
        for kind in ("png", "jpeg"):
            shell.display_formatter.formatters[f"image/{kind}"].for_type(
                Figure, lambda figure, kind=kind: encode(figure) if image_format(figure) == kind else None
            )
    plt.rcParams.update(
        {
            "figure.figsize": (6.4, 3.4),
            "figure.dpi": 100,
            "figure.constrained_layout.use": True,
            "font.size": 10,
            "axes.titlesize": 10.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "image.cmap": "gray",
            "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY]),
            "lines.linewidth": 1.8,
            "legend.fontsize": 9,
            "legend.framealpha": 0.9,
        }
    )


def image_format(figure: Figure) -> str:
    """A photo is several times smaller as JPEG, and a chart is cleaner as PNG."""
    sizes = [np.prod(image.get_size()) for ax in figure.axes for image in ax.images]
    return "jpeg" if max(sizes, default=0) > 10_000 else "png"


def encode(figure: Figure) -> bytes:
    """The figure as a file in its `image_format`."""
    file, kind = io.BytesIO(), image_format(figure)
    figure.savefig(file, format=kind, pil_kwargs={"quality": 82, "subsampling": 0} if kind == "jpeg" else None)
    return file.getvalue()


def jpeg(image: Array, quality: int = 95) -> bytes:
    """An RGB image as a JPEG file."""
    return cv2.imencode(".jpg", image[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()


def gallery(panels: Mapping[str, Panel], height: float = 4.2) -> list[Axes]:
    """A new figure with one titled panel per entry, side by side; returns their axes.

    A panel is an image, a pair (image, window) for a close-up, or a number: the width over the height of empty
    axes for a chart. An image's axes count its own pixels, so points can be drawn straight onto it.
    """
    views = [
        (panel, (0.0, 0.0, panel.shape[1], panel.shape[0])) if isinstance(panel, np.ndarray) else panel
        for panel in panels.values()
    ]
    shapes = [
        (view[1][2] - view[1][0]) / (view[1][3] - view[1][1]) if isinstance(view, tuple) else view for view in views
    ]
    height = min(height, (WIDTH - GAP * len(shapes)) / sum(shapes))
    size = (height * sum(shapes) + GAP * len(shapes), height + 0.2 + 0.18 * max(t.count("\n") + 1 for t in panels))
    if any(isinstance(view, tuple) for view in views):  # placed by hand: automatic layout clips titles, and is slow
        figure, left = plt.figure(figsize=size, layout="none"), GAP / 2
        for view, shape in zip(views, shapes):
            x, y = (0, 0) if isinstance(view, tuple) else (0.65, 0.45)  # room for a chart's labels
            figure.add_axes(tuple(np.divide((left + x, 0.05 + y, height * shape - x, height - y), size * 2)))
            left += height * shape + GAP
    else:
        figure, _ = plt.subplots(1, len(shapes), width_ratios=shapes, figsize=size)
    for ax, title, view in zip(figure.axes, panels, views):
        ax.set_title(title, y=1)  # a given y spares Matplotlib a slow search for it
        if isinstance(view, tuple):
            show_image(ax, view[0], view[1], round(100 * height))
    return figure.axes


def show_image(ax: Axes, image: Array, window: Window, rows: int) -> None:
    """Show a window of an image, which may reach past its sides, about `rows` screen pixels high."""
    left, top, right, bottom = (round(side) for side in window)
    x, y = max(left, 0), max(top, 0)
    part = image[y : max(bottom, 0), x : max(right, 0)]
    if part.size:
        extent = (x - 0.5, x + part.shape[1] - 0.5, y + part.shape[0] - 0.5, y - 0.5)
        scale = rows / (bottom - top)
        if scale < 1 and part.dtype == np.uint8:  # OpenCV shrinks much faster than Matplotlib
            part = cv2.resize(
                part, np.ceil(scale * np.array(part.shape[1::-1])).astype(int), interpolation=cv2.INTER_AREA
            )
        ax.imshow(part, extent=extent)
    ax.set(xlim=(left - 0.5, right - 0.5), ylim=(bottom - 0.5, top - 0.5), aspect="equal")
    ax.set_axis_off()


def outline(ax: Axes, corners: ArrayLike, colour: str = BLUE, **style: Any) -> None:
    """Draw a closed polygon."""
    corners = np.asarray(corners)
    ax.plot(*np.vstack([corners, corners[:1]]).T, color=colour, **style)


def draw_hexangle(ax: Axes, vertices: ArrayLike, colour: str = BLUE, **style: Any) -> None:
    """Draw the six sides and the crease of a hexangle."""
    ax.plot(*np.asarray(vertices)[[5, 0, 1, 2, 3, 4, 5, 2]].T, color=colour, **style)


def draw_lines(ax: Axes, lines: ArrayLike, colour: str = BLUE, label: str | None = None, **style: Any) -> None:
    """Draw lines (a, b, c) right across the axes, whose limits stay as they are."""
    (left, right), (low, high) = ax.get_xlim(), ax.get_ylim()
    points = []
    for a, b, c in np.reshape(lines, (-1, 3)):
        if abs(b) > abs(a):
            points += [(x, -(a * x + c) / b) for x in (left, right, np.nan)]  # NaN lifts the pen
        elif a:
            points += [(-(b * y + c) / a, y) for y in (low, high, np.nan)]
    ax.plot(*np.reshape(points, (-1, 2)).T, color=colour, label=label, **{"linewidth": 1, **style})
    ax.set(xlim=(left, right), ylim=(low, high))


def mark(
    ax: Axes,
    points: ArrayLike,
    names: Sequence[str] = (),
    colour: str = ORANGE,
    offset: tuple[float, float] = (7, 5),
    **style: Any,
) -> None:
    """Draw points, and name them."""
    points = np.reshape(points, (-1, 2))
    ax.plot(*points.T, "o", color=colour, markeredgecolor="black", markeredgewidth=0.6, **style)
    for name, point in zip(names, points):
        ax.annotate(
            name,
            point,
            offset,
            textcoords="offset points",
            in_layout=False,
            bbox={"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.85, "linewidth": 0},
        )
