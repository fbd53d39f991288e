"""Pure melts and alloys that freeze: the entries of doc/gallery/solidification.md."""

import math

import numpy as np

from phasefield_runs import Result

from .entry import Entry, Finding
from .snapshots import points_and_values, points_at_level


def capillary_length(diffusivity: float) -> float:
    """Karma and Rappel's a1 / lambda, for the lambda = D / a2 of all these inputs."""
    return 0.8839 * 0.6267 / diffusivity


def pure_melt(result: Result) -> Finding:
    """The theory is for a sharp interface, and this one is a fifteenth of the diffusion length wide.

    Its value is that of Kim, Provatas, Goldenfeld and Dantzig (Phys. Rev. E 59, R2546), at second hand.
    """
    diffusivity = 0.8
    speed = (result.at(4000, "tip") - result.at(3500, "tip")) / 500
    return Finding("The tip's last speed V d₀/D", speed * capillary_length(diffusivity) / diffusivity,
                   "solvability theory", 0.0469, 0.03)


def pfhub_3(result: Result) -> Finding:
    return Finding("The tip's place at t = 1500", result.at(1500, "tip"),
                   "a solution by differences of order 8", 274.5, 0.01)


def dendrite_3d(result: Result) -> Finding:
    """The enthalpy of the melt, less the latent heat of the seed, whose tanh profile adds to its volume."""
    side, undercooling, radius = 96, 0.55, 6
    seed = math.pi / 6 * (radius**3 + math.pi**2 / 2 * radius)
    return Finding("The last enthalpy for each unit of volume", result.last("heat") / side**3,
                   "the integral of the initial condition", 0.5 - undercooling - seed / side**3, 1e-4)


def alloy_front(result: Result) -> Finding:
    """The reference is extrapolated from two grids."""
    return Finding("The front's place at t = 500", result.at(500, "place"),
                   "a finite volume solution", 42.313, 0.002)


def alloy_dendrite(result: Result) -> Finding:
    """The tip's radius is only two widths of the interface, so its effect of 4 % is known only roughly."""
    k, strength, diffusivity, tip = 0.15, 0.04, 2, result.last("tip")
    x, y, _ = points_at_level(result, "phi", 0).T
    near_tip = (y < 2) & (x > tip / 2)
    curvature = -2 * np.polyfit(y[near_tip]**2, x[near_tip], 2)[1]
    expected = k * (1 - (1 - k) * capillary_length(diffusivity) * (1 - 15 * strength) * curvature)
    points, c = points_and_values(result, "c")
    x, y, _ = points.T
    spine = (y == 0) & (x > tip / 2) & (x < tip - 10)
    return Finding("The concentration along the middle of an arm", float(np.mean(c[spine])),
                   "equilibrium at the curved tip", expected, 0.04)


def directional_solidification(result: Result) -> Finding:
    """The theory is for a sharp interface, and the ripple's wavenumber times this one's width is 0.16."""
    k, strength, diffusivity, speed, thermal_length, wavenumber = 0.3, 0.02, 2, 0.05, 160, 2 * math.pi / 40
    length = diffusivity / speed
    restoring = 1 / thermal_length + capillary_length(diffusivity) * (1 - 15 * strength) * wavenumber**2
    rate = 0.0
    for _ in range(100):
        # The ripple's disturbance of the solute falls off as exp(-decay x), which depends on the rate.
        decay = 1 / (2 * length) + math.sqrt(1 / (2 * length)**2 + wavenumber**2 + rate / diffusivity)
        rate = diffusivity * decay * (1 / length - restoring) - speed * (1 / length - (1 - k) * restoring)
    measured = math.log(result.at(600, "amplitude") / result.at(200, "amplitude")) / 400
    return Finding("The ripple's rate of growth from t = 200 to 600", measured,
                   "the theory of Mullins and Sekerka", rate, 0.05)


ENTRIES = [
    Entry("pure-melt", ["snapshot", "--field", "U"], pure_melt),
    Entry("pfhub-3", ["snapshot", "--field", "U"], pfhub_3),
    Entry("dendrite-3d", ["snapshot", "--contour", "0", "--view", "30", "20"], dendrite_3d),
    Entry("alloy-front", ["statistics", "--columns", "place"], alloy_front),
    Entry("alloy-dendrite", ["snapshot", "--field", "c"], alloy_dendrite),
    Entry("directional-solidification", ["snapshot", "--field", "c"], directional_solidification),
]
