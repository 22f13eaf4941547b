"""The model: a sheet of paper in space, as a mesh of nodes before a camera.

The regular creases cut the page into panels, and each panel is cut into equal cells. With one cell to a panel, this
is the paper's model of flat panels. With more, the sheet can take any crease or curl.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ....geometry import Array, cartesian, cross2
from ....warp import cell
from ...surface import Surface, basis
from .camera import Camera

HALF_PERIMETER = 210 + 297  # mm. A photo does not show size, so every sheet is taken to be as large as A4
MAX_SLIDE = 0.1  # share of the page by which `Mesh.towards` moves a position at most


@dataclass(frozen=True, eq=False)
class Spots:
    """Places on a mesh, each a blend of the four nodes of its cell.

    Attributes
    ----------
    nodes : (n, 4)
        Their numbers, counted row by row.
    corners : (n, 4, 3)
        Their positions in space.
    weights, by_u, by_v : (n, 4)
        The blends that give the point itself, and its change over one mm rightward and one mm down the page.
    """

    nodes: Array
    corners: Array
    weights: Array
    by_u: Array
    by_v: Array

    def blend(self, weights: Array) -> Array:
        """The (n, 3) vectors that (n, 4) weights make of the corners."""
        return (weights[:, None] @ self.corners)[:, 0]

    @cached_property
    def points(self) -> Array:
        return self.blend(self.weights)


@dataclass(frozen=True, eq=False)
class Mesh:
    """The unknowns of the fit.

    Attributes
    ----------
    camera : Camera
        The expected one.
    nodes : (rows, columns, 3)
        In mm, where they would lie before that camera: x rightward, y down, z ahead.
    heights, widths : 1-D arrays
        Of the panels, in mm.
    lens : (3,)
        How the real camera differs: the optical centre's shift over the focal length, and the log of its zoom.
        It moves no point on the photo. It only changes what lengths the nodes stand for; see `to_space`.
    """

    camera: Camera
    nodes: Array
    heights: Array
    widths: Array
    lens: Array = field(default_factory=lambda: np.zeros(3))

    @classmethod
    def through(cls, grid: Array, camera: Camera) -> "Mesh":
        """A first guess: flat panels between these (rows, columns, 2) photo vertices."""
        nodes = Surface.from_grid(grid).control @ np.linalg.inv(camera.matrix).T
        return cls._measured(camera, nodes, len(grid) - 1, grid.shape[1] - 1)

    @classmethod
    def _measured(cls, camera: Camera, nodes: Array, rows: int, columns: int) -> "Mesh":
        """The mesh with these nodes and this many panels, whose sizes are read off the nodes."""
        cell_heights = np.linalg.norm(np.diff(nodes, axis=0), axis=2).mean(1)
        cell_widths = np.linalg.norm(np.diff(nodes, axis=1), axis=2).mean(0)
        heights = cell_heights.reshape(rows, -1).sum(1)
        widths = cell_widths.reshape(columns, -1).sum(1)
        scale = HALF_PERIMETER / (heights.sum() + widths.sum())
        return cls(camera, scale * nodes, scale * heights, scale * widths)

    @cached_property
    def size(self) -> Array:
        """The sheet's width and height in mm."""
        return np.array([self.widths.sum(), self.heights.sum()])

    @property
    def aspect(self) -> float:
        """The sheet's height over its width."""
        return float(self.size[1] / self.size[0])

    @cached_property
    def cell_size(self) -> Array:
        """The mean width and height of a cell, in mm."""
        rows, columns = self.nodes.shape[:2]
        return self.size / (columns - 1, rows - 1)

    @property
    def pixels_per_mm(self) -> float:
        """On the photo, at the sheet's mean distance."""
        return float(self.camera.focal / self.nodes[..., 2].mean())

    @cached_property
    def shared(self) -> Array:
        """The unknowns that belong to no one node, in one vector: heights, widths, lens."""
        return np.concatenate([self.heights, self.widths, self.lens])

    @cached_property
    def to_space(self) -> Array:
        """The (3, 3) matrix from the nodes' coordinates to true mm, which undoes the `lens`."""
        shift_x, shift_y, zoom = self.lens
        return np.array([[1, 0, -shift_x], [0, 1, -shift_y], [0, 0, np.exp(zoom)]])

    @cached_property
    def surface(self) -> Surface:
        """The map from page to photo."""
        u, v = (np.append(0, sizes.cumsum() / sizes.cumsum()[-1]) for sizes in (self.widths, self.heights))
        rows, columns = self.nodes.shape[:2]
        patches = (rows - 1) // (len(v) - 1), (columns - 1) // (len(u) - 1)
        return Surface(u, v, self.nodes @ self.camera.matrix.T, patches)

    def spots(self, uv: Array) -> Spots:
        """The places at (n, 2) page positions."""
        (us, vs), columns = self.surface.knots, self.nodes.shape[1]
        column, row = cell(us, uv[:, 0]), cell(vs, uv[:, 1])
        width, height = us[column + 1] - us[column], vs[row + 1] - vs[row]
        s, t = (uv[:, 0] - us[column]) / width, (uv[:, 1] - vs[row]) / height

        # A cell's nodes, in this order: top left, top right, bottom left, bottom right.
        nodes = (row * columns + column)[:, None] + np.array([0, 1, columns, columns + 1])
        across, down = np.array([1 - s, s, 1 - s, s]), np.array([1 - t, 1 - t, t, t])
        by_u = np.array([[-1], [1], [-1], [1]]) * down / (width * self.size[0])
        by_v = np.array([[-1], [-1], [1], [1]]) * across / (height * self.size[1])
        return Spots(
            nodes,
            self.nodes.reshape(-1, 3).take(nodes, axis=0),
            *(np.ascontiguousarray(w.T) for w in (across * down, by_u, by_v)),
        )

    def to_photo(self, points: Array) -> Array:
        """(..., 3) points in the nodes' coordinates as photo pixels."""
        return cartesian(points @ self.camera.matrix.T)

    def towards(self, uv: Array, pixels: Array) -> Array:
        """Page positions nearer than `uv` to those that show these photo pixels: one step of Newton's method."""
        spots = self.spots(uv)
        seen = replace(spots, corners=self.to_photo(self.nodes).reshape(-1, 2).take(spots.nodes, axis=0))
        right, down = seen.blend(seen.by_u), seen.blend(seen.by_v)  # within a cell, perspective hardly matters
        miss = pixels - seen.points
        area = np.maximum(cross2(right, down), 1e-6)
        slide_mm = np.column_stack([cross2(miss, down), cross2(right, miss)]) / area[:, None]  # Cramer's rule
        return np.clip(uv + np.clip(slide_mm / self.size, -MAX_SLIDE, MAX_SLIDE), 0, 1)

    def with_cells(self, size: float) -> "Mesh":
        """The same shape, cut into cells of about this many mm, and at least two by two to a panel."""

        def blends(old_count: int, panels: Array) -> Array:
            """Along one axis, the (new, old) weights that put each new node between two old ones."""
            cells_per_panel = max(2, round(panels.mean() / size))
            new_count = len(panels) * cells_per_panel + 1
            return basis(np.linspace(0, 1, old_count), 1, np.linspace(0, 1, new_count))

        rows, columns = self.nodes.shape[:2]
        down, across = blends(rows, self.heights), blends(columns, self.widths)
        return replace(self, nodes=across @ np.tensordot(down, self.nodes, 1))

    def window(self, low: Array, high: Array) -> "Mesh":
        """The part of a single panel from page position `low` to `high`. Beyond 0 to 1, its outer cells go on."""
        across, down = (basis(knots, 1, a + (b - a) * knots) for knots, a, b in zip(self.surface.knots, low, high))
        width, height = self.size * (high - low)
        scale = HALF_PERIMETER / (width + height)
        nodes = across @ np.tensordot(down, self.nodes, 1)
        return replace(self, nodes=scale * nodes, heights=np.array([scale * height]), widths=np.array([scale * width]))

    def with_depths(self, log_depths: Array) -> "Mesh":
        """Another shape that looks the same on the photo: each node is slid along its ray."""
        nodes = self.nodes / self.nodes[..., 2:] * np.exp(log_depths)[..., None]
        return self._measured(self.camera, nodes, len(self.heights), len(self.widths))

    def moved(self, nodes_by: Array, shared_by: Array) -> "Mesh":
        """After a step of the fit, which changes the `nodes` and the `shared` unknowns by this much."""
        rows = len(self.heights)
        shared = self.shared + shared_by
        return Mesh(self.camera, self.nodes + nodes_by, shared[:rows], shared[rows:-3], shared[-3:])
