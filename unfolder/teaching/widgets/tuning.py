"""Notebook 08's sliders: the paper's constants in six groups, each on a photo where that group decides the page."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ... import paper
from ...pixels import shrink
from ...scenes import render
from ..figures.clues import LEFT, RIGHT, Clues
from ..figures.method import NO_PAGE, edge_picture, warp_halves
from ..figures.style import BLUE, GREEN, GREY, RED, YELLOW, Panel, draw_hexangle, gallery
from .controls import explore, slider

# For each constant: its slider's label, low end, high end and step.
SLIDERS = {
    "delta_e_min": ("band's reach δᵉ (px)", 0.2, 10, 0.2),
    "rho_min": ("cover needed ρ", 0, 1, 0.05),
    "epsilon_c": ("error on BC, εc", 0.01, 5, 0.01),
    "epsilon_o": ("error on the arms, εo", 0.02, 20, 0.02),
    "phi_c_max": ("widest angle φᶜ (°)", 140, 180, 1),
    "delta_c_max": ("line's reach δᶜ (px)", 0, 60, 1),
    "delta_b_min": ("margin δᵇ (px)", 0, 120, 1),
    "rho_l1_min": ("length needed ρˡ¹", 0, 1, 0.05),
    "rho_l2_min": ("share on the sheet ρˡ²", 0, 1, 0.05),
    "beta": ("lengthening β (px)", 0, 20, 1),
    "sigma": ("blur σ (px)", 0.3, 6, 0.01),
    "beta_p": ("overshoot βp (px)", 0, 40, 1),
    "focal": ("assumed focal length λ", 0.2, 3, 0.005),
    "aspect_tolerance": ("tolerance of the shape", 0, 1, 0.01),
    "phi_v_max": ("largest turn φᵛ (°)", 0, 10, 0.01),
    "rho_v_max": ("largest move ρᵛ", 0, 0.05, 0.001),
}


def _draw_bends(clues: Clues, ax: Axes) -> None:
    for side in (LEFT, RIGHT):
        clues.draw_bend(ax, side)
        clues.draw_line_near(ax, side)


def _draw_crease(clues: Clues, ax: Axes) -> None:
    if (line := clues.draw_line_between(ax)) is not None:
        clues.draw_crease_path(ax, line)


def _draw_overshoot(clues: Clues, ax: Axes) -> None:
    ax.imshow(edge_picture(clues.location.edges, smooth=True).max(-1))
    sides = [(0, 1), (1, 0), (5, 2), (2, 5), (4, 3), (3, 4), (5, 0), (2, 1), (2, 3), (5, 4)]  # each runs past its end
    for candidate in clues.location.candidates[:1]:
        for start, stop in candidate.hexangle.vertices[sides, :]:
            past = stop + clues.parameters.beta_p * (stop - start) / np.abs(stop - start).max()
            ax.plot(*np.transpose([stop, past]), color=YELLOW)


def _draw_ratios(clues: Clues, ax: Axes) -> None:
    wanted, tolerance = 297 / 210, clues.parameters.aspect_tolerance
    ax.axhspan(wanted * (1 - tolerance), wanted * (1 + tolerance), color=GREEN, alpha=0.2)
    ax.axhline(wanted, color=GREEN)
    ax.bar(["top half", "bottom half"], clues.location.candidates[0].ratios, 0.5, color=BLUE)
    ax.set(ylabel="width / height", ylim=(0, 3))


def _draw_correction(clues: Clues, ax: Axes) -> None:
    if not (best := clues.location.best):
        return
    turn, move = paper.correction(best.hexangle.vertices, best.corrected, len(clues.location.image))
    amounts = np.array([turn, 100 * move])
    limits = np.array([clues.parameters.phi_v_max, 100 * clues.parameters.rho_v_max])
    names = ["turn (°)", "move (%)"]
    ax.bar(names, amounts, 0.5, color=[RED if over else BLUE for over in amounts > limits])
    ax.plot(names, limits, "_", color="black", markersize=60)
    ax.set(ylim=(0, 10.5))


@dataclass(frozen=True)
class Group:
    """Some `constants`, the arguments that `render` a photo for them, and a picture of what they act on."""

    constants: tuple[str, ...]
    scene: dict[str, Any]
    title: str
    draw: Callable[[Clues, Axes], None]
    chart: bool = False


GROUPS = {
    "sides": Group(
        ("delta_e_min", "rho_min"),
        {"seed": 1, "angle": 60, "curl": -40, "tilt": 15, "yaw": -5},
        "Bands and their path graphs",
        Clues.draw_matches,
    ),
    "bends": Group(
        ("epsilon_c", "epsilon_o", "phi_c_max", "delta_c_max"),
        {"seed": 5, "angle": -25, "tilt": 0, "yaw": -5, "setting": "hand"},
        "Bends, and a line near each",
        _draw_bends,
    ),
    "crease": Group(
        ("delta_b_min", "rho_l1_min", "rho_l2_min", "beta"),
        {"seed": 7, "angle": 15, "tilt": 20, "yaw": 15, "setting": "hand"},
        "The crease's line and path",
        _draw_crease,
    ),
    "score": Group(
        ("sigma", "beta_p"),
        {"seed": 2, "angle": -25, "tilt": 20, "yaw": -5, "setting": "hand"},
        "Blurred edges, and overshoot",
        _draw_overshoot,
    ),
    "shape": Group(
        ("focal", "aspect_tolerance"),
        {"seed": 0, "angle": 60, "tilt": 20, "yaw": -5, "focal": 1.6},
        "The best-scoring outline",
        _draw_ratios,
        chart=True,
    ),
    "trust": Group(
        ("phi_v_max", "rho_v_max"),
        {"seed": 0, "angle": 55, "tilt": 15, "yaw": 3, "curl": 60},
        "What V did, and its limits",
        _draw_correction,
        chart=True,
    ),
}


def tune(name: str) -> None:
    """Sliders for one of the `GROUPS`, over what they act on, the hexangle that wins and the page."""
    group = GROUPS[name]
    scene = render(**group.scene)
    photo, truth = scene.photo, scene.vertices  # the widget outlives this call, and need not hold the large page
    small = shrink(photo, 240)

    def draw(**constants: Any) -> str:
        parameters = paper.Parameters(**constants)
        location = paper.locate(photo, parameters)
        if location.vertices is None:
            verdict, page, words = "Refused", NO_PAGE, location.reason
        else:
            verdict, page = "The page", warp_halves(photo, location.vertices)
            miss = np.linalg.norm(location.vertices - truth, axis=1).max()
            words = f"Accepted, with its worst vertex {miss:.0f} photo pixels from the truth."
        winner = f"The winner: {location.best.hexangle.alternative}" if location.best else "No winner"
        panels: dict[str, Panel] = {group.title: 0.9 if group.chart else small, winner: small, verdict: page}
        evidence, outline, _ = gallery(panels, height=3.4)
        if len(location.tops.corners) and len(location.bottoms.corners):
            group.draw(Clues(location, parameters), evidence)
        if location.best:
            draw_hexangle(outline, location.best.corrected, GREY if location.reason else BLUE)
        return words

    published = paper.Parameters()
    sliders = {}
    for constant in group.constants:
        label, low, high, step = SLIDERS[constant]
        sliders[constant] = slider(label, low, high, getattr(published, constant), step)
    explore(draw, **sliders)
