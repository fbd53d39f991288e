"""Interfaces, droplets and precipitates: the entries of doc/gallery/interfaces.md."""

import math

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from phasefield_runs import Result

from .entry import Entry, Finding
from .snapshots import points_at_level


def measures(result: Result) -> Finding:
    """The law errs by about the square of the interface's width over the radius."""
    return Finding("The radius of the largest disc at t = 40", result.at(40, "radius"),
                   "motion by curvature", math.sqrt(16**2 - 2 * 40), 0.003)


def conserved_droplets(result: Result) -> Finding:
    """Integrates dR/dt = 1/mean(R) - 1/R. The law errs most for the smallest droplet, which is checked."""
    radii, end, steps = np.array([22.0, 19.0, 15.0, 12.0]), 100, 10000
    for _ in range(steps):
        radii += end / steps * (1 / radii.mean() - 1 / radii)
    return Finding(f"The radius of the smallest droplet at t = {end}", result.at(end, "smallest_radius"),
                   "motion by curvature at a fixed area", radii[-1], 0.02)


def wetting_droplet(result: Result) -> Finding:
    return Finding("The last contact angle in degrees", result.last("contact_angle"), "Young's law", 45, 0.01)


def wulff_ratio(result: Result, strength: float) -> Finding:
    """The tolerance is a few percent of the ratio's distance from a circle's."""
    return Finding("The last ratio of the radii along an axis and a diagonal", result.last("ratio"),
                   "Wulff's construction", (1 + strength) / (1 - strength), 0.003)


def pulsed_sources(result: Result) -> Finding:
    """Each cosine mode of the box decays by itself, so its response to a pulse is known in closed form."""
    diffusivity, width, period, duration, end = 2, 1.5, 10, 2, 40
    kx, ky = np.meshgrid(np.arange(-60, 61) * np.pi / 48, np.arange(-40, 41) * np.pi / 32)
    squares = kx**2 + ky**2
    decay = np.maximum(diffusivity * squares, 1e-30)
    exact = 0.0
    for x, y, delay in (16, 12, 0), (32, 20, 5):
        spot = np.cos(kx * x) * np.cos(ky * y) * np.exp(-squares * width**2 / 2) / (48 * 32)
        for start in range(delay, end, period):
            response = -np.expm1(-decay * duration) / decay * np.exp(-decay * (end - start - duration))
            exact += float(np.sum(spot * response * np.cos(kx * 24) * np.cos(ky * 16)))
    return Finding(f"The concentration between the sources at t = {end}", result.at(end, "between"),
                   "the exact cosine series", exact, 0.002)


def growing_sphere(result: Result) -> Finding:
    """The reference is extrapolated from two grids."""
    return Finding("The radius at t = 1000", result.at(1000, "radius"),
                   "a finite volume solution", 16.1998, 0.001)


def ostwald_ripening(result: Result) -> Finding:
    """The law holds to first order in the interface's width over the radius."""
    tension = 0.6325  # of a flat interface, from a collocation solution of its two equations
    curvature, gap = 4, 0.4  # of the phases' parabolas, and between their minima
    x, y, _ = points_at_level(result, "eta", 0.5).T
    radius = np.ptp(x[x + y < 85]) / 2
    return Finding("The excess of c over 0.7 in the smaller of the last two precipitates",
                   result.last("max_c") - 0.7,
                   "the Gibbs-Thomson law", tension / (radius * gap * curvature), 0.05)


def kks_precipitate(result: Result) -> Finding:
    """The law holds to first order in the interface's width over the radius."""
    barrier, kappa, curvature, gap = 1, 2, 4, 0.8
    tension = math.sqrt(2 * kappa * barrier) / 6
    return Finding("The last excess of the matrix over `c_matrix`", result.last("far") - 0.1,
                   "the Gibbs-Thomson law", tension / (result.last("radius") * gap * curvature), 0.01)


def cornered_crystal(result: Result) -> Finding:
    """The regularization rounds the corner over a length near l, which is 1 % of the radius."""
    angles = np.linspace(0, math.pi / 4, 1001)
    tension = 1 + 0.15 * np.cos(4 * angles)
    return Finding("The radius to a corner over that to a side", result.last("ratio"),
                   "Wulff's construction", np.min(tension / np.cos(angles)) / tension[-1], 0.02)


def corrosion(result: Result) -> Finding:
    """A sharp surface and a steady solution, which neglects a few per cent of the ions' flux."""
    def speed(depth: float) -> float:
        # The anions are at rest, so V = log c, and migration doubles the cations' flux.
        def excess(v: float) -> float:
            return v - 2 * 0.007 * math.sinh((3 - math.log(1 + 100 * v * depth / (2 * 10))) / 2)

        return float(brentq(excess, 0, 1))

    depth = solve_ivp(lambda _, y: speed(y[0]), (0, 2500), [10], rtol=1e-8).y[0, -1]
    return Finding("The last depth", result.last("depth"), "the law of a sharp surface", depth, 0.01)


ENTRIES = [
    Entry("measures", ["snapshot", "--time", "20"], measures),
    Entry("conserved-droplets", ["snapshot", "--time", "100"], conserved_droplets),
    Entry("wetting-droplet", ["snapshot", "--mesh"], wetting_droplet),
    Entry("wulff-shape", ["snapshot"], lambda result: wulff_ratio(result, 0.05)),
    Entry("pulsed-sources", ["snapshot", "--time", "38", "--colormap", "viridis"], pulsed_sources),
    Entry("growing-sphere", ["statistics", "--columns", "radius", "--log-time"], growing_sphere),
    Entry("ostwald-ripening", ["snapshot", "--time", "100", "--field", "c"], ostwald_ripening),
    Entry("kks-precipitate", ["snapshot", "--time", "1000", "--field", "c"], kks_precipitate),
    Entry("fourfold-precipitate", ["snapshot", "--time", "100", "--field", "c"],
          lambda result: wulff_ratio(result, 0.06)),
    Entry("cornered-crystal", ["snapshot"], cornered_crystal),
    Entry("corrosion", ["statistics", "--columns", "depth,salt"], corrosion),
]
