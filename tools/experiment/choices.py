"""The method as written, and the same with one choice of ours changed."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import Any
from unittest.mock import patch

from unfolder import ridges
from unfolder.evaluation import Sample
from unfolder.evaluation.systems import Output, System, Unfolder
from unfolder.geometry import Array, to_grid
from unfolder.paper import AS_WRITTEN, Choices, Parameters, locate
from unfolder.warp import PageMap


@dataclass(frozen=True)
class Search(System):
    """The paper's search, without its warp: acceptance, mm and tear need no page. `abrupt` replaces `ridges.ABRUPT`."""

    parameters: Parameters
    abrupt: float | None = None

    def __call__(self, sample: Sample, pixels: Array) -> Output:
        vertices = self.vertices(pixels)
        if vertices is None:
            return Output()
        page_map = PageMap.from_grid(to_grid(vertices, (2, 1)))
        return Output(pixels[:1, :1], page_map.to_photo, figures={"tear": page_map.tear()})

    def vertices(self, pixels: Array) -> Array | None:
        with patch.object(ridges, "ABRUPT", self.abrupt) if self.abrupt else nullcontext():
            return locate(pixels, self.parameters).vertices

    def code(self) -> list[Path]:
        return Unfolder().code()


def changed(start: Parameters = AS_WRITTEN, **choices: Any) -> Search:
    return Search(replace(start, choices=replace(start.choices, **choices)))


def alone(**values: Any) -> dict[str, Search]:
    return {f"{name}={value}": changed(**{name: value}) for name, value in values.items()}


OURS = Parameters()
STARTS = {"as-written": Search(AS_WRITTEN), "paper": Search(OURS)}
DEPARTURES = alone(
    **{name: ours for name, ours in vars(Choices()).items() if ours != getattr(AS_WRITTEN.choices, name)}
)
# Where the text can be read another way, and the two values that ref. 5 is reported to use.
# It erases strokes of up to 2 px of the working image, which are 6 px of the enlarged one.
OTHER_WAY = {"regression": True, "longest_arms": True, "min_peak": 0.2, "stroke": 7}
READINGS = alone(**OTHER_WAY) | {"all four readings": changed(**OTHER_WAY)}
# Of the values where the paper is silent, those that moved a result most when all were halved and doubled.
CONSTANTS = {
    **alone(short_side=120, stroke=21, min_path=0.2, peak_distance=5),
    **alone(short_side=480, peak_distance=20),
    "ABRUPT=inf": Search(AS_WRITTEN, abrupt=inf),
}
# The limit on the arms was made for edges between pixels, so the two are also tried together.
TOGETHER = {"subpixel=True, min_arm=10": changed(subpixel=True, min_arm=10)}
SETTINGS = STARTS | DEPARTURES | TOGETHER | READINGS | CONSTANTS
WORST = "min_arm=10"  # of the SETTINGS, it has the fewest good pages. OCR is slow, so it reads this and the STARTS.
ANGLES = {"half the angle": 0.5, "twice the angle": 2}  # of the renders' folds

# These take parts of the paper's own method away, so they are no settings. Notebook 10 draws them.
ABLATIONS = {
    "as-written": STARTS["as-written"],
    "no-v": changed(use_v=False),
    **{f"only {name}": changed(alternatives=(name,)) for name in OURS.choices.alternatives},
    "no limits on V": Search(replace(AS_WRITTEN, phi_v_max=inf, rho_v_max=inf)),
    "no aspect filter": Search(replace(AS_WRITTEN, aspect_tolerance=inf)),
}
