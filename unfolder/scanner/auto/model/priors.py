"""What paper and cameras ask of the mesh, whatever the photo shows.

Paper does not stretch, and bends in few places. A sheet faces whoever photographs it, and has some usual shape.
Its regular creases are near their even places, and the camera is an ordinary one.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ....geometry import Array, lattice
from .mesh import HALF_PERIMETER, Mesh, Spots
from .photo_terms import cauchy
from .solver import Term

PATCH = 400  # mm squared: the area of paper that counts as one measurement of strain
SLACK = 0.3  # strain allowed per squared radian that a cell turns: its chord is shorter than its paper

A4 = 297 / 210  # the commonest ratio of a sheet's long side to its short one
# For each count of panels, the mm by which a crease may miss its even place. Thirds are folded by eye.
CREASE_SIGMA = {1: 1.0, 2: 1.0, 3: 4.0, 4: 2.0}
WILD_CENTRE = 0.15  # share of the focal length; see `Camera.wild_zoom`
PLAIN_WRONG = 2  # standard deviations at which an expectation counts half
SIZE_SIGMA = 0.01  # mm, on the sheet's size, which is ours to choose


@dataclass(frozen=True, eq=False)
class Bends:
    """Second differences of one kind: the (n, k) `nodes` that each is taken over, and the (k,) `stencil` per mm²."""

    nodes: Array
    stencil: Array

    @property
    def centres(self) -> Array:
        """The nodes that each bend belongs to: the middle one of three, or all four of a cell."""
        return self.nodes[:, 1:2] if len(self.stencil) == 3 else self.nodes

    def of(self, mesh: Mesh) -> Array:
        """The (n, 3) curvature vectors, per mm."""
        return self.stencil @ mesh.nodes.reshape(-1, 3).take(self.nodes, axis=0)


@dataclass(frozen=True)
class Shape:
    """The `ratio` of a sheet's long side to its short one, and the share by which it may be off, `sigma`.

    Unless it is `firm`, a sheet that is clearly of another shape breaks free of it.
    """

    ratio: float
    sigma: float
    firm: bool = False


LIKELY = Shape(A4, 0.01)  # before a sheet has been measured


def bends(mesh: Mesh) -> list[Bends]:
    """Along the rows, along the columns, and the twist of each cell."""
    along_rows, along_columns, cells = _neighbours(mesh.nodes.shape[:2], mesh.surface.patches)
    width, height = mesh.cell_size
    return [
        Bends(along_rows, np.array([1, -2, 1]) / width**2),
        Bends(along_columns, np.array([1, -2, 1]) / height**2),
        Bends(cells, np.array([1, -1, -1, 1]) * np.sqrt(2) / (width * height)),
    ]


@cache
def _neighbours(shape: tuple[int, int], cells: tuple[int, int]) -> tuple[Array, Array, Array]:
    """Node numbers: threes in a row, threes in a column, and each cell's four. A regular crease is a free hinge."""
    number = np.arange(shape[0] * shape[1]).reshape(shape)
    rows, columns = (np.flatnonzero(np.arange(count) % per_panel) for count, per_panel in zip(shape, cells))
    along_rows = number[:, columns].reshape(-1, 1) + np.array([-1, 0, 1])
    along_columns = number[rows].reshape(-1, 1) + np.array([-shape[1], 0, shape[1]])
    fours = number[:-1, :-1].reshape(-1, 1) + np.array([0, 1, shape[1], shape[1] + 1])
    return along_rows, along_columns, fours


def curvatures(mesh: Mesh) -> Array:
    """How much the sheet bends at each node, per mm."""
    count = mesh.nodes[..., 0].size
    squares = np.zeros(count)
    for kind in bends(mesh):
        sharers = kind.centres.shape[1]
        shares = np.square(kind.of(mesh)).sum(1) / sharers
        squares += np.bincount(kind.centres.ravel(), shares.repeat(sharers), count)
    return np.sqrt(squares)


def few_bends(mesh: Mesh, curvature: Array, stiffness: float, smooth_below: float) -> list[Term]:
    """Bending costs its angle and not its square, so it may gather in a crease and leave the rest flat.

    A square divided by the present `curvature` has the same slope. Below `smooth_below`, per mm, it stays a square.
    It is measured before the expected camera, or the fit would shorten the lens only to make the sheet shallow.
    """
    area = mesh.cell_size.prod()
    kinds = bends(mesh)
    cost = float(stiffness * area * curvature.sum()) / len(kinds)  # each term carries an equal part
    terms = []
    for kind in kinds:
        here = curvature[kind.centres].mean(1)
        weights = np.sqrt(stiffness / 2 * area / np.hypot(here, smooth_below))
        by_node = kind.stencil[:, None] * np.eye(3)[:, None]  # [coordinate of the bend, node, coordinate of the node]
        terms.append(Term(cost, weights[:, None] * kind.of(mesh), kind.nodes, weights[:, None, None, None] * by_node))
    return terms


def cell_middles(mesh: Mesh) -> Spots:
    us, vs = mesh.surface.knots
    return mesh.spots(lattice((us[:-1] + us[1:]) / 2, (vs[:-1] + vs[1:]) / 2).reshape(-1, 2))


def unstretched(mesh: Mesh, middles: Spots, curvature: Array, sigma: float) -> Term:
    """In space, a mm along either axis of the page is still a mm, and the axes are at right angles.

    These are three dot products for each cell. `sigma` is the share by which paper may seem to stretch.
    """
    by_mm = np.stack([middles.by_u, middles.by_v], axis=1)  # [cell, axis, node]
    raw = by_mm @ middles.corners
    axes = raw @ mesh.to_space.T  # [cell, axis, coordinate in space]
    first, second = [0, 1, 0], [0, 1, 1]  # u with u, v with v, and u with v
    products = np.einsum("nmc,nmc->nm", axes[:, first], axes[:, second])
    strains = products - (1, 1, 0)

    # The product rule, three times: by the nodes, by the panels' sizes, and by the lens.
    pulls = axes @ mesh.to_space  # the derivatives of a product with an axis, by the other's `raw` vector
    by_nodes = by_mm[:, first, :, None] * pulls[:, second, None] + by_mm[:, second, :, None] * pulls[:, first, None]
    by_log_size = _own_panel(mesh)
    by_sizes = -products[..., None] * (by_log_size[:, first] + by_log_size[:, second])
    lens_slopes = -1, -1, mesh.to_space[2, 2]  # how x, y and z in space follow the lens, for each mm of depth
    by_lens = (axes[:, first] * raw[:, second, 2:] + axes[:, second] * raw[:, first, 2:]) * lens_slopes
    by_shared = np.concatenate([by_sizes, by_lens], axis=2)

    area = mesh.cell_size.prod()
    turn_squared = curvature[middles.nodes].mean(1) ** 2 * area
    weight = np.sqrt(area / PATCH) / (sigma + SLACK * turn_squared)
    weights = weight[:, None] * (1 / 2, 1 / 2, np.sqrt(1 / 2))  # a squared length changes twice as fast as the length
    residuals = weights * strains
    cost = float(np.square(residuals).sum())
    return Term(cost, residuals, middles.nodes, weights[..., None, None] * by_nodes, weights[..., None] * by_shared)


def _own_panel(mesh: Mesh) -> Array:
    """For each cell, the derivatives of its log width and log height by the panels' sizes: (cells, 2, sizes)."""
    down, across = mesh.surface.patches
    rows, columns = len(mesh.heights), len(mesh.widths)
    row, column = np.divmod(np.arange(rows * down * columns * across), columns * across)
    by_size = np.diag(1 / mesh.shared[:-3])
    return np.stack([by_size[rows + column // across], by_size[row // down]], axis=1)


def facing(mesh: Mesh, middles: Spots, edge_on: float) -> Term:
    """Of two shapes that explain the photo, the one that leans less is likelier. `edge_on` is the cost at the worst."""
    ray = mesh.to_space @ middles.points.mean(0)
    weight = np.sqrt(edge_on / len(middles.nodes))
    along_ray = weight * ray @ mesh.to_space / np.linalg.norm(ray)
    by_mm = np.stack([middles.by_u, middles.by_v], axis=1)
    leans = by_mm @ middles.corners @ along_ray
    return Term(float(np.square(leans).sum()), leans, middles.nodes, by_mm[..., None] * along_ray)


def as_expected(mesh: Mesh, shape: Shape | None, camera_weight: float) -> Term:
    """The sheet's size and shape, the creases' places, and the camera. All are linear in `mesh.shared`.

    So each is a row, whose product with `mesh.shared` is a miss in standard deviations. There are three kinds.
    A robust prior fades once it is plain wrong. A quadratic one never does, and holds the lens and a `firm` shape.
    The last row fixes the sheet's size.
    """
    rows, columns = len(mesh.heights), len(mesh.widths)
    heights, widths, lens = np.split(np.eye(len(mesh.shared)), [rows, rows + columns])  # these pick their unknowns
    height, width = heights.sum(0), widths.sum(0)
    camera = mesh.camera

    robust_priors = [_unevenness(heights), _unevenness(widths)]
    if shape:
        long, short = (height, width) if mesh.aspect > 1 else (width, height)
        robust_priors.append((long - shape.ratio * short) / (shape.sigma * mesh.size.max()))
    robust_priors.append(lens / np.array([[camera.centre_sigma], [camera.centre_sigma], [camera.focal_sigma]]))
    robust = np.vstack(robust_priors)
    weight = np.ones(len(robust))
    weight[-len(lens) :] = camera_weight
    robust_weights = cauchy(robust @ mesh.shared, PLAIN_WRONG)

    quadratic_priors = np.sqrt(camera_weight) * lens / np.array([[WILD_CENTRE], [WILD_CENTRE], [camera.wild_zoom]])
    if shape and shape.firm:
        shape_row = robust[-len(lens) - 1]
        quadratic_priors = np.vstack([quadratic_priors, shape_row])
    cost = -(PLAIN_WRONG**2) * weight @ np.log(robust_weights) + np.square(quadratic_priors @ mesh.shared).sum()

    by_shared = np.vstack(
        [np.sqrt(weight * robust_weights)[:, None] * robust, quadratic_priors, (height + width) / SIZE_SIGMA]
    )
    residuals = by_shared @ mesh.shared
    residuals[-1] -= HALF_PERIMETER / SIZE_SIGMA
    no_nodes = np.empty((1, 0), int)
    return Term(float(cost), residuals[None], no_nodes, np.empty((1, len(residuals), 0, 3)), by_shared[None])


def _unevenness(panels: Array) -> Array:
    """From the rows that pick the panels' sizes, those that give each crease's miss of its even place, in sigmas."""
    even_shares = np.linspace(0, 1, len(panels) + 1)[1:, None]
    return (panels.cumsum(0) - even_shares * panels.sum(0)) / CREASE_SIGMA[len(panels)]
