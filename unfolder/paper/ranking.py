"""Section 2.4, equation 4: choose one hexangle, and decide whether to trust it.

Hexangles are scored as they were found, but judged as V has corrected them: each half must have about the proportions
of half a sheet. The best that does is the winner. If V had to change it much, the sheet is not two planes, and the
photo is refused.
"""

from dataclasses import dataclass

import numpy as np

from ..geometry import Array, angle_between, aspect_ratio
from .continuity import operator_v
from .edges import Edges
from .hexangle import Hexangle, may_compete
from .parameters import DEFAULTS, Parameters
from .score import ContourScore, contour_scores
from .vertices import BOTTOM, HORIZONTALS, TOP

R0 = 297 / 210  # width over height of half an A4 sheet


@dataclass(frozen=True, eq=False)
class Candidate:
    """A `hexangle` h, its (6, 2) `corrected` vertices h' = V(h), its `score`, the aspect `ratios` R_t and R_b
    of h', and whether it is `plausible`: those are near R0, and (not in the paper) both halves of h' are convex."""

    hexangle: Hexangle
    corrected: Array
    score: ContourScore
    ratios: tuple[float, float]
    plausible: bool


def half_ratios(vertices: Array, shape: tuple[int, ...], parameters: Parameters = DEFAULTS) -> Array:
    """R_t and R_b: the width over the height that each half has in space (Section 2.4).

    Parameters
    ----------
    vertices : (..., 6, 2) array
        Clockwise from the top left, in px.
    shape : tuple of int
        The image's (height, width). The camera looks at its centre.
    parameters : Parameters
        `focal` gives the focal length.

    Returns
    -------
    (..., 2) array
        For the top half, and for the bottom one.

    Examples
    --------
    >>> h = np.array([(0, 0), (200, 0), (200, 100), (200, 200), (0, 200), (0, 100)])
    >>> half_ratios(h, (320, 240)).round(3).tolist()  # seen head on, so 200 / 100
    [2.0, 2.0]
    """
    height, width = shape[:2]
    focal = parameters.focal * np.hypot(width, height)
    centre = ((width - 1) / 2, (height - 1) / 2)
    return aspect_ratio(vertices[..., [TOP, BOTTOM], :], focal, centre)


def rank(edges: Edges, hexangles: list[Hexangle], parameters: Parameters = DEFAULTS, r0: float = R0) -> list[Candidate]:
    """Correct, score and sort the hexangles (Section 2.4, equation 4).

    Parameters
    ----------
    edges : Edges
        E_v and E_h, from `find_edges`.
    hexangles : list of Hexangle
    parameters : Parameters
        A half's aspect ratio must differ from `r0` by less than `aspect_tolerance` times `r0`.
    r0 : float
        The width over the height of half the sheet.

    Returns
    -------
    list of Candidate
        By falling S(h). The first that is `plausible` is h'* of equation 4.

    Examples
    --------
    >>> from unfolder.paper import find_edges
    >>> photo = np.zeros((320, 240, 3), np.uint8)
    >>> photo[40:160, 30:200], photo[160:280, 30:200] = 220, 150  # a sheet whose lower half is in shade
    >>> h = np.array([(29, 39), (199, 39), (199, 159), (199, 279), (29, 279), (29, 159)])
    >>> candidates = rank(find_edges(photo), [Hexangle(h + 15, "h1", (0, 0)), Hexangle(h, "h4", (0, 0))])
    >>> [candidate.hexangle.alternative for candidate in candidates]
    ['h4', 'h1']
    """
    if not hexangles:
        return []
    vertices = np.array([h.vertices for h in hexangles])
    corrected = operator_v(vertices) if parameters.choices.use_v else vertices
    ratios = half_ratios(corrected, edges.vertical.mask.shape, parameters)
    in_proportion = np.abs(ratios - r0).max(axis=1) < parameters.aspect_tolerance * r0
    plausible = in_proportion & may_compete(corrected, parameters)
    scores = contour_scores(edges, vertices, parameters)  # of h, not h': the paper's S(V^-1(h'))
    candidates = [
        Candidate(hexangle, corrected[n], scores[n], tuple(ratios[n].tolist()), bool(plausible[n]))
        for n, hexangle in enumerate(hexangles)
    ]
    return sorted(candidates, key=lambda candidate: -candidate.score.value)


def correction(vertices: Array, corrected: Array, height: int) -> tuple[float, float]:
    """How much V changed a hexangle (Section 2.4).

    Parameters
    ----------
    vertices, corrected : (6, 2) array
        h and h' = V(h), in px.
    height : int
        Of the image, in px.

    Returns
    -------
    turn : float
        The largest turn of the top, the crease or the bottom, in degrees.
    move : float
        The largest move of a vertex, as a share of `height`.

    Examples
    --------
    >>> h = np.array([(0, 0), (200, 0), (200, 100), (200, 200), (0, 200), (0, 100)])
    >>> correction(h, h + (3, 4), height=1000)
    (0.0, 0.005)
    """
    before = np.diff(vertices[HORIZONTALS], axis=1)  # the top, the crease and the bottom, as vectors
    after = np.diff(corrected[HORIZONTALS], axis=1)
    dx, dy = (corrected - vertices).T
    return float(angle_between(before, after).max()), float(np.hypot(dx, dy).max() / height)


def rejection(vertices: Array, corrected: Array, height: int, parameters: Parameters = DEFAULTS) -> str:
    """Why a correction is too large to trust (Section 2.4).

    Parameters
    ----------
    vertices, corrected : (6, 2) array
        h and h' = V(h), in px.
    height : int
        Of the image, in px.
    parameters : Parameters
        `phi_v_max` limits the turn, and `rho_v_max` the move.

    Returns
    -------
    str
        The reason, or "" if the correction is within both limits.

    Examples
    --------
    >>> h = np.array([(0, 0), (200, 0), (200, 100), (200, 200), (0, 200), (0, 100)])
    >>> rejection(h, h + (3, 4), height=1000)
    ''
    >>> rejection(h, h + (3, 4), height=250).partition(" (")[0]
    "Joining the halves would move a corner by 2.0% of the photo's height"
    """
    turn, move = correction(vertices, corrected, height)
    advice = "The halves are curled, or the outline found is wrong. Press the sheet flatter and try again."
    if turn > parameters.phi_v_max:
        return (
            f"Joining the halves would turn an edge by {turn:.1f} degrees "
            f"(the limit is {parameters.phi_v_max:g}). {advice}"
        )
    if move > parameters.rho_v_max:
        return (
            f"Joining the halves would move a corner by {move:.1%} of the photo's height "
            f"(the limit is {parameters.rho_v_max * 100:g}%). {advice}"
        )
    return ""
