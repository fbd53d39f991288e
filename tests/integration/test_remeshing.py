"""Remeshing keeps mass, order and symmetry, on any number of ranks."""

import numpy as np
import pytest

from checks import mass_drift, orders, point_values, series

FRONT = """
subsection Model
  set Definitions = front = tanh((x + 0.3 * y - 0.4 - 0.5 * t) / 0.08)
  set Free energy = (1 - phi^2)^2 / 4
end
subsection Field phi
  set Equation             = Allen-Cahn
  set Gradient coefficient = 0.02
  set Exact solution       = front
  set Source               = manufactured
  set Dirichlet            = all: front
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 1, 1
end
subsection Time
  set End = 1
end
subsection Output
  set Snapshots = false
  set Interval  = 1
end
"""

DISC = """
subsection Model
  set Fields      = c
  set Definitions = shift = 0; dx = atan(tan(pi * (x - shift) / 64)) * 64 / pi;         \\
                    dy = atan(tan(pi * (y - shift) / 64)) * 64 / pi;                     \\
                    r = sqrt((dx - 2)^2 + 2 * (dy - 1)^2)
  set Free energy = (1 - c^2)^2 / 4
end
subsection Field c
  set Equation          = Cahn-Hilliard
  set Initial condition = tanh((9 - r) / sqrt(2))
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 64, 64
  set Periodic     = x, y
  set Refinements  = 2
end
subsection Adaptivity
  set Extra refinements = 3
end
subsection Time
  set End = 300
end
subsection Output
  set Snapshots = false
  set Interval  = 100
end
"""


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_order_in_space_with_hanging_nodes(solve, degree):
    errors = []
    for level in (4, 5) if degree > 1 else (5, 6):
        # So lax a criterion leaves only the fixed region, whose edge the front crosses.
        result = solve(FRONT, {"Mesh/Degree": degree, "Mesh/Refinements": level, "Time/End": 0.1,
                               "Adaptivity/Extra refinements": 1, "Adaptivity/Strictness": 1e-12,
                               "Adaptivity/Keep fine": "y < 0.4", "Time/Step": 0.002, "Time/Order": 4})
        assert 4 ** level < result.last("cells") < 4 ** (level + 1)
        errors.append(result.last("error_phi"))
    assert orders(errors)[0] > degree + 0.7


@pytest.mark.parametrize("form, order", [("linearized", 3), ("explicit", 2), ("explicit", 4)])
def test_order_in_time_across_remeshing(solve, form, order):
    errors = []
    for steps in (100, 200):
        result = solve(FRONT, {"Mesh/Degree": 6, "Mesh/Refinements": 2, "Adaptivity/Extra refinements": 3,
                               "Adaptivity/Strictness": 100, "Time/Step": f"1 / {steps}", "Time/Order": order,
                               "Time/Nonlinear term": form, "Time/Start values": "exact"})
        assert result.summary["remeshes"] >= 3 and result.summary["steps"] == steps
        errors.append(result.last("error_phi"))
    assert orders(errors)[0] == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize("degree, ranks", [(1, 2), (2, 3), (3, 1), (4, 2)])
def test_mass_survives_frequent_remeshing(solve, degree, ranks):
    result = solve(DISC, {"Mesh/Degree": degree, "Time/End": 30, "Time/Maximum step": 0.25,
                          "Adaptivity/Keep fine": "abs(x - 2 * t) < 3", "Adaptivity/Strictness": 0.1},
                   ranks=ranks)
    changes = np.diff(result.statistics["cells"])
    assert result.summary["remeshes"] >= 5 and changes.min() < 0 < changes.max()
    assert mass_drift(result, "c") < 1e-11


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_a_disc_across_a_periodic_corner_is_the_same_disc(solve, ranks):
    tight = {"Time/Step": 2, "Solver/Tolerance": 1e-10, "Adaptivity/Keep fine": "abs(dx - t / 20) < 2.123"}
    corner = solve(DISC, tight, ranks=ranks)
    middle = solve(DISC, tight, flags=["--define", "shift=32"])
    assert corner.summary["remeshes"] > 0
    for time in (0, 100, 300):
        for column in ("free_energy", "max_c", "cells"):
            assert corner.at(time, column) == pytest.approx(middle.at(time, column), rel=1e-8)


def test_a_periodic_cube_refined_at_one_corner(solve):
    cube = {"Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "1, 1, 1", "Mesh/Periodic": "x, y, z",
            "Field phi/Dirichlet": "", "Mesh/Refinements": 1, "Mesh/Degree": 4,
            "Adaptivity/Extra refinements": 2, "Adaptivity/Strictness": 1e-12,
            "Adaptivity/Keep fine": "max(abs(x - 0.06), max(abs(y - 0.06), abs(z - 0.06))) < 0.05",
            "Time/End": 0.1, "Time/Step": 0.02, "Time/Start values": "exact", "Solver/Tolerance": 1e-10}
    wave = ["--define", "front=exp(-t) * sin(2 * pi * (x + 0.1)) * cos(2 * pi * (y - z))"]
    runs = [solve(FRONT, cube, flags=wave, ranks=ranks) for ranks in (1, 2, 3, 5)]
    assert 8 < runs[0].last("cells") < 512 and runs[0].last("error_phi") < 5e-3
    for run in runs[1:]:
        for column in ("error_phi", "free_energy", "unknowns"):
            assert run.last(column) == pytest.approx(runs[0].last(column), rel=1e-8)


def test_noise_is_the_same_on_any_ranks_and_is_resolved_while_it_grows(solve):
    noisy = {"Field c/Initial condition": "1e-6 * noise", "Time/End": 70, "Output/Snapshots": "true"}
    uniform = solve(DISC, {**noisy, "Mesh/Refinements": 5, "Adaptivity/Extra refinements": 0})
    start = point_values(series(uniform.folder)[0][1], "c")[1]
    assert 0.3e-6 < start.std() < 0.6e-6 and uniform.last("max_c") > 0.9
    for ranks in (1, 2, 3):
        adaptive = solve(DISC, noisy, ranks=ranks)
        assert np.allclose(point_values(series(adaptive.folder)[0][1], "c")[1], start, rtol=0, atol=1e-18)
        assert adaptive.last("free_energy") == pytest.approx(uniform.last("free_energy"), rel=5e-3)


def test_ranks_without_cells_do_no_harm(solve):
    """Eight families of cells on nine ranks, at steps long enough for every level of multigrid."""
    cube = {"Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "1, 1, 1", "Mesh/Refinements": 2,
            "Mesh/Degree": 2, "Model/Free energy": 0, "Field phi/Gradient coefficient": 1, "Time/Step": 0.5,
            "Time/Order": 1, "Output/Snapshots": "true", "Solver/Tolerance": 1e-12}
    result = solve(FRONT, cube, flags=["--define", "front=t + x * y - z^2"], ranks=9)
    file = series(result.folder)[-1][1]
    assert len(list(result.folder.glob(f"{file.stem}.*.vtu"))) < 9
    points, values = point_values(file, "phi")
    assert np.allclose(values, 1 + points[:, 0] * points[:, 1] - points[:, 2] ** 2, rtol=0, atol=1e-9)
