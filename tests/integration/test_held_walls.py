"""Dirichlet values and reservoirs of Cahn-Hilliard fields."""

from math import log, pi, sqrt

import numpy as np
import pytest

from checks import mass_drift, orders, point_values, series
from model_inputs import BOX, DOUBLE_WELL, allen_cahn, cahn_hilliard, problem, sweeping_band

STRIP = {"Lower corner": "0, 0", "Upper corner": "16, 0.5", "Cells": "32, 1"}
# The energy of a flat interface of the double well, over the strip's width.
INTERFACE = 2 * sqrt(2) / 3 * 0.5
MIXING = "u * log(u) + (1 - u) * log(1 - u)"


@pytest.mark.parametrize("method, ranks", [("multigrid", 1), ("multigrid", 3), ("amg", 1), ("direct", 1)])
def test_a_held_wall_draws_a_layer_and_passes_no_mass(solve, method, ranks):
    field = cahn_hilliard(Initial_condition=-0.2, Dirichlet="left: 1")
    result = solve(problem(DOUBLE_WELL, {"u": field}, STRIP, {"End": 1e4}, Solver={"Method": method}),
                   ranks=ranks)
    assert result.last("free_energy") == pytest.approx(INTERFACE, rel=1e-3)
    assert result.statistics["mass_u"] == pytest.approx(-0.2 * 8, rel=1e-11)
    assert result.summary["linear_iterations"] < 10 * result.summary["steps"]
    assert not result.summary["warnings"]


def test_a_held_wall_is_the_limit_of_a_stiff_spring(solve):
    text = problem(DOUBLE_WELL, {"u": cahn_hilliard(Initial_condition=-0.2)}, STRIP,
                   {"End": 10, "Tolerance": 1e-5})
    held = solve(text, {"Field u/Dirichlet": "left: 1"})
    spring = solve(text, {"Model/Wall energy": "left: 1e5 * (u - 1)^2"})
    assert held.last("free_energy") == pytest.approx(spring.last("free_energy"), rel=1e-4)


def test_a_held_value_may_jump_and_move_on_a_changing_mesh(solve):
    field = cahn_hilliard(Initial_condition=0, Gradient_coefficient=0.01,
                          Dirichlet="bottom: if(t < 0.05, 1, -1) * x + t")
    result = solve(problem("u^2 / 2", {"u": field}, {**BOX, "Refinements": 3}, {"End": 0.1},
                           Adaptivity=sweeping_band(1, 0.1)), ranks=2)
    assert result.summary["remeshes"] > 2
    assert abs(result.statistics["mass_u"]).max() < 1e-12
    assert result.last("min_u") == pytest.approx(-0.9, abs=1e-3)


@pytest.mark.parametrize("field", [
    cahn_hilliard(Dirichlet="right: 1"), cahn_hilliard(Reservoir="right: 0.01 * t"),
    allen_cahn(Dirichlet="right: 1"), allen_cahn(Dirichlet="right: if(t < 5, -1, 1)")], ids=str)
def test_an_adaptive_mesh_resolves_a_wall_before_its_value_jumps(solve, field):
    text = problem(DOUBLE_WELL, {"u": {**field, "Initial_condition": -1}},
                   {"Lower corner": 0, "Upper corner": 64}, {"End": 60, "Tolerance": 1e-4})
    uniform, adapted = solve(text, {"Mesh/Refinements": 7}), solve(text, {"Adaptivity/Extra refinements": 7})
    assert adapted.last("mass_u") + 64 == pytest.approx(uniform.last("mass_u") + 64, rel=2e-3, abs=1e-9)
    assert adapted.last("free_energy") == pytest.approx(uniform.last("free_energy"), rel=2e-3)


def test_the_potential_on_a_held_wall_leaves_out_the_holding_force(solve):
    field = allen_cahn(Exact_solution="exp(x + t)", Dirichlet="all: exp(x + t)")
    result = solve(problem(0, {"u": field}, {"Lower corner": 0, "Upper corner": 1, "Cells": 8}, {"End": 0.1}),
                   {"Output/Values": "wall = at(mu_u, 1)"})
    assert result.last("wall") == pytest.approx(-np.exp(1.1))


def test_a_rich_wall_does_not_drain_a_dilute_solution_past_zero(solve):
    field = cahn_hilliard(Initial_condition=0.05, Mobility="u * (1 - u)", Dirichlet="left: 0.6")
    result = solve(problem(MIXING, {"u": field}, {**STRIP, "Refinements": 1}, {"End": 10}))
    assert result.statistics["min_u"].min() > 0
    assert result.last("max_u") == pytest.approx(0.6)
    assert mass_drift(result, "u") < 1e-10


@pytest.mark.parametrize("method, ranks", [("multigrid", 2), ("amg", 1), ("direct", 1)])
def test_a_reservoir_feeds_diffusion(solve, method, ranks):
    """With f = u^2 / 2 and no gradient energy, u = erfc(x / 2 sqrt(t))."""
    field = cahn_hilliard(Initial_condition=0, Gradient_coefficient=0, Reservoir="left: 1")
    result = solve(problem("u^2 / 2", {"u": field}, STRIP, {"End": 4, "Tolerance": 1e-4},
                           Solver={"Method": method}), ranks=ranks)
    assert result.last("mass_u") == pytest.approx(0.5 * 2 * sqrt(4 / pi), rel=1e-3)
    assert result.summary["linear_iterations"] < 10 * result.summary["steps"]
    assert not result.summary["warnings"]


@pytest.mark.parametrize("kappa", [0, 1])
def test_a_reservoir_fills_a_solution_to_its_potential(solve, kappa):
    field = cahn_hilliard(Initial_condition=0.01, Gradient_coefficient=kappa, Mobility="u * (1 - u)",
                          Reservoir=f"right: {log(0.9 / 0.1)}")
    result = solve(problem(MIXING, {"u": field}, STRIP, {"End": 1e4}))
    assert (result.last("min_u"), result.last("max_u")) == pytest.approx((0.9, 0.9), rel=1e-4)


# With f = u^2 / 2 and kappa = 1/10, the mode cos(x) has mu = 1.1 u.
WALLS = {"held": ("cos(pi * x)", {"Dirichlet": "all: exact"}),
         "reservoir": ("cos(pi * x)", {"Reservoir": "all: (1 + pi^2 / 10) * exact"}),
         "both": ("cos(x + 1)", {"Dirichlet": "all: exact", "Reservoir": "all: 1.1 * exact"}),
         "held with a flux": ("sin(x)", {"Dirichlet": "all: exact",
                                         "Flux": "left: -1.1 * wave; right: 1.1 * cos(1) * wave"})}


def manufactured(walls, mesh, time):
    shape, keys = WALLS[walls]
    field = cahn_hilliard(Exact_solution="exact", Source="manufactured", Gradient_coefficient=0.1,
                          Mobility=1, **keys)
    return problem("u^2 / 2", {"u": field}, {**BOX, **mesh}, time,
                   {"Definitions": f"wave = sin(2*t + 1); exact = {shape} * wave"})


@pytest.mark.parametrize("walls", WALLS)
def test_the_walls_keep_the_order_in_space(solve, walls):
    text = manufactured(walls, {"Degree": 2}, {"End": 0.1, "Tolerance": 1e-8})
    errors = [solve(text, {"Mesh/Refinements": level}).last("error_u") for level in (2, 3)]
    assert orders(errors)[0] > 2.8


@pytest.mark.parametrize("walls, order, beta", [("held", 3, 1), ("reservoir", 3, 2), ("both", 2, 3)])
def test_the_walls_keep_the_order_in_time(solve, walls, order, beta):
    text = manufactured(walls, {"Degree": 6, "Cells": "4, 1"}, {"End": 1, "Order": order, "Beta": beta})
    errors = [solve(text, {"Time/Step": step}).last("error_u") for step in (1 / 40, 1 / 80)]
    assert orders(errors)[0] == pytest.approx(order, abs=0.3)


def test_the_potential_in_a_snapshot_is_smooth_up_to_a_held_wall(solve):
    text = manufactured("held with a flux", {"Refinements": 2}, {"End": 0.1, "Tolerance": 1e-6})
    result = solve(text, {"Output/Snapshots": "true"})
    points, mu = point_values(series(result.folder)[-1][1], "mu_u")
    assert mu == pytest.approx(1.1 * np.sin(points[:, 0]) * np.sin(1.2), abs=5e-3)


@pytest.mark.parametrize("settings, cause", [
    ({"Field u/Reservoir": "left: 1", "Field u/Equation": "Allen-Cahn"}, "use Dirichlet"),
    ({"Field u/Reservoir": "left: 1", "Field u/Flux": "all: 1"}, "already has a flux or a reservoir"),
    ({"Field u/Reservoir": "left: 1; all: 0"}, "two chemical potentials"),
    ({"Field u/Dirichlet": "left: 1", "Model/Free energy": "(1 - u) * log(1 - u)"}, "walls' values are set"),
    ({"Field u/Dirichlet": "left: 1", "Field u/Gradient coefficient": 0}, "use Reservoir"),
])
def test_a_senseless_condition_is_refused(solve, settings, cause):
    text = problem("u^2", {"u": cahn_hilliard(Initial_condition=0)}, BOX, {"End": 1})
    assert cause in solve(text, settings, status=2).err
