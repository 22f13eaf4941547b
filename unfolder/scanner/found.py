"""What either method hands to `unfold`: the map of a page, or the reason why there is none."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..geometry import Array
from ..sizes import PAPERS
from ..warp import PhotoMap
from .gaps import fill_gaps


class Remark(NamedTuple):
    """A warning or a note: a short `name` for programs, which never changes, and a `sentence` for people."""

    name: str
    sentence: str


@dataclass(frozen=True)
class Fit:
    """How well the default method's model agrees with the photo.

    Attributes
    ----------
    error : float
        The mean distance, in mm on a sheet the size of A4, from the model's sides to the edges seen.
    support : float
        The share of the outline that lies within 1 mm of a clear edge. A thumb or a faint edge lowers it.
    """

    error: float
    support: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Found:
    """A page that is not drawn yet.

    Attributes
    ----------
    page_map : PhotoMap or None
        From the page to the photo. Without one, `reason` says why.
    paper : (float, float)
        The page's width and height in mm.
    own_shape : bool
        Whether the page is no usual paper, so that only the proportions of `paper` mean anything.
    warnings, notes : tuple of Remark
        What may be wrong, and what is merely so.
    outline : (N, 2)
        The photo vertices that were tried, if there is no page.
    gaps : 2-D bool array or None
        A small mask of the page: where the photo shows no paper.
    stages : object
        What the search saw, for `unfolder.scanner.stages` to draw.
    """

    page_map: PhotoMap | None = None
    reason: str = ""
    paper: tuple[float, float] = PAPERS["a4"]
    own_shape: bool = False
    warnings: tuple[Remark, ...] = ()
    notes: tuple[Remark, ...] = ()
    outline: Array = field(default_factory=lambda: np.empty((0, 2)))
    fit: Fit | None = None
    gaps: Array | None = None
    stages: object = None

    def turned(self, quarters: int) -> "Found":
        """The same page, turned clockwise."""
        return replace(
            self,
            page_map=self.page_map and self.page_map.turned(quarters),
            paper=self.paper[::-1] if quarters % 2 else self.paper,
            gaps=None if self.gaps is None else np.rot90(self.gaps, -quarters),
        )

    def render(self, pixels: Array, size: tuple[int, int]) -> Array:
        """The page at this width and height, sampled from the photo, with its gaps in the paper's colour."""
        assert self.page_map is not None
        page = self.page_map.render(pixels, size)
        if self.gaps is not None and self.gaps.any():
            fill_gaps(page, self.gaps)
        return page
