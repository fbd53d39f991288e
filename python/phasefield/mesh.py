"""The cells of a snapshot, and the search for the cell and the place within it that hold a point."""

from functools import cached_property

import numpy as np

from . import lagrange
from .aliases import Array, Indices
from .box_tree import BoxTree

ROUNDING = 1e-9
# Of a cell's size: by how much a point may miss it. Polynomials only approximate a curved wall or a surface.
MISS_OF_STRAIGHT_CELL = 1e-7
MISS_OF_CURVED_CELL = 2e-3
MISS_OF_SURFACE = 0.1
POINTS_AT_ONCE = 1 << 14


def extremes(cells: Array) -> tuple[Array, Array]:
    """Of each cell's nodes."""
    nodes = np.ascontiguousarray(np.moveaxis(cells.reshape(len(cells), -1, cells.shape[-1]), 1, 0))
    return nodes.min(axis=0), nodes.max(axis=0)


def least_squares(matrices: Array, vectors: Array) -> Array:
    """By the normal equations, scaled so that neither a flat cell nor a vanishing tangent breaks them."""
    scales = np.maximum(np.linalg.norm(matrices, axis=1), 1e-150)
    columns = matrices / scales[:, None]
    rows = columns.transpose(0, 2, 1)
    normal = rows @ columns + 1e-15 * np.eye(matrices.shape[2])
    solution: Array = np.linalg.solve(normal, rows @ vectors[..., None])[..., 0] / scales
    return solution


def gauss_newton(cells: Array, points: Array, places: Array) -> tuple[Array, Array]:
    """Moves each place within its cell's unit cube towards its point. Also gives the distance left."""
    misses = np.zeros(len(points))
    active = np.arange(len(points))
    for _ in range(30):
        if not len(active):
            break
        before, nodes = places[active], cells[active]
        residuals = points[active] - lagrange.evaluate(nodes, before)
        misses[active] = np.linalg.norm(residuals, axis=1)
        steps = least_squares(lagrange.tangents(nodes, before), residuals)
        places[active] = after = np.clip(before + steps, 0, 1)
        # A place that is held at a face converges slowly, and its point is outside anyway.
        active = active[np.abs(after - before).max(axis=1) > 1e-12 + 1e-2 * np.abs(steps).max(axis=1)]
    return places, misses


class Mesh:
    def __init__(self, points: Array) -> None:
        """`points` has the shape (cell, node, ..., node, 3)."""
        self.dimension = points.ndim - 2
        self.degree = points.shape[1] - 1
        lower, upper = extremes(points)
        extent = upper.max(axis=0) - lower.min(axis=0)
        self.is_surface = bool(self.dimension == 2 and extent[2] > ROUNDING * extent.max())
        self.n_coordinates = n = 3 if self.is_surface else self.dimension
        self.cells, self.cell_lower, self.cell_upper = points[..., :n], lower[:, :n], upper[:, :n]
        self.sizes: Array = np.linalg.norm(upper - lower, axis=1)
        self.noise = 1e-14 * max(np.abs(lower).max(), np.abs(upper).max())

    @cached_property
    def corners(self) -> Array:
        return self.cells[(slice(None), *[slice(None, None, self.degree)] * self.dimension)]

    @cached_property
    def bulges(self) -> Array:
        """A bound on each cell's distance from one with straight edges: twice that of its nodes."""
        straight = lagrange.resample(self.corners, self.dimension, self.degree + 1)
        bulges = 2 * np.linalg.norm(self.cells - straight, axis=-1).reshape(len(straight), -1).max(axis=1)
        return np.where(bulges > ROUNDING * self.sizes + self.noise, bulges, 0)

    @cached_property
    def affine_maps(self) -> tuple[Array, Array, Array]:
        """Of the nearest parallelepiped: its centre, its inverse Jacobian, and its distance from the cell."""
        middle = np.full((len(self.cells), self.dimension), 0.5)
        centres, jacobians = lagrange.evaluate(self.corners, middle), lagrange.tangents(self.corners, middle)
        offsets = np.indices([2] * self.dimension).reshape(self.dimension, -1) - 0.5
        fitted = centres[:, None] + (jacobians @ offsets).transpose(0, 2, 1)
        misfits = np.linalg.norm(self.corners.reshape(fitted.shape) - fitted, axis=2).max(axis=1)
        inverses = np.stack([least_squares(jacobians, np.broadcast_to(unit, centres.shape))
                             for unit in np.eye(self.n_coordinates)], axis=-1)
        return centres, inverses, misfits + self.bulges

    @cached_property
    def allowed_misses(self) -> Array:
        shares = np.where(self.bulges > 0, MISS_OF_CURVED_CELL, MISS_OF_STRAIGHT_CELL)
        misses: Array = np.where(self.is_surface, MISS_OF_SURFACE, shares) * self.sizes + self.noise
        return misses

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The domain's bounding box. A curved wall may reach it between two nodes."""
        lower, upper = self.cell_lower.min(axis=0), self.cell_upper.max(axis=0)
        gaps = np.minimum(self.cell_lower - lower, upper - self.cell_upper).min(axis=1)
        outermost = self.cells[gaps < self.bulges]
        for start in range(0, len(outermost), 64):
            low, high = extremes(lagrange.resample(outermost[start:start + 64], self.dimension, 25))
            lower, upper = np.minimum(lower, low.min(axis=0)), np.maximum(upper, high.max(axis=0))
        return lower, upper

    @cached_property
    def tree(self) -> BoxTree:
        margins = (self.bulges + self.allowed_misses)[:, None]
        return BoxTree(self.cell_lower - margins, self.cell_upper + margins)

    def project(self, points: Array, cells: Indices) -> tuple[Array, Array]:
        """The place in each cell that is nearest to its point, and by how much that misses the point."""
        centres, inverses, misfits = (array[cells] for array in self.affine_maps)
        guesses = 0.5 + np.einsum("cij,cj->ci", inverses, points - centres)
        places = np.clip(guesses, 0, 1)
        misses = (np.abs(guesses - places) / np.linalg.norm(inverses, axis=2)).max(axis=1)
        is_inexact = self.is_surface | (misfits > 1e-3 * ROUNDING * self.sizes[cells] + self.noise)
        is_open = is_inexact & (misses <= misfits + self.allowed_misses[cells])
        is_curved = self.bulges[cells] > 0
        for nodes, some in (self.corners, is_open & ~is_curved), (self.cells, is_open & is_curved):
            places[some], misses[some] = gauss_newton(nodes[cells[some]], points[some], places[some])
        return places, misses

    def locate(self, points: Array) -> tuple[Indices, Array]:
        """The cell of each point, or -1 outside the domain; and its coordinates in the cell's unit cube."""
        found = np.full(len(points), -1, dtype=np.intp)
        found_places = np.zeros((len(points), self.dimension))
        for start in range(0, len(points), POINTS_AT_ONCE):
            held, cells = self.tree.pairs(points[start:start + POINTS_AT_ONCE])
            held += start
            places, misses = self.project(points[held], cells)
            near = np.flatnonzero(misses <= self.allowed_misses[cells])
            near = near[np.lexsort((misses[near], held[near]))]
            best = near[np.diff(held[near], prepend=-1) > 0]
            found[held[best]], found_places[held[best]] = cells[best], places[best]
        return found, found_places

    def interpolate(self, nodal: Array, cells: Indices, places: Array) -> Array:
        """The polynomials with these values at the nodes, at points that `locate` has found."""
        values = np.full(len(cells), np.nan)
        inside = np.flatnonzero(cells >= 0)
        for start in range(0, len(inside), POINTS_AT_ONCE):
            chosen = inside[start:start + POINTS_AT_ONCE]
            values[chosen] = lagrange.evaluate(nodal[cells[chosen]], places[chosen])
        return values

    def nearest_node_values(self, nodal: Array, cells: Indices, places: Array) -> Array:
        """For labels, between which a polynomial means nothing."""
        nodes = np.rint(places * self.degree).astype(np.intp)
        return np.where(cells >= 0, nodal[(cells, *nodes.T)], np.nan)

    def node_counts(self) -> Array:
        """The nodes along each side of the bounding box, if all cells were as small as the smallest."""
        lower, upper = self.bounds
        counts: Array = self.degree * (upper - lower) / (self.cell_upper - self.cell_lower).min(axis=0)
        return counts
