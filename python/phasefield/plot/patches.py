"""What is seen of a snapshot, as patches: 2D cells, outer faces of 3D cells, or a level surface.

An array of patches has the shape (patch, node, node, 4). The nodes are equispaced in the cell, and the last
axis holds x, y, z and the field. phasefield writes each cell's own points in that order.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..aliases import Array
from ..snapshot import Snapshot, are_labels
from .contour import level_surface


class Field:
    """One field of one snapshot. By default it is the first."""

    def __init__(self, path: Path, name: str | None) -> None:
        self.snapshot = Snapshot(path)
        file = self.snapshot.file
        self.name = name or file.names[0]
        self.dimension = file.dimension
        points = self.snapshot.points
        self.cells: Array = np.concatenate([points, file.values(self.name)[..., None]], axis=-1)
        self.has_labels = are_labels(self.name, self.cells[..., 3])
        self.lower: Array = points.reshape(-1, 3).min(axis=0)
        self.upper: Array = points.reshape(-1, 3).max(axis=0)

    def is_planar(self) -> bool:
        return bool(self.upper[2] - self.lower[2] <= 1e-9 * np.max(self.upper - self.lower))

    def outside(self) -> Array:
        return self.cells if self.dimension == 2 else self.outer_faces()

    def position_keys(self, points: Array) -> NDArray[np.int64]:
        """Equal for points that differ by rounding. The odd scale keeps mesh points away from ties."""
        steps = np.rint((points[..., :3] - self.lower) / np.max(self.upper - self.lower) * 1000003.14159)
        keys: NDArray[np.int64] = steps.astype(np.int64) @ [1, 1 << 21, 1 << 42]
        return keys

    def outer_faces(self) -> Array:
        faces = np.concatenate([self.cells.take(side, axis) for axis in (1, 2, 3) for side in (0, -1)])
        degree = faces.shape[1] - 1
        corners = faces[:, ::degree, ::degree].reshape(-1, 4, 4)
        corner_keys, centre_keys = self.position_keys(corners), self.position_keys(corners.mean(axis=1))
        _, group, counts = np.unique(centre_keys, return_inverse=True, return_counts=True)
        # Where a coarse face meets four fine ones, its centre is a corner of each.
        coarse = np.isin(centre_keys, corner_keys)
        fine = np.isin(corner_keys, centre_keys[coarse]).any(axis=1)
        outer: Array = faces[(counts[group] == 1) & ~coarse & ~fine]
        return outer

    def level_surface(self, value: float) -> Array:
        triangles = level_surface(self.snapshot.file.path, self.cells[..., 3] - value)
        a, b, c = np.pad(triangles, ((0, 0), (0, 0), (0, 1)), constant_values=value).transpose(1, 0, 2)
        # The fourth corner is kept just apart from the third, so that there is a normal there.
        corners: Array = np.stack([a, b, c, c + 1e-3 * (b - a)], axis=1)
        return corners.reshape(-1, 2, 2, 4)
