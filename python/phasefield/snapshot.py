"""The fields at one time, as functions of position."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .aliases import Array
from .errors import Error
from .mesh import Mesh
from .vtu import SnapshotReader

Shape = int | Sequence[int] | None
MOST_DEFAULT_VALUES = 1 << 22


def are_labels(name: str, values: Array) -> bool:
    """The numbers of grains must not be interpolated. A user's own array may have the same name."""
    return name == "grain" and bool((values == np.rint(values)).all())


class Snapshot:
    def __init__(self, path: Path, periodic: str = "") -> None:
        """`periodic` holds the letters of the periodic directions."""
        self.file = SnapshotReader(path)
        self.points = self.file.points()
        self.mesh = Mesh(self.points)
        self.periodic = [axis for axis in range(self.mesh.n_coordinates) if "xyz"[axis] in periodic]

    def sample(self, field: str, points: ArrayLike) -> Array:
        nodal, n = self.file.values(field), self.mesh.n_coordinates
        try:
            given = np.array(points, dtype=float)
        except (TypeError, ValueError):
            raise Error(f"the points must be an array of numbers, with {n} for each point.") from None
        if (n == 1 and given.ndim < 2) or given.shape == (0,):
            given = np.repeat(given[..., None], n, axis=-1)
        if given.shape[-1:] != (n,):
            raise Error(f"the points have the shape {given.shape}, and a point of this domain has {n} "
                        f"coordinate{'s' * (n > 1)}. Give one row for each point.")
        flat = given.reshape(-1, n)
        flat[~np.isfinite(flat)] = np.nan
        for axis in self.periodic:
            low, high = (bound[axis] for bound in self.mesh.bounds)
            is_beyond = (flat[:, axis] < low) | (flat[:, axis] > high)
            flat[is_beyond, axis] = low + (flat[is_beyond, axis] - low) % (high - low)
        evaluate = self.mesh.nearest_node_values if are_labels(field, nodal) else self.mesh.interpolate
        return evaluate(nodal, *self.mesh.locate(flat)).reshape(given.shape[:-1])

    def default_shape(self) -> list[int]:
        """The voxels are cubes, as Initial data expects, but a side that is thinner than one gets one."""
        counts, sides = self.mesh.node_counts(), self.mesh.bounds[1] - self.mesh.bounds[0]
        is_divided = counts > 1.5 * self.mesh.degree
        density = (counts / sides)[is_divided].max() if is_divided.any() else self.mesh.degree / sides.max()
        while np.maximum(1, density * sides).prod() > 1.001 * MOST_DEFAULT_VALUES:
            density *= 0.99
        return [max(1, round(count)) for count in density * sides]

    def axes(self, shape: Shape) -> list[Array]:
        """The centres of equal cells that fill the bounding box, along each direction."""
        if self.mesh.is_surface:
            raise Error("a surface has no inside for a grid to fill. Use sample, with points on the surface.")
        n = self.mesh.n_coordinates
        counts = np.array(self.default_shape() if shape is None else shape)
        if counts.shape not in [(), (n,)] or counts.dtype.kind not in "iu" or counts.min() < 1:
            raise Error(f"the shape is {shape}, and must be one positive whole number, or one for each of "
                        f"the domain's {n} directions.")
        return [low + (np.arange(count) + 0.5) * (high - low) / count
                for low, high, count in zip(*self.mesh.bounds, np.broadcast_to(counts, n))]

    def grid(self, field: str, shape: Shape) -> Array:
        coordinates = np.meshgrid(*self.axes(shape), indexing="ij", copy=False)
        return self.sample(field, np.stack(coordinates, axis=-1))
