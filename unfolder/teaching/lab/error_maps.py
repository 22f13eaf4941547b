"""Where on the page each system misplaces the print."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from ...evaluation.checksums import KeptMatches
from ...evaluation.dataset import Sample
from ...evaluation.files import read_page
from ...evaluation.millimetres import Misses, frame_of, misses, paper_of
from ...evaluation.systems import built_in
from ...evaluation.tables import Row
from ...geometry import Array
from ...pixels import shrink
from ...scanner.files.reading import read_photo
from ..figures.style import WIDTH
from .results import SYSTEM_NAMES

TICKS = (0, 0.2, 0.5, 1, 2, 3, 5)  # mm, on the colour scale
SIDE = 360  # px, the short side of each picture


def draw_errors(sample: Sample, rows: Sequence[Row], run: Path) -> str:
    """Above, each system's page. Below, its original with a dot for each patch of print, coloured by its miss.

    Returns what the systems said of the photo.
    """
    matches = KeptMatches(run).get(sample.photo, sample.reference)
    if matches is None or sample.reference is None:
        raise ValueError(f"{sample.name} has changed since it was measured; measure again")
    photo, original = read_photo(sample.photo).pixels, shrink(read_page(sample.reference), SIDE)
    systems = built_in()
    rows = [row for row in rows if row["system"] in systems]
    figure, axes = plt.subplots(2, len(rows), figsize=(WIDTH, 8), squeeze=False)
    for (above, below), row in zip(axes.T, rows):
        output = systems[row["system"]](sample, photo)
        page = photo if output.image is None else output.image
        found = misses(output.to_photo or frame_of(photo), page.shape, matches, paper_of(original), sample.slack)
        above.imshow(shrink(page, SIDE))
        above.set_title(SYSTEM_NAMES[row["system"]] + (": refused" if output.image is None else ""))
        _draw_map(below, original, found)
        below.set_title(f"error {row['mm']:.1f} mm" + (": not upright" if found.turned else ""))
    for ax in axes.flat:
        ax.set(xticks=[], yticks=[])
        ax.spines[:].set_visible(True)
    figure.colorbar(axes[1, 0].collections[0], ax=axes[1], label="mm from its place", ticks=TICKS, extend="max")
    said = [f"The {SYSTEM_NAMES[row['system']]}: {text}" for row in rows if (text := _remark(row))]
    return " ".join([f"This photo shows {sample.reference.name}.", *said])


def _remark(row: Row) -> str:
    return row["reason"] or row.get("warnings", "")


def _draw_map(ax: Axes, original: Array, found: Misses) -> None:
    width, height = paper_of(original)
    ax.imshow(original, extent=(0, width, height, 0), alpha=0.35)
    lengths = np.linalg.norm(found.vectors, axis=1)
    x, y = found.places.T
    scale = PowerNorm(0.5, 0, TICKS[-1])  # by the square root, so that a good page shows its pattern too
    ax.scatter(x, y, c=lengths, s=14, marker="s", linewidths=0, cmap="viridis", norm=scale)
