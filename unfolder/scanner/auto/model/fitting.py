"""Fit the mesh to the evidence, by Gauss-Newton on all the terms at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....geometry import Array
from .evidence import Evidence
from .mesh import Mesh
from .photo_terms import even_lines, on_curves, side_misses, slant_misses, straight_print
from .priors import Shape, as_expected, cell_middles, curvatures, facing, few_bends, unstretched
from .solver import NormalEquations, Term

MAX_CHANGE = 0.25  # share by which a step may change a size, a depth or the lens; beyond it the derivatives fail
CLOSE_UP = 2  # times the cost of leaning, where a side is not seen: people who fill the frame face the page
ON_EDGE = 1.0  # mm, within which an edge confirms the mesh's side
CLEAR = 0.3  # how sure such an edge must be
SURE_MARK = 0.5  # the same for a measurement of the print
LEVEL = 0.015  # the slope up to which print is straight
MAX_CROOKED = 0.3  # share of the print that may have twice that slope, which a reader notices
WIDE = 1 / 12  # share of the outline: a third of one side, which is more than a thumb covers


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How strict a step is. A fit starts loosely, while the mesh is still far off, and ends tightly.

    Attributes
    ----------
    side : float
        The mm by which a traced side may be off.
    tolerance : float
        The miss, in mm, at which a traced point counts half.
    slant, slant_tolerance : float
        The slope by which the print's measured direction may be off, and that at which it counts half.
    strain : float
        The share by which paper may seem to stretch.
    stiffness : float
        The cost of folding one mm of paper through one radian, in one crease or in a wide curl alike.
    smooth_below : float
        The curvature, per mm, below which bending is spread out and not gathered.
    camera_weight : float
        How many times the expected camera counts. A sheet that bends freely would otherwise bend the lens too.
    facing : float
        The cost of a whole sheet that is seen edge-on.
    """

    side: float = 0.4
    tolerance: float
    slant: float = 0.012
    slant_tolerance: float = 0.03
    strain: float = 0.005
    stiffness: float = 0.6
    smooth_below: float = 0.003
    camera_weight: float = 1
    facing: float = 0


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fitted `mesh`, its `evidence`, the `cost` before the last step, and the standard error of its log aspect."""

    mesh: Mesh
    evidence: Evidence
    cost: float
    aspect_sigma: float

    @cached_property
    def sides(self) -> tuple[Array, Array]:
        """The `side_misses`, and how sure each is."""
        return side_misses(self.mesh, self.evidence)

    @property
    def error(self) -> float:
        """The mean miss, in mm, where an edge was seen."""
        misses, confidence = self.sides
        return float((np.abs(misses) * confidence).sum() / max(confidence.sum(), 1e-9))

    @cached_property
    def side_residual(self) -> float:
        """The miss, in mm, that a WIDE share of the outline exceeds. Where no clear edge was seen, the miss is 0."""
        misses, confidence = self.sides
        return float(np.quantile(np.abs(misses) * (confidence > CLEAR), 1 - WIDE))

    @property
    def confirmed(self) -> Array:
        """(4, SAMPLES): where the mesh's sides lie on a clear edge."""
        misses, confidence = self.sides
        return (np.abs(misses) < ON_EDGE) & (confidence > CLEAR)

    @property
    def support(self) -> float:
        """The share of the outline that is confirmed. A side that was not seen is not."""
        return float(self.confirmed.mean())

    @cached_property
    def curvature(self) -> float:
        """How much the panels bend on average, per mm."""
        return float(curvatures(self.mesh).mean())

    @cached_property
    def slopes(self) -> Array:
        """The slope that each measurement of the print still has."""
        slants = self.evidence.slants
        return np.empty(0) if slants is None else slant_misses(self.mesh, slants)

    @property
    def straight_marks(self) -> int:
        """How many sure measurements of the print are level."""
        slants = self.evidence.slants
        if slants is None:
            return 0
        return int(((slants.confidence > SURE_MARK) & (np.abs(self.slopes) < LEVEL)).sum())

    def crooked_share(self, slope: float) -> float:
        """The share of the print that is still steeper than this."""
        slants = self.evidence.slants
        if slants is None:
            return 0.0
        weight = slants.confidence**4  # so that only the surest marks count
        crooked = np.abs(self.slopes) > slope
        return float(weight @ crooked / (weight.sum() + 1))  # a few stray marks make no crooked page

    @property
    def is_crooked(self) -> bool:
        return self.crooked_share(2 * LEVEL) > MAX_CROOKED


def all_terms(mesh: Mesh, evidence: Evidence, settings: Settings, shape: Shape | None) -> list[Term]:
    """Everything that is asked of the mesh."""
    curvature, middles = curvatures(mesh), cell_middles(mesh)
    terms = [
        on_curves(mesh, evidence, settings.side, settings.tolerance),
        unstretched(mesh, middles, curvature, settings.strain),
        *few_bends(mesh, curvature, settings.stiffness, settings.smooth_below),
        as_expected(mesh, shape, settings.camera_weight),
    ]
    if evidence.slants:
        terms.append(straight_print(mesh, evidence.slants, settings.slant, settings.slant_tolerance))
    if evidence.pitches:
        terms.append(even_lines(mesh, evidence.pitches))
    if settings.facing:
        terms.append(facing(mesh, middles, settings.facing * (1 if evidence.seen.all() else CLOSE_UP)))
    return terms


def fit(mesh: Mesh, evidence: Evidence, steps: list[Settings], shape: Shape | None = None) -> Fitted:
    """Take one step for each of the settings. The sheet's proportions are free unless a `shape` is expected."""
    for settings in steps:
        terms = all_terms(mesh, evidence, settings, shape)
        equations = NormalEquations(mesh.nodes.shape[0], mesh.nodes.shape[1], len(mesh.shared))
        for term in terms:
            equations.add(term)
        nodes_by, shared_by, covariance = equations.solve()
        share = _safe_share(mesh, nodes_by, shared_by)
        mesh = mesh.moved(share * nodes_by, share * shared_by)
        evidence = evidence.on(mesh)
    return Fitted(mesh, evidence, sum(term.cost for term in terms), _aspect_sigma(mesh, covariance))


def _safe_share(mesh: Mesh, nodes_by: Array, shared_by: Array) -> float:
    """How much of a step may be taken."""
    depths = np.abs(nodes_by[..., 2] / mesh.nodes[..., 2]).max()
    sizes = np.abs(shared_by[:-3] / mesh.shared[:-3]).max()
    lens = np.abs(shared_by[-3:]).max()
    return float(MAX_CHANGE / max(MAX_CHANGE, depths, sizes, lens))


def _aspect_sigma(mesh: Mesh, covariance: Array) -> float:
    """The standard error of log(height / width), from the covariance of `Mesh.shared`."""
    width, height = mesh.size
    by_shared = np.repeat([1 / height, -1 / width, 0], [len(mesh.heights), len(mesh.widths), 3])
    return float(np.sqrt(abs(by_shared @ covariance @ by_shared)))
