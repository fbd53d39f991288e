"""One-dimensional boxes, and the short forms of Cells and Periodic."""

import numpy as np
import pytest

from basics import only_error
from checks import mass_drift, point_values, series
from model_inputs import DOUBLE_WELL, allen_cahn, cahn_hilliard, problem
from small_runs import FRONT, RESUME

LINE = {"Lower corner": 0, "Upper corner": 16, "Cells": 8}
STRIP = {"Mesh/Lower corner": "0, 0", "Mesh/Upper corner": "16, 1", "Mesh/Cells": "8, 1"}
FRONT_ON_A_LINE = {"Mesh/Lower corner": 0, "Mesh/Upper corner": 3, "Mesh/Cells": 6, "Time/End": 20}
START = "0.1 + 0.4 * sin(pi*x/8) + 0.2 * cos(pi*x/4)"


def unmixing(mesh, model=None, **keys):
    field = cahn_hilliard(Mobility="1 + u^2", Initial_condition=START, **keys)
    return problem(DOUBLE_WELL, {"u": field}, {**LINE, "Refinements": 1, **mesh}, {"End": 2, "Step": 0.1},
                   model, Solver={"Tolerance": 1e-11})


@pytest.mark.parametrize("text", [
    unmixing({"Periodic": "all"}),
    unmixing({}, {"Wall energy": "left: 0.2 * u; right: u^2"}, Flux="right: 0.01")],
    ids=["periodic", "walls"])
def test_a_line_agrees_with_a_strip(solve, text):
    strip = solve(text, STRIP)
    for method, ranks in ("multigrid", 2), ("amg", 1), ("direct", 3):
        line = solve(text, {"Solver/Method": method}, ranks=ranks)
        for column in "free_energy", "mass_u":
            assert line.last(column) == pytest.approx(strip.last(column), rel=1e-7)


def test_there_may_be_more_ranks_than_cells(solve):
    field = allen_cahn(Exact_solution="exp(-pi^2 * t) * cos(pi*x)")
    text = problem(0, {"u": field}, {"Lower corner": 0, "Upper corner": 1, "Degree": 6}, {"End": 0.1})
    assert solve(text, ranks=3).last("error_u") < 1e-3


def test_an_adaptive_front_resumes_on_other_ranks(solve):
    whole = solve(FRONT, FRONT_ON_A_LINE)
    assert whole.summary["remeshes"] > 1 and whole.last("error_phi") < 2e-3
    first = solve(FRONT, {**FRONT_ON_A_LINE, "Time/End": 10}, ranks=2)
    resumed = solve(FRONT, FRONT_ON_A_LINE, first.folder, flags=RESUME, ranks=3)
    assert resumed.last("mass_phi") == pytest.approx(whole.last("mass_phi"), rel=1e-8)
    assert resumed.last("unknowns") == whole.last("unknowns")


def test_mass_is_kept_while_periodic_ends_remesh(solve):
    band = {"Adaptivity/Extra refinements": 3, "Adaptivity/Keep fine": "cos(pi * (x/8 - t + 1)) > 0.95"}
    result = solve(unmixing({"Periodic": "x"}), band, ranks=2)
    assert result.summary["remeshes"] > 2 and mass_drift(result, "u") < 1e-13


@pytest.mark.parametrize("degree", [1, 4])
def test_a_snapshot_is_a_curve_and_starts_another_run(solve, degree):
    polynomial = f"(x / 16)^{degree}"
    text = problem(0, {"u": allen_cahn(Exact_solution=polynomial)}, {**LINE, "Degree": degree}, {"End": 1e-9})
    _, file = series(solve(text, {"Output/Snapshots": "true"}).folder)[0]
    points, values = point_values(file, "u")
    assert values == pytest.approx((points[:, 0] / 16)**degree, abs=1e-13)
    again = solve(text, {"Field u/Initial data": file, "Field u/Initial condition": "data", "Mesh/Cells": 5})
    assert again.at(0, "error_u") < 1e-12


def test_voronoi_grains_fill_a_line(solve):
    fields = {name: allen_cahn(Initial_condition="(1 + tanh(4 * voronoi)) / 2") for name in "ab"}
    result = solve(problem(0, fields, {**LINE, "Refinements": 3}, {"End": 1e-9}, {"Voronoi grains": 4}))
    masses = np.array([result.at(0, "mass_a"), result.at(0, "mass_b")])
    assert masses.sum() == pytest.approx(16) and masses.min() > 0.5


@pytest.mark.parametrize("corner, cells, count", [
    ("200, 10", "auto", 20), ("3, 2", "Auto", 6), ("1, 1.1, 4", "auto", 4), ("7", "auto", 1),
    ("1, 2, 3", 2, 8)])
def test_cells_may_be_one_number_or_auto(solve, corner, cells, count):
    origin = ", ".join("0" for _ in corner.split(","))
    mesh = {"Lower corner": origin, "Upper corner": corner, "Cells": cells, "Periodic": "all"}
    text = problem(0, {"u": allen_cahn(Initial_condition=1)}, mesh, {"End": 1})
    assert f"Mesh: {count} cells" in solve(text, flags=["--check"]).out


@pytest.mark.parametrize("settings, cause", [
    ({"Mesh/Periodic": "y"}, "a 1D mesh has no direction y"), ({"Mesh/Cells": "4, 4"}, "the box is 1D"),
    ({"Field u/Flux": "top: 1"}, "its names are left, right, all")])
def test_what_a_line_lacks_is_refused(solve, settings, cause):
    assert cause in only_error(solve(unmixing({}), settings, status=2).err)
