"""Mixtures that separate: the entries of doc/gallery/separation.md."""

import math
from collections.abc import Callable

from phasefield_runs import Result

from .entry import Entry, Finding, energy
from .snapshots import energy_of_interfaces, share_above


def polymer_blend(result: Result) -> Finding:
    """The binodal solves ln(c / (1 - c)) = chi (2c - 1). Curved interfaces shift it by about 1 %."""
    chi, binodal = 3, 1.0
    for _ in range(100):
        binodal = 1 / (1 + math.exp(-chi * (2 * binodal - 1)))
    return Finding("The largest c at the end", result.last("max_c"), "the binodal", binodal, 0.02)


def spinodal_3d(result: Result) -> Finding:
    """The domains are only a few interfaces wide."""
    return energy_of_interfaces(result, "c", 0, math.sqrt(8) / 3, 0.05)


def ternary_mixture(result: Result) -> Finding:
    """The rule neglects what the interfaces and the other two phases hold of a."""
    return Finding("The last share of the area in which a exceeds ½", share_above(result, "a", 0.5),
                   "the lever rule", 1 / 3, 0.1)


def fourier_energy(time: float, expected: float) -> Callable[[Result], Finding]:
    """The references used exponential Runge-Kutta steps of order 4 on two grids, and are good to 1e-4."""
    return energy(time, "a Fourier solution", expected)


ENTRIES = [
    Entry("polymer-blend", ["snapshot", "--range", "0", "1"], polymer_blend),
    Entry("spinodal-3d", ["snapshot", "--contour", "0"], spinodal_3d),
    Entry("anisotropic-spinodal", ["snapshot"], fourier_energy(50, 698.32)),
    Entry("ternary-mixture", ["snapshot", "--field", "phase"], ternary_mixture),
    Entry("symmetric-ternary", ["snapshot"], fourier_energy(100, 530.38)),
    Entry("copolymer", ["snapshot"], fourier_energy(100, 844.279)),
    Entry("stirred", ["snapshot"], fourier_energy(50, 661.318)),
]
