"""Decide whether the photo supports a result, and if not, say what to try."""

import numpy as np

from ..geometry import UNIT_SQUARE, Array, is_convex, lattice, square_to_quad, transform
from ..images import rescale, sample
from .fitting import Fitted
from .outline import text_at, unlike
from .segments import View
from .tracing import Curve

PLAIN = "Lay the whole sheet on a plain surface of another shade, with a margin all round"
NO_SHEET = f"No sheet of paper was found. {PLAIN}."
SIDES = ("top", "right", "bottom", "left")


def text_beyond(view: View, quad: Array) -> Array:
    """For each side of a quadrilateral on the view: the share of text on the same paper, just beyond it."""
    shares = []
    for k in range(4):
        H = square_to_quad(np.roll(quad, -k, axis=0))
        along = np.linspace(0.02, 0.98, 33)
        inner, outer = (transform(H, lattice(along, depths)) for depths in ([0.02, 0.05, 0.1], -np.linspace(0.02, 0.25, 24)))
        paper = np.median(sample(view.bare, inner), axis=0)
        same = unlike(sample(view.bare, outer), paper) < 0.08
        joined = np.logical_and.accumulate(same.mean(1) > 0.05)  # a strip of table cuts another sheet off
        shares.append((text_at(view, outer) * same * joined[:, None]).mean())
    return np.array(shares)


def doubt_outline(sides: list[Curve], quad: Array, pixels: Array, view: View) -> str:
    global LAST
    if not is_convex(quad):
        return NO_SHEET
    LAST = text_beyond(view, rescale(quad, pixels, view.bare))
    return ""


def doubt_fit(fitted: Fitted) -> str:
    return ""
