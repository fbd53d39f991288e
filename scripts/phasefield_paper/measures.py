"""What is measured on the examples, by the script and by the tests."""

import json
import math
import subprocess
from typing import Any, Callable, NamedTuple
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

from phasefield_runs import ENVIRONMENT, PROGRAM, Result

# Example 3's f'' in either phase, 2 / eps^2. Its mobility and gradient coefficient are 1.
BULK_CURVATURE = 2 / 0.02**2


class Scheme(NamedTuple):
    order: int
    beta: float

    def __str__(self) -> str:
        return f"({self.order}, {self.beta:g})"

    def settings(self, step: object) -> dict[str, object]:
        return {"Time/Order": self.order, "Time/Beta": self.beta, "Time/Step": step}

    def facts(self) -> Any:
        words = [str(PROGRAM), "scheme", "--order", str(self.order), "--beta", str(self.beta), "--json"]
        return json.loads(subprocess.run(words, env=ENVIRONMENT, capture_output=True, check=True).stdout)


def radii(result: Result) -> NDArray[np.float64]:
    """Of example 2's circle, in each row of the statistics."""
    return np.array(np.sqrt(np.maximum(result.statistics["area"], 0) / np.pi), dtype=np.float64)


def last_field(result: Result, name: str = "phi") -> NDArray[np.float64]:
    """At the equally spaced points of the last snapshot."""
    *_, entry = ElementTree.parse(result.folder / "solution.pvd").iter("DataSet")
    reader = vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(result.folder / entry.attrib["file"]))
    reader.Update()
    return np.array(vtk_to_numpy(reader.GetOutput().GetPointData().GetArray(name)), dtype=np.float64)


def distance(result: Result, reference: Result, name: str = "phi") -> float:
    """The root mean square of the difference between two runs on one mesh."""
    return float(np.sqrt(np.mean((last_field(result, name) - last_field(reference, name))**2)))


def is_stable(result: Result) -> bool:
    """Just past its limit a scheme oscillates and does not blow up, so the energy must fall too."""
    energy = result.statistics["free_energy"]
    return result.status == 0 and bool(np.max(energy - np.minimum.accumulate(energy)) < 1e-10 * energy[0])


def predicted_step(scheme: Scheme) -> float:
    """The longest stable step on example 3."""
    return float(scheme.facts()["explicit_step_limit"]["cahn_hilliard"]) / BULK_CURVATURE**2


def largest_stable_step(holds: Callable[[float], bool], guess: float) -> float:
    """To 4.4 %, by bisection of a bracket around the guess, which moves if the answer is outside."""
    width = math.sqrt(2)
    bracket = low, high = guess / math.sqrt(width), guess * math.sqrt(width)
    for _ in range(3):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if holds(middle) else (low, middle)
    if low == bracket[0] and not holds(low):
        return largest_stable_step(holds, guess / width)
    if high == bracket[1] and holds(high):
        return largest_stable_step(holds, guess * width)
    return low
