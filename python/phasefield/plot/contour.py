"""Level surfaces, which are the one thing that needs VTK."""

from pathlib import Path

import numpy as np

from ..aliases import Array
from ..errors import Error


def level_surface(path: Path, distance: Array) -> Array:
    """The corners of the triangles on which `distance`, given at the snapshot's points, is zero."""
    try:
        from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
        from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
        from vtkmodules.vtkFiltersCore import vtkContourFilter
        from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader
    except ImportError:
        raise Error("a contour needs VTK. Install python3-paraview or python3-vtk9, or `pip install vtk`."
                    ) from None
    # VTK reports a failure only by printing it.
    messages = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    reader = vtkXMLPUnstructuredGridReader() if path.suffix == ".pvtu" else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    if "ERROR" in messages.GetOutput() or grid.GetNumberOfPoints() != distance.size:
        raise Error(f"the snapshot {path} is damaged, or a piece of it is missing.")
    array = numpy_to_vtk(distance.ravel(), deep=True)
    array.SetName("distance to the level")
    grid.GetPointData().AddArray(array)
    grid.GetPointData().SetActiveScalars(array.GetName())
    contour = vtkContourFilter()
    contour.SetInputData(grid)
    contour.SetValue(0, 0.0)
    contour.ComputeNormalsOff()
    contour.Update()
    surface = contour.GetOutput()
    if surface.GetNumberOfPolys() == 0:
        return np.empty((0, 3, 3))
    corners = vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    return np.asarray(vtk_to_numpy(surface.GetPoints().GetData())[corners], dtype=float)
