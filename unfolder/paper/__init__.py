"""Sections 2.1 to 2.4 of the paper, one file per step. Start at `pipeline`; docs/paper.md is the map.

"Not in the paper" marks what we added or had to guess. "Ref. 5" is the paper's reference for section 2.1: Tropin et
al. (2021). Throughout, `Edges` holds both edge maps, and an `EdgeMap` is one of them.
"""

from ..ridges import path_graphs, thin
from .continuity import common_point, concurrent_lines, operator_v
from .crease import crease_line_between, crease_line_near
from .edges import EdgeMap, Edges, derivative, erase_strokes, find_edges
from .fracture import Fracture, find_fracture, polylines
from .hexangle import Hexangle, form_hexangles
from .hough import dyadic_pattern, fht, find_peaks, hough_image, peak_line
from .lines import Lines, find_lines
from .parameters import AS_WRITTEN, Choices, Parameters
from .paths import path_of_segment
from .pipeline import Location, locate
from .quads import Quads, find_quads
from .ranking import Candidate, correction, half_ratios, rank, rejection
from .refinement import refine_quads
from .score import ContourScore, contour_scores

__all__ = [
    "AS_WRITTEN",
    "Candidate",
    "Choices",
    "ContourScore",
    "EdgeMap",
    "Edges",
    "Fracture",
    "Hexangle",
    "Lines",
    "Location",
    "Parameters",
    "Quads",
    "common_point",
    "concurrent_lines",
    "contour_scores",
    "correction",
    "crease_line_between",
    "crease_line_near",
    "derivative",
    "dyadic_pattern",
    "erase_strokes",
    "fht",
    "find_edges",
    "find_fracture",
    "find_lines",
    "find_peaks",
    "find_quads",
    "form_hexangles",
    "half_ratios",
    "hough_image",
    "locate",
    "operator_v",
    "path_graphs",
    "path_of_segment",
    "peak_line",
    "polylines",
    "rank",
    "refine_quads",
    "rejection",
    "thin",
]
