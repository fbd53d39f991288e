"""Discs, balls, shells, cylinders and the sphere's surface."""

from math import exp, pi

import pytest

from checks import mass_drift, orders
from model_inputs import DOUBLE_WELL, allen_cahn, cahn_hilliard, problem, sweeping_band

DISC = {"Shape": "ball", "Radius": 1}
SPHERE = {"Shape": "sphere", "Radius": 1}

# The keys, the area or volume, and the size of each wall.
SHAPES = {
    "disc": ({**DISC, "Center": "3, -2"}, pi, {"outer": 2 * pi}),
    "ball": ({**DISC, "Center": "1, 2, 3"}, 4 * pi / 3, {"outer": 4 * pi}),
    "ring": ({"Shape": "shell", "Radius": 2, "Inner radius": 1}, 3 * pi, {"inner": 2 * pi, "outer": 4 * pi}),
    "shell": ({"Shape": "shell", "Center": "0, 0, 0", "Radius": 2, "Inner radius": 1}, 28 * pi / 3,
              {"inner": 4 * pi, "outer": 16 * pi}),
    "cylinder": ({"Shape": "cylinder", "Radius": 1, "Length": 3}, 3 * pi,
                 {"back": pi, "front": pi, "outer": 6 * pi}),
    "sphere": ({**SPHERE, "Center": "1, 2, 3"}, 4 * pi, {}),
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_and_its_named_walls_have_the_right_size(solve, name):
    mesh, measure, walls = SHAPES[name]
    weights = {wall: k for k, wall in enumerate(walls, 1)}
    energies = "; ".join(f"{wall}: {weight} * u^2" for wall, weight in weights.items())
    result = solve(problem(0, {"u": allen_cahn(Initial_condition=1)}, {**mesh, "Refinements": 1, "Degree": 4},
                           {"End": 1e-9}, {"Wall energy": energies}))
    assert result.at(0, "mass_u") == pytest.approx(measure, rel=1e-5)
    assert result.at(0, "free_energy") == pytest.approx(sum(weights[wall] * walls[wall] for wall in walls),
                                                        rel=1e-5, abs=1e-10)


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
@pytest.mark.parametrize("mesh, walls", [(DISC, {"Dirichlet": "outer: exact"}), (SPHERE, {})],
                         ids=["disc", "sphere"])
def test_the_order_in_space_is_the_degree_plus_one(solve, mesh, walls, degree):
    field = allen_cahn(Exact_solution="exact", Source="manufactured", **walls)
    text = problem(DOUBLE_WELL, {"u": field}, {**mesh, "Degree": degree},
                   {"End": 0.1, "Step": 0.01, "Order": 4, "Start values": "exact"},
                   {"Definitions": "exact = (1 + t) * sin(2*x + y) * cos(y - z) / 2"})
    errors = [solve(text, {"Mesh/Refinements": level}).last("error_u") for level in (2, 3)]
    assert orders(errors)[0] > degree + 0.8


def test_cahn_hilliard_has_that_order_on_a_sphere(solve):
    field = cahn_hilliard(Exact_solution="(1 + t) * sin(2*x + y) * cos(y - z) / 2", Source="manufactured",
                          Gradient_coefficient=0.1)
    text = problem(DOUBLE_WELL, {"u": field}, SPHERE, {"End": 0.1, "Step": 0.01, "Start values": "exact"})
    errors = [solve(text, {"Mesh/Refinements": level}).last("error_u") for level in (2, 3)]
    assert orders(errors)[0] > 3.8


def test_a_spherical_harmonic_grows_at_the_rate_of_linear_theory(solve):
    radius, kappa, end = 2, 0.1, 1
    eigenvalue = 3 * (3 + 1) / radius**2  # x y z is a harmonic of degree 3
    field = cahn_hilliard(Gradient_coefficient=kappa, Initial_condition="1e-5 * x * y * z")
    result = solve(problem(DOUBLE_WELL, {"u": field}, {**SPHERE, "Radius": radius, "Refinements": 2},
                           {"End": end, "Tolerance": 1e-5},
                           Output={"Snapshots": "false", "Integrals": "amplitude = u * x * y * z"}), ranks=2)
    growth = result.last("amplitude") / result.at(0, "amplitude")
    assert growth == pytest.approx(exp(eigenvalue * (1 - kappa * eigenvalue) * end), rel=1e-3)


@pytest.mark.parametrize("mesh, ranks", [({**DISC, "Refinements": 2}, 1), ({**DISC, "Refinements": 2}, 3),
                                         ({**SPHERE, "Refinements": 1}, 2),
                                         ({**DISC, "Center": "0, 0, 0", "Refinements": 1, "Degree": 2}, 1)],
                         ids=["disc", "disc on 3 ranks", "sphere", "ball"])
def test_remeshing_curved_cells_keeps_the_mass(solve, mesh, ranks):
    field = cahn_hilliard(Gradient_coefficient=0.03, Initial_condition="0.2 + 0.5 * sin(3*x + 2*y)")
    result = solve(problem(DOUBLE_WELL, {"u": field}, mesh, {"End": 0.1, "Maximum step": 0.004},
                           Adaptivity=sweeping_band(4, 0.1)), ranks=ranks)
    cells = result.statistics["cells"]
    assert any(cells[1:] > cells[:-1]) and any(cells[1:] < cells[:-1])
    assert mass_drift(result, "u") < 1e-11


def test_an_inner_radius_beyond_the_outer_one_is_refused(solve):
    mesh = {"Shape": "shell", "Radius": 1, "Inner radius": 2}
    text = problem(0, {"u": allen_cahn(Initial_condition=0)}, mesh, {"End": 1})
    assert "Inner radius" in solve(text, status=2).err
