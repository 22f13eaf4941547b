"""One score for every outline, by the page that it would give: all of the sheet's print, and nothing but paper.

An outline is read in two ways. *Closed*, all four sides are the sheet's own. *Open*, only those at which the paper
plainly ends are, and elsewhere the page goes on to where the photo ends. Arrays of four run clockwise from the top.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ....geometry import Array, aspect_ratio, homogeneous, join, lattice
from ..model.camera import Camera
from ..model.priors import A4
from ..view import border_of
from .traced import ENDS_PAPER, MUCH_PRINT, Traced

# A closed outline earns the share of it that lies on a clear edge, and these.
USUAL_SHAPE = 0.45  # earned for the proportions of A4
ODD_SHAPE = 0.14  # log of the ratio to those proportions, at which that is down to a third; a bend hides as much
NOT_PAPER = 0.3  # lost if no side has paper just inside it
STOPS_SHORT = 0.55  # lost for a side with more paper beyond it, where its neighbours have the table
UNSEEN = 0.5  # lost for each side that shows hardly any edge, or is hardly on the photo

# An open outline earns the share of it that lies on a clear edge too, but less for it.
OPEN_EDGE = 0.85
NO_SIDES = 0.33  # what the photo's bare frame earns
GROUND_AT_FRAME = 0.45  # lost if the page reaches the frame only through the table
MIN_SEEN = 0.25  # share of a side that must lie on an edge, or it is unseen
MAX_NOT_PAPER = 0.75  # share of a side with no paper just inside it, from which it is no edge of the sheet


@dataclass(frozen=True, eq=False)
class Choice:
    """A `traced` outline, which of its sides are `kept` as the sheet's own, and the `rivals` that were tried.

    If one side is the edge of something that hides the sheet, the page ends at the photo line `limit`.
    """

    traced: Traced
    kept: Array
    rivals: list[Traced] = field(default_factory=list)
    limit: Array | None = None

    def hiding(self, side: int) -> "Choice":
        """The same outline, with one side known not to be the sheet's own. All that it holds stays on the page."""
        corners = self.traced.corners
        chord = join(corners[side], corners[(side + 1) % 4])
        outermost = (homogeneous(self.traced.sides[side].points) @ chord).min()
        return replace(self, kept=np.arange(4) != side, limit=chord - (0, 0, outermost))

    @property
    def is_closed(self) -> bool:
        """Whether the page ends with the outline all round, and nowhere with the photo."""
        return bool(self.kept.all()) or self.limit is not None

    @cached_property
    def area(self) -> Array:
        """A mask of the view: what the page holds."""
        outline = self.traced
        if self.is_closed:
            return outline.inside
        height, width = outline.inside.shape
        depths = homogeneous(lattice(range(width), range(height))) @ outline.chords[self.kept].T
        return outline.inside | (depths > 0).all(-1)

    @property
    def ground_at_frame(self) -> float:
        """Where the page reaches the photo's border: the share of that border which is not the sheet's paper."""
        view, reached = self.traced.view, border_of(self.area)
        is_ground = ~self.traced.like_paper(border_of(view.bare)) | border_of(view.is_rough)
        return float(is_ground[reached].mean()) if reached.any() else 0.0


def closed(outline: Traced) -> Choice:
    return Choice(outline, np.ones(4, bool))


def opened(outline: Traced) -> Choice:
    """With only the sides that plainly end the paper. A rule, a crease or a shadow must not pass for one."""
    is_edge = (outline.ends_paper > ENDS_PAPER) & (outline.seen > MIN_SEEN)
    return Choice(outline, is_edge & (outline.not_paper < MAX_NOT_PAPER) & ~outline.cuts)


def score(choice: Choice, camera: Camera) -> float:
    outline = choice.traced
    if not choice.is_closed:
        return NO_SIDES + OPEN_EDGE * (outline.seen * choice.kept).mean() - GROUND_AT_FRAME * choice.ground_at_frame
    return float(
        outline.seen.mean()
        + USUAL_SHAPE * _usual_shape(outline, camera)
        - NOT_PAPER * outline.not_paper.mean()
        - STOPS_SHORT * _stops_short(outline)
        - UNSEEN * (outline.seen < MIN_SEEN).sum()
        - _print_cut_off(outline)
    )


def _usual_shape(outline: Traced, camera: Camera) -> float:
    """From 0 to 1, how near a flat sheet with these corners is to the proportions of A4."""
    ratio = aspect_ratio(outline.corners, camera.focal, camera.centre)
    miss = abs(np.log(ratio)) - np.log(A4)
    return float(np.exp(-((miss / ODD_SHAPE) ** 2)))


def _stops_short(outline: Traced) -> float:
    """From 0 to 1, for the worst side. On a white table the paper seems to go on beyond all four, which is no fault."""
    table_beside_neighbours = np.minimum(np.roll(outline.ends_paper, 1), np.roll(outline.ends_paper, -1))
    return float((table_beside_neighbours * outline.goes_on).max())


def _print_cut_off(outline: Traced) -> float:
    """About 1 for much print, and 1 more if a side cuts it off with the very same paper on both hands.

    With the table all round, that print is another sheet's. But a tinted box has paper all round, and loses both.
    """
    if not outline.cuts.any():
        return 0.0
    much = len(outline.left_out) / (len(outline.left_out) + MUCH_PRINT)
    if outline.is_darker_than_surroundings:
        return 2 * much
    stands_alone = outline.ends_paper.min()
    return float((1 - stands_alone) * much + outline.goes_on[outline.cuts].max())
