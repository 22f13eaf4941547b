"""Runs in a notebook's kernel, and records what a page without a kernel needs: frames, and stand-ins for data.

Both go out as outputs of the type application/json. docs/website.md describes the cells' metadata.
"""

import base64
import gc
import itertools
import math
import operator
import re
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display

from unfolder.teaching.figures.style import encode, image_format
from unfolder.teaching.widgets import controls

MOST_FRAMES = 30  # of a figure whose cell does not list its frames
MOST_STOPS = 12  # of one slider in such a figure

Stops = dict[str, Any]  # a control's values, each under its label


class Recorder:
    """Watches `explore` in the notebook whose globals are `names`. A `draft` has only each control's ends."""

    def __init__(self, names: dict[str, Any], draft: bool) -> None:
        self.names = names
        self.draft = draft
        self.explored: list[tuple[Callable, dict]] = []
        self.recorded: list[tuple[Callable, dict]] = []
        self.shown: dict[Any, Stops] = {}  # for each control, the values that its frames have
        explore = controls.explore

        def watched(draw: Callable, **knobs: Any) -> None:
            self.explored.append((draw, knobs))
            explore(draw, **knobs)

        controls.explore = watched

    def record(self, frames: str | None, stand_in: str | None) -> None:
        """Call this after each cell, with its metadata. A later cell may change the names that a figure uses."""
        if stand_in:
            _send(stand_in=re.sub("<<(.+?)>>", lambda field: repr(eval(field[1], self.names)), stand_in))
        for number, (draw, knobs) in enumerate(self.explored):
            grids = eval(frames, self.names) if frames else [_even_grid(knobs)]
            with warnings.catch_warnings(action="error"):
                stops = _send_frames(number, draw, knobs, grids, self.draft)
            self.shown |= {knob: stops[name] for name, knob in knobs.items() if not hasattr(knob, "backdrop")}
        self.recorded += self.explored
        self.explored.clear()

    def has_shown(self, knob: Any, value: Any) -> bool:
        """Whether a frame has this value of a control. The tests then need not try it again."""
        return knob in self.shown and _stops(knob, [value]).keys() <= self.shown[knob].keys()


def _send(**data: Any) -> None:
    display({"application/json": data}, raw=True)


def _stops(knob: Any, values: Any) -> Stops:
    """A slider's or a choice's values with their labels. The places of a point editor come labelled."""
    if isinstance(values, dict):
        return values
    if hasattr(knob, "options"):
        return {label: value for label, value in zip(knob._options_labels, knob._options_values) if value in values}
    return {f"{value:g}": value for value in values}


def _spread(knob: Any, count: int) -> list:
    """About `count` values of a slider, with its ends and its start among them; or all those of a choice."""
    if hasattr(knob, "options"):
        return list(knob._options_values)
    if not hasattr(knob, "step"):
        raise ValueError("this control needs `frames` in its cell's metadata; see docs/website.md")
    steps = np.unique(np.rint(np.linspace(0, (knob.max - knob.min) / knob.step, count)))
    return sorted({knob.value, *(type(knob.value)(round(knob.min + knob.step * step, 9)) for step in steps)})


def _even_grid(knobs: dict) -> dict[str, list]:
    """Every combination of the controls, with as many stops on each slider as MOST_FRAMES allows."""
    for count in range(MOST_STOPS, 1, -1):
        grid = {name: _spread(knob, count) for name, knob in knobs.items()}
        if math.prod(map(len, grid.values())) <= MOST_FRAMES:
            break
    return grid


def _send_frames(number: int, draw: Callable, knobs: dict, grids: list[dict], draft: bool) -> dict[str, Stops]:
    """Draw every combination of each grid, and return each control's stops. One that is left out stays at its start."""
    start = {name: _stops(knob, [knob.value]) for name, knob in knobs.items() if not hasattr(knob, "backdrop")}
    for name in knobs.keys() - start.keys():  # a point editor starts at the first of its places
        start[name] = dict([next(iter(grids[0][name].items()))])
    stops: dict[str, Stops] = {name: {} for name in knobs}
    settings = []
    for grid in [{}, *grids]:
        axes = {name: _stops(knob, grid[name]) if name in grid else start[name] for name, knob in knobs.items()}
        settings += itertools.product(*axes.values())
        for name in knobs:
            stops[name] |= axes[name]
    if draft:
        settings = _at_the_ends(settings, [_described(knob, stops[name]) for name, knob in knobs.items()])
        for name, labels in zip(knobs, zip(*settings)):
            stops[name] = {label: value for label, value in stops[name].items() if label in labels}

    for count, labels in enumerate(dict.fromkeys(settings), 1):
        caption = draw(**{name: stops[name][label] for name, label in zip(knobs, labels)})
        picture = base64.b64encode(encode(plt.gcf())).decode()
        _send(figure=number, labels=labels, caption=caption or "", kind=image_format(plt.gcf()), picture=picture)
        plt.close("all")
        if count % controls.REDRAWS_PER_SWEEP == 0:
            gc.collect()
    _send(figure=number, controls=[_described(knob, stops[name]) for name, knob in knobs.items()])
    gc.collect()
    return stops


def _at_the_ends(settings: list[tuple], controls: list[dict]) -> list[tuple]:
    """Of all the settings: the start, the last, and for both ends of each control the one nearest to the start."""
    start = settings[0]
    nearest_first = sorted(settings, key=lambda labels: sum(map(operator.ne, labels, start)))
    ends = [(index, control["labels"][end]) for index, control in enumerate(controls) for end in (0, -1)]
    at_ends = [next(labels for labels in nearest_first if labels[index] == label) for index, label in ends]
    return [start, *at_ends, settings[-1]]


def _described(knob: Any, stops: Stops) -> dict:
    slides = hasattr(knob, "step")
    if hasattr(knob, "options"):
        labels = [label for label in knob._options_labels if label in stops]
    else:
        labels = sorted(stops, key=float) if slides else list(stops)
    return {"name": getattr(knob, "description", ""), "slides": slides, "labels": labels}
