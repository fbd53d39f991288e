"""Grains and nuclei: the entries of doc/gallery/microstructure.md."""

from math import erfc, exp, pi, sqrt

import numpy as np
from PIL import Image, ImageSequence
from scipy.fft import dctn, idctn
from scipy.ndimage import map_coordinates

from phasefield_benchmark.microstructure import growth_rates
from phasefield_runs import ROOT, Result, read_table

from .entry import Entry, Finding


def area_law(result: Result, kappa: float, settled: float) -> Finding:
    """The law is for sharp boundaries, and these grains are only some ten boundaries wide."""
    sides, rates = growth_rates(read_table(result.folder / "grains.csv"), settled)
    return Finding("The slope of dA/dt against the number of neighbours", np.polyfit(sides, rates, 1)[0],
                   "the law of von Neumann and Mullins", kappa * pi / 3, 0.15)


def grain_map(result: Result) -> Finding:
    """The tolerance is the square of the boundary's width over the last radius."""
    table = read_table(result.folder / "grains.csv")
    (area,) = table["volume"][(table["grain"] == 255) & (table["time"] == 40)]
    pixels = np.count_nonzero(np.asarray(Image.open(ROOT / "prm/grain-map.png")) == 255)
    return Finding("The round grain's area at t = 40", area,
                   "motion by curvature", pixels - 2 * pi * 40, 0.03)


def polycrystal_3d(result: Result) -> Finding:
    """The mean over so few cells scatters by about 2 %, and the mesh blurs the smallest faces."""
    table = read_table(result.folder / "grains.csv")
    return Finding("The mean number of neighbours at the start",
                   table["neighbours"][table["time"] == 0].mean(),
                   "the theory of random Voronoi cells", 2 + 48 * pi**2 / 35, 0.05)


def pfhub_8a(result: Result) -> Finding:
    """The nucleus starts near a saddle, which magnifies every error."""
    table = read_table(ROOT / "tests/reference/pfhub-8a.csv")
    (fraction,) = table["fraction"][(table["ratio"] == 1.01) & (table["time"] == 200)]
    return Finding("The last solid fraction", result.last("fraction"), "a spectral solution", fraction, 0.01)


def avrami(result: Result, exponent: int) -> Finding:
    """The theory is for very many nuclei that start as points."""
    times, fractions = result.statistics["time"], result.statistics["fraction"]
    even = np.linspace(*np.interp([0.05, 0.95], fractions, times))
    slope = np.polyfit(np.log(even), np.log(-np.log(1 - np.interp(even, times, fractions))), 1)[0]
    return Finding("The slope of the Avrami plot", slope, "the theory", exponent, 0.1)


def precipitation(result: Result) -> Finding:
    """The precipitates differ in size, and so hold a little more or less solute than their mean would."""
    tension, gap, curvature = 1 / 3, 0.8, 3
    mean_curvature = 2 * pi * result.last("particles") / result.last("perimeter")
    shift = tension * mean_curvature / (gap * curvature)
    return Finding("The precipitates' last share of the area", result.last("fraction"),
                   "the lever rule with the Gibbs-Thomson shift", (0.22 - 0.1 - shift) / gap, 0.03)


def boundary_precipitation(result: Result) -> Finding:
    """Three standard errors for a dozen nuclei. With no favour for the boundary, the mean would be 3."""
    band = np.linspace(0, 6, 601)
    rate = np.exp(-1.1 * (1 - 0.75 * np.exp(-(band / 3)**2)) / (0.22 - 0.1))
    distances = np.abs(read_table(result.folder / "nuclei.csv")["y"])
    return Finding("The mean distance from the boundary of the nuclei within 6 of it",
                   distances[distances < band[-1]].mean(),
                   "the rate in the fresh matrix", np.trapz(band * rate) / np.trapz(rate), 0.75)


def fluctuations(result: Result) -> Finding:
    """The square holds a finite sample of the field, whose variance scatters by 2 %."""
    return Finding("The last variance", result.last("variance"),
                   "the exact solution", sqrt(pi / 2) * exp(1 / 2) * erfc(1 / sqrt(2)), 0.06)


def annealed_tomogram(result: Result) -> Finding:
    """A uniform mobility only rescales time, so cosine modes with the mobility 1 reach the same state."""
    minutes, celsius = np.loadtxt(ROOT / "prm/furnace.csv", delimiter=",", skiprows=2).T
    duration = np.trapz(np.exp(-15000 * (1 / (celsius + 273.15) - 1 / 1073.15)), minutes)
    pages = ImageSequence.Iterator(Image.open(ROOT / "prm/tomogram.tif"))
    voxels = 2 * (np.array([np.asarray(page, dtype=float) for page in pages]) - 50) / 150 - 1
    n, side, steps = 32, 18, 2000
    places = (np.indices((n, n, n)) + 0.5) * len(voxels) / n - 0.5
    c = map_coordinates(voxels, places, order=1, mode="nearest")
    k2 = np.sum((np.indices(c.shape) * pi / side)**2, axis=0)
    modes, step = dctn(c, norm="ortho"), duration / steps
    for _ in range(steps):
        modes = (modes - step * k2 * dctn(c * c * c - c, norm="ortho")) / (1 + step * k2**2)
        c = idctn(modes, norm="ortho")
    energy = side**3 * np.mean((1 - c**2)**2 / 4 + k2 * modes**2 / 2)
    return Finding("The last free energy", result.last("free_energy"), "a spectral solution", energy, 0.01)


GRAINS = ["snapshot", "--field", "grain", "--colormap", "turbo"]

ENTRIES = [
    Entry("grain-growth", ["snapshot", "--time", "20", "--field", "interior", "--colormap", "gray"],
          lambda result: area_law(result, kappa=0.5, settled=20)),
    Entry("grain-map", [*GRAINS, "--time", "40"], grain_map),
    Entry("polycrystal", GRAINS, lambda result: area_law(result, kappa=1, settled=150)),
    Entry("polycrystal-3d", GRAINS, polycrystal_3d),
    Entry("pfhub-8a", ["statistics", "--columns", "fraction"], pfhub_8a),
    Entry("pfhub-8b", ["snapshot", "--time", "40"], lambda result: avrami(result, 2)),
    Entry("pfhub-8c", ["snapshot", "--time", "180"], lambda result: avrami(result, 3)),
    Entry("precipitation", ["snapshot", "--time", "100", "--field", "c"], precipitation),
    Entry("boundary-precipitation", ["snapshot", "--field", "c"], boundary_precipitation),
    Entry("fluctuations", ["snapshot", "--range", "-3", "3"], fluctuations),
    Entry("annealed-tomogram", ["snapshot", "--contour", "0"], annealed_tomogram),
]
