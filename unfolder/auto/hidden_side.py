"""Find a side of the outline that is not the sheet's own: something lies on the sheet there, or it is torn off.

Such an edge is as clear as a true one, but it runs at a slant to the print. A fit that trusts it must either leave the
print crooked, or turn the paper beside it edge-on, which smears the print there. When a fit does one of these, each
side is left out in turn. If flat panels then meet the other three and make the text level, that side was the cause.
"""

from dataclasses import replace

import numpy as np

from .is_document import level_text
from .model.fitting import CLEAR, LEVEL, Fitted, Settings, fit
from .model.photo_terms import side_misses
from .outline.traced import Traced
from .shape.foreshortening import is_smeared
from .shape.shaping import MAX_CROOKED, STRIPS, Shaped
from .shape.text_reliability import NEARLY_FLAT
from .text.crop import SheetCrop
from .text.measuring import measure_print

BY_THREE_SIDES = [Settings(tolerance=3, strain=0.02, slant_tolerance=slope) for slope in (0.15, 0.05, 0.03, 0.02)]
MAX_MISS = 1.0  # mm by which flat panels may miss those three sides
MIN_TEXT = 30  # level measurements that lie on text; the curves of a chart may be made level too
MIN_WEDGE = 10.0  # mm by which one end of the false side lies further into the sheet than the other
MAX_FAR_SLOPE = 0.5  # the slope of the print at the opposite side, as a share of that at the false one


def hidden_side(flat: Fitted, shaped: Shaped, outline: Traced, crop: SheetCrop) -> int | None:
    """Which side that is, clockwise from the top, if any. `flat` and `shaped` were fitted to all four."""
    if flat.side_residual > NEARLY_FLAT:  # sides that curve show a true bend, which may well turn edge-on
        return None
    if not (shaped.slants_kept or is_smeared(shaped.fitted.mesh)):
        return None
    evidence = measure_print(flat, crop, STRIPS).evidence
    trials = [fit(flat.mesh, evidence.without_side(k), BY_THREE_SIDES) for k in range(4)]
    side = int(np.argmin([trial.cost for trial in trials]))
    best = trials[side]

    misses, confidence = side_misses(best.mesh, evidence)
    on_edge = misses[side][confidence[side] > CLEAR]
    is_slanted = len(on_edge) > 0 and np.ptp(on_edge) > MIN_WEDGE
    is_explained = best.side_residual < MAX_MISS and best.crooked_share(2 * LEVEL) < MAX_CROOKED
    is_text = level_text(best, outline.view, outline.photo) >= MIN_TEXT
    fans_out = _fans_out(replace(flat, evidence=evidence), side)
    return side if is_slanted and is_explained and is_text and fans_out else None


def _fans_out(flat: Fitted, side: int) -> bool:
    """Whether the print's slope grows from the opposite side to this one. A map drawn askew slopes alike all over."""
    slants = flat.evidence.slants
    if slants is None:
        return False
    u, v = slants.uv.T
    nearness = (1 - v, u, v, 1 - u)[side]
    weights = slants.confidence * (slants.down == (side % 2 == 1))  # only print that runs along the side
    at_either_end = np.column_stack([1 - nearness, nearness])
    far, near = np.linalg.lstsq(weights[:, None] * at_either_end, weights * flat.slopes, rcond=None)[0]
    return bool(far * np.sign(near) < MAX_FAR_SLOPE * abs(near))
