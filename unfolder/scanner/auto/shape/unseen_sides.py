"""Sides that were not seen. The page goes on there to where the photo ends, or to what hides the sheet.

The mesh is only loosely tied at such a side, so it slides as the print straightens it. After each stage of the fit
it is cut, or carried on, to what the photo shows. Arrays of four run clockwise from the top side.
"""

from dataclasses import replace

import numpy as np

from ....geometry import Array, frame_of, homogeneous, is_convex, is_within, join, lattice, meet, to_grid
from ..model.camera import Camera
from ..model.evidence import POINTS, Curve, Evidence, Marks
from ..model.fitting import CLEAR, Fitted
from ..model.mesh import Mesh
from ..outline.outline_score import Choice
from ..text.ink import turn_of_print
from ..view import View
from .panels import fit_panels

MAX_GROWTH = 0.25  # share of the page that is added beyond a side in one go
LOOKS = 200  # places along the page at which the photo's end is looked for


def open_panel(choice: Choice, cameras: list[Camera]) -> Fitted:
    """One flat panel between the sides that are kept, and elsewhere out to the frame or to the limit."""
    quad, sides = _first_corners(choice), choice.traced.sides
    guesses = [Curve.through(quad[[k, (k + 1) % 4]], seen=False) for k in range(4)]
    top, right, bottom, left = (sides[k] if choice.kept[k] else guesses[k] for k in range(4))
    return fit_panels(to_grid(quad, (1, 1)), Evidence([top, bottom], [left, right], limit=choice.limit), cameras)


def whole_photo(photo: Array, camera: Camera) -> Fitted:
    """The mesh whose page is the photo itself."""
    grid = to_grid(frame_of(photo), (1, 1))
    return Fitted(Mesh.through(grid, camera), Evidence.of_grid(grid, seen=False), cost=0, aspect_sigma=0)


def _first_corners(choice: Choice) -> Array:
    """An unseen side runs as the print does, and touches the part of the photo that lies within the seen ones."""
    lines = [_chord(side) if is_kept else None for side, is_kept in zip(choice.traced.sides, choice.kept)]
    corners = frame_of(choice.traced.photo)
    places = np.linspace(np.linspace(corners[0], corners[1], LOOKS), np.linspace(corners[3], corners[2], LOOKS), LOOKS)
    places = places.reshape(-1, 2)
    for line in (*lines, choice.limit):
        if line is not None and (within := homogeneous(places) @ line > 0).any():
            places = places[within]

    turn = _turn_of(lines, choice.traced.view)
    inward = turn + np.pi / 2 * np.array([1, 2, 3, 0])
    normals = np.column_stack([np.cos(inward), np.sin(inward)])
    box = np.column_stack([normals, -(places @ normals.T).min(0)])
    mixed = np.array([edge if line is None else line for line, edge in zip(lines, box)])
    quad = meet(np.roll(mixed, 1, axis=0), mixed)
    return quad if is_convex(quad) else meet(np.roll(box, 1, axis=0), box)


def _chord(side: Curve) -> Array:
    """The line through the two ends of what is clear of a side. Its normal points inward."""
    clear = side.points[side.confidence > CLEAR]
    return join(clear[0], clear[-1])


def _turn_of(lines: list[Array | None], view: View) -> float:
    """The radians, clockwise, by which the sheet is turned: by its seen sides, or without any, by its print."""
    turns = [np.arctan2(line[1], line[0]) - (k + 1) * np.pi / 2 for k, line in enumerate(lines) if line is not None]
    if turns:
        return float(np.angle(np.exp(1j * np.array(turns)).sum()))
    return turn_of_print(view.sharp)


def reframed(fitted: Fitted, photo: Array) -> Fitted:
    """The same shape, with each unseen side moved to where the photo ends."""
    if fitted.evidence.seen.all():
        return fitted
    low, high = _shown_part(fitted.mesh, fitted.evidence, photo)
    mesh = fitted.mesh.window(low, high)

    def moved(marks: Marks | None) -> Marks | None:
        return marks and replace(marks, uv=np.clip((marks.uv - low) / (high - low), 0, 1))

    def side(old: Curve, u: Array, v: Array) -> Curve:
        return old if old.seen else Curve.through(mesh.surface.on_lattice(u, v).reshape(-1, 2), seen=False)

    old, along, ends = fitted.evidence, np.linspace(0, 1, POINTS), np.array([[0.0], [1.0]])
    across = [side(curve, along, v) for curve, v in zip(old.across, ends)]
    down = [side(curve, u, along) for curve, u in zip(old.down, ends)]
    evidence = Evidence(across, down, moved(old.slants), moved(old.pitches), old.limit)
    return replace(fitted, mesh=mesh, evidence=evidence)


def _shown_part(mesh: Mesh, evidence: Evidence, photo: Array) -> tuple[Array, Array]:
    """The least and the greatest page position (u, v) that lies on the photo, within the seen sides and the limit."""
    seen = evidence.seen
    top, right, bottom, left = MAX_GROWTH * ~seen
    least, greatest = np.array([-left, -top]), np.array([1 + right, 1 + bottom])
    u, v = np.linspace(least, greatest, LOOKS).T
    pixels = mesh.surface.on_lattice(u, v)
    shown = is_within(pixels, photo)
    if evidence.limit is not None:
        shown &= homogeneous(pixels) @ evidence.limit > 0
    if not shown.any():
        return np.zeros(2), np.ones(2)
    places = lattice(u, v)[shown]
    half_step = (greatest - least) / LOOKS / 2
    low, high = places.min(0) - half_step, places.max(0) + half_step
    return np.where(seen[[3, 0]], 0, low), np.where(seen[[1, 2]], 1, high)
