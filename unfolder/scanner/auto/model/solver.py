"""Linear least squares over a mesh: one step of Gauss-Newton.

A residual touches only nodes that lie within three neighbouring rows. So if the unknowns are taken two rows at a
time, each block meets only the block before it and the block after it, and they can be eliminated in one sweep.
The tests hold this to the plain, dense solution.
"""

from dataclasses import dataclass

import numpy as np

from ....geometry import Array

DAMPING = 1e-4  # cost of each unknown's squared move; it keeps one that nothing holds in its place


@dataclass(frozen=True, eq=False)
class Term:
    """Residuals that should be zero, each already divided by how far it may plausibly be off.

    They come in n groups of m, and each group depends on k nodes.

    Attributes
    ----------
    cost : float
        What they amount to, for comparing two shapes.
    residuals : (n, m)
    nodes : (n, k)
        The nodes' numbers.
    by_nodes : (n, m, k, 3)
        The residuals' derivatives by those nodes' coordinates.
    by_shared : (n, m, g) or None
        Their derivatives by `Mesh.shared`, if they depend on it.
    """

    cost: float
    residuals: Array
    nodes: Array
    by_nodes: Array
    by_shared: Array | None = None


def by_cell(cost: float, residuals: Array, nodes: Array, by_nodes: Array) -> Term:
    """A term of (n,) single residuals on the (n, 4) nodes of their cells. Grouped by cell, they add up far faster."""
    order = np.argsort(nodes[:, 0], kind="stable")
    is_first = np.diff(nodes[order, 0], prepend=-1) > 0
    firsts, group = np.flatnonzero(is_first), is_first.cumsum() - 1
    place = np.arange(len(order)) - firsts[group]

    shape = len(firsts), place.max(initial=0) + 1  # shorter groups are filled up with zeros
    grouped_residuals, grouped_slopes = np.zeros(shape), np.zeros((*shape, 4, 3))
    grouped_residuals[group, place] = residuals[order]
    grouped_slopes[group, place] = by_nodes[order]
    return Term(cost, grouped_residuals, nodes[order[firsts]], grouped_slopes)


class NormalEquations:
    """The sums JᵀJ and Jᵀr, for a mesh of `rows` by `columns` nodes and some `shared` unknowns."""

    def __init__(self, rows: int, columns: int, shared: int) -> None:
        numbers = np.arange(rows * columns)
        # Blocks are smallest if they run the short way across the mesh.
        place = numbers if columns <= rows else numbers.reshape(columns, rows).T.ravel()
        self.unknowns = (3 * place[:, None] + np.arange(3)).reshape(rows, columns, 3)
        self.size = 2 * 3 * min(rows, columns)  # unknowns in a block
        self.blocks = (max(rows, columns) + 1) // 2
        self.band = np.zeros((self.blocks, self.size, 3 * self.size))  # against the block before, itself, and after
        self.border = np.zeros((self.blocks * self.size, 1 + shared))  # against the residual, then the shared
        self.corner = np.zeros((1 + shared, 1 + shared))  # those against each other

    def add(self, term: Term) -> None:
        """Add each group's small JᵀJ and Jᵀr to the sums, at the places of its nodes' unknowns."""
        n, m, k, _ = term.by_nodes.shape
        J = term.by_nodes.reshape(n, m, 3 * k)
        J_transposed = np.ascontiguousarray(J.swapaxes(1, 2))
        rest = term.residuals[..., None]  # the columns of the `border`: the residual, then the shared derivatives
        if term.by_shared is not None:
            rest = np.concatenate([rest, term.by_shared], axis=2)
        width = rest.shape[2]

        unknowns = self.unknowns.reshape(-1, 3)[term.nodes].reshape(n, 3 * k)
        first_column = (unknowns // self.size - 1) * self.size  # the unknown at which its row of the band begins
        # Indices into the flattened `band` and `border`: row times row length, plus column.
        in_band = (3 * self.size * unknowns - first_column)[:, :, None] + unknowns[:, None, :]
        in_border = (self.border.shape[1] * unknowns)[:, :, None] + np.arange(width)
        np.add.at(self.band.reshape(-1), in_band.ravel(), (J_transposed @ J).ravel())
        np.add.at(self.border.reshape(-1), in_border.ravel(), (J_transposed @ rest).ravel())
        rest = rest.reshape(-1, width)
        self.corner[:width, :width] += rest.T @ rest

    def solve(self) -> tuple[Array, Array, Array]:
        """The best move of the (rows, columns, 3) nodes, that of the shared unknowns, and the latter's covariance."""
        response = self._solve_band(self.border)
        reduced = self.corner - self.border.T @ response  # what is left once the nodes have followed
        covariance = np.linalg.inv(reduced[1:, 1:] + DAMPING * np.eye(len(reduced) - 1))
        shared_by = -covariance @ reduced[1:, 0]
        nodes_by = -response[:, 0] - response[:, 1:] @ shared_by
        return nodes_by[self.unknowns], shared_by, covariance

    def _solve_band(self, right_sides: Array) -> Array:
        """Gaussian elimination, a block at a time: down the mesh, and back up."""
        before, own, after = np.split(self.band, 3, axis=2)
        own = own + DAMPING * np.eye(self.size)
        x = right_sides.reshape(self.blocks, self.size, -1).copy()
        follows = np.empty_like(own)  # how each block moves with the next one
        for k in range(self.blocks):
            if k > 0:
                own[k] -= before[k] @ follows[k - 1]
                x[k] -= before[k] @ x[k - 1]
            solved = np.linalg.solve(own[k], np.hstack([after[k], x[k]]))
            follows[k], x[k] = solved[:, : self.size], solved[:, self.size :]
        for k in range(self.blocks - 2, -1, -1):
            x[k] -= follows[k] @ x[k + 1]
        return x.reshape(right_sides.shape)
