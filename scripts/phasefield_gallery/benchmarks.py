"""PFHub's problems and the examples of Huang and Shen: the entries of doc/gallery/benchmarks.md."""

import math
from collections.abc import Callable

from phasefield_runs import ROOT, Result, read_table

from .entry import Entry, Finding, energy
from .snapshots import energy_of_interfaces

REFERENCES = ROOT / "tests/reference"


def tabulated_energy(name: str, time: float, source: str) -> Callable[[Result], Finding]:
    table = read_table(REFERENCES / f"{name}.csv")
    (expected,) = table["free_energy"][table["time"] == time]
    return energy(time, source, expected)


def pfhub_1d(result: Result) -> Finding:
    """The domains are far wider than the interfaces, so their curvature hardly matters."""
    rho, kappa, gap = 5, 2, 0.4
    return energy_of_interfaces(result, "c", 0.5, math.sqrt(2 * kappa * rho) * gap**3 / 6, 0.02)


def pfhub_7a(result: Result) -> Finding:
    """The tolerance is that of a step, 1e-3, over the interface's area of about 0.04."""
    return Finding("The L2 error at t = 8", result.last("error_eta"), "the exact solution", 0, 2e-4)


def paper_1(result: Result) -> Finding:
    table = read_table(REFERENCES / "paper-1.csv")
    (expected,) = table["l2_error"][(table["order"] == 4) & (table["beta"] == 3) & (table["steps"] == 80)]
    return Finding("The L2 error at t = 1", result.last("error_phi"),
                   "the same scheme with Fourier modes", expected, 0.01)


def paper_2(result: Result) -> Finding:
    """The tolerance is 1 % of the distance that the circle moves."""
    return Finding("The last radius", math.sqrt(result.last("area") / math.pi),
                   "motion by curvature", math.sqrt(100**2 - 2 * result.last("time")), 0.001)


def paper_3(result: Result) -> Finding:
    """The domains are only a few interfaces wide."""
    eps = 0.02
    return energy_of_interfaces(result, "phi", 0, math.sqrt(8) / (3 * eps), 0.05)


# The references that are not in tests/reference:
#   1a  exponential Runge-Kutta steps of order 2 and size 0.02, extrapolated from 200² and 400² modes
#   2a  the same with steps of 0.005, on 200² and 300² modes
#   6a  cosine and sine transforms, extrapolated from 96² and 192² modes
#   6b  linear triangles and BDF2 steps of 0.02, extrapolated from the sizes 1 and 0.5
# The initial fields of 1a and 2a jump at the seams, which each mesh rounds off in its own way.
ENTRIES = [
    Entry("pfhub-1a", ["snapshot", "--time", "1000"], energy(20, "a Fourier solution", 212.93, 0.005)),
    Entry("pfhub-1b", ["snapshot", "--time", "1000"],
          tabulated_energy("pfhub-1b", 10000, "a cosine spectral solution")),
    Entry("pfhub-1c", ["snapshot", "--time", "1000"],
          tabulated_energy("pfhub-1c", 100, "a separate program with elements of degree 6")),
    Entry("pfhub-1d", ["snapshot", "--time", "1000"], pfhub_1d),
    Entry("pfhub-2a", ["snapshot", "--field", "c"], energy(10, "a Fourier solution", 1996.7, 0.005)),
    Entry("pfhub-2b", ["snapshot", "--field", "c"],
          tabulated_energy("pfhub-2b", 20, "a cosine spectral solution")),
    Entry("pfhub-6a", ["snapshot"], energy(400, "a spectral solution", 103.817, column="reported")),
    Entry("pfhub-6b", ["snapshot"],
          energy(20, "a separate program with linear triangles", 114.45, column="reported")),
    Entry("pfhub-7a", ["snapshot"], pfhub_7a),
    Entry("paper-1", ["snapshot"], paper_1),
    Entry("paper-2", ["statistics", "--columns", "area"], paper_2),
    Entry("paper-3", ["snapshot"], paper_3),
]
