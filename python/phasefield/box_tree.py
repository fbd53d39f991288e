"""A bounding volume hierarchy, which finds the boxes that hold each of many points."""

import numpy as np

from .aliases import Array, Indices


class BoxTree:
    """A complete binary tree. Each node splits its boxes in half along the axis on which they spread most."""

    def __init__(self, lower: Array, upper: Array) -> None:
        n_boxes, n_axes = lower.shape
        depth = (n_boxes - 1).bit_length()
        # The leaves that are left over repeat a box while the tree is sorted, and are then emptied.
        self.boxes = np.arange(2**depth) * n_boxes // 2**depth
        is_repeat = np.diff(self.boxes, prepend=-1) == 0
        centres = (lower + upper)[self.boxes] / 2
        order = np.arange(2**depth)
        for level in range(depth):
            groups = centres[order].reshape(2**level, -1, n_axes)
            keys = groups[np.arange(2**level), :, np.ptp(groups, axis=1).argmax(axis=1)]
            order = np.take_along_axis(order.reshape(keys.shape), keys.argsort(kind="stable"), 1).ravel()
        self.boxes = self.boxes[order]
        self.levels = [(np.where(is_repeat[order], np.inf, lower[self.boxes].T),
                        np.where(is_repeat[order], -np.inf, upper[self.boxes].T))]
        for _ in range(depth):
            low, high = self.levels[0]
            self.levels.insert(0, (np.minimum(low[:, ::2], low[:, 1::2]),
                                   np.maximum(high[:, ::2], high[:, 1::2])))

    def pairs(self, points: Array) -> tuple[Indices, Indices]:
        """The indices of a point and of a box that holds it, sorted by point."""
        coordinates = np.ascontiguousarray(points.T)
        held, nodes = np.arange(len(points)), np.zeros(len(points), dtype=np.intp)
        for level, (lower, upper) in enumerate(self.levels):
            if level > 0:
                held, nodes = np.repeat(held, 2), np.repeat(2 * nodes, 2)
                nodes[1::2] += 1
            is_inside = np.ones(len(held), dtype=bool)
            for along_axis, low, high in zip(coordinates, lower, upper):
                place = along_axis[held]
                is_inside &= (low[nodes] <= place) & (place <= high[nodes])
            held, nodes = held[is_inside], nodes[is_inside]
        return held, self.boxes[nodes]
