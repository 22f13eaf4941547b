"""The paper's model, for any regular fold: flat panels between the traced sides and the creases."""

import numpy as np

from ....geometry import Array, is_convex, panel_corners
from ..model.camera import Camera
from ..model.evidence import Curve, Evidence
from ..model.fitting import Fitted, Settings, fit
from ..model.mesh import Mesh
from ..model.priors import LIKELY
from ..text.crop import SheetCrop
from .creases import BOTTOM, LEFT, RIGHT, TOP, Chart, Folds, find_creases, grid_of, merit
from .paper_size import turns_as_it_lay

Panels = tuple[int, int]  # rows and columns

MAX_FEWER = 2  # panels in the direction that has fewer, unless they are given

# One step of the fit for each. A mesh with one cell to a panel cannot follow a curl, so all are loose.
FLAT = [Settings(tolerance=tolerance, strain=0.02, smooth_below=0.01) for tolerance in (6, 6, 3)]


def flat_panels(
    sides: list[Curve], quad: Array, crop: SheetCrop, cameras: list[Camera], panels: Panels | None, as_given: bool
) -> Fitted:
    """Find the creases, and fit flat panels.

    Given `panels` count along the portrait page; or along the outline, if that stands `as_given` by a person.
    """
    chart = Chart(sides, quad)
    rows, columns = find_creases(chart, crop)

    def best_of(options: list[Panels]) -> Fitted:
        m, n = max(options, key=lambda counts: merit(rows, counts[0]) + merit(columns, counts[1]))
        return fit_panels(*_grid_and_curves(chart, sides, rows, columns, (m, n)), cameras)

    if panels and as_given:
        return best_of([panels])
    found = best_of([(m, n) for m in rows for n in columns if min(m, n) <= MAX_FEWER])
    if panels is None:
        return found
    # Only now is it known which way the sheet lies. On its side, a person may have counted either way.
    tall = found.mesh.aspect > 1
    quarter_turned = turns_as_it_lay(found.mesh.surface, tall) % 2 == 1
    on_its_side = quarter_turned if tall else not quarter_turned
    if on_its_side:
        return best_of([panels, panels[::-1]])
    return best_of([panels if tall else panels[::-1]])


def _grid_and_curves(
    chart: Chart, sides: list[Curve], rows: Folds, columns: Folds, panels: Panels
) -> tuple[Array, Evidence]:
    """The photo vertices and the curves for this many panels; or for one panel, if any of them is not convex."""
    across, down = rows[panels[0]], columns[panels[1]]
    grid = grid_of(chart, across, down)
    if not is_convex(panel_corners(grid)).all():  # no sheet folds like that, so these are no creases
        across, down = [], []
        grid = grid_of(chart, across, down)
    curves_across = [sides[TOP], *(crease.curve for crease in across), sides[BOTTOM]]
    curves_down = [sides[LEFT], *(crease.curve for crease in down), sides[RIGHT]]
    return grid, Evidence(curves_across, curves_down)


def fit_panels(grid: Array, evidence: Evidence, cameras: list[Camera]) -> Fitted:
    """Flat panels that start from a grid of photo vertices, before the camera that explains them best."""
    meshes = [Mesh.through(grid, camera) for camera in cameras]
    best = 0
    if len(meshes) > 1:
        trials = [fit(mesh, evidence, FLAT + FLAT, LIKELY) for mesh in meshes]  # the shape tells them apart
        best = int(np.argmin([trial.cost for trial in trials]))
    return fit(meshes[best], evidence, FLAT)
