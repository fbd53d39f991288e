"""Loads and misfits: the entries of doc/gallery/elasticity.md."""

from collections.abc import Sequence
from math import pi, sqrt, tanh

from scipy.optimize import minimize, minimize_scalar
from scipy.special import ellipe

from phasefield_runs import Result

from .entry import Entry, Finding

YOUNG, POISSON = 200, 0.3  # of the isotropic matrices
SHEAR = YOUNG / (2 * (1 + POISSON))
BULK = YOUNG / (3 * (1 - 2 * POISSON))


def loaded_block(result: Result) -> Finding:
    """The tolerance leaves room for the effect of the clamps, which decays within about one side."""
    series = sum(tanh(n * pi / 2) / n**5 for n in range(1, 100, 2))
    return Finding("The torque over G θ a⁴", result.last("rigidity"),
                   "Saint-Venant's solution", (1 - 192 / pi**5 * series) / 3, 0.002)


def eshelby(result: Result) -> Finding:
    """The sphere's edge is blurred over 3 % of its radius, and the error is of first order in that."""
    sphere = 2 * BULK
    return Finding("The strain at the centre", result.last("strain"),
                   "Eshelby's solution", 0.01 * 3 * sphere / (3 * sphere + 4 * SHEAR), 0.015)


def pfhub_4a(result: Result) -> Finding:
    """The upload is itself good to about 1 %. A disc of the same area would be 1.5 % short."""
    return Finding("The radius along a diagonal", result.last("diagonal"),
                   "S. Mondal's upload to PFHub", 24.42, 0.01)


def three_variants(result: Result) -> Finding:
    """A lone ellipse with a sharp edge. The run's precipitates have neighbours, and edges of finite width."""
    area, along, across = result.last("area"), -0.002, 0.015

    def energy(aspect: float) -> float:
        a, b = sqrt(area / pi * aspect), sqrt(area / pi / aspect)
        # The tension is sqrt(2 n.K.n) / 6, so the edge costs the perimeter of a stretched ellipse.
        long, short = a * sqrt(2 * 1) / 6, b * sqrt(2 * 2) / 6
        s = a / (a + b)
        misfit = s * (1 + s) * along**2 + 2 * s * (1 - s) * along * across + (1 - s) * (2 - s) * across**2
        return float(4 * long * ellipe(1 - (short / long)**2) + area * SHEAR / (2 * (1 - POISSON)) * misfit)

    best = minimize_scalar(energy, bounds=(1, 5), method="bounded").x
    return Finding("The second variant's length over its thickness", result.last("aspect"),
                   "the ellipse of least energy", best, 0.05)


def kks_precipitate_3d(result: Result) -> Finding:
    """A sharp sphere in a cube. In the run, the misfit also changes the tension of the diffuse interface."""
    cube, solute = 48**3, 8 * result.at(0, "mass_c")

    def matrix(radius: float, inside: float) -> float:
        sphere = 4 / 3 * pi * radius**3
        return (solute - inside * sphere) / (cube - sphere)

    def energy(unknowns: Sequence[float]) -> float:
        radius, inside = unknowns
        share = 4 / 3 * pi * radius**3 / cube
        chemical = 5 * (inside - 0.9)**2 * share + 2 * (matrix(radius, inside) - 0.1)**2 * (1 - share)
        # By the theorem of Bitter and Crum; the second term is for the walls, which keep the volume.
        misfit = 0.012 + 0.08 * (inside - 0.9)
        elastic = misfit**2 * share * (YOUNG / (1 - POISSON) * (1 - share) + 9 / 2 * BULK * share)
        return cube * (chemical + elastic) + 4 * pi * radius**2 / 3

    best = minimize(energy, [14, 0.9], method="Nelder-Mead", options={"xatol": 1e-7}).x
    return Finding("The supersaturation left in the matrix", result.last("far") - 0.1,
                   "a sharp coherent sphere", matrix(*best) - 0.1, 0.05)


def coherent_spinodal(result: Result) -> Finding:
    return Finding("The last free energy", result.last("free_energy"), "a Fourier solution", 745.062, 0.002)


def rafting(result: Result) -> Finding:
    """The rule gives only the direction, so the tolerance allows for the ends of plates."""
    return Finding("The last alignment", result.last("alignment"),
                   "Pineau's rule, for perfect plates,", -1, 0.2)


ENTRIES = [
    Entry("loaded-block", ["snapshot", "--field", "shear", "--range", "0", "0.15", "--colormap", "viridis"],
          loaded_block),
    Entry("eshelby", ["snapshot", "--field", "stress_xx", "--slice", "z=0", "--range", "-0.5", "0.5"],
          eshelby),
    Entry("pfhub-4a", ["snapshot", "--field", "stress_xx", "--range", "-0.4", "0.4"], pfhub_4a),
    Entry("three-variants", ["snapshot", "--field", "variant", "--colormap", "CMRmap_r"], three_variants),
    Entry("kks-precipitate-3d", ["snapshot", "--field", "stress_xx", "--view", "-135", "-25"],
          kks_precipitate_3d),
    Entry("coherent-spinodal", ["snapshot"], coherent_spinodal),
    Entry("rafting", ["snapshot"], rafting),
]
