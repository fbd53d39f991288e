"""Periodicity on mesh files and on the cylinder: the field must not jump at the seams."""

import numpy as np
import pytest

from checks import mass_drift, point_values, series
from model_inputs import DOUBLE_WELL, allen_cahn, cahn_hilliard, cube, gmsh, problem, square, sweeping_band

PERIODIC_SQUARE = square(0.25) + """Periodic Curve{2} = {4} Translate{1, 0, 0};
Periodic Curve{3} = {1} Translate{0, 1, 0};"""
PERIODIC_CUBE = cube(1) + """Periodic Surface{2} = {1} Translate{1, 0, 0};
Periodic Surface{4} = {3} Translate{0, 1, 0};
Periodic Surface{6} = {5} Translate{0, 0, 1};"""


def decay(mesh, phase, waves, **sections):
    """A wave whose slope crosses the sides, so that walls would give it an error of order 0.1."""
    field = allen_cahn(Exact_solution=f"sin(2*pi * ({phase}) + 1) * exp(-{waves} * 4*pi^2 * t)")
    return problem(0, {"u": field}, mesh, {"End": 0.004, "Tolerance": 1e-4},
                   Output={"Times": 0.004}, **sections)


def largest_jump(result, axis):
    """Between the points that the two sides of the unit box share."""
    points, values = point_values(series(result.folder)[-1][1], "u")
    places = np.round(np.delete(points, axis, axis=1), 5)
    low, high = ({tuple(place): value for place, value in zip(places[on], values[on])}
                 for on in (np.abs(points[:, axis] - side) < 1e-6 for side in (0, 1)))
    shared = low.keys() & high.keys()
    assert len(shared) > 10
    return max(abs(low[place] - high[place]) for place in shared)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_wave_crosses_the_seams_of_adapting_triangles(solve, tmp_path, ranks):
    mesh = {**gmsh(tmp_path, PERIODIC_SQUARE, 2), "Periodic": "x, y"}
    result = solve(decay(mesh, "x + y", 2, Adaptivity=sweeping_band(1, 0.004)), ranks=ranks)
    assert result.summary["remeshes"] > 0
    assert result.last("error_u") < 1e-3
    assert max(largest_jump(result, axis) for axis in range(2)) < 1e-6


def test_a_wave_crosses_the_seams_of_tetrahedra(solve, tmp_path):
    """From degree 3, the order of a face's nodes depends on its orientation."""
    mesh = {**gmsh(tmp_path, PERIODIC_CUBE, 3), "Periodic": "x, y, z", "Degree": 3}
    corner = {"Extra refinements": 1, "Strictness": 1e-3, "Keep fine": "x + y + z < 0.5"}
    result = solve(decay(mesh, "x + y - z", 3, Adaptivity=corner), ranks=2)
    assert result.last("error_u") < 1e-2
    assert max(largest_jump(result, axis) for axis in range(3)) < 1e-6


def test_a_wave_crosses_the_ends_of_a_cylinder(solve):
    mesh = {"Shape": "cylinder", "Center": "0, 0, 0.5", "Radius": 0.5, "Length": 1, "Periodic": "z",
            "Refinements": 1, "Degree": 4}
    result = solve(decay(mesh, "z", 1))
    assert result.last("error_u") < 1e-2
    assert largest_jump(result, 2) < 1e-6


def test_mass_is_kept_from_a_start_that_is_not_periodic(solve, tmp_path):
    mesh = {**gmsh(tmp_path, PERIODIC_SQUARE, 2), "Periodic": "x, y"}
    field = cahn_hilliard(Gradient_coefficient=0.01, Initial_condition="x * y + 0.1 * noise")
    result = solve(problem(DOUBLE_WELL, {"u": field}, mesh, {"End": 0.002, "Tolerance": 1e-2},
                           Adaptivity=sweeping_band(1, 0.002), Output={"Times": 0.002}), ranks=2)
    assert mass_drift(result, "u") < 1e-11
    assert max(largest_jump(result, axis) for axis in range(2)) < 1e-6


@pytest.mark.parametrize("sides",
                         ["Transfinite Curve{2} = 9;",
                          "Transfinite Curve{2} = 5 Using Progression 1.2; Transfinite Curve{4} = 5;"],
                         ids=["other counts", "other places"])
def test_sides_that_differ_are_refused(solve, tmp_path, sides):
    mesh = {**gmsh(tmp_path, square(0.25) + sides, 2), "Periodic": "x"}
    assert "do not match" in solve(decay(mesh, "x", 1), status=2).err


def test_a_disc_has_no_sides_to_join(solve):
    assert "Periodic" in solve(decay({"Shape": "ball", "Radius": 1, "Periodic": "x"}, "x", 1), status=2).err
