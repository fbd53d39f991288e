"""Checks that several test files share."""

import os
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader
from xml.etree import ElementTree

from phasefield_runs import read_table

IS_DEBUG = os.environ.get("PHASEFIELD_BUILD_TYPE") == "Debug"


def reference(name):
    return read_table(Path(__file__).parent.parent / "reference" / f"{name}.csv")


def worst_energy_error(result, name):
    """Relative to the reference, at each of its times that the run reached."""
    table = reference(name)
    return max(abs(result.at(time, "free_energy") / energy - 1)
               for time, energy in zip(table["time"], table["free_energy"]) if time <= result.last("time"))


def mass_drift(result, field):
    mass = result.statistics[f"mass_{field}"]
    return np.max(np.abs(mass - mass[0])) / abs(mass[0])


def orders(errors):
    """Between errors whose step or cell size halves each time."""
    return np.log2(np.array(errors[:-1]) / np.array(errors[1:]))


def series(folder):
    """The times and files that solution.pvd lists."""
    entries = ElementTree.parse(folder / "solution.pvd").iter("DataSet")
    return [(float(entry.get("timestep")), folder / entry.get("file")) for entry in entries]


def read_grid(file):
    reader = vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(file))
    reader.Update()
    assert reader.GetErrorCode() == 0 and reader.GetOutput().GetNumberOfCells() > 0
    return reader.GetOutput()


def point_values(file, name):
    """The points of a snapshot, and one array's values there."""
    grid = read_grid(file)
    return vtk_to_numpy(grid.GetPoints().GetData()), vtk_to_numpy(grid.GetPointData().GetArray(name))
