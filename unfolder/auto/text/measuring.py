"""Look at the page that a fit makes so far, and measure its print anew."""

from dataclasses import dataclass, replace

from ...geometry import Array
from ..model.evidence import Evidence
from ..model.fitting import Fitted
from .crop import SheetCrop
from .pitch import find_pitches
from .slants import PAGE, PART, Strips, find_slants, ink_on_surface


@dataclass(frozen=True, eq=False)
class Measured:
    """The page's `ink`, and the `evidence` with what that ink shows."""

    ink: Array
    evidence: Evidence


def measure_print(fitted: Fitted, crop: SheetCrop, strips: Strips, pitch: bool = False) -> Measured:
    """Measure the print's slants, and the `pitch` of its lines if asked; that needs them nearly straight."""
    surface = fitted.mesh.surface
    ink = ink_on_surface(surface, fitted.mesh.aspect, crop, PAGE if fitted.evidence.seen.all() else PART)
    slants = find_slants(ink, surface, strips)
    pitches = None
    if pitch and slants:
        lines_run_down = slants.confidence[slants.down].sum() > slants.confidence[~slants.down].sum()
        pitches = find_pitches(ink, surface, bool(lines_run_down))
    return Measured(ink, replace(fitted.evidence, slants=slants, pitches=pitches))
