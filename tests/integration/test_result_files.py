"""statistics.csv, parameters.prm, summary.json and the snapshots hold what they promise."""

import numpy as np
import pytest

from basics import SMALL, vtk_integrals
from checks import point_values, series


def test_columns_and_first_row(solve):
    result = solve(SMALL, {"Field c/Exact solution": "mean", "Output/Integrals": "square = c^2; moment = x"})
    assert list(result.statistics) == ("step time step_size order cells unknowns iterations free_energy "
                                       "mass_c min_c max_c error_c square moment").split()
    # The means over the square of wave^2 and wave^4.
    second, fourth = 0.3**2 / 4, 0.3**4 * 9 / 64
    bulk = (1 - 2 * (0.01 + second) + 1e-4 + 0.06 * second + fourth) / 4
    gradient = second * np.pi**2 * (1 / 16 + 1 / 64) / 2
    expected = {"step": 0, "cells": 64, "unknowns": 25**2, "iterations": 0, "mass_c": 6.4, "min_c": -0.2,
                "max_c": 0.4, "free_energy": 64 * (bulk + gradient), "error_c": 8 * second**0.5,
                "square": 64 * (0.01 + second), "moment": 256}
    assert {name: result.at(0, name) for name in expected} == pytest.approx(expected, rel=1e-5)


def test_rows_and_summary(solve):
    result = solve(SMALL, {"Output/Times": "0.3, 0.7, 0.7, 1, 5", "Output/Interval": 0.5}, ranks=2)
    rows, summary = result.statistics, result.summary
    outputs = [0, 0.3, 0.5, 0.7, 1, 1.5, 2]
    assert [time for time, _ in series(result.folder)] == outputs
    assert np.all(np.diff(rows["time"]) > 0) and rows["time"][-1] == 2
    assert [result.at(time, "iterations") for time in outputs] == [0] * len(outputs)

    is_step = ~np.isin(rows["time"], outputs)
    assert list(rows["step"][is_step]) == list(range(1, summary["steps"]))
    assert rows["time"][is_step] == pytest.approx(np.cumsum(rows["step_size"][is_step]), rel=1e-13)
    for time in outputs[1:-1]:
        assert result.at(time, "step") == rows["step"][is_step & (rows["time"] > time)][0]

    exact = {"status": "finished", "ranks": 2, "max_unknowns": 25**2, "remeshes": 0, "startup_steps": 0}
    assert {key: summary[key] for key in exact} == exact
    assert 0 < rows["iterations"].sum() <= summary["linear_iterations"]
    assert 0 <= summary["rejected_steps"] < summary["steps"]
    assert summary["wall_seconds"] > 0 and summary["peak_memory_mb"] > 1


@pytest.mark.parametrize("settings, expected", [
    ({}, np.linspace(0, 2, 21)), ({"Output/Per decade": 1}, [0, *10.**np.arange(-6, 1), 2])])
def test_output_times(solve, settings, expected):
    assert [time for time, _ in series(solve(SMALL, settings).folder)] == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("step", ["adaptive", 0.03])
def test_output_never_changes_the_solution(solve, step):
    few = solve(SMALL, {"Time/Step": step, "Output/Interval": 2, "Output/Snapshots": "false"})
    many = solve(SMALL, {"Time/Step": step, "Output/Interval": 0.0371, "Output/Derived": "twice = 2 * mu_c"})
    assert not list(few.folder.glob("*vtu"))
    few_rows, many_rows = (set((run.folder / "statistics.csv").read_text().splitlines())
                           for run in (few, many))
    assert few_rows < many_rows


def test_parameters_run_again(solve, tmp_path):
    (tmp_path / "base.prm").write_text(SMALL)
    first = solve("include base.prm\n", {"Field c/Mobility": "1/3", "Time/Order": 4},
                  flags=["--define", "mean=0.1 * noise"])
    (tmp_path / "base.prm").unlink()
    second = solve(first.folder / "parameters.prm")
    assert (second.folder / "statistics.csv").read_text() == (first.folder / "statistics.csv").read_text()


def test_snapshot_holds_the_field_and_its_potential(solve):
    result = solve(SMALL, {"Mesh/Degree": 6, "Output/Interval": 2, "Output/Derived": "sum = c + mu_c"})
    file = series(result.folder)[0][1]
    points, values = point_values(file, "c")
    wave = 0.3 * np.cos(np.pi * points[:, 0] / 4) * np.cos(np.pi * points[:, 1] / 8)
    c = 0.1 + wave
    mu = c**3 - c + np.pi**2 * (1 / 16 + 1 / 64) * wave
    assert values == pytest.approx(c, abs=1e-6)
    assert point_values(file, "mu_c")[1] == pytest.approx(mu, abs=1e-5)
    assert point_values(file, "sum")[1] == pytest.approx(c + mu, abs=1e-5)


def test_cubic_cells_in_3d_are_not_distorted(solve):
    """With nodes in the wrong order the cells fold over, and VTK finds another volume."""
    result = solve(SMALL, {"Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "1, 2, 3", "Time/End": 1e-3,
                           "Mesh/Refinements": 1, "Field c/Initial condition": "(x + 2*y + 4*z) / 10",
                           "Output/Interval": 1}, ranks=2)
    assert vtk_integrals(series(result.folder)[0][1], "c") == pytest.approx((6, 6 * 0.85), rel=1e-5)


def test_close_and_tiny_times_stay_distinct(solve):
    result = solve(SMALL, {"Time/End": "1e6 + 0.1", "Output/Times": "1e-9, 1e6"})
    times, files = zip(*series(result.folder))
    assert times == (0, 1e-9, 1e6, 1e6 + 0.1)
    assert len(set(files)) == 4 and all(file.exists() for file in files)
    assert set(times) <= set(result.statistics["time"])


def test_last_step_is_no_sliver(solve):
    result = solve(SMALL, {"Time/Step": 0.001, "Mesh/Refinements": 1, "Output/Snapshots": "false"})
    rows = result.statistics
    is_constant = rows["step"] > result.summary["startup_steps"]
    assert rows["time"][-1] == 2 and result.last("iterations") > 0
    assert rows["step_size"][is_constant] == pytest.approx(0.001, rel=1e-9)
    assert np.diff(rows["time"][is_constant]) == pytest.approx(0.001, rel=1e-9)


def test_end_between_two_steps_is_interpolated(solve):
    """Order 2 is exact for the solution t^2."""
    result = solve(SMALL, {"Model/Free energy": 0, "Field c/Initial condition": 0, "Field c/Source": "2*t",
                           "Field c/Exact solution": "t^2", "Time/Start values": "exact", "Time/Order": 2,
                           "Time/Step": 0.3, "Time/End": 1, "Output/Interval": 1})
    assert result.statistics["time"] == pytest.approx([0, 0.3, 0.6, 0.9, 1], rel=1e-14)
    assert result.last("max_c") == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("name_length", [1, 1500, 3000])
def test_the_appended_data_start_where_vtk_finds_them_with_any_expat(solve, name_length):
    """With an expat that defers its parsing, VTK 9.1 read the file at just these offsets."""
    folder = solve("growing-sphere", {"Time/End": 1, "Output/Times": 1,
                                      "Output/Derived": "n" * name_length + " = c"}).folder
    assert 15 <= -(folder / "solution-0001.0.vtu").read_bytes().index(b"<AppendedData") % 4096 <= 21
