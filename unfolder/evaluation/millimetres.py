"""How far a map from page to photo is from the truth, in mm on the page.

The truth is a rendered photo's exact mesh, or else the matches between a photo and its flat original.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..geometry import Array, homogeneous, lattice
from .matching import Matches, nearest

A4 = (210, 297)  # mm
NODES = 100  # along each side of the lattice on which a map is inverted
STEEPEST = 4  # times the usual mm in a photo pixel, at most; paper seen at 75 degrees has this many
ANYWHERE = float("inf")  # the slack of an original whose place and size on the sheet are unknown
PRINTERS_STRETCH = 0.03  # share by which a printer may change an original's proportions
UPRIGHT = np.pi / 4  # radians; print that is turned further is nearer to lying than to standing
EDGE = 1  # mm by which the middle of a patch may lie beyond the page's edge before it counts as lost
OVERLOOKED = 0.15  # share of the print that matching may miss on a sound page

ToPhoto = Callable[[Array], Array]
Size = tuple[float, float]


def geometric_error(to_photo: ToPhoto, mesh: Array, paper: Size = A4) -> float:
    """How far, on average and in mm on the page, a map from page to photo is from the true one.

    `mesh` holds the true photo pixels of an even (rows, columns) lattice on the page. Each miss in the photo is
    turned into millimetres by the true map's derivative there, so very large errors are only approximate.
    """
    rows, columns = mesh.shape[:2]
    miss = to_photo(lattice(np.linspace(0, 1, columns), np.linspace(0, 1, rows))) - mesh
    on_page = np.linalg.solve(_derivative(mesh, paper), miss[..., None])[..., 0]
    return _mean_length(on_page)


@dataclass(frozen=True, eq=False)
class Misses:
    """How a page misplaces the print of its original.

    Attributes
    ----------
    places : (n, 2)
        Patches of the print, in mm on the original.
    vectors : (n, 2)
        How far each lies from its place, in mm, after whatever shift and scale of the whole page is allowed for.
    excess : float
        The part of that shift and scale that no printer explains, as a mean length in mm.
    lost : float
        The share of the patches that are not on the page.
    turned : bool
        Whether the page was scored as turned. Only an original that may lie anywhere needs this special case.
    """

    places: Array
    vectors: Array
    excess: float
    lost: float
    turned: bool = False

    @property
    def error(self) -> float:
        """The error in mm."""
        return _mean_length(self.vectors) + self.excess


def misses(to_photo: ToPhoto, shape: tuple[int, ...], matches: Matches, paper: Size, slack: float) -> Misses:
    """Compare a page of the given `shape` in pixels with an original that measures `paper` mm.

    A printer shifts and scales a page, which is no fault of a system's. `slack` says by how many mm it may have:
    0 for a scan of the very sheet, or `ANYWHERE` if the original's place and size on the sheet are unknown.
    """
    true = matches.uv * paper
    found = _on_page(to_photo, matches.pixels, paper)
    beyond_edge = np.maximum(-found, found - paper).max(axis=1)
    lost = float(np.mean(beyond_edge > EDGE))
    if slack == ANYWHERE:
        return _placed_anywhere(true, found / paper * shape[1::-1], lost)
    if slack:
        return Misses(true, *_placed_nearby(true, found, slack), lost)
    return Misses(true, found - true, 0, lost)


def _placed_nearby(true: Array, found: Array, slack: float) -> tuple[Array, float]:
    """What remains after the best shift and scale of each axis, and as much of that correction as exceeds the slack."""
    fitted = np.empty_like(found)
    for axis in (0, 1):
        scale, shift = np.polyfit(true[:, axis], found[:, axis], 1)
        fitted[:, axis] = scale * true[:, axis] + shift
    return found - fitted, max(_mean_length(fitted - true) - slack, 0)


def _turn(true: Array, found: Array) -> float:
    """The angle in radians by which centred `found` points are turned from the `true` ones."""
    (a, b), (c, d) = np.linalg.lstsq(true, found, rcond=None)[0]  # the best linear map; a turn has a = d and b = -c
    return float(np.arctan2(b - c, a + d))


def _scales(true: Array, found: Array) -> Array:
    """For each axis, the factor that brings centred `found` points nearest to the `true` ones."""
    return (true * found).sum(axis=0) / np.maximum((found**2).sum(axis=0), 1e-12)


def _placed_anywhere(places: Array, found: Array, lost: float) -> Misses:
    """What remains after the best shift and scale of each axis, and the error of wrong proportions.

    The page is scaled onto the original, and not the other way round, so a system gains nothing by shrinking it.
    """
    true, found = places - places.mean(axis=0), found - found.mean(axis=0)
    angle, scales = _turn(true, found), _scales(true, found)
    # A tilt is an error already, and must not count as wrong proportions too.
    level = found @ np.array([(np.cos(angle), -np.sin(angle)), (np.sin(angle), np.cos(angle))])
    across, down = _scales(true, level)
    if abs(angle) > UPRIGHT or min(*scales, across, down) <= 0:  # no scale mends a page that lies, or is mirrored
        return replace(unrecognisable(places), lost=lost, turned=True)
    stretch = max(abs(np.log(across / down)) - PRINTERS_STRETCH, 0)
    return Misses(places, found * scales - true, stretch / 2 * _mean_length(true), lost)  # each axis takes half


def unrecognisable(places: Array) -> Misses:
    """A page on which the print cannot be found. It is scored as if all of it had shrunk to its middle."""
    return Misses(places, places.mean(axis=0) - places, 0, lost=1)


def share_lacking(matches: Matches, expected: Array, shape: tuple[int, ...]) -> float:
    """The share of the `expected` places of print that a page lacks, given the `matches` found on the page itself.

    Print is lacking if it would lie beyond the page's edge, or if too much of it could not be found.
    """
    affine = np.linalg.lstsq(homogeneous(matches.uv), matches.pixels / shape[1::-1], rcond=None)[0]
    predicted = homogeneous(expected) @ affine
    beyond_edge = np.mean(((predicted < 0) | (predicted > 1)).any(axis=1))
    not_found = 1 - len(matches.uv) / len(expected)
    return float(max(beyond_edge, not_found if not_found > OVERLOOKED else 0))


def frame_of(image: Array) -> ToPhoto:
    """The map that takes a whole image for the page."""
    height, width = image.shape[:2]
    return lambda uv: uv * (width, height) - 0.5


def paper_of(original: Array) -> Size:
    """The width and height in mm of an image of a sheet, if its long side is A4's."""
    height, width = original.shape[:2]
    mm_per_pixel = max(A4) / max(height, width)
    return width * mm_per_pixel, height * mm_per_pixel


def _on_page(to_photo: ToPhoto, pixels: Array, paper: Size) -> Array:
    """Where (n, 2) photo pixels land on the page, in mm: one step of Newton's method from the nearest node."""
    uv = lattice(np.linspace(0, 1, NODES), np.linspace(0, 1, NODES))
    mesh = np.asarray(to_photo(uv), float)
    nodes = mesh.reshape(-1, 2)
    node = nearest(pixels, nodes, 1)[1][:, 0]
    mm_per_pixel = np.linalg.pinv(_derivative(mesh, paper).reshape(-1, 2, 2)[node])
    # Where a map is pinched, its derivative would fling print that lies beside it metres away, and spoil the mean.
    scales = np.linalg.norm(mm_per_pixel, ord=2, axis=(1, 2), keepdims=True)
    mm_per_pixel *= np.minimum(STEEPEST * np.median(scales) / np.maximum(scales, 1e-12), 1)
    step = mm_per_pixel @ (pixels - nodes[node])[..., None]
    return uv.reshape(-1, 2)[node] * paper + step[..., 0]


def _derivative(mesh: Array, paper: Size) -> Array:
    """At each node, the 2 x 2 matrix that turns mm on the page into photo pixels."""
    rows, columns = mesh.shape[:2]
    width, height = paper
    down, across = np.gradient(mesh, height / (rows - 1), width / (columns - 1), axis=(0, 1))
    return np.stack([across, down], axis=-1)


def _mean_length(vectors: Array) -> float:
    return float(np.linalg.norm(vectors, axis=-1).mean())
