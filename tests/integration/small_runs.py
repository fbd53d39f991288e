"""Small problems, and checks of an output folder, for the tests of checkpoints and faults."""

import resource
import subprocess

import numpy as np

from checks import read_grid, series
from phasefield_runs import ENVIRONMENT, Result, command

SPINODAL = """\
subsection Model
  set Fields = c
  set Definitions = depth = 0.25; wave = cos(pi*x) * cos(2*pi*y)
  set Free energy = depth * (1 - c^2)^2
end
subsection Field c
  set Equation = Cahn-Hilliard
  set Mobility = 0.05
  set Gradient coefficient = 0.01
  set Initial condition = 0.1 + 0.3*wave - 0.2*cos(pi*x)
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 1, 1
  set Refinements = 3
  set Degree = 3
end
subsection Time
  set End = 1
  set Step = 0.025
end
subsection Solver
  set Tolerance = 1e-12
end
subsection Output
  set Times = 0.01, 0.25, 0.5, 0.75
end
"""

# A travelling wave, which drags the fine cells along.
FRONT = """\
subsection Model
  set Definitions = w = 0.1; a = 0.5
  set Free energy = (1 - phi^2)^2 / 4 + a * (phi - phi^3 / 3)
end
subsection Field phi
  set Equation = Allen-Cahn
  set Gradient coefficient = w^2 / 2
  set Exact solution = tanh((x - 0.7) / w - a*t)
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 3, 0.5
  set Cells = 6, 1
end
subsection Adaptivity
  set Extra refinements = 3
end
subsection Time
  set End = 30
  set Step = 0.25
end
subsection Solver
  set Tolerance = 1e-12
end
subsection Output
  set Interval = 5
end
"""

# phi = exp(-M t) at every point.
DECAY = """\
subsection Model
  set Free energy = phi^2 / 2
end
subsection Field phi
  set Equation = Allen-Cahn
  set Initial condition = 1
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 1, 1
  set Refinements = 2
  set Degree = 1
end
subsection Time
  set End = 1
end
subsection Output
  set Interval = 0.5
end
"""

RESUME = ["--resume"]
# A run always takes one step before it looks at the clock.
ONE_STEP = {"Checkpoint/Wall time limit": 1e-9}


def write(folder, text, name="input.prm"):
    (folder / name).write_text(text)
    return folder / name


def contents(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def generations(folder):
    return sorted((folder / "checkpoint").glob("generation-*"))


def assert_same_statistics(result, expected, tolerance=1e-9):
    assert list(result.statistics) == list(expected.statistics)
    for name, column in expected.statistics.items():
        if name != "iterations":
            np.testing.assert_allclose(result.statistics[name], column, rtol=tolerance, atol=tolerance,
                                       err_msg=name)


def assert_listed_once(result, times):
    assert np.all(np.diff(result.statistics["time"]) > 0)
    assert set(times) <= set(result.statistics["time"])
    listed = series(result.folder)
    assert [time for time, _ in listed] == list(times)
    assert sorted(result.folder.glob("*.pvtu")) == [file for _, file in listed]
    for time, file in listed:
        assert read_grid(file).GetNumberOfCells() == result.at(time, "cells")


def assert_one_error(result, *words):
    assert result.err.count("Error: ") == 1, result.err
    for word in words:
        assert word in result.err


def run_limited(limits, prm, folder, settings=None, flags=()):
    """On one rank, under limits such as {resource.RLIMIT_AS: bytes}."""
    def apply():
        for kind, value in limits.items():
            resource.setrlimit(kind, (value, value))

    # Open MPI's own shared files would otherwise meet a file size limit first.
    environment = {**ENVIRONMENT, "PMIX_MCA_gds": "hash"}
    done = subprocess.run(command(prm, folder, settings, flags), env=environment, preexec_fn=apply,
                          stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600)
    return Result(folder, done.returncode, done.stdout, done.stderr)
