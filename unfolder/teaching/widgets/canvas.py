"""Figures that the browser draws by itself, so that they follow the hand. Their scripts are in js/.

Each widget's inputs can be set from Python. Its outputs are None until a browser has drawn it, and then follow it.
"""

import base64
import json
import re
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets
from numpy.typing import ArrayLike

from ...geometry import Array
from ...pixels import shrink
from ..figures.style import jpeg

SCRIPTS = Path(__file__).with_name("js")
PAGE_SIDE = 300  # px across the page that is folded: about as wide as it is drawn, so its print does not shimmer


def bundle(name: str) -> str:
    """A widget's script with the two that it imports. anywidget loads one module, from memory."""
    texts = [(SCRIPTS / f"{part}.js").read_text(encoding="utf-8") for part in ("geometry", "stage", name)]
    return re.sub(r"^import .*\n", "", "\n".join(texts), flags=re.MULTILINE)


def data_url(image: Array) -> str:
    """An RGB image as an address that holds its own JPEG."""
    return f"data:image/jpeg;base64,{base64.b64encode(jpeg(image, 88)).decode()}"


def array_trait() -> Any:
    """A trait that is a NumPy array in Python and nested lists in the browser."""
    return traitlets.Any().tag(
        sync=True,
        to_json=lambda array, _: None if array is None else np.asarray(array).tolist(),
        from_json=lambda lists, _: None if lists is None else np.array(lists, float),
    )


class Canvas(anywidget.AnyWidget):
    """What the canvas widgets have in common."""

    def _repr_mimebundle_(self, **options: Any) -> Any:
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        return data | {"text/plain": "<widget>"}, metadata  # the usual text would hold the whole photo


class FoldingSheet(Canvas):
    """An A4 `page` folded before a camera, beside its photo of 756 x 1008 pixels.

    The inputs are `angle`, `tilt` and `yaw` in degrees, and the crease's `distance` in mm.
    The output is the (6, 2) `vertices` in the photo.
    """

    _esm = bundle("fold")
    page = traitlets.Unicode().tag(sync=True)
    angle = traitlets.Float(60).tag(sync=True)
    tilt = traitlets.Float(0).tag(sync=True)
    yaw = traitlets.Float(0).tag(sync=True)
    distance = traitlets.Float(420).tag(sync=True)
    vertices = array_trait()

    def __init__(self, page: Array, **inputs: float) -> None:
        super().__init__(page=data_url(shrink(shrink(page, 3 * PAGE_SIDE), PAGE_SIDE)), **inputs)


class LiveWarp(Canvas):
    """The page inside four (4, 2) `corners` of a photo. The output `H` takes the unit square to them."""

    _esm = bundle("warp")
    photo = traitlets.Unicode().tag(sync=True)
    corners = array_trait()
    H = array_trait()

    def __init__(self, photo: Array, corners: ArrayLike) -> None:
        super().__init__(photo=data_url(photo), corners=np.array(corners, float))


class PrintLines(Canvas):
    """Four lines to lay along the print of a photo, and the two steps of rectification that they give.

    `ends` is (8, 2): the ends of two lines across the page, then of two lines down it. `focal` is in pixels.
    The output `H` takes the page, with true angles, to the photo.
    """

    _esm = bundle("print_lines")
    photo = traitlets.Unicode().tag(sync=True)
    focal = traitlets.Float().tag(sync=True)
    ends = array_trait()
    solved = array_trait()  # where a button puts the ends
    H = array_trait()

    def __init__(self, photo: Array, focal: float, ends: ArrayLike, solved: ArrayLike) -> None:
        super().__init__(photo=data_url(photo), focal=focal, ends=np.array(ends, float), solved=np.array(solved, float))


class HoughVoting(Canvas):
    """(n, 2) `points` in an image of 32 x 32 pixels. The output `votes` is its `paper.hough_image`."""

    _esm = bundle("hough")
    points = array_trait()
    votes = array_trait()

    def __init__(self, points: ArrayLike) -> None:
        super().__init__(points=np.array(points, int))


class Tear(Canvas):
    """A hexangle's (6, 2) `vertices` on a photo, with a button for V. The output is the `tear` in mm on A4."""

    _esm = bundle("tear")
    photo = traitlets.Unicode().tag(sync=True)
    vertices = array_trait()
    tear = traitlets.Float(None, allow_none=True).tag(sync=True)

    def __init__(self, photo: Array, vertices: ArrayLike) -> None:
        super().__init__(photo=data_url(photo), vertices=np.array(vertices, float))


class CommonPoint(Canvas):
    """The cost surface of V for fixed `vertices`, in a `window` (left, top, width) of the photo's plane.

    The input `points` holds the one point to drag, shaped (1, 2). The output is its `misfit`.
    """

    _esm = bundle("common_point")
    vertices = array_trait()
    window = array_trait()
    points = array_trait()
    misfit = traitlets.Float(None, allow_none=True).tag(sync=True)

    def __init__(self, vertices: ArrayLike, point: ArrayLike, window: tuple[float, float, float]) -> None:
        super().__init__(vertices=np.array(vertices, float), points=np.array([point], float), window=window)


def standalone_page(state: dict[str, Any]) -> str:
    """A web page that runs a widget from its `get_state()` with no Python behind it, for stills and tests."""
    stand_in = (SCRIPTS / "stand_in.js").read_text(encoding="utf-8")
    traits = json.dumps(state).replace("<", "\\u003c")
    script = f"{stand_in}\nwindow.model = await mountFigure({traits}, document.body);"
    body = f'<body style="margin:0;width:908px"><script type="module">{script}</script>'
    return f'<!doctype html><meta charset="utf-8">{body}'
