"""The default method's steps, laid open for notebooks 13 and 13b, which import nothing from `auto` itself."""

from dataclasses import replace
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..evaluation.millimetres import geometric_error
from ..geometry import Array, lattice
from ..scanner.auto.model.camera import likely_cameras
from ..scanner.auto.model.fitting import Fitted, fit
from ..scanner.auto.model.priors import A4, Shape
from ..scanner.auto.outline.chains import best_chains
from ..scanner.auto.outline.cues import CUES
from ..scanner.auto.outline.rough import best_outline, chain_table, edges_around, find_seed
from ..scanner.auto.pipeline import Search, search
from ..scanner.auto.shape import free_bending
from ..scanner.auto.shape.hypotheses import crop_of
from ..scanner.auto.shape.panels import flat_panels
from ..scanner.auto.text.lines import measure_print
from ..scanner.files.photo import Photo
from ..scenes import Scene
from .figures.style import BLUE, GREEN, ORANGE, gallery

PAGE = (630, 891)  # px, three to a mm
ROOF = 0.06  # share of its distance by which a starting shape's middle stands out


class Steps:
    """One rendered photo, with the default method stopped after its flat panels.

    Attributes
    ----------
    cues : list of str
        The names of the cues that weigh a segment.
    small_photo : (height, width, 3) uint8
        The working image, on which the segments lie.
    flat_page : (height, width, 3) uint8
        The page that flat panels make.
    ink : (height, width) float32
        How dark the print is on that page.
    """

    def __init__(self, scene: Scene) -> None:
        self._scene, photo = scene, Photo(scene.photo)
        self._found = found = cast(Search, search(photo).stages)
        assert found.choice is not None
        outline, self._crop = found.choice.traced, crop_of(found.choice)
        self._flat = flat_panels(outline.sides, outline.corners, self._crop, likely_cameras(photo), None, False)
        self._seed = find_seed(found.view)
        self._edges = edges_around(self._seed, found.segments, found.view)
        self.small_photo = found.view.bare
        self.cues = [cue.__name__ for cue in CUES]
        self.flat_page = self._flat.mesh.surface.render(scene.photo, PAGE)
        self.flat_error = self._error(self._flat)
        _, self.ink = measure_print(self._flat, self._crop, free_bending.SLIGHT)

    def _weights(self, cues: list[str]) -> Array:
        factors = [cue(self._edges) for cue in CUES if cue.__name__ in cues]
        return np.prod([np.ones(len(self._edges.segments)), *factors], axis=0)

    def links(self) -> tuple[Array, Array, Array]:
        """The (n, 2, 2) segments clockwise from the best start and on to that start again; and, as (n, n) tables, what
        each link gains and whether it turns a corner."""
        segments = self._edges.segments
        kept, gains, starts = chain_table(segments, self._weights(self.cues), self._seed, np.zeros(len(segments), bool))
        start = next(best_chains(gains, starts)).segments[-1]
        order = (start + np.arange(len(kept) + 1)) % len(kept)
        along_side, round_corner = gains[:, order[:, None], order]
        return segments[kept[order]], np.maximum(along_side, round_corner), round_corner > along_side

    def draw_outline(self, cues: list[str]) -> None:
        """The segments as these cues weigh them, and the best chain."""
        view, seed, edges, weights = self._found.view, self._seed, self._edges, self._weights(cues)
        outline = best_outline(edges.segments, weights, seed)

        blank = np.full_like(view.bare, 255)
        _, weighed, chained = gallery(
            {"The photo, made small": view.bare, "Darker weighs more": blank, "Best chain": view.bare}
        )
        weighed.add_collection(LineCollection(list(edges.segments), colors=[(0, 0, 0, w**2) for w in weights]))
        weighed.plot(*seed, "o", color=ORANGE)
        for side in outline.sides if outline else ():
            chained.plot(*side.T, color=BLUE, linewidth=2.5)

    def draw_fit(self, use_print: bool = True, strain: float = 0.005, stiffness: float = 0.6, roof: int = 0) -> float:
        """Fit a coarse mesh, and draw it with its depth and its page. Returns the mean error in mm.

        It starts flat and facing the camera, or with its middle nearer (`roof` 1) or further (-1).
        """
        start = self._flat.mesh.with_cells(free_bending.COARSE)
        if use_print:
            rubber = free_bending.straighten(start, self._flat.evidence, self._crop)
            rubber, _ = measure_print(rubber, self._crop, free_bending.EXACT)
        else:
            rubber = fit(start, self._flat.evidence, free_bending.TO_SIDES)
        v = 2 * lattice(*start.surface.knots)[..., 1] - 1
        steps = [replace(step, strain=max(step.strain, strain), stiffness=stiffness) for step in free_bending.SETTLE]
        fitted = fit(rubber.mesh.with_depths(2 * ROOF * roof * np.abs(v)), rubber.evidence, steps, Shape(A4, 0.015))

        error = self._error(fitted)
        page = fitted.mesh.surface.render(self._scene.photo, PAGE)
        fitted_to = "sides and print" if use_print else "the sides alone"
        panels: dict[str, Array | float] = {f"Fitted to {fitted_to}": self._scene.photo, "Seen from the side": 0.7}
        on_photo, from_side, _ = gallery({**panels, f"Cost {fitted.cost:.0f}, error {error:.1f} mm": page})
        nodes = fitted.mesh.to_photo(fitted.mesh.nodes)
        on_photo.add_collection(LineCollection([*nodes, *nodes.swapaxes(0, 1)], colors=BLUE, linewidths=0.8))
        self._draw_profile(from_side, fitted)
        return error

    def _draw_profile(self, ax: Axes, fitted: Fitted) -> None:
        """The sheet's middle column in space, as fitted and as it truly is."""
        nodes = fitted.mesh.nodes @ fitted.mesh.to_space.T
        column = nodes.shape[1] // 2
        true = self._scene.to_space(lattice([fitted.mesh.surface.knots[0][column]], np.linspace(0, 1, 100))[:, 0])
        for points, colour, name in ((true, GREEN, "true"), (nodes[:, column], BLUE, "fitted")):
            ax.plot(points[:, 2] - points[:, 2].mean(), points[:, 1], color=colour, label=name)
        ax.set(xlabel="mm deeper than its mean", xlim=(-100, 100), ylim=(170, -170))
        ax.legend(loc="lower left")

    def _error(self, fitted: Fitted) -> float:
        uv = lattice(np.linspace(0, 1, 22), np.linspace(0, 1, 31))
        return geometric_error(fitted.mesh.surface.to_photo, self._scene.to_photo(uv))
