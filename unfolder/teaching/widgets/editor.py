"""A picture with points that the mouse can drag, under a magnifier."""

from collections.abc import Sequence

import anywidget
import ipywidgets
import numpy as np
import traitlets
from numpy.typing import ArrayLike

from ...geometry import Array, panel_corners, to_grid
from ...pixels import shrink
from .canvas import SCRIPTS, array_trait, data_url

BACKDROP_SIDE = 1200  # px across the picture that is sent: enough for the magnifier


class PointEditor(anywidget.AnyWidget, ipywidgets.ValueWidget):
    """Drag points over an RGB `image`. `value` is their (n, 2) array, in the image's pixels.

    With `panels`, the points are a sheet's vertices in FDI's order, and its sides and creases are drawn.
    `held` is true while the mouse has hold of one.
    """

    _esm = SCRIPTS / "editor.js"
    value = array_trait()
    held = traitlets.Bool(False).tag(sync=True)
    backdrop = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        image: Array,
        points: ArrayLike,
        panels: tuple[int, int] | None = None,
        names: Sequence[str] = (),
        width: int = 320,
    ) -> None:
        super().__init__(value=np.empty((0, 2)), layout={"flex": f"0 0 {width}px", "width": f"{width}px"})
        self.load(image, points, panels, names)

    def load(
        self, image: Array, points: ArrayLike, panels: tuple[int, int] | None = None, names: Sequence[str] = ()
    ) -> None:
        """Change the picture and its points."""
        points = np.array(points, float)
        small = shrink(image, BACKDROP_SIDE) if min(image.shape[:2]) > BACKDROP_SIDE else image
        with self.hold_sync():
            self.backdrop = {
                "url": data_url(small),
                "size": image.shape[1::-1],
                "quads": _corner_numbers(len(points), panels) if panels else [],
                "names": list(names) or [str(number) for number in range(len(points))],
            }
            self.value = points


def _corner_numbers(count: int, panels: tuple[int, int]) -> list[list[int]]:
    """Which of the vertices are each panel's corners."""
    numbers = np.column_stack([np.arange(count)] * 2)  # shaped as points, which is what `to_grid` arranges
    corners = panel_corners(to_grid(numbers, panels))
    return corners[..., 0].reshape(-1, 4).tolist()
