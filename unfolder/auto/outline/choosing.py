"""Choose the outline: the first guess if it is sound, and otherwise the best of its rivals.

A side that would cut print off is given up. It then counts as not seen, and the page goes on to where the photo ends.
Arrays of four run clockwise from the top side.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...geometry import Array, frame_of, homogeneous, join, lattice
from ..model.camera import Camera
from .outline_score import holds_sheet, is_sound, is_whole, merit, stands_alone, true_edge, true_sides
from .rivals import closed_rivals, first_guess, own_print
from .rough import Outline, frame_pieces
from .traced import Traced
from .words import Words

FIRST = 0.08  # merit that the first guess has over a rival
RUNS_ON = 1.08  # times as much clear edge as the first guess, from which a rival has followed its sides further


@dataclass(frozen=True, eq=False)
class Choice:
    """The `traced` outline, which of its sides are `kept` as the sheet's own, and the `rivals` that were tried.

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
        border = np.ones_like(self.area)
        border[1:-1, 1:-1] = False
        colours = self.traced.view.bare[border & self.area]
        return float(1 - self.traced.like_paper(colours).mean()) if len(colours) else 0.0


def choose_outline(segments: Array, words: Words, photo: Array, camera: Camera) -> Choice:
    """The sheet's outline. With no side in view, it is the photo's frame."""
    chainer, first = first_guess(segments, words, photo)
    if first and (is_sound(first, camera) or stands_alone(first, camera)):
        return Choice(first, np.ones(4, bool))

    rivals = closed_rivals(chainer, first) if first else []
    closed = [outline for outline in (first, *rivals) if outline and holds_sheet(outline, first, camera)]
    if closed:
        best = max(closed, key=lambda outline: merit(outline, camera) + FIRST * (outline is first))
        return Choice(best, np.ones(4, bool), rivals)

    framed = chainer.around(own_print(first or no_sides(words, photo).traced), frame_pieces(words.view))
    options = [outline for outline in (first, *framed) if outline]
    if not options:
        return no_sides(words, photo)
    best = max(options, key=true_edge)
    if first and is_whole(first) and true_edge(best) < RUNS_ON * first.clear_length[~first.cuts].sum():
        return Choice(first, np.ones(4, bool), rivals + framed)
    return Choice(best, true_sides(best), rivals + framed)


def no_sides(words: Words, photo: Array) -> Choice:
    """The outline of a sheet that fills the photo."""
    corners = frame_of(words.view.bare)
    sides = [np.array([corners[k], corners[(k + 1) % 4]]) for k in range(4)]
    return Choice(Traced.along(Outline(sides, framed=(True,) * 4), words, photo), np.zeros(4, bool))
