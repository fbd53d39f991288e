"""Cylindrical and spherical symmetry."""

from math import exp, pi

import pytest

from basics import only_error
from checks import mass_drift
from manufactured import KAPPA, MOBILITY, coupled_fields, orders_between
from model_inputs import BOX, DOUBLE_WELL, allen_cahn, cahn_hilliard, gmsh, problem, square
from small_runs import RESUME

ROD = {"Lower corner": 0, "Upper corner": 1, "Symmetry": "cylindrical"}
BALL = {**ROD, "Symmetry": "spherical"}
CYLINDER = {**BOX, "Symmetry": "cylindrical"}
NAMED_SQUARE = square(0.7) + 'Physical Curve("right") = {2}; Physical Surface(1) = {1};'


def orders_with_symmetry(solve, folder, kind, degree, level):
    mesh = {"rod": ROD, "ball": BALL}.get(kind, CYLINDER)
    if kind == "triangles":
        mesh = {**gmsh(folder, NAMED_SQUARE, 2), "Symmetry": "cylindrical"}
    fine_half = {"Extra refinements": int(kind == "hanging"), "Strictness": 1e-9, "Keep fine": "y < 0.3"}
    shape = "cos(pi*x) * cos(pi*y)"
    # The term (k / x) dc/dx of the Laplacian gives the potential a slope at the wall.
    flux = f"right: -{MOBILITY * KAPPA * (2 if kind == 'ball' else 1)} * growth * pi^2 * cos(pi*y)"
    text = coupled_fields({**mesh, "Degree": degree}, [shape, shape], {"c": {"Flux": flux}},
                          Adaptivity=fine_half)
    return orders_between(*(solve(text, {"Mesh/Refinements": each}) for each in (level, level + 1)))


@pytest.mark.parametrize("kind, degree, level", [
    ("rod", 1, 5), ("rod", 3, 3), ("ball", 1, 5), ("ball", 2, 4), ("ball", 4, 3), ("hanging", 2, 3),
    ("cylinder", 3, 2), ("triangles", 3, 1)])
def test_the_order_is_the_degree_plus_one_on_the_axis_too(solve, tmp_path, kind, degree, level):
    assert min(orders_with_symmetry(solve, tmp_path, kind, degree, level)) > degree + 0.7


@pytest.mark.parametrize("mesh, volume, area", [
    (ROD, pi, 2 * pi), (BALL, 4 * pi / 3, 4 * pi), ({**BALL, "Lower corner": 0.5}, 7 * pi / 6, 5 * pi),
    (CYLINDER, pi, 4 * pi),
    ({"Shape": "ball", "Center": "3, 0", "Radius": 1, "Symmetry": "cylindrical", "Refinements": 2},
     6 * pi**2, 12 * pi**2)], ids=["rod", "ball", "hollow ball", "cylinder", "torus"])
def test_integrals_are_over_the_whole_body(solve, mesh, volume, area):
    result = solve(problem(0, {"u": allen_cahn(Initial_condition=1)}, mesh, {"End": 1e-9},
                           {"Wall energy": "all: u^2"}))
    assert result.at(0, "mass_u") == pytest.approx(volume, rel=1e-6)
    assert result.at(0, "free_energy") == pytest.approx(area, rel=1e-6)


@pytest.mark.parametrize("method", ["multigrid", "amg", "direct"])
def test_a_held_ball_cools_at_the_exact_rate(solve, method):
    """The initial condition has no value at the centre, and needs none."""
    field = allen_cahn(Initial_condition="sin(pi*x) / (pi*x)", Dirichlet="all: 0")
    result = solve(problem(0, {"u": field}, {**BALL, "Cells": 8}, {"End": 0.1, "Tolerance": 1e-7},
                           Solver={"Method": method}))
    assert result.last("mass_u") == pytest.approx(4 / pi * exp(-0.1 * pi**2), rel=1e-4)
    assert result.last("max_u") == pytest.approx(exp(-0.1 * pi**2), rel=1e-4)


def test_a_periodic_cylinder_keeps_its_mass_through_remeshes_and_a_resume(solve):
    field = cahn_hilliard(Gradient_coefficient=0.04, Initial_condition="0.3 + 0.2 * cos(3*x) * sin(2*pi*y)")
    band = {"Extra refinements": 2, "Strictness": 1e-3, "Keep fine": "cos(2*pi * (y - 200*t)) > 0.9"}
    text = problem(DOUBLE_WELL, {"u": field}, {**CYLINDER, "Periodic": "y", "Refinements": 2},
                   {"End": 0.004, "Step": 2e-4}, Adaptivity=band, Solver={"Tolerance": 1e-11})
    whole = solve(text)
    first = solve(text, {"Time/End": 0.002}, ranks=2)
    refusal = solve(text, {"Mesh/Symmetry": "none"}, first.folder, flags=RESUME, status=2)
    assert 'Mesh/Symmetry was "cylindrical"' in refusal.err
    resumed = solve(text, {}, first.folder, flags=RESUME, ranks=3)
    assert whole.summary["remeshes"] > 2 and mass_drift(resumed, "u") < 1e-13
    assert resumed.last("free_energy") == pytest.approx(whole.last("free_energy"), rel=1e-8)


@pytest.mark.parametrize("mesh, keys, cause", [
    ({**ROD, "Lower corner": -1}, {}, "reaches x = -1"),
    ({**CYLINDER, "Periodic": "all"}, {}, "only Periodic = y"),
    ({**CYLINDER, "Symmetry": "spherical"}, {}, "needs a 1D mesh"),
    ({**CYLINDER, "Lower corner": "0, 0, 0", "Upper corner": "1, 1, 1"}, {}, "this one is 3D"),
    ({"Shape": "sphere", "Radius": 1, "Symmetry": "cylindrical"}, {}, "this one is a surface"),
    ({**CYLINDER, "Lower corner": "1e-9, 0"}, {"Dirichlet": "left: 1"}, "`left` is the axis")])
def test_what_has_no_such_symmetry_is_refused(solve, mesh, keys, cause):
    text = problem(0, {"u": allen_cahn(Initial_condition=1, **keys)}, mesh, {"End": 1})
    assert cause in only_error(solve(text, status=2).err)
