"""Pictures of the clues from which section 2.2 builds a hexangle, for the best pair of quadrilaterals."""

from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from ... import paper
from ...geometry import Array, join, meet
from .style import BLUE, GREEN, GREY, ORANGE, RED, SKY, YELLOW, draw_hexangle, draw_lines, mark, outline

LEFT, RIGHT = 0, 1
SIDE_CORNERS = [0, 3], [1, 2]  # of a quadrilateral's left side, and of its right side
CREASE_POINTS = 5, 2  # a hexangle's left one and right one


@dataclass(frozen=True)
class Clues:
    """A search, and the constants that it ran with."""

    location: paper.Location
    parameters: paper.Parameters = field(default_factory=paper.Parameters)

    @property
    def quads(self) -> tuple[Array, Array]:
        """The best top and bottom quadrilaterals."""
        return self.location.tops.corners[0], self.location.bottoms.corners[0]

    def common_path(self, side: int) -> Array | None:
        """The points of the path graph that both halves chose on this side."""
        edges = self.location.edges.vertical
        upper, lower = (paper.path_of_segment(edges, quad[SIDE_CORNERS[side]], self.parameters) for quad in self.quads)
        return edges.path(upper) if upper is not None and upper == lower else None

    def bend(self, side: int) -> paper.Fracture | None:
        """The crease point that this side's bend gives."""
        path = self.common_path(side)
        return None if path is None else paper.find_fracture(path, self.parameters)

    def alternatives(self) -> dict[str, Array]:
        """The vertices of each hexangle that this pair gives, by name."""
        hexangles = [candidate.hexangle for candidate in self.location.candidates]
        return {hexangle.alternative: hexangle.vertices for hexangle in hexangles if hexangle.pair == (0, 0)}

    def draw_matches(self, ax: Axes) -> None:
        """Equation 1: a band round each side, and the path graph that it chose. The band is red if there is none."""
        edges = self.location.edges.vertical
        for segment in (quad[corners] for quad in self.quads for corners in SIDE_CORNERS):
            label = paper.path_of_segment(edges, segment, self.parameters)
            reach = self.parameters.delta_e_min * join(*segment)[:2]
            band = np.vstack([segment + reach, segment[::-1] - reach])
            ax.fill(*band.T, color=RED if label is None else SKY, alpha=0.7)
            if label is not None:
                ax.plot(*edges.path(label).T, color=ORANGE, linewidth=1.2)

    def draw_bend(self, ax: Axes, side: int) -> None:
        """The side's common path graph, and its sharpest polyline if that is a bend."""
        if (path := self.common_path(side)) is None:
            return
        ax.plot(*path.T, color=ORANGE, linewidth=3)
        offset = (-46, 8) if side == RIGHT else (8, 8)
        if bend := self.bend(side):
            ax.plot(*bend.polyline.T, ".-", color=BLUE, linewidth=1.2)
            mark(ax, bend.vertex, [f"{bend.angle:.1f}°"], GREEN, offset)
        else:
            angles = paper.polylines(path, self.parameters)[1]
            mark(ax, path[angles.argmin()], [f"{angles.min():.1f}°"], RED, offset)

    def draw_line_near(self, ax: Axes, side: int) -> Array | None:
        """For h2 and h3: the reach round a bend, and the brightest line within it, which is returned."""
        if not (bend := self.bend(side)):
            return None
        ax.add_patch(Circle(tuple(bend.vertex), self.parameters.delta_c_max, fill=False, color=GREEN, linewidth=1.5))
        line = paper.crease_line_near(bend.vertex, self.location.horizontal, self.parameters)
        if line is not None:
            draw_lines(ax, line, SKY, linewidth=1.5)
        return line

    def draw_line_between(self, ax: Axes) -> Array | None:
        """For h4: the margins inside the top and bottom, and the brightest line between them, which is returned."""
        top, bottom = self.quads
        inward = np.array([0, self.parameters.delta_b_min])
        draw_lines(ax, [join(*top[:2] + inward), join(*bottom[2:] - inward)], GREY, linestyle="--")
        width = self.location.image.shape[1]
        line = paper.crease_line_between(top, bottom, self.location.horizontal, width, self.parameters)
        if line is not None:
            draw_lines(ax, line, SKY, linewidth=1.5)
        return line

    def draw_crease_path(self, ax: Axes, line: Array) -> None:
        """For h4: the longest path graph along the line, lengthened at both ends. It is red if it is too short."""
        edges = self.location.edges.horizontal
        near = np.abs(edges.points @ line[:2] + line[2]) < self.parameters.delta_e_min
        path = edges.path(int(np.bincount(edges.labels, near).argmax()))
        share = len(path) / self.location.image.shape[1]
        ax.plot(*path.T, color=YELLOW if share >= self.parameters.rho_l1_min else RED, linewidth=3)
        for end, way in ((path[0], -1), (path[-1], 1)):
            ax.plot([end[0], end[0] + way * self.parameters.beta], [end[1]] * 2, color="black", linewidth=2)
        mark(ax, path[len(path) // 2], [f"{share:.1%} of the width"], offset=(-48, -18), markersize=0)

    def draw_crossings(self, ax: Axes, line: Array, side: int) -> None:
        """Both quadrilaterals' sides, carried on to the crease line."""
        for quad, outer in zip(self.quads, (0, 1)):
            ends = quad[SIDE_CORNERS[side]]
            ax.plot(*np.transpose([ends[outer], meet(line, join(*ends))]), "--", color=BLUE, linewidth=1.5)

    def draw_steps(self, name: str, axes: list[Axes]) -> None:
        """How one alternative is built, on three pictures: its first point, its second, and the hexangle."""
        first, second, whole = axes
        vertices = self.alternatives()[name]
        side = RIGHT if name == "h3" else LEFT
        if name == "h4":
            line = self.draw_line_between(first)
            assert line is not None, "h4 was formed, so it has a line"
            self.draw_crease_path(first, line)
            side = min((LEFT, RIGHT), key=lambda side: self._gap_to_path(side, vertices))
            if (path := self.common_path(side)) is not None:
                first.plot(*path.T, color=ORANGE, linewidth=3)
            mark(first, vertices[CREASE_POINTS[side]], colour=GREEN)
        else:
            self.draw_bend(first, side)
            line = None if name == "h1" else self.draw_line_near(second, side)
        if line is None:
            self.draw_bend(second, RIGHT)
        else:
            draw_lines(second, line, SKY, linewidth=1.5)
            self.draw_crossings(second, line, 1 - side)
            mark(second, vertices[list(CREASE_POINTS)], colour=GREEN)
        for quad in self.quads:
            outline(whole, quad, GREY, linewidth=0.7)
        draw_hexangle(whole, vertices)

    def _gap_to_path(self, side: int, vertices: Array) -> float:
        """How far a crease point is from its side's common path. h4's first point lies exactly on it."""
        path = self.common_path(side)
        x, y = vertices[CREASE_POINTS[side]]
        return np.inf if path is None else abs(x - path[np.abs(path[:, 1] - y).argmin(), 0])
