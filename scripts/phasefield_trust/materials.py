"""Random free energies with two phases, and units, mobilities and starts to go with them."""

import math
import random
from dataclasses import dataclass

import numpy as np

from .formulas import compiled
from .model import ALLEN_CAHN, Field

UNBOUNDED = (-math.inf, math.inf)


def rounded(value: float) -> float:
    """As a user would type it. It also keeps the last bits of a platform's functions out of the input."""
    return float(f"{value:.4g}")


class Chance(random.Random):
    def between(self, low: float, high: float) -> float:
        return rounded(self.uniform(low, high))

    def decades(self, low: float, high: float) -> float:
        return rounded(math.exp(self.uniform(math.log(low), math.log(high))))

    def sign(self) -> int:
        return self.choice([-1, 1])

    def odds(self, probability: float) -> bool:
        return self.random() < probability


@dataclass
class Well:
    """An energy without units, with phases at `low` and `high`."""
    label: str
    name: str
    energy: str
    low: float
    high: float
    # The height above the common tangent, the largest -f'', and where that is.
    barrier: float
    instability: float
    spinodal: float
    bounds: tuple[float, float] = UNBOUNDED

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    @property
    def half(self) -> float:
        return (self.high - self.low) / 2


def measured(label: str, name: str, energy: str, low: float, high: float) -> Well:
    """Finds the common tangent between these values, by bisecting on its slope."""
    u = low + (high - low) / (1 + np.exp(-np.linspace(-20, 20, 8001)))
    f = compiled(energy, [name], {})(u)
    inner = slice(2600, -2600)
    curvature = np.gradient(np.gradient(f[inner], u[inner]), u[inner])
    # Of two equal humps, rounding must not pick one.
    hump = inner.start + int(np.argmax(curvature <= curvature.min() * (1 - 1e-6)))
    slopes = [-100.0, 100.0]
    for _ in range(50):
        above = f - sum(slopes) / 2 * u
        slopes[int(np.argmin(above) > hump)] = sum(slopes) / 2
    left, right = int(np.argmin(above[:hump])), hump + int(np.argmin(above[hump:]))
    return Well(label, name, energy, u[left], u[right], above[left:right + 1].max() - above[left],
                -curvature.min(), u[hump])


def quartic(chance: Chance) -> Well:
    name, low, high = chance.choice([("phi", -1.0, 1.0), ("eta", 0.0, 1.0),
                                     ("c", chance.between(0.02, 0.35), chance.between(0.6, 0.98))])
    energy = {"phi": "(1 - phi^2)^2 / 4", "eta": "eta^2 * (1 - eta)^2 / 4",
              "c": f"(c - {low})^2 * ({high} - c)^2 / 4"}[name]
    half = (high - low) / 2
    return Well("quartic", name, energy, low, high, half**4 / 4, half**2, low + half)


def tilted(chance: Chance) -> Well:
    tilt = chance.sign() * chance.decades(0.01, 0.3)
    return Well("tilted", "phi", f"(1 - phi^2)^2 / 4 + {tilt} * (phi - phi^3 / 3)", -1, 1, 0.25, 1, 0)


def sextic(chance: Chance) -> Well:
    return measured("sextic", "phi", f"(1 - phi^2)^2 * (1 + {chance.between(0.2, 3)} * phi^2) / 4", -2, 2)


def parabolas(chance: Chance) -> Well:
    blend = f"tanh((c - 0.5) / {chance.decades(0.1, 0.4)})"
    energy = f"((1 - {blend}) * c^2 + {chance.decades(0.5, 2)} * (1 + {blend}) * (1 - c)^2) / 4"
    return measured("parabolas", "c", energy, -0.5, 1.5)


def polynomial(chance: Chance) -> Well:
    """Or at least an energy that is defined everywhere, which a source cannot drive out of its domain."""
    return chance.choice([quartic, quartic, tilted, sextic, parabolas])(chance)


def logarithmic(label: str, energy: str) -> Well:
    well = measured(label, "c", energy, 0, 1)
    well.bounds = (0, 1)
    return well


def regular_solution(chance: Chance, strongest: float = 4.5) -> Well:
    chi = chance.decades(2.3, strongest)
    return logarithmic("regular", f"c * log(c) + (1 - c) * log(1 - c) + {chi} * c * (1 - c)")


def flory_huggins(chance: Chance) -> Well:
    while True:
        first = round(chance.decades(3, 300))
        second = chance.choice([1, 1, first, max(1, first // 3)])
        chi = rounded(chance.decades(1.15, 5) * (first**-0.5 + second**-0.5)**2 / 2)
        well = logarithmic("polymer",
                           f"c * log(c) / {first} + (1 - c) * log(1 - c) / {second} + {chi} * c * (1 - c)")
        if 1e-7 < well.low < 1e-2 and well.high < 1 - 1e-5:
            return well


def any_well(chance: Chance) -> Well:
    return regular_solution(chance) if chance.odds(0.25) else polynomial(chance)


def units(chance: Chance) -> tuple[float, float, float]:
    """An energy density, a length and a time: of order 1, in mixed units, or in SI."""
    systems: list[list[tuple[float, float]]] = [[(0.3, 10), (0.3, 3), (0.1, 10)],
                                                [(1e-3, 1e3), (1e-2, 1e2), (1e-3, 1e3)],
                                                [(1e5, 1e9), (5e-10, 1e-6), (1e-9, 1e3)]]
    energy, length, time = (chance.decades(*span) for span in chance.choice(systems))
    return energy, length, time


def cosines(chance: Chance, length: float, amplitude: float, highest: int) -> str:
    """The first two modes are always there: a symmetry would leave it to rounding how it breaks."""
    modes = sorted({1, 2, chance.randint(1, highest), chance.randint(1, highest)})
    weights = [chance.sign() * chance.uniform(0.3, 1) for _ in modes]
    total = sum(abs(weight) for weight in weights)
    return " + ".join(f"{rounded(amplitude * weight / total)} * cos({mode} * pi * x / {length})"
                      for mode, weight in zip(modes, weights))


class Material:
    """One field in a well, with units in which its fastest mode grows by e in the time `tau`."""

    def __init__(self, chance: Chance, well: Well, equation: str, widths: float) -> None:
        self.chance, self.well = chance, well
        self.density, self.width, self.tau = units(chance)
        self.length = rounded(widths * self.width)
        self.energy = f"{self.density} * ({well.energy})"
        self.stiffness = rounded(self.density * well.instability)
        self.has_jump = False
        kappa = rounded(2 * self.density * well.barrier * (self.width / well.half)**2)
        self.wavelength = 2 * math.pi * math.sqrt(2 * kappa / self.stiffness)
        mobility = 1 / self.stiffness if equation == ALLEN_CAHN else 4 * kappa / self.stiffness**2
        detail = 1e-3 * well.half if well.bounds == UNBOUNDED else min(well.low, 1e-3)
        self.field = Field(well.name, equation, "", self.mobility(mobility / self.tau), kappa,
                           bounds=well.bounds, detail=rounded(detail))

    def mobility(self, size: float) -> str:
        chance, well = self.chance, self.well
        if well.bounds != UNBOUNDED and chance.odds(0.75):
            return f"{rounded(size / (well.spinodal * (1 - well.spinodal)))} * c * (1 - c)"
        s = f"(({well.name} - {rounded(well.middle)}) / {rounded(well.half)})"
        return str(rounded(size)) + chance.choice([
            "", "", f" * exp({chance.between(-2, 2)} * {s})",
            f" * ({chance.decades(0.003, 0.3)} + (1 - {s}^2)^2)"])

    def waves(self, mean: float, amplitude: float) -> str:
        low, high = self.well.bounds
        amplitude = min(amplitude * self.well.half, 0.8 * (mean - low), 0.8 * (high - mean))
        highest = max(2, round(2.5 * self.length / self.wavelength))
        return f"{rounded(mean)} + {cosines(self.chance, self.length, amplitude, highest)}"

    def unstable_start(self) -> str:
        mean = self.well.spinodal + self.chance.uniform(-0.15, 0.15) * self.well.half
        return self.waves(mean, self.chance.decades(1e-3, 0.8))

    def step(self, jump: bool) -> str:
        """Between two phases that are not yet in equilibrium."""
        chance, well = self.chance, self.well
        ends = [well.low + chance.decades(0.005, 0.4) * well.half,
                well.high - chance.decades(0.005, 0.4) * well.half]
        left, right = map(rounded, chance.sample(ends, 2))
        place = rounded(chance.uniform(0.25, 0.75) * self.length)
        self.has_jump = jump
        if jump:
            return f"if(x < {place}, {left}, {right})"
        spread = rounded(chance.decades(0.8, 3) * self.width)
        return f"{left} + ({right} - {left}) * (1 + tanh((x - {place}) / {spread})) / 2"

    def one_phase(self) -> str:
        side = self.chance.sign() * self.chance.uniform(0.85, 1)
        return self.waves(self.well.middle + side * self.well.half, self.chance.decades(0.01, 0.1))

    def any_start(self) -> str:
        return self.unstable_start() if self.chance.odds(0.5) else self.step(self.chance.odds(0.4))
