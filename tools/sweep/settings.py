"""What the sweep changes. A number is about halved and doubled, and a switch is flipped."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from itertools import product
from typing import Any
from unittest.mock import patch

from unfolder import pixels, ridges, twins, warp
from unfolder.paper import AS_WRITTEN, Choices, Parameters, crease, edges, lines, pairs, quads, refinement

STARTS = {"as written": AS_WRITTEN, "our defaults": Parameters()}
ABLATIONS = {"use_v", "alternatives"}  # these fields of Choices remove parts of the paper's own method
NUMBERS = {
    "short_side": (120, 480),
    "stroke": (5, 21),
    "min_derivative": (0.25, 1),
    "half_contrast": (1.5, 6),
    "min_path": (0.05, 0.2),
    "bands": (2, 6),
    "peaks": (8, 30),
    "min_peak": (0.05, 0.2),
    "peak_distance": (5, 20),
    "quads": (5, 20),
    "zoom": (2, 6),
    "min_arm": (1, 5, 10, 20),
}
SWITCHES = [field.name for field in fields(Choices) if field.type is bool and field.name not in ABLATIONS]
CONSTANTS = {
    "ABRUPT": (ridges, (1.5, 4, float("inf"))),
    "GAUSSIAN_REACH": (edges, (1, 4)),
    "SURPLUS": (lines, (2, 8)),
    "ON_LINE": (lines, (0.75, 3)),
    "COVERED": (quads, (0.075, 0.3)),
    "REACH": (refinement, (2, 6)),
    "SAME_CORNER": (pairs, (0.25, 1)),
    "TOUCHING": (crease, (0.5, 2)),
}
USED_WITH = {"SURPLUS": "pick_lines", "ON_LINE": "pick_lines", "SAME_CORNER": "skip_repeats"}
SIDES = {"long side": 4 / 5, "short side": 3 / 5}  # over the diagonal of a 4:3 photo; the focal length has no unit
FOLDS = ("2fold", "4fold", "8fold", "3fold")
FACTORS = (0.5, 2)
NOTHING = "nothing"


@dataclass(frozen=True)
class Setting:
    """One of the `STARTS`, with one `choice` set to `value`."""

    start: str
    choice: str = NOTHING
    value: Any = ""

    def __str__(self) -> str:
        return f"{self.start}, {self.choice}={self.value}"

    @property
    def parameters(self) -> Parameters:
        start = STARTS[self.start]
        if self.choice in NUMBERS or self.choice in SWITCHES:
            return replace(start, choices=replace(start.choices, **{self.choice: self.value}))
        if self.choice == "focal unit":
            return replace(start, focal=start.focal * SIDES[self.value])
        return start

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Make the changes that `Parameters` cannot hold."""
        if self.choice in CONSTANTS:
            module, name, value = CONSTANTS[self.choice][0], self.choice, self.value
        elif self.choice == "NumPy in place of OpenCV":
            module, name, value = (pixels, "cv2", None) if self.value == "all" else (warp, "warp_into", twins.warp_into)
        else:
            yield
            return
        with patch.object(module, name, value):
            yield


# The paper pairs all quadrilaterals. This is nearer to that, but so slow that it is tried only on halves, for speed.
MANY_PAIRS = Setting("as written", "quads", 100)


def method_settings() -> Iterator[Setting]:
    """Each start, and each change to the method."""
    for start, parameters in STARTS.items():
        yield Setting(start)
        for name, values in NUMBERS.items():
            yield from (Setting(start, name, value) for value in values if value != getattr(parameters.choices, name))
        for name in SWITCHES:
            yield Setting(start, name, not getattr(parameters.choices, name))
        for name, (_, values) in CONSTANTS.items():
            if name not in USED_WITH or getattr(parameters.choices, USED_WITH[name]):
                yield from (Setting(start, name, value) for value in values)
        yield from (Setting(start, "focal unit", side) for side in SIDES)
        yield from (Setting(start, "NumPy in place of OpenCV", part) for part in ("warp", "all"))


def scene_changes() -> Iterator[tuple[str, float]]:
    """The changes to the renders: a fold, and the factor by which its angle is multiplied."""
    return product(FOLDS, FACTORS)
