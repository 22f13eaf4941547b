"""Section 2.2, equation 1: which path graph runs along a segment.

A curled sheet's sides are not straight, so two fitted segments do not cross at the crease. The paper goes back to the
edges: a segment only serves to pick out the path graph e*(s) that is the sheet's true side.
"""

import numpy as np

from ..geometry import Array
from .edges import EdgeMap
from .parameters import DEFAULTS, Parameters


def path_of_segment(edges: EdgeMap, segment: Array, parameters: Parameters = DEFAULTS) -> int | None:
    """e*(s), the path graph that runs along a segment (Section 2.2, equation 1).

    Parameters
    ----------
    edges : EdgeMap
        Of the direction in which the segment runs.
    segment : (2, 2) array
        Its two ends, in px.
    parameters : Parameters
        A pixel counts if it is nearer than `delta_e_min`, and over `rho_min` of the length must count.

    Returns
    -------
    int or None
        The label of the path graph with most such pixels, or None if it has too few.

    Examples
    --------
    >>> from unfolder.paper import find_edges
    >>> image = np.zeros((320, 240, 3), np.uint8)
    >>> image[50:290, 30:200] = 220  # a white sheet on black
    >>> e_v = find_edges(image).vertical
    >>> [path_of_segment(e_v, np.array([(x, 60), (x, 150)])) for x in (30, 100, 200)]
    [0, None, 1]
    """
    start, stop = segment
    dx, dy = stop - start
    length = np.hypot(dx, dy)
    axes = np.array([[dx, dy], [-dy, dx]]) / length
    along, across = axes @ edges.points.T - axes @ start[:, None]  # each point, in the segment's own frame
    past_an_end = along - along.clip(0, length)
    near = past_an_end**2 + across**2 < parameters.delta_e_min**2
    counts = np.bincount(edges.labels[near], minlength=1)
    return int(counts.argmax()) if counts.max() > parameters.rho_min * length else None
