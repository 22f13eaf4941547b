"""Find the shape of a sheet that is curled, crumpled or creased at a slant.

A photo does not show whether a bend goes towards the camera or away, and Gauss-Newton keeps whichever it starts with.
So the work has three parts. A sheet of rubber makes the print straight, whatever the depth. Then real paper is
started from several depths, and the cheapest shape wins. Last, a finer mesh follows the creases.
"""

from dataclasses import replace
from operator import attrgetter

import numpy as np

from ....geometry import Array, lattice
from ..model.evidence import Evidence
from ..model.fitting import Fitted, Settings, fit
from ..model.mesh import Mesh
from ..model.priors import A4, LIKELY
from ..text.crop import SheetCrop
from ..text.lines import Strips, measure_print
from .paper_size import Paper, measured_paper, measured_ratio, paper_of, ratio_of, shape_of
from .symptoms import MAX_STRAIN, NEARLY_FLAT, strain_of
from .unseen_sides import reframed

COARSE, FINE = 30, 15  # mm, of a cell
TILT = 0.5  # share of the flat panels' tilt that is believed: a bent sheet's corners mislead
BULGE = 0.06  # share of its distance by which a guessed sheet stands out
HOLLOW = 0.2  # the same for the rim of a hollow sheet

STEEP, SLIGHT, EXACT = Strips(width=4, max_rise=3), Strips(width=8, max_rise=3), Strips(width=16, max_rise=5)

# A list is a fit, with one step for each entry. They stand in the order of their use.
FREE = Settings(tolerance=2, strain=0.003, camera_weight=8, facing=100)
RUBBER = replace(FREE, strain=0.05, smooth_below=0.005)
TO_SIDES = [replace(RUBBER, tolerance=10), replace(RUBBER, tolerance=3)]
TO_STEEP_PRINT = [replace(RUBBER, slant=0.04, slant_tolerance=0.2)] * 2
TO_SLIGHT_PRINT = [replace(RUBBER, slant=0.02, slant_tolerance=0.08)]
SETTLE = [replace(FREE, slant_tolerance=0.04, strain=strain) for strain in (0.012, 0.006, 0.003, 0.003, 0.003)]
CONVERGE = SETTLE[-1:] * 4
SUPPLE = replace(FREE, stiffness=0.3, slant=0.008)  # once the shape is chosen, the print may have more say
POLISH = [replace(SUPPLE, tolerance=1, smooth_below=0.001)] * 2
FINISH = [replace(SUPPLE, tolerance=0.7, smooth_below=0.0005, slant_tolerance=0.02)] * 2


def bend_freely(flat: Fitted, crop: SheetCrop, paper: Paper | None) -> tuple[Fitted, Paper, Array]:
    """The best shape, its paper, and the page's ink in rough."""
    is_whole = flat.evidence.seen.all()  # a part of a sheet may have any proportions
    shape = replace(LIKELY, ratio=ratio_of(paper) if paper else A4) if is_whole else None
    start = flat.mesh.with_depths(TILT * log_depths(flat.mesh)).with_cells(COARSE)
    rubber = straighten(start, flat.evidence, crop)

    rubber, _ = measure_print(rubber, crop, EXACT, pitch=True)
    # A strong bend needs more steps. Elsewhere they would only let an unseen side drift, or hide false print's strain.
    steps = SETTLE + CONVERGE if is_whole and flat.side_residual > NEARLY_FLAT else SETTLE

    def settled(guesses: list[Array]) -> list[Fitted]:
        return [fit(rubber.mesh.with_depths(guess), rubber.evidence, steps, shape) for guess in guesses]

    best = min(settled(depth_guesses(start)), key=attrgetter("cost"))
    if strain_of(best) > MAX_STRAIN:  # no usual shape fits, so the rarer ones are worth their time
        best = min([best, *settled(hollow_guesses(start))], key=attrgetter("cost"))

    best = reframed(best, crop.photo)
    fine = fit(best.mesh.with_cells(FINE), best.evidence, POLISH, shape)
    fine, ink = measure_print(fine, crop, EXACT, pitch=True)
    if not is_whole:
        fine = reframed(fit(fine.mesh, fine.evidence, FINISH), crop.photo)
        return fine, measured_paper(measured_ratio(fine)), ink
    paper = paper or paper_of(fine)
    fine = fit(fine.mesh, fine.evidence, FINISH, shape_of(paper, fine))
    return fine, paper, ink


def straighten(start: Mesh, evidence: Evidence, crop: SheetCrop) -> Fitted:
    """Stretch the mesh to the sides, and then along the print, as if it were rubber."""
    rubber = fit(start, evidence, TO_SIDES)
    for _ in range(1 if evidence.seen.all() else 2):  # with no side to go by, the first guess is further off
        rubber, _ = measure_print(rubber, crop, STEEP)
        rubber = reframed(fit(rubber.mesh, rubber.evidence, TO_STEEP_PRINT), crop.photo)
    rubber, _ = measure_print(rubber, crop, SLIGHT)
    return fit(rubber.mesh, rubber.evidence, TO_SLIGHT_PRINT)


def log_depths(mesh: Mesh) -> Array:
    """Of each node, less their mean."""
    depths = np.log(mesh.nodes[..., 2])
    return depths - depths.mean()


def depth_guesses(start: Mesh) -> list[Array]:
    """Log depths for each node: facing the camera; lying on a table before it; and either as its flat panels
    stand, if it has several, or arched like a roof."""
    u, v = np.moveaxis(2 * lattice(*start.surface.knots) - 1, -1, 0)  # from -1 to 1
    tilt = log_depths(start)
    creased = len(start.heights) * len(start.widths) > 1
    facing = np.zeros_like(tilt)
    on_table = tilt - 2 * BULGE * v  # its top is further away
    as_panels = tilt / TILT  # `start` has only that share of their tilt
    roof = tilt + BULGE * u**2
    return [facing, on_table, as_panels if creased else roof]


def hollow_guesses(start: Mesh) -> list[Array]:
    """Log depths of a sheet that is cupped towards the camera, one way or the other, as it may be in a hand."""
    u, v = np.moveaxis(2 * lattice(*start.surface.knots) - 1, -1, 0)
    return [log_depths(start) - HOLLOW * across**2 for across in (u, v)]
