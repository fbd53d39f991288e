"""A small input, and ways to read what the program prints and writes."""

import subprocess

from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes

from checks import read_grid
from phasefield_runs import ENVIRONMENT, launcher

SMALL = """\
subsection Model
  set Fields      = c
  set Definitions = mean = 0.1; wave = 0.3 * cos(pi*x/4) * cos(pi*y/8)
  set Free energy = (1 - c^2)^2 / 4
end
subsection Field c
  set Equation          = Cahn-Hilliard
  set Initial condition = mean + wave
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 8, 8
  set Refinements  = 3
end
subsection Time
  set End = 2
end
"""


def call(*words, status=0, ranks=1, cwd=None):
    """The program with exactly these arguments."""
    done = subprocess.run([*launcher(ranks), *map(str, words)], env=ENVIRONMENT, cwd=cwd, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=600)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def only_error(text):
    """Standard error must hold one short message, after any warnings."""
    (line,) = [line for line in text.splitlines() if not line.startswith("Warning: ")]
    assert line.startswith("Error: ") and len(line) < 600
    return line


def vtk_integrals(file, name):
    """The measure of a snapshot's cells and the integral of one array, as ParaView finds them."""
    integrator = vtkIntegrateAttributes()
    integrator.SetInputData(read_grid(file))
    integrator.Update()
    cells, points = integrator.GetOutput().GetCellData(), integrator.GetOutput().GetPointData()
    measure = cells.GetArray("Volume") or cells.GetArray("Area")
    return measure.GetValue(0), points.GetArray(name).GetValue(0)
