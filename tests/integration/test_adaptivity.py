"""Adaptive meshes give the answer of the finest uniform mesh, with fewer unknowns."""

import math

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy

from checks import mass_drift, point_values, read_grid, reference, series, worst_energy_error

QUIET = {"Output/Snapshots": "false"}

DROPLET = """
subsection Model
  set Definitions = radius = 10; r = sqrt(x^2 + y^2 + z^2); w = sqrt(2)
  set Free energy = (1 - phi^2)^2 / 4
end
subsection Field phi
  set Equation          = Allen-Cahn
  set Initial condition = tanh((radius - r) / w)
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 32, 32
  set Refinements  = 1
end
subsection Adaptivity
  set Extra refinements = 4
end
subsection Time
  set End = 10
end
subsection Output
  set Interval  = 10
  set Integrals = inside = (1 + phi) / 2
end
"""


def levels(file):
    return vtk_to_numpy(read_grid(file).GetCellData().GetArray("level"))


def test_spinodal_decomposition_matches_the_reference(solve):
    uniform = solve("pfhub-1b", QUIET)
    adaptive = solve("pfhub-1b", {**QUIET, "Mesh/Refinements": 3, "Adaptivity/Extra refinements": 3}, ranks=2)
    assert worst_energy_error(adaptive, "pfhub-1b") < 3e-3
    assert mass_drift(adaptive, "c") < 1e-11
    assert adaptive.summary["steps"] <= 1.5 * uniform.summary["steps"]
    assert adaptive.last("unknowns") < uniform.last("unknowns")


@pytest.mark.parametrize("ratio", [0.99, 1.01])
def test_a_nucleus_near_its_critical_radius(solve, ratio):
    result = solve("pfhub-8a", QUIET, flags=["--define", f"ratio={ratio}"])
    table = reference("pfhub-8a")
    chosen = table["ratio"] == ratio
    assert chosen.sum() >= 3
    for time, fraction in zip(table["time"][chosen], table["fraction"][chosen]):
        assert abs(result.at(time, "fraction") - fraction) < (0.01 * fraction or 1e-6)
    assert result.summary["max_unknowns"] < (4 * 128 + 1) ** 2 / 5


def test_the_papers_circle(solve):
    result = solve("paper-2", {**QUIET, "Mesh/Refinements": 2, "Adaptivity/Extra refinements": 5})
    assert math.sqrt(result.last("area") / math.pi) == pytest.approx(89.44, abs=0.03)
    assert result.summary["max_unknowns"] < (4 * 128 + 1) ** 2 / 4
    # One start-up: remeshing does not restart the scheme.
    late = result.statistics["time"] > 30
    assert result.summary["remeshes"] > 3 and set(result.statistics["order"][late]) == {4}


def test_a_sphere_shrinks_by_its_curvature(solve):
    result = solve(DROPLET, {**QUIET, "Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "32, 32, 32",
                             "Adaptivity/Extra refinements": 3, "Time/End": 40},
                   flags=["--define", "radius=20"], ranks=2)
    for time in (10, 20, 40):
        radius = (6 * result.at(time, "inside") / math.pi) ** (1 / 3)
        assert radius == pytest.approx(math.sqrt(20 ** 2 - 4 * time), rel=0.01)
    assert result.summary["remeshes"] > 0


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_droplet_between_the_nodes_is_found(solve, ranks):
    result = solve(DROPLET, {"Mesh/Upper corner": "2048, 2048", "Adaptivity/Extra refinements": 10,
                             "Field phi/Initial condition": "if(r < 20, tanh((radius - r) / w), -1)"},
                   flags=["--define", "r=sqrt((x - 530)^2 + (y - 1550)^2)"], ranks=ranks)
    # The area falls by 2 pi M kappa in unit time.
    assert result.at(0, "inside") == pytest.approx(100 * math.pi, rel=0.02)
    assert result.at(0, "inside") - result.last("inside") == pytest.approx(20 * math.pi, rel=0.02)


def test_a_long_step_does_not_outrun_the_fine_cells(solve):
    """A source carries a front over 16 of the finest cells in each step."""
    result = solve(DROPLET, {"Model/Free energy": 0, "Field phi/Mobility": 1e-9, "Time/Step": 1,
                             "Time/End": 1, "Time/Order": 1, "Field phi/Initial condition": "tanh(x - 4)",
                             "Field phi/Source": "tanh(x - 20) - tanh(x - 4)"})
    points, values = point_values(series(result.folder)[-1][1], "phi")
    assert np.max(np.abs(values - np.tanh(points[:, 0] - 20))) < 0.01


def test_the_fine_region_and_the_owners_are_in_the_snapshot(solve):
    result = solve(DROPLET, {"Adaptivity/Keep fine": "(x - 27.3)^2 + (y - 27.3)^2 < 0.5"}, ranks=2)
    for _, file in series(result.folder):
        grid = read_grid(file)
        points = vtk_to_numpy(grid.GetPoints().GetData()).reshape(grid.GetNumberOfCells(), -1, 3)
        nearest = np.argmin(np.linalg.norm(points.mean(axis=1) - [27.3, 27.3, 0], axis=1))
        assert levels(file)[nearest] == 5 and levels(file).min() < 4
        owners = np.bincount(vtk_to_numpy(grid.GetCellData().GetArray("rank")))
        assert len(owners) == 2 and abs(owners[0] - owners[1]) <= 8


def test_strictness_brings_the_answer_closer_to_the_uniform_one(solve):
    tight = {**QUIET, "Time/Step": 0.25}
    uniform = solve(DROPLET, {**tight, "Mesh/Refinements": 6, "Adaptivity/Extra refinements": 0})
    adaptive = {**tight, "Adaptivity/Extra refinements": 5}
    loose, strict = (solve(DROPLET, {**adaptive, "Adaptivity/Strictness": value}) for value in (1, 100))
    errors = [abs(run.last("inside") - uniform.last("inside")) for run in (loose, strict)]
    assert errors[1] < errors[0] / 4 and strict.summary["max_unknowns"] > loose.summary["max_unknowns"]


def test_the_criterion_has_no_units(solve):
    plain = solve(DROPLET, QUIET)
    scaled = solve(DROPLET, {**QUIET, "Model/Free energy": "1e6 * (1 - (phi / 1000 - 7)^2)^2 / 4",
                             "Field phi/Initial condition": "1000 * (7 + tanh((radius - 1e9 * r) / w))",
                             "Field phi/Gradient coefficient": 1e-18, "Mesh/Upper corner": "32e-9, 32e-9"})
    assert scaled.at(0, "cells") == plain.at(0, "cells") and scaled.last("cells") == plain.last("cells")


def test_coarse_cells_are_reported_with_the_cure(solve):
    coarse = solve(DROPLET, {**QUIET, "Adaptivity/Extra refinements": 1})
    assert "too coarse" in coarse.err and "Extra refinements = 3" in coarse.err
    cured = solve(DROPLET, {**QUIET, "Adaptivity/Extra refinements": 3})
    assert cured.err == "" and "w = 1.41" in cured.out
