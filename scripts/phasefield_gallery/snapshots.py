"""Measures the last snapshot of a run, for the checks that need more than its statistics."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkFiltersCore import vtkContourFilter
from vtkmodules.vtkFiltersGeneral import vtkClipDataSet
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

from phasefield_runs import Result

from .entry import Finding

Array = NDArray[np.float64]


def _read(result: Result) -> Any:
    reader = vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(max(result.folder.glob("solution-*.pvtu"))))
    reader.Update()
    return reader.GetOutput()


def _cut(cutter: Any, result: Result, field: str) -> Any:
    cutter.SetInputData(_read(result))
    cutter.SetInputArrayToProcess(0, 0, 0, vtkDataObject.FIELD_ASSOCIATION_POINTS, field)
    cutter.Update()
    return cutter.GetOutput()


def _level_set(result: Result, field: str, level: float) -> Any:
    contour = vtkContourFilter()
    contour.SetValue(0, level)
    return _cut(contour, result, field)


def _size(cells: Any) -> float:
    """Their length, area or volume."""
    integrator = vtkIntegrateAttributes()
    integrator.SetInputData(cells)
    integrator.Update()
    totals = integrator.GetOutput().GetCellData()
    (name,) = filter(totals.HasArray, ("Length", "Area", "Volume"))
    return float(totals.GetArray(name).GetValue(0))


def _points(cells: Any) -> Array:
    return np.array(vtk_to_numpy(cells.GetPoints().GetData()), dtype=np.float64)


def points_and_values(result: Result, field: str) -> tuple[Array, Array]:
    grid = _read(result)
    return _points(grid), np.array(vtk_to_numpy(grid.GetPointData().GetArray(field)), dtype=np.float64)


def points_at_level(result: Result, field: str, level: float) -> Array:
    return _points(_level_set(result, field, level))


def share_above(result: Result, field: str, level: float) -> float:
    """The fraction of the domain in which the field exceeds the level."""
    clip = vtkClipDataSet()
    clip.SetValue(level)
    return _size(_cut(clip, result, field)) / _size(_read(result))


def energy_of_interfaces(result: Result, field: str, level: float, tension: float,
                         tolerance: float) -> Finding:
    """Once the phases have formed, the free energy is the tension times the size of the interfaces."""
    return Finding("The last free energy for each unit of interface",
                   result.last("free_energy") / _size(_level_set(result, field, level)),
                   "the exact profile of a flat interface", tension, tolerance)
