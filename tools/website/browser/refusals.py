"""Why the paper's method refused a photo, where we can tell, and what to try on the photo page.

The method itself knows only at which step it gave up. None of this changes what it accepts.
"""

import numpy as np

from unfolder import paper
from unfolder.geometry import Array
from unfolder.pixels import dilate, erode

LEAST_CONTRAST = 30  # grey levels between the sheet and its background, below which we do not tell them apart
FAINTEST_EDGE = 15  # grey levels across 3 px, at which the sheet is taken to end
LARGEST_SHARE_OF_FRAME = 0.75  # of the photo's border that a sheet may cover; more is a pale table
STRAIGHT = 1.5  # px of the working image by which the side of a flat sheet may stray from a line

CAUSES = {
    "sideways": "The crease runs down this photo, and the method needs it to run across. Press Turn the photo.",
    "cut": "The sheet seems to run out of the photo, or into a pale background. Leave a darker margin all round it.",
    "flat": "The sheet seems to lie flat: its sides have no bend to find. Fold it, and let it spring half open.",
    "curled": "The outline found is not that of two flat halves. They may be curled: smooth each, but keep the fold.",
    "shape": "No outline has the proportions of this paper, folded in half. Check the paper's size, and do not crop.",
    "crease": "No crease was found across the middle of the photo. If the sheet is flat, fold it.",
    "outline": "No outline was found. Lay the sheet on something darker and plain.",
}


def advice(found: paper.Location, detailed: Array, r0: float) -> str:
    """For a search that was refused. `detailed` is the photo that it was given."""
    cause = _cause(found, detailed, r0)
    may_be_sideways = cause in ("cut", "shape", "crease", "outline")
    return CAUSES[cause] + " If the crease runs down the photo, press Turn the photo." * may_be_sideways


def _cause(found: paper.Location, detailed: Array, r0: float) -> str:
    turned = np.ascontiguousarray(np.rot90(detailed, -1))
    if not paper.locate(turned, r0=r0).reason:
        return "sideways"
    sheet = _bright_patch(found.image)
    border = np.concatenate([sheet[0], sheet[-1], sheet[:, 0], sheet[:, -1]])
    if 0 < border.mean() < LARGEST_SHARE_OF_FRAME:
        return "cut"
    if sheet.any() and not border.any() and _has_straight_sides(sheet):
        return "flat"
    if found.best:
        return "curled"
    if found.candidates:
        return "shape"
    return "crease" if len(found.tops.scores) and len(found.bottoms.scores) else "outline"


def _bright_patch(image: Array) -> Array:
    """The bright pixels that the image's middle reaches without crossing an edge; none if nothing stands out."""
    grey = image.min(axis=2)  # paper is bright in every colour
    threshold = grey.mean()
    for _ in range(10):  # Ridler and Calvard's threshold, midway between the means of its two sides
        bright = grey > threshold
        if not bright.any():
            return bright
        low, high = grey[~bright].mean(), grey[bright].mean()
        threshold = (low + high) / 2
    patch = np.zeros_like(bright)
    if high - low < LEAST_CONTRAST:
        return patch
    smooth = bright & (dilate(grey, 3) - erode(grey, 3) < FAINTEST_EDGE)
    row, column = len(grey) // 2, grey.shape[1] // 2
    patch[row - 30 : row + 30, column - 30 : column + 30] = True  # on both sides of a crease
    while not np.array_equal(patch, grown := smooth & _widened(patch)):
        patch = grown
    return _widened(patch)  # the edge itself is the sheet's too


def _widened(patch: Array) -> Array:
    return dilate(patch.view(np.uint8), 3) > 0


def _has_straight_sides(sheet: Array) -> bool:
    """Whether an upright patch fills the quadrilateral of its four corners, and no more."""
    points = np.argwhere(sheet)
    corners = points[[np.argmax(points @ way) for way in [(-1, -1), (-1, 1), (1, 1), (1, -1)]]]
    padded = np.pad(sheet, 1)
    inner = padded[:-2, 1:-1] & padded[2:, 1:-1] & padded[1:-1, :-2] & padded[1:-1, 2:]
    rim = np.argwhere(sheet & ~inner)
    for start, stop in zip(corners, np.roll(corners, -1, axis=0)):
        along = np.linspace(start, stop, 20)
        gaps = np.linalg.norm(along[:, None] - rim, axis=2).min(axis=1)
        if gaps.max() > STRAIGHT:
            return False
    return True
