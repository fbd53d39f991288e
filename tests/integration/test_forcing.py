"""Pulses, quenches, reactions and plain diffusion, against solutions in closed form."""

from math import exp, pi

import numpy as np
import pytest

from checks import mass_drift, orders
from model_inputs import BOX, allen_cahn, cahn_hilliard, problem

SMALL_BOX = {**BOX, "Refinements": 2}


@pytest.mark.parametrize("time", [{}, {"Beta": 3}, {"Step": 30}, {"Step": 30, "Nonlinear term": "explicit"}],
                         ids=["adaptive", "shifted", "constant", "explicit"])
def test_breakpoints_catch_a_short_pulse(solve, time):
    field = cahn_hilliard(Initial_condition=1, Source="if(t > 500 && t < 500.5, 4, 0)")
    result = solve(problem(0, {"u": field}, SMALL_BOX, {"End": 1000, "Breakpoints": "500, 500.5", **time}))
    assert result.at(500, "mass_u") == pytest.approx(1, abs=1e-10)
    assert result.at(500.5, "mass_u") == pytest.approx(3, abs=1e-10)
    assert result.last("mass_u") == pytest.approx(3, abs=1e-10)


def test_a_quench_turns_decay_into_growth(solve):
    field = cahn_hilliard(Gradient_coefficient="1 / (2 * pi^2)", Mobility="1 / pi^2",
                          Initial_condition="cos(pi*x)")
    result = solve(problem("if(t < 1, 1, -1) * u^2 / 2", {"u": field}, SMALL_BOX,
                           {"End": 3, "Breakpoints": 1, "Tolerance": 1e-6}), ranks=2)
    assert result.at(1, "max_u") == pytest.approx(exp(-1.5), rel=1e-3)
    assert result.last("max_u") == pytest.approx(exp(-1.5 + 2 * 0.5), rel=1e-3)


@pytest.mark.parametrize("term", ["linearized", "explicit"])
def test_logistic_growth_keeps_the_order(solve, term):
    field = allen_cahn(Source="u * (1 - u)", Exact_solution="1 / (1 + 9 * exp(-t))")
    text = problem(0, {"u": field}, BOX, {"End": 2, "Order": 3, "Beta": 2, "Nonlinear term": term,
                                          "Start values": "exact"})
    errors = [solve(text, {"Time/Step": step}).last("error_u") for step in (0.01, 0.005)]
    assert orders(errors)[0] == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize("rate", [1, 1e6])
def test_a_reaction_moves_mass_between_solutes(solve, rate):
    solute = {"Gradient_coefficient": 0, "Mobility": 0.01}
    fields = {"a": cahn_hilliard(Initial_condition="1 + cos(pi*x)", Source=f"-{rate} * (2*a - b)", **solute),
              "b": cahn_hilliard(Initial_condition=0, Source=f"{rate} * (2*a - b)", **solute)}
    result = solve(problem("(a^2 + b^2) / 2", fields, SMALL_BOX, {"End": 1, "Tolerance": 1e-5}))
    table = result.statistics
    assert table["mass_a"] + table["mass_b"] == pytest.approx(1, abs=1e-9)
    assert table["mass_a"] == pytest.approx((1 + 2 * np.exp(-3 * rate * table["time"])) / 3, abs=1e-3)
    # An explicit reaction would need a million steps.
    assert result.summary["steps"] < 1000


@pytest.mark.parametrize("energy, mobility", [("u^2 / 2", 0.3), ("u * log(u)", "0.3 * u")],
                         ids=["quadratic", "ideal"])
def test_a_solute_without_gradient_energy_follows_ficks_law(solve, energy, mobility):
    field = cahn_hilliard(Gradient_coefficient=0, Mobility=mobility,
                          Exact_solution=f"1 + 0.5 * cos(pi*x) * cos(pi*y) * exp(-{0.6 * pi**2} * t)")
    result = solve(problem(energy, {"u": field}, {**BOX, "Refinements": 3}, {"End": 0.2, "Tolerance": 1e-6}))
    assert result.last("error_u") < 1e-4
    assert mass_drift(result, "u") < 1e-11
