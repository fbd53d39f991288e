"""Random forces with the manual's amplitude for a temperature, against the statistics of a Gaussian field."""

import numpy as np
import pytest
from scipy.special import erfcx

from model_inputs import allen_cahn, cahn_hilliard, line, problem

KT, MOBILITY, KAPPA, LENGTH, DURATION = 0.01, 0.5, 2, 0.5, 0.25
AMPLITUDE = f"sqrt(2 * {MOBILITY} * {KT} / (2 * pi * {LENGTH} * {DURATION}))"
FORCE = f"{AMPLITUDE} * random_field({LENGTH}, {DURATION})"


def expected_variance(is_conserved, time):
    """Equipartition gives each wave kT / (1 + kappa k^2), less what smoothing and a finite time leave out."""
    k = np.linspace(1e-6, 20, 20001)
    stiffness = 1 + KAPPA * k**2
    rate = MOBILITY * stiffness * (k**2 if is_conserved else 1)
    spectrum = (KT / stiffness * np.exp(-(k * LENGTH)**2 / 2) * erfcx(rate * DURATION / np.sqrt(2))
                * -np.expm1(-2 * rate * time))
    return np.sum(spectrum) * (k[1] - k[0]) / np.pi


@pytest.mark.parametrize("is_conserved, ranks", [(False, 1), (True, 2)])
def test_the_variance_is_that_of_the_temperature(solve, is_conserved, ranks):
    field = cahn_hilliard(Current=FORCE) if is_conserved else allen_cahn(Source=FORCE)
    field.update(Mobility=MOBILITY, Gradient_coefficient=KAPPA, Initial_condition=1)
    result = solve(problem("(u - 1)^2 / 2", {"u": field}, line(8192, 13, Periodic="x", Degree=4), {"End": 6},
                           Output={"Snapshots": "false", "Values": "variance = mean((u - 1)^2)"}),
                   ranks=ranks)
    assert result.last("variance") == pytest.approx(expected_variance(is_conserved, 6), rel=0.08)
    if is_conserved:
        assert result.statistics["mass_u"] == pytest.approx(8192, rel=1e-13)


def test_a_random_current_keeps_the_mass_between_walls_on_an_adaptive_mesh(solve):
    field = cahn_hilliard(Current="0.1 * random_field(2, 1), 0.1 * random_field(2, 1)", Initial_condition=0.8)
    result = solve(problem("(1 - u^2)^2 / 4", {"u": field}, {"Shape": "ball", "Radius": 8, "Refinements": 1},
                           {"End": 1}, Adaptivity={"Extra refinements": 2}))
    assert result.last("max_u") - result.last("min_u") > 0.02
    assert result.statistics["mass_u"] == pytest.approx(result.at(0, "mass_u"), rel=1e-12)
