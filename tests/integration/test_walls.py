"""Dirichlet values, fluxes and wall energies."""

from math import acos, degrees, sin, sqrt

import numpy as np
import pytest

from checks import mass_drift, orders, point_values, series
from model_inputs import BOX, DOUBLE_WELL, allen_cahn, cahn_hilliard, gmsh, problem, square, sweeping_band

NAMED_SQUARE = square(0.3) + """Physical Curve("floor", 7) = {1}; Physical Curve("in, out", 8) = {2, 4};
Physical Curve(9) = {3}; Physical Surface("body") = {1};"""


def test_pfhub_7a_is_accurate_at_an_early_time(solve):
    result = solve("pfhub-7a", {"Time/End": 0.5, "Time/Tolerance": 1e-6, "Output/Snapshots": "false"})
    assert result.last("error_eta") < 3e-5


@pytest.mark.parametrize("x, y, time, source", [(0.3, 0.27, 2, 0.92204480), (0.71, 0.22, 7, -1.06892946)])
def test_the_manufactured_source_is_that_of_pfhub_7a(solve, x, y, time, source):
    """On a tiny cell, one short Euler step from u = 0, where the energy is flat, adds the source."""
    exact = (f"T = t + {time}; front = 1/4 + 0.0075 * T * sin(8*pi*x) + 0.03 * sin(22*pi*x + 0.0625*pi*T); "
             "exact = (1 - tanh((y - front) / sqrt(0.0008))) / 2")
    field = allen_cahn(Gradient_coefficient=0.0004, Exact_solution="exact", Source="manufactured",
                       Initial_condition=0)
    half, step = 1e-7, 1e-9
    mesh = {"Lower corner": f"{x - half}, {y - half}", "Upper corner": f"{x + half}, {y + half}"}
    result = solve(problem("u^2 * (1 - u)^2", {"u": field}, mesh, {"End": step, "Step": step, "Order": 1},
                           {"Definitions": exact}, Solver={"Tolerance": 1e-10}))
    assert result.last("mass_u") / (4 * half**2 * step) == pytest.approx(source, abs=2e-8)


@pytest.mark.parametrize("order, beta, term", [(2, 3, "linearized"), (3, 2, "linearized"), (3, 3, "explicit"),
                                               (4, 5, "explicit")])
def test_moving_dirichlet_values_keep_the_order(solve, order, beta, term):
    field = allen_cahn(Exact_solution="exact", Source="manufactured", Dirichlet="all: exact")
    text = problem(DOUBLE_WELL, {"u": field}, {**BOX, "Refinements": 1},
                   {"End": 1, "Order": order, "Beta": beta, "Nonlinear term": term, "Start values": "exact"},
                   {"Definitions": "exact = (x^2 + y) * sin(2*t + 1) / 2"})
    errors = [solve(text, {"Time/Step": step}).last("error_u") for step in (1 / 160, 1 / 320)]
    assert orders(errors)[0] == pytest.approx(order, abs=0.25)


def test_a_file_names_its_walls_by_name_and_number(solve, tmp_path):
    """The steady state x + 2 y has the inward flux -2 at the floor."""
    field = allen_cahn(Initial_condition=0, Exact_solution="x + 2*y", Flux="floor: -2",
                       Dirichlet='"in, out": x + 2*y; 9: x + 2')
    result = solve(problem(0, {"u": field}, gmsh(tmp_path, NAMED_SQUARE, 2),
                           {"End": 10, "Tolerance": 1e-6}, Adaptivity=sweeping_band(1, 10)), ranks=2)
    assert result.last("error_u") < 1e-5


@pytest.mark.parametrize("equation, energy, ranks", [(cahn_hilliard, DOUBLE_WELL, 1), (allen_cahn, 0, 1),
                                                     (cahn_hilliard, DOUBLE_WELL, 3)])
def test_a_constant_flux_adds_exactly_its_integral(solve, equation, energy, ranks):
    field = equation(Mobility=3, Gradient_coefficient=0.1, Initial_condition="0.2 * cos(pi*x)",
                     Flux="left: 0.3; top: -0.2 * x")
    solver = {"Tolerance": 1e-12} if equation is allen_cahn else {}
    result = solve(problem(energy, {"u": field}, {**BOX, "Refinements": 3}, {"End": 1},
                           Adaptivity=sweeping_band(1, 1), Solver=solver), ranks=ranks)
    mass = result.statistics["mass_u"]
    assert result.summary["remeshes"] > 0
    assert mass - mass[0] == pytest.approx((0.3 - 0.1) * result.statistics["time"], abs=1e-11)


def test_a_flux_may_depend_on_time(solve):
    field = cahn_hilliard(Initial_condition=0, Flux="outer: cos(t) / (2*pi)")
    result = solve(problem(DOUBLE_WELL, {"u": field}, {"Shape": "ball", "Radius": 1, "Refinements": 2},
                           {"End": 2, "Tolerance": 1e-6, "Beta": 2}))
    assert result.last("mass_u") == pytest.approx(sin(2), rel=1e-4)


def test_a_flux_may_depend_on_the_field(solve):
    """Newton's cooling: the slope a of the steady state 1 + a x has a = -3 (1 + a)."""
    field = allen_cahn(Initial_condition=1, Exact_solution="1 - 0.75 * x", Dirichlet="left: 1",
                       Flux="right: -3 * u")
    assert solve(problem(0, {"u": field}, {**BOX, "Refinements": 2}, {"End": 50})).last("error_u") < 1e-5


@pytest.mark.parametrize("equation", [allen_cahn, cahn_hilliard])
def test_a_wall_energy_sets_the_slope_and_counts_in_the_energy(solve, equation):
    """With kappa = 2 the steady state is x - 1/2, whose energy is 1 inside and -1 on each of the walls."""
    field = equation(Gradient_coefficient=2, Mobility=3, Initial_condition=0, Exact_solution="x - 1/2")
    result = solve(problem(0, {"u": field}, {**BOX, "Refinements": 2}, {"End": 10},
                           {"Wall energy": "left: 2*u; right: -2*u"}))
    assert result.last("error_u") < 1e-4
    assert result.last("free_energy") == pytest.approx(-1, abs=1e-6)


def contact_angle(snapshot):
    """Of the circle, centred on x = 0, that fits the interface away from the wall."""
    points, c = point_values(snapshot, "c")
    near = (np.abs(c) < 0.5) & (points[:, 1] > 3)
    x, y, depth = points[near, 0], points[near, 1], sqrt(2) * np.arctanh(c[near])
    # x^2 + (y - height)^2 = (radius - depth)^2 is linear in height, radius and a constant.
    (height, _, constant), *_ = np.linalg.lstsq(np.column_stack([2 * y, depth, np.ones_like(y)]),
                                                x**2 + y**2 - depth**2, rcond=None)
    return degrees(acos(-height / sqrt(constant + height**2)))


@pytest.mark.parametrize("angle", [45, 90, 135])
def test_a_droplet_settles_at_its_contact_angle(solve, angle):
    right_half = {"Mesh/Lower corner": "0, 0", "Mesh/Cells": "1, 1"}
    result = solve("wetting-droplet", right_half, flags=["--define", f"angle={angle}"])
    assert contact_angle(series(result.folder)[-1][1]) == pytest.approx(angle, abs=2)
    assert mass_drift(result, "c") < 1e-11


@pytest.mark.parametrize("settings, cause", [
    ({"Field u/Dirichlet": "left: 1; all: 0"}, "two values"),
    ({"Field u/Dirichlet": "left: 1", "Field u/Flux": "left: 1"}, "already has"),
    ({"Field u/Dirichlet": "left: u"}, "cannot depend on `u`"),
    ({"Field u/Flux": "left: 1", "Mesh/Periodic": "x"}, "periodic"),
    ({"Model/Wall energy": "top: u; top: 2*u"}, "two wall energies"),
    ({"Model/Wall energy": "top: u", "Field u/Equation": "Cahn-Hilliard", "Field u/Gradient coefficient": 0},
     "Gradient coefficient is 0"),
])
def test_a_senseless_condition_is_refused(solve, settings, cause):
    text = problem("u^2", {"u": allen_cahn(Initial_condition=0)}, BOX, {"End": 1})
    assert cause in solve(text, settings, status=2).err


def test_an_unknown_wall_is_refused_with_the_names(solve, tmp_path):
    field = allen_cahn(Initial_condition=0, Flux="roof: 1")
    error = solve(problem(0, {"u": field}, gmsh(tmp_path, NAMED_SQUARE, 2), {"End": 1}), status=2).err
    assert all(name in error for name in ("roof", "floor", "in, out"))
