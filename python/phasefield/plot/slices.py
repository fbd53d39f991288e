"""A plane through a 3D snapshot, with the cells' own polynomials evaluated at each pixel."""

import numpy as np

from ..errors import Error
from .patches import Field
from .raster import Raster


def slice_raster(field: Field, axis: int, position: float, width: int, height: int) -> Raster:
    """The plane on which the coordinate `axis` is `position`, across the field's bounding box."""
    mesh = field.snapshot.mesh
    low, high = (bound[axis] for bound in mesh.bounds)
    if not abs(position - np.clip(position, low, high)) <= 1e-6 * (high - low):
        raise Error(f"the slice misses the mesh, where {'xyz'[axis]} runs from {low:g} to {high:g}.")
    # A plane along the cells' faces would fall now to one side and now to the other.
    position = np.clip(position, low, high)
    position += 1e-8 * (high - low) * (1 if position < (low + high) / 2 else -1)
    others = [other for other in range(3) if other != axis]
    lines = [field.lower[d] + (np.arange(n) + 0.5) / n * (field.upper[d] - field.lower[d])
             for d, n in zip(others, (width, height))]
    points = np.insert(np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2), axis, position, axis=1)
    cells, places = mesh.locate(points)
    evaluate = mesh.nearest_node_values if field.has_labels else mesh.interpolate
    values = evaluate(field.cells[..., 3], cells, places).reshape(height, width)
    cells = cells.reshape(height, width)
    on_edge = (cells != np.roll(cells, 1, axis=0)) | (cells != np.roll(cells, 1, axis=1))
    return Raster(values, np.ones_like(values), on_edge.astype(float))
