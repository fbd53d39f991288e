"""Elasticity without an evolving field, against closed forms."""

import numpy as np
import pytest

from checks import orders, point_values, series
from elastic_inputs import CUBIC, LAMBDA, POISSON, SHEAR, YOUNG, box, measured, static
from model_inputs import cube, diffusion, gmsh, line, problem, square

METHODS = ["multigrid", "amg", "direct"]
STRAINS = {"along": "mean(strain_xx)", "across": "mean(strain_yy)", "out": "mean(strain_zz)",
           "spread": "largest(stress_xx) - smallest(stress_xx)"}


@pytest.mark.parametrize("dimension, plane, along, across, out, ranks", [
    (1, "stress", 1, -POISSON, -POISSON, 3), (1, "strain", YOUNG / (LAMBDA + 2 * SHEAR), 0, 0, 1),
    (2, "stress", 1, -POISSON, -POISSON, 1), (2, "strain", 1 - POISSON**2, -POISSON * (1 + POISSON), 0, 2),
    (3, "strain", 1, -POISSON, -POISSON, 3)])
def test_a_pulled_block_obeys_hookes_law(solve, dimension, plane, along, across, out, ranks):
    rest = ", 0" * (dimension - 1)
    result = solve(static(box(dimension), {"Traction": f"left: -2{rest}; right: 2{rest}", "Plane": plane},
                          Output=measured(**STRAINS, drift="mean(displacement_x)")), ranks=ranks)
    found = [result.last(name) * YOUNG / 2 for name in ("along", "across", "out", "spread", "drift")]
    assert found == pytest.approx([along, across, out, 0, 0], abs=2e-5)
    # The work of the tractions is twice the strain's energy.
    assert result.last("free_energy") == pytest.approx(-2 * along / YOUNG, rel=1e-9)
    assert result.summary["steps"] == 1 and len(result.statistics["time"]) == 2 and result.err == ""


@pytest.mark.parametrize("method", METHODS)
def test_any_stiffness_takes_a_uniform_stress_on_tetrahedra(solve, tmp_path, method):
    factor = np.random.default_rng(1).normal(size=(6, 6))
    stiffness = factor @ factor.T + 6 * np.eye(6)
    stress = np.array([1, -2, 0.5, 0.7, -0.3, 1.2])
    eigenstrain = np.array([0.1, 0, -0.2, 0.05, 0.3, 0])
    tensor = stress[[[0, 5, 4], [5, 1, 3], [4, 3, 2]]]
    names = ["xx", "yy", "zz", "yz", "xz", "xy"]
    sides = "".join(f"Physical Surface({k}) = {{{k}}};" for k in range(1, 7)) + "Physical Volume(1) = {1};"
    result = solve(static(
        {**gmsh(tmp_path, cube(1) + sides, 3), "Degree": 2},
        {"Stiffness": "; ".join(f"C{i + 1}{j + 1} = {stiffness[i, j]}"
                                for i in range(6) for j in range(i, 6)),
         "Eigenstrain": "; ".join(f"{name} = {value}" for name, value in zip(names, eigenstrain)),
         "Traction": "; ".join(f"{k + 1}: " + ", ".join(map(str, (k % 2 * 2 - 1) * tensor[k // 2]))
                               for k in range(6))},
        Solver={"Method": method},
        Output=measured(**{name: f"at(strain_{name}, 0.3, 0.4, 0.8)" for name in names},
                        spin="mean(x * displacement_y - y * displacement_x)")), ranks=2)
    expected = np.linalg.solve(stiffness, stress) / [1, 1, 1, 2, 2, 2] + eigenstrain
    assert [result.last(name) for name in [*names, "spin"]] == pytest.approx([*expected, 0], abs=1e-6)
    assert result.summary["static_solves"][method] > 0


def test_a_stiffness_that_jumps_on_a_face_is_exact(solve):
    result = solve(static(box(2, 2), {"Stiffness": "E = if(x < 0.25, 100, 1); nu = 0",
                                      "Displacement": "left: 0, 0", "Traction": "right: 1, 0"},
                          Output={**measured(tip="at(displacement_x, 1, 0.5)", most="largest(stress_xx)",
                                             least="smallest(stress_xx)"),
                                  "Integrals": "elastic_energy = elastic_energy"}))
    found = [result.last(name) for name in ("tip", "most", "least", "elastic_energy")]
    assert found == pytest.approx([0.7525, 1, 1, 0.7525 / 2], rel=1e-5)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_periodic_cell_takes_its_mean_strain(solve, ranks):
    result = solve(static(box(2, 2, Periodic="all"),
                          {"Stiffness": CUBIC, "Mean strain": "xx = 0.01 * t; xy = 0.002; zz = 0.003"},
                          Time={"End": 2},
                          Output=measured(normal="mean(stress_xx)", shear="mean(stress_xy)",
                                          opening="at(displacement_x, 0.9, 0.5)"
                                                  " - at(displacement_x, 0.1, 0.5)")),
                   ranks=ranks)
    for time in (0.7, 2):
        found = [result.at(time, name) for name in ("normal", "shear", "opening")]
        assert found == pytest.approx([2.5 * time + 0.45, 0.4, 0.008 * time], rel=1e-7)


def test_a_film_on_a_stretched_substrate_follows_it(solve):
    result = solve(static(box(2, 2, Periodic="x"), {"Mean strain": "xx = 0.01",
                                                    "Displacement": "bottom: 0.01 * x, 0"},
                          Output=measured(stress="mean(stress_xx)")))
    assert result.last("stress") == pytest.approx(0.01 * YOUNG / (1 - POISSON**2), rel=1e-7)


@pytest.mark.parametrize("mesh, power", [
    ({"Lower corner": 1, "Upper corner": 2, "Refinements": 3, "Symmetry": "spherical"}, 3),
    ({"Lower corner": 1, "Upper corner": 2, "Refinements": 3, "Symmetry": "cylindrical"}, 2),
    ({"Shape": "shell", "Inner radius": 1, "Radius": 2, "Refinements": 2}, 2)])
def test_a_shell_under_pressure_has_lames_solution(solve, mesh, power):
    is_round = "Shape" in mesh
    result = solve(static(mesh, {"Traction": "inner: x, y" if is_round else "left: 1"},
                          Output=measured(bore="at(displacement_x, 1" + ", 0" * is_round + ")")), ranks=2)
    bulk = power * LAMBDA + 2 * SHEAR
    expected = (1 / bulk + 2**power / (2 * (power - 1) * SHEAR)) / (2**power - 1)
    assert result.last("bore") == pytest.approx(expected, rel=1e-4)


def test_a_slender_beam_sags_as_timoshenko_says(solve):
    result = solve(static({"Lower corner": "0, 0", "Upper corner": "100, 1", "Cells": "auto",
                           "Refinements": 1},
                          {"Stiffness": "E = 1e6; nu = 0", "Displacement": "left: 0, 0",
                           "Body force": "0, -1"},
                          Output=measured(tip="at(displacement_y, 100, 0.5)")), ranks=2)
    assert result.last("tip") == pytest.approx(-(1.5e8 + 1.2e4) / 1e6, rel=1e-5)


def eshelby(dimension, ratio):
    """The strain inside over the eigenstrain, for a dilatation and for a shear."""
    bulk = dimension * LAMBDA + 2 * SHEAR
    shear = ((3 - 4 * POISSON) / (4 * (1 - POISSON)) if dimension == 2
             else (8 - 10 * POISSON) / (15 - 15 * POISSON))
    return (ratio * bulk / (ratio * bulk + 2 * (dimension - 1) * SHEAR),
            ratio * shear / (ratio * shear + 1 - shear))


@pytest.mark.parametrize("ratio", [1, 3, 1 / 3])
@pytest.mark.parametrize("dimension", [2, 3])
def test_eshelbys_inclusion(solve, dimension, ratio):
    """The sphere is a body of revolution. Its eigenstrain is a dilatation of 1 and a shear of 1 along y."""
    is_disc = dimension == 2
    result = solve(static(
        box(2, 2, 32, Symmetry="none" if is_disc else "cylindrical"),
        {"Stiffness": f"E = {YOUNG} * {ratio}^inside; nu = {POISSON}",
         "Eigenstrain": "yy = 2 * inside" + ("" if is_disc else "; xx = inside / 2; zz = inside / 2"),
         "Displacement": "bottom: free, 0" + ("; left: 0, free" if is_disc else "")},
        "inside = (1 - tanh((sqrt(x^2 + y^2) - 1) / 0.01)) / 2", Adaptivity={"Extra refinements": 8},
        Output=measured(dilatation=f"at(strain_xx + strain_yy + strain_zz, 0.2, 0.3) / {dimension}",
                        shear="at(strain_yy, 0.2, 0.3) - dilatation")), ranks=2)
    found = result.last("dilatation"), result.last("shear")
    assert found == pytest.approx(eshelby(dimension, ratio), rel=0.01)


def test_an_inclusion_between_the_nodes_is_found_and_kept_until_it_is_loaded(solve):
    result = solve(static(line(100, 1), {"Stiffness": "E = 1 / (1 + 99 * exp(-((x - 31) / 0.1)^2)); nu = 0",
                                         "Displacement": "left: 0", "Traction": "right: t > 0.9"},
                          Time={"End": 1, "Maximum step": 0.01}, Adaptivity={"Extra refinements": 10},
                          Output=measured(tip="at(displacement_x, 100)")))
    assert result.last("tip") == pytest.approx(100 + 9.9 * np.sqrt(np.pi), rel=1e-4)


def test_a_mesh_that_is_too_coarse_for_the_displacement_gets_a_warning(solve):
    result = solve(static(box(2, 2), {"Eigenstrain": "xx = exp(-((x - 0.43)^2 + (y - 0.43)^2) / 0.001)"}))
    assert "the mesh is too coarse" in result.err


def test_eshelbys_sphere_in_three_dimensions(solve):
    result = solve("eshelby", {"Output/Snapshots": "false", "Adaptivity/Extra refinements": 4}, ranks=2)
    assert result.last("strain") == pytest.approx(0.01 * eshelby(3, 2)[0], rel=0.01)


WAVES = ["sin(x + 2*y + z) / 10", "cos(2*x - y) * exp(z) / 10", "x * sin(y + z) / 10"]
REVOLVED = ["x * cos(2 * x^2 + y) / 10", "cos(2*x) * sin(y) / 10"]
# The mesh, the displacement, its walls, and the first of two refinements.
MANUFACTURED = {
    "line": (line(1, 0), ["sin(5*x) / 10"], "all", 3), "square": (box(2), WAVES[:2], "all", 3),
    "cube": (box(3), WAVES, "all", 1), "disc": ({"Shape": "ball", "Radius": 1}, WAVES[:2], "all", 2),
    "rod": (line(1, 0, Symmetry="cylindrical"), REVOLVED[:1], "right", 3),
    "cylinder": (box(2, Symmetry="cylindrical"), REVOLVED, "right, top, bottom", 3),
    "sphere": (line(1, 0, Symmetry="spherical"), REVOLVED[:1], "right", 3),
}


@pytest.mark.parametrize("name, degree", [*((name, 3) for name in MANUFACTURED), ("square", 1), ("square", 2),
                                          ("cylinder", 1), ("cylinder", 2), ("sphere", 1),
                                          ("sphere", 2), ("sphere", 4)])
def test_the_order_in_space(solve, name, degree):
    mesh, components, walls, first = MANUFACTURED[name]
    exact = ", ".join(components)
    text = static({**mesh, "Degree": degree},
                  {"Stiffness": "E = 2 + cos(2*x) * cos(y); nu = 0.3 + x^2 / 20",
                   "Eigenstrain": "xx = x^2 * y / 10; yy = x^2 / 10; zz = x^2 / 10",
                   "Body force": "manufactured",
                   "Exact displacement": exact, "Displacement": f"{walls}: {exact}"})
    errors = [solve(text, {"Mesh/Refinements": n}).last("error_displacement") for n in (first, first + 1)]
    assert orders(errors)[0] == pytest.approx(degree + 1, abs=0.25)


@pytest.mark.parametrize("dimension, method, refinements, most",
                         [(2, "multigrid", (4, 6), 13), (2, "amg", (3, 5), 45), (3, "multigrid", (2, 3), 20)])
@pytest.mark.parametrize("ratio", [1, 100, 0.01])
def test_iterations_stay_bounded(solve, dimension, method, refinements, most, ratio):
    """They gain eight digits, on a free body."""
    text = static(box(dimension), {"Stiffness": f"E = 1 + ({ratio} - 1) * inside; nu = 0.3",
                                   "Eigenstrain": "xx = inside; xy = inside / 3"},
                  "inside = (1 - tanh((sqrt((x - 0.4)^2 + (y - 0.5)^2 + z^2) - 0.3) / 0.03)) / 2",
                  Solver={"Method": method})
    for n in refinements:
        assert 0 < solve(text, {"Mesh/Refinements": n}).summary["static_iterations"] <= most


def test_stretched_cells_need_no_other_method(solve):
    result = solve(static(box(2, 2, Cells="1, 50"), {"Eigenstrain": "xx = y^2 * cos(3*x)"}), ranks=2)
    assert 0 < result.summary["static_iterations"] < 80 and result.summary["static_solves"]["amg"] == 0


def test_verify_judges_a_static_value_by_its_size(solve):
    text = static(line(1, 3), {"Stiffness": "E = 1 / (1 + x)^6; nu = 0", "Displacement": "left: 0",
                               "Traction": "right: 1"}, Output=measured(tip="at(displacement_x, 1)"))
    result = solve(text, {"Mesh/Degree": 2}, flags=["--verify"])
    error = abs(result.last("tip") - 127 / 7)
    assert result.summary["estimated_errors"]["tip"]["space"] == pytest.approx(error, rel=0.05)
    assert 1e-5 < error / result.last("tip") < 1e-3 and "Nothing needs changing" in result.out


def test_thermal_stress_follows_the_temperature(solve):
    """In a clamped bar the stress is -E times the mean eigenstrain."""
    heat = diffusion(Initial_condition="sin(pi*x)", Dirichlet="all: 0")
    result = solve(problem("", {"T": heat}, line(1, 3), {"End": 0.2, "Tolerance": 1e-6},
                           Elasticity={"Stiffness": "E = 5; nu = 0.3", "Plane": "stress",
                                       "Eigenstrain": "xx = T / 100", "Displacement": "all: 0"},
                           Output=measured(stress="at(stress_xx, 0.2)")))
    times = result.statistics["time"]
    assert result.statistics["stress"] == pytest.approx(-0.1 / np.pi * np.exp(-np.pi**2 * times), rel=1e-3)


def test_snapshots_hold_the_displacement_and_the_stress(solve, tmp_path):
    result = solve(static(gmsh(tmp_path, square(0.5), 2), {"Displacement": "all: 0.01 * y, 0.02 * y"},
                          Output={"Derived": "pressure = -(stress_xx + stress_yy + stress_zz) / 3"}), ranks=2)
    _, file = series(result.folder)[-1]
    points, displacement = point_values(file, "displacement")
    assert displacement == pytest.approx(np.outer(points[:, 1], [0.01, 0.02, 0]), abs=1e-9)
    stress = 0.02 * np.array([LAMBDA, LAMBDA + 2 * SHEAR, LAMBDA, SHEAR / 2, 0, 0])
    assert point_values(file, "stress")[1] == pytest.approx(np.tile(stress, (len(points), 1)), abs=1e-5)
    assert point_values(file, "pressure")[1] == pytest.approx(-stress[:3].mean(), abs=1e-5)
