"""Why the paper's method refused a photo, where we can tell, and what to try on the photo page.

The method itself knows only at which step it gave up. None of this changes what it accepts.
"""

import numpy as np

from unfolder import paper
from unfolder.geometry import Array
from unfolder.pixels import dilate

LEAST_CONTRAST = 30  # grey levels between the sheet and its background, below which we do not tell them apart
LARGEST_SHARE_OF_FRAME = 0.75  # of the photo's border that a sheet may cover; more is a pale table
STRAIGHT = 1.5  # px of the working image by which the side of a flat sheet may stray from a line

CAUSES = {
    "sideways": "The crease runs down this photo, and the method needs it to run across. Press Turn the photo.",
    "cut": "The sheet seems to run out of the photo. Step back, so that there is a margin all round.",
    "flat": "The sheet seems to lie flat: its sides have no bend to find. Fold it, and let it spring half open.",
    "curled": "The outline found is not that of two flat halves. They may be curled: smooth each, but keep the fold.",
    "shape": "No outline has the proportions of this paper, folded in half. Check the paper's size, and do not crop.",
    "crease": "No crease was found across the middle of the photo.",
    "outline": "No outline was found. Lay the sheet on something darker and plain.",
}


def advice(found: paper.Location, detailed: Array, r0: float) -> str:
    """For a search that was refused. `detailed` is the photo that it was given."""
    cause = _cause(found, detailed, r0)
    may_be_sideways = cause in ("shape", "crease", "outline")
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
    """The bright pixels that are connected to the middle of the image; none if nothing stands out."""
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
    row, column = len(grey) // 2, grey.shape[1] // 2
    patch[row - 5 : row + 5, column - 5 : column + 5] = True
    while not np.array_equal(patch, grown := bright & (dilate(patch.view(np.uint8), 5) > 0)):
        patch = grown
    return patch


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
