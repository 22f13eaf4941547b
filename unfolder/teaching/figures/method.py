"""Figures of the paper's method that several notebooks share."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from ...geometry import Array, to_grid
from ...paper import EdgeMap, Edges, Location
from ...paper.quads import splitting_line
from ...warp import PageMap
from .style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SKY,
    YELLOW,
    Window,
    draw_hexangle,
    draw_lines,
    gallery,
)

NO_PAGE = np.full((297, 210, 3), 235, np.uint8)  # a blank sheet, shown for a refusal


def around(point: Array, width: float, height: float | None = None) -> Window:
    """The window of a close-up centred on a point."""
    half = np.array([width, height or width]) / 2
    return (*(point - half), *(point + half))


def warp_halves(photo: Array, vertices: Array, size: tuple[int, int] = (630, 891)) -> Array:
    """The page that one homography for each half makes of six vertices, taken just as they are."""
    return PageMap.from_grid(to_grid(vertices, (2, 1))).render(photo, size)


def edge_picture(edges: Edges, smooth: bool = False) -> Array:
    """E_v in orange and E_h in blue, on black."""
    layers = [
        (edge_map.smooth if smooth else edge_map.mask)[..., None] * to_rgb(colour)
        for edge_map, colour in ((edges.vertical, ORANGE), (edges.horizontal, SKY))
    ]
    return (255 * np.maximum(*layers).clip(0, 1)).astype(np.uint8)


def path_picture(edge_map: EdgeMap) -> Array:
    """Each path graph in one of five colours, on black."""
    colours = np.array([to_rgb(colour) for colour in (ORANGE, SKY, YELLOW, GREEN, "white")])
    picture = np.zeros((*edge_map.mask.shape, 3), np.uint8)
    x, y = np.rint(edge_map.points).astype(int).T
    picture[y, x.clip(0, picture.shape[1] - 1)] = 255 * colours[edge_map.labels % len(colours)]
    return picture


def draw_found_lines(ax: Axes, location: Location) -> None:
    """L_v in orange, L_h in blue, and the splitting line dashed."""
    draw_lines(ax, location.vertical.coefficients, ORANGE, linewidth=0.6)
    draw_lines(ax, location.horizontal.coefficients, SKY, linewidth=0.8)
    draw_lines(ax, splitting_line(len(location.image)), YELLOW, linewidth=1.5, linestyle="--")


def draw_stages(location: Location, page: Array | None) -> None:
    """The method's four stages in a row; `page` is None for a refusal."""
    _, lines, hexangle, _ = gallery(
        {
            "Edges (2.1)": edge_picture(location.edges),
            "Lines (2.1)": location.image,
            "Best hexangle (2.2 to 2.4)": location.image,
            "Refused" if page is None else "Page (2.5)": location.image if page is None else page,
        }
    )
    draw_found_lines(lines, location)
    if location.best:
        draw_hexangle(hexangle, location.best.corrected, RED if page is None else BLUE)


def draw_numbers(ax: Axes, numbers: Array, strip: int, row_name: str) -> None:
    """A small array as shaded, numbered cells, ruled into strips of `strip` rows. Zeros are left blank."""
    rows, columns = numbers.shape
    ax.imshow(numbers, cmap="Blues", vmin=0, vmax=2 * numbers.max(), aspect="auto")
    for y, x in np.argwhere(numbers):
        ax.text(x, y, str(numbers[y, x]), ha="center", va="center", in_layout=False)
    ax.hlines(np.arange(strip, rows, strip) - 0.5, -0.5, columns - 0.5, color=GREY, linewidth=1)
    ax.set(xticks=range(columns), yticks=range(rows), xlabel="x", ylabel=row_name)


def draw_scheme() -> None:
    """The flow of data through section 2."""
    steps = [
        ("2.1", "edges, lines,\nquadrilaterals", "$Q^t, Q^b$"),
        ("2.2", "pair them, find\nthe crease", "$h$"),
        ("2.3", "correct\nwith V", "$V(h)$"),
        ("2.4", "filter, rank,\ncheck", "best"),
        ("2.5", "two\nhomographies", "page"),
    ]
    _, ax = plt.subplots(figsize=(9.4, 2))
    arrow = {"arrowstyle": "->", "color": "black"}
    for x, (section, work, output) in enumerate(steps):
        ax.text(
            x,
            0,
            f"{section}\n{work}",
            ha="center",
            va="center",
            bbox={"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": GREEN if x == 4 else BLUE},
        )
        ax.annotate("", (x + 0.67, 0), (x + 0.35, 0), arrowprops=arrow)
        ax.text(x + 0.51, 0.12, output, ha="center")
    ax.annotate("", (-0.35, 0), (-0.7, 0), arrowprops=arrow)
    ax.text(-0.55, 0.12, "photo", ha="center")
    ax.annotate(
        "rejected: the photo, unchanged",
        (3, -0.36),
        (3, -0.9),
        ha="center",
        color=RED,
        arrowprops={"arrowstyle": "<-", "color": RED},
    )
    ax.set(xlim=(-0.75, 4.75), ylim=(-1, 0.5), title="Localization, L (blue), then transformation, T (green)")
    ax.set_axis_off()
