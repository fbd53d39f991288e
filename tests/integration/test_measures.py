"""Output/Values, on shapes whose measures are known."""

from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy import ndimage

from model_inputs import DOUBLE_WELL, allen_cahn, cahn_hilliard, gmsh, problem, square

SQUARE = {"Lower corner": "0, 0", "Upper corner": "1, 1", "Refinements": 4}
CUBE = {"Lower corner": "0, 0, 0", "Upper corner": "1, 1, 1", "Refinements": 3}
# Fine on the left, so that hanging nodes cross the shapes.
UNEVEN = {"Extra refinements": 1, "Strictness": 1e-6, "Keep fine": "x < 0.4"}


def at_start(solve, start, mesh, values, ranks=1, **others):
    """The values at t = 0, by name."""
    text = problem(0, {"u": allen_cahn(Initial_condition=start, Mobility=0)}, mesh, {"End": 1, "Step": 1,
                   "Order": 1}, **others)
    settings = {"Output/Times": 1, "Output/Values": "; ".join(f"{k} = {v}" for k, v in values.items())}
    result = solve(text, settings, ranks=ranks)
    return {name: result.at(0, name) for name in values}


def check(solve, start, mesh, cases, tolerance, **options):
    """`cases` maps formulas to their exact values."""
    found = at_start(solve, start, mesh, {f"v{k}": formula for k, formula in enumerate(cases)}, **options)
    assert dict(zip(cases, found.values())) == approx(cases, rel=tolerance, abs=1e-12, nan_ok=True)


DISC = "0.09 - (x - 0.47)^2 - (y - 0.52)^2"
OF_DISC = {"volume(u > 0)": 0.09 * pi, "volume(u <= 0)": 1 - 0.09 * pi, "contour(u)": 0.6 * pi,
           "contour(u == 0.05)": 0.4 * pi, "count(u > 0)": 1, "count(u > 0.05 or u < 0)": 2,
           "front(u, 0, 0.52, 1, 0.52)": 0.77, "front(u, 1, 0.52, -3, 0.52)": 0.83,
           "front(u, 0, 0, 1, 0)": np.nan, "at(u, 0.3, 0.6)": 0.09 - 0.17**2 - 0.08**2,
           "at(grad_x(u) + grad_y(x * u), 0.3, 0.6)": 0.34 - 0.3 * 0.16, "largest(u)": 0.09,
           "smallest(u)": 0.09 - 0.53**2 - 0.52**2, "smallest(abs(x - 0.333) + 1)": 1,
           "mean(u)": 0.09 - 1 / 6 - 0.03**2 - 0.02**2, "integral(grad2(u))": 4 * (1 / 6 + 0.03**2 + 0.02**2),
           "integral((x - mean(x))^2)": 1 / 12, "volume(grad2(u) < 0.36)": 0.09 * pi}


@pytest.mark.parametrize("degree, ranks", [(2, 1), (3, 3), (5, 2)])
def test_a_disc_on_an_adaptive_mesh(solve, degree, ranks):
    check(solve, DISC, {**SQUARE, "Degree": degree}, OF_DISC, 5e-6, ranks=ranks, Adaptivity=UNEVEN)


def test_a_disc_on_split_triangles(solve, tmp_path):
    check(solve, DISC, gmsh(tmp_path, square(0.15), 2), OF_DISC, 2e-5, ranks=2)


def test_linear_elements_measure_their_own_polynomials(solve):
    """The set x y = 1/4 is a hyperbola."""
    check(solve, "x * y", {**SQUARE, "Degree": 1},
          {"volume(u > 0.25)": 0.75 - np.log(4) / 4, "front(u - 0.25, 0, 0, 1, 1)": sqrt(0.5),
           "largest(u * (0.3 - u))": 0.0225, "volume(hypot(x - 0.5, y - 0.5) < 0.1)": 0.01 * pi}, 1e-4)


@pytest.mark.parametrize("mesh, ranks, others", [(CUBE, 2, {"Adaptivity": UNEVEN}),
                                                 ({"Shape": "ball", "Radius": 1, "Center": "0.2, 0.3, 0.4",
                                                   "Refinements": 2, "Degree": 4}, 1, {})])
def test_a_ball(solve, mesh, ranks, others):
    check(solve, "0.09 - (x - 0.47)^2 - (y - 0.52)^2 - (z - 0.45)^2", mesh,
          {"volume(u > 0)": 0.036 * pi, "contour(u)": 0.36 * pi, "count(u > 0)": 1, "largest(u)": 0.09,
           "front(u, 0.47, 0.52, 0, 0.47, 0.52, 1)": 0.75, "at(grad_z(u), 0.5, 0.5, 0.7)": -0.5}, 5e-4,
          ranks=ranks, **others)


def test_a_cap_on_a_sphere(solve):
    check(solve, "0.6 * x + 0.8 * z", {"Shape": "sphere", "Radius": 1, "Refinements": 3},
          {"volume(u > 0.6)": 0.8 * pi, "contour(u - 0.6)": 1.6 * pi, "count(abs(u) > 0.6)": 2,
           "largest(u)": 1, "at(u, 0, 0.6, 0.8)": 0.64, "mean(grad2(u))": 2 / 3}, 1e-4)


@pytest.mark.parametrize("symmetry, volume, area", [
    ("none", 0.37, 1), ("cylindrical", pi * 0.37**2, 0.74 * pi),
    ("spherical", 4 / 3 * pi * 0.37**3, 4 * pi * 0.37**2)])
def test_a_particle_in_one_dimension(solve, symmetry, volume, area):
    check(solve, "0.37^2 - x^2", {"Lower corner": 0, "Upper corner": 1, "Cells": 5, "Symmetry": symmetry},
          {"volume(u > 0)": volume, "contour(u)": area, "front(u, 0, 1)": 0.37, "count(abs(u) > 0.1)": 2,
           "largest(u)": 0.37**2, "at(u, 0)": 0.37**2, "at(grad_x(u), 0.3)": -0.6},
          1e-9, ranks=2, Adaptivity=UNEVEN)


def test_a_ball_and_a_ring_about_an_axis(solve):
    check(solve, "0.09 - x^2 - (y - 0.52)^2", {**SQUARE, "Symmetry": "cylindrical"},
          {"volume(u > 0)": 0.036 * pi, "contour(u)": 0.36 * pi, "count(u > 0)": 1, "largest(u)": 0.09,
           "front(u, 0, 0, 0, 1)": 0.82, "mean(grad_x(u) / x)": -2,
           "volume(hypot(x - 0.6, y - 0.5) < 0.2)": 2 * pi**2 * 0.6 * 0.04,
           "contour(hypot(x - 0.6, y - 0.5) - 0.2)": 4 * pi**2 * 0.6 * 0.2}, 1e-5, ranks=3)


def test_a_thread_on_the_axis_is_one_piece_on_any_ranks(solve):
    check(solve, "x", {**SQUARE, "Refinements": 2, "Symmetry": "cylindrical"}, {"count(x < 0.01)": 1}, 0,
          ranks=3)


def test_a_point_on_the_true_wall_lies_in_a_curved_mesh(solve, tmp_path):
    mesh = gmsh(tmp_path, 'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 10}; Transfinite Curve{1} = 11;', 2,
                "-order", "2")
    check(solve, "x + y", mesh, {"at(u, 6, 8)": 14, "at(u, 0, 10)": 10}, 1e-3)


def test_measures_reach_into_the_bulges_of_curved_elements(solve, tmp_path):
    mesh = gmsh(tmp_path, 'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Transfinite Curve{1} = 12;', 2,
                "-order", "3")
    check(solve, "x", {**mesh, "Refinements": 1},
          {"volume(u > 0.5)": pi / 3 - sqrt(3) / 4, "contour(u - 0.5)": sqrt(3),
           "largest(0.6 * u + 0.8 * y)": 1,
           "at(u, 0.999 * cos(0.4), 0.999 * sin(0.4))": 0.999 * np.cos(0.4)}, 1e-4, ranks=2)


def test_regions_with_corners_thin_layers_and_plateaus(solve):
    check(solve, DISC, SQUARE,
          {"volume(u > 0 and x < 0.47)": 0.045 * pi, "volume(not (u > 0 and x < 0.47))": 1 - 0.045 * pi,
           "contour(u > 0 and x < 0.47)": 0.3 * pi + 0.6, "volume(abs(u) < 0.001)": 0.002 * pi,
           "volume(u^2 < 1e-6)": 0.002 * pi, "volume(max(u, 0) > 0)": 0.09 * pi,
           "volume(min(u, 0) >= 0)": 0.09 * pi, "volume(if(u > 0, 1, -1) > 0)": 0.09 * pi,
           "volume(log(u) > 0)": np.nan}, 1.5e-3)


@pytest.mark.parametrize("degree", range(1, 7))
def test_the_quick_way_for_rectangles_agrees_with_the_general_one(solve, degree):
    """A formula that is not linear in the field takes the general way, on the same grid from degree 3."""
    mesh = {**SQUARE, "Upper corner": "1, 0.7", "Degree": degree}
    found = at_start(solve, "sin(9*x + 1) * cos(11*y) + 0.3 * x - 0.5", mesh,
                     {"a": "volume(u > 0)", "b": "volume(sinh(u) > 0)",
                      "c": "contour(u)", "d": "contour(sinh(u))"})
    assert (found["a"], found["c"]) == approx((found["b"], found["d"]), rel=2e-5 if degree > 2 else 5e-3)


def test_a_contour_on_the_faces_of_cells_counts_once(solve):
    mesh = {"Lower corner": "0, 0", "Upper corner": "1, 1", "Cells": "10, 10"}
    check(solve, "y - 0.7", mesh, {f"contour(x - 0.{k})": 1 for k in range(1, 10)} |
          {"contour(u)": 1, "contour(x - y)": sqrt(2), "volume(x >= 0.3)": 0.7}, 1e-10)


def test_the_measures_converge_with_the_fourth_power(solve):
    start = "1 - ((x - 0.5) / 0.4)^2 - ((y - 0.5) / 0.25)^2"
    errors = [abs(at_start(solve, start, {**SQUARE, "Degree": 2, "Refinements": level},
                           {"area": "volume(u > 0)"})["area"] - 0.1 * pi) for level in (3, 5)]
    assert errors[0] / errors[1] > 4**3.5


def periodic_pieces(mask):
    labels, count = ndimage.label(mask)
    for axis in range(mask.ndim):
        for k in zip(*np.nonzero(mask.take(0, axis) & mask.take(-1, axis))):
            a, b = labels.take(0, axis)[k], labels.take(-1, axis)[k]
            labels[labels == a] = b
    return len(np.unique(labels)) - 1


@pytest.mark.parametrize("ranks, others", [(1, {"Adaptivity": UNEVEN}), (2, {}), (3, {"Adaptivity": UNEVEN})])
def test_pieces_are_counted_across_ranks_and_periodic_sides(solve, ranks, others):
    waves = "sin(6*pi*x + 1) * cos(4*pi*y) + 0.6 * sin(2*pi * (x + 2*y)) + 0.3 * cos(2*pi * (3*y - x))"
    x, y = np.meshgrid(*[np.arange(1000) / 1000] * 2)
    u = eval(waves, {**vars(np), "x": x, "y": y})
    cases = {f"count(u > {level})": periodic_pieces(u > level) for level in (-1.3, -0.1, 0.7, 1.2, 3)}
    cases["front(u - at(u, 0.25, 0.5), 0.9, 0.5, 1.26, 0.5)"] = 0.35
    cases["mean(x)"] = 0.5
    check(solve, waves, {**SQUARE, "Refinements": 5, "Periodic": "x, y"}, cases, 1e-6, ranks=ranks, **others)


def test_a_front_skips_the_hole_of_an_annulus(solve):
    check(solve, "x",
          {"Shape": "shell", "Radius": 1, "Inner radius": 0.5, "Center": "0, 0", "Refinements": 2},
          {"front(u, -2, 0, 2, 0)": np.nan, "front(u * (u + 0.501), -2, 0, 2, 0)": 1.499,
           "at(u, sqrt(0.5), sqrt(0.5))": sqrt(0.5), "volume(u > 0)": 0.375 * pi}, 1e-5)


def test_values_agree_with_the_older_columns(solve):
    field = cahn_hilliard(Initial_condition="0.1 + 0.5 * cos(pi*x) * cos(2*pi*y)", Gradient_coefficient=0.01)
    text = problem(DOUBLE_WELL, {"u": field}, {**SQUARE, "Refinements": 3}, {"End": 0.01},
                   {"Definitions": "density(c) = (1 - c^2)^2 / 4 + 0.005 * grad2(c); volume = 7"})
    result = solve(text, {"Output/Integrals": "potential = mu_u",
                          "Output/Values": "energy = integral(density(u)); excess = integral(u) - mass_u;"
                                           "rest = integral(mu_u) - potential; old = volume + t;"
                                           "volume = volume(u > -5); twice = 2 * volume"})
    table = result.statistics
    assert list(table)[-7:] == ["potential", "energy", "excess", "rest", "old", "volume", "twice"]
    assert table["energy"] == approx(table["free_energy"], rel=1e-12)
    assert np.abs([table["excess"], table["rest"]]).max() < 1e-14
    assert table["old"] == approx(7 + table["time"])
    assert table["twice"] == approx(2)


@pytest.mark.parametrize("settings, cause", [
    ({"Output/Values": "a = u"}, "varies from place to place"),
    ({"Output/Values": "a = at(u, x, 0)"}, "cannot be a coordinate"),
    ({"Output/Values": "a = at(u, 0.5)"}, "write at(g, x, y)"),
    ({"Output/Values": "a = at(u, 0.5, 1.1)"}, "not in the domain"),
    ({"Output/Values": "a = front(u, 0, 1)"}, "needs 4"),
    ({"Output/Values": "a = front(u, 2, 2, 3, 2)"}, "misses the domain"),
    ({"Output/Values": "a = volume(u)"}, "needs a region"),
    ({"Output/Values": "a = count(u == 1)"}, "needs a region"),
    ({"Output/Values": "a = mean(grad_x(grad_x(u)))"}, "second derivatives"),
    ({"Output/Values": "a = mean(noise)"}, "only for an Initial condition"),
    ({"Output/Values": "a = b; b = 1"}, "'b'"),
    ({"Output/Values": "mass_u = 1"}, "already the name"),
    ({"Output/Integrals": "a = mean(u)"}, "only for a Source, Output/Values"),
    ({"Field u/Flux": "left: grad2(u)"}, "a gradient"),
    ({"Output/Lines": "a = 0, 0, 1"}, "needs 4"),
    ({"Output/Lines": "a = 0, 0, t, 1"}, "Output/Lines"),
    ({"Time/Stop when": "100"}, "not a condition"),
    ({"Time/Stop when": "u > 1"}, "varies from place to place"),
])
def test_a_senseless_measure_is_refused(solve, settings, cause):
    text = problem("u^2", {"u": allen_cahn(Initial_condition=0)}, SQUARE, {"End": 1})
    error = solve(text, settings, flags=["--check"], status=2).err
    assert "voronoi" not in error
    assert cause in error and error.count("Error: ") == 1
