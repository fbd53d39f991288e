"""What is seen of a snapshot, as patches: 2D cells, outer faces of 3D cells, or the triangles of a cut.

An array of patches has the shape (patch, node, node, 4). The nodes are equispaced in the cell, and the last
axis holds x, y, z and the field. phasefield writes each cell's own points in that order.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersCore import vtkContourFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

from .results import Array, PlotError


def read_grid(path: Path) -> Any:
    if not path.is_file():
        raise PlotError(f"the snapshot {path} is missing.")
    # VTK reports a failure only by printing it.
    messages = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    reader = vtkXMLPUnstructuredGridReader() if path.suffix == ".pvtu" else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    if "ERROR" in messages.GetOutput() or reader.GetOutput().GetNumberOfCells() == 0:
        raise PlotError(f"the snapshot {path} is damaged, or a piece of it is missing.")
    return reader.GetOutput()


def scalar_arrays(data: Any) -> dict[str, Array]:
    """With a vector or a symmetric tensor taken apart, as into displacement_x or stress_xy."""
    arrays = {}
    for k in range(data.GetNumberOfArrays()):
        name, values = data.GetArrayName(k), vtk_to_numpy(data.GetArray(k))
        if values.ndim == 1:
            arrays[name] = values
        else:
            suffixes = ["x", "y", "z"] if values.shape[1] == 3 else ["xx", "yy", "zz", "xy", "yz", "xz"]
            for suffix, component in zip(suffixes, values.T):
                arrays.setdefault(f"{name}_{suffix}", component)
    return arrays


class Field:
    """One field of one snapshot. By default it is the first."""

    def __init__(self, path: Path, name: str | None) -> None:
        self.grid = grid = read_grid(path)
        data = grid.GetPointData()
        arrays = scalar_arrays(data)
        names = list(arrays)
        self.dimension: int = grid.GetCell(0).GetCellDimension()
        shape = [round(grid.GetCell(0).GetNumberOfPoints() ** (1 / self.dimension))] * self.dimension
        if not names or grid.GetNumberOfPoints() != grid.GetNumberOfCells() * np.prod(shape):
            raise PlotError(f"{path} is not a snapshot of phasefield.")
        self.name: str = name or names[0]
        if self.name not in names:
            raise PlotError(f"{path} has no field '{name}'. It has {', '.join(names)}.")
        points = vtk_to_numpy(grid.GetPoints().GetData())
        values = arrays[self.name]
        self.cells: Array = np.column_stack([points, values]).reshape(-1, *shape, 4)
        self.lower: Array = points.min(axis=0)
        self.upper: Array = points.max(axis=0)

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
        return self.cut(self.cells[..., 3] - value)

    def plane(self, axis: int, position: float) -> Array:
        low, high = self.lower[axis], self.upper[axis]
        margin = 1e-6 * (high - low)
        if not low - margin <= position <= high + margin:
            raise PlotError(f"the slice misses the mesh, where {'xyz'[axis]} runs from {low:g} to {high:g}.")
        # A plane along the cells' faces would be hit or missed by rounding.
        position += 2 * margin if position < (low + high) / 2 else -2 * margin
        return self.cut(self.cells[..., axis] - position)

    def cut(self, distance: Array) -> Array:
        """The triangles on which `distance`, given at the nodes, is zero."""
        if self.dimension != 3:
            raise PlotError("--slice and --contour need a 3D run.")
        array = numpy_to_vtk(distance.ravel(), deep=True)
        array.SetName("distance to the cut")
        self.grid.GetPointData().AddArray(array)
        self.grid.GetPointData().SetActiveScalars(array.GetName())
        contour = vtkContourFilter()
        contour.SetInputData(self.grid)
        contour.SetValue(0, 0.0)
        contour.ComputeNormalsOff()
        contour.Update()
        surface = contour.GetOutput()
        if surface.GetNumberOfPolys() == 0:
            return np.empty((0, 2, 2, 4))
        nodes = np.column_stack([vtk_to_numpy(surface.GetPoints().GetData()),
                                 vtk_to_numpy(surface.GetPointData().GetArray(self.name))])
        a, b, c = nodes[vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3).T]
        # The fourth corner is kept just apart from the third, so that there is a normal there.
        corners: Array = np.stack([a, b, c, c + 1e-3 * (b - a)], axis=1)
        return corners.reshape(-1, 2, 2, 4)
