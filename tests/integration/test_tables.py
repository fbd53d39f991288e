"""Tables and splines as functions of time, of position and of the fields."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from basics import only_error
from model_inputs import BOX, allen_cahn, cahn_hilliard, problem

TINY = {**BOX, "Refinements": 0, "Degree": 1}


def save(file, *columns):
    np.savetxt(file, np.column_stack(columns), delimiter=",", header="argument,value", comments="")
    return file.name


def heated(end, source="T(t)", key="Tables", file="log.csv"):
    """The field is the integral of its source."""
    return problem(0, {"u": allen_cahn(Initial_condition=0, Source=source)}, TINY, {"End": end},
                   {key: f"T = {file}"})


def test_steps_end_at_the_corners_of_a_schedule(solve, tmp_path):
    times, values = [0, 10, 50, 50.01, 50.02, 100], [0, 1, 1, 500, 1, 0.5]
    save(tmp_path / "log.csv", times, values)
    result = solve(heated(100))
    assert set(times) <= set(result.statistics["time"]) and result.err == ""
    assert result.last("mass_u") == pytest.approx(np.trapz(values, times), rel=1e-4)


@pytest.mark.parametrize("key", ["Tables", "Splines"])
def test_a_noisy_log_takes_few_steps_and_keeps_its_short_events(solve, tmp_path, key):
    times = np.arange(10_001.0)
    kelvin = np.interp(times, [0, 2000, 8000, 10_000], [300, 1000, 1000, 400])
    kelvin += np.random.default_rng(1).normal(0, 0.5, times.size)
    kelvin += 90 * np.exp(-((times - 6000) / 40)**2) + 300 * (times == 4321)
    save(tmp_path / "log.csv", times, kelvin)
    field = allen_cahn(Mobility="2e-4 * exp(20 - 20000 / T(t))", Initial_condition="x",
                       Gradient_coefficient=1e-12)
    result = solve(problem("u^2 / 2", {"u": field}, TINY, {"End": 10_000}, {key: "T = log.csv"}))
    fine = np.linspace(0, 10_000, 400_001)
    between = np.interp(fine, times, kelvin) if key == "Tables" else CubicSpline(times, kelvin)(fine)
    # The spike makes 0.3 % of this, and the bump 4 %.
    decay = np.trapz(2e-4 * np.exp(20 - 20000 / between), fine)
    assert -np.log(result.last("max_u")) == pytest.approx(decay, rel=5e-3)
    assert result.summary["steps"] < 400 and 4321 in result.statistics["time"]


def test_a_small_event_in_a_long_clean_table_is_not_stepped_over(solve, tmp_path):
    times = np.arange(301.0)
    save(tmp_path / "log.csv", times, 933 - 1.5 * ((times >= 50) & (times <= 55)))
    assert solve(heated(300, "933 - T(t)")).last("mass_u") == pytest.approx(9, rel=5e-3)


def test_a_spline_of_position_is_scipys(solve, tmp_path):
    knots = np.array([0, 0.1, 0.25, 0.3, 0.6, 0.85, 1])
    save(tmp_path / "profile.csv", knots[::-1], np.sin(4 * knots[::-1]))
    result = solve(problem(0, {"u": allen_cahn(Initial_condition="s(x)", Mobility=0)},
                           {**BOX, "Cells": "20, 1", "Refinements": 0, "Degree": 3}, {"End": 1},
                           {"Splines": 's = "profile.csv"'}))
    exact = CubicSpline(knots, np.sin(4 * knots)).integrate(0, 1)
    assert result.last("mass_u") == pytest.approx(exact, 1e-13)
    assert f'"{tmp_path / "profile.csv"}"' in (result.folder / "parameters.prm").read_text()


def separating(energy, **model):
    field = cahn_hilliard(Initial_condition="0.3 * cos(pi * x / 6)")
    return problem(energy, {"u": field}, {"Lower corner": "0, 0", "Upper corner": "6, 1", "Cells": "6, 1",
                                          "Refinements": 0}, {"End": 30, "Tolerance": 1e-5}, model)


def test_a_spline_serves_as_the_free_energy(solve, tmp_path):
    u = np.linspace(-1.2, 1.2, 121)
    save(tmp_path / "well.csv", u, (1 - u**2)**2 / 4)
    exact = solve(separating("(1 - u^2)^2 / 4"))
    result = solve(separating("f(u)", Splines="f = well.csv"), ranks=2)
    assert result.err == exact.err == ""
    for column in "free_energy", "max_u":
        assert result.last(column) == pytest.approx(exact.last(column), rel=1e-5)
    assert "Model/Splines" in only_error(solve(separating("f(u)", Tables="f = well.csv"), status=2).err)


def test_only_what_the_run_uses_past_the_ends_is_warned_of_and_once(solve, tmp_path):
    save(tmp_path / "log.csv", [0, 1], [2, 4])
    late = solve(heated(3), ranks=2)
    assert late.last("mass_u") == pytest.approx(3 + 2 * 4, rel=1e-5)
    assert late.err.count("Warning") == 1 and "`T`" in late.err and "from 0 to 1" in late.err
    quiet = solve(heated(3, "T(t / 3) + if(t < 0.5, T(2 * t), 0)"), {"Field u/Flux": "left: T(5 * x)"})
    assert "`T`" not in quiet.err
    assert "`T`" in solve(heated(2, "1"), {"Output/Values": "wanted = T(t)"}).err
    assert "argument 2," in solve(heated(1), {"Field u/Initial condition": "T(2 * x)"}, flags=["--check"]).err


def test_a_changed_file_restarts_a_resumed_run(solve, tmp_path):
    save(tmp_path / "log.csv", [0, 9], [1, 1])
    folder = solve(heated(1), {"Time/Breakpoints": 2}).folder
    assert "restarts here" not in solve(heated(2), {"Time/Breakpoints": 2}, folder, flags=["--resume"]).out
    save(tmp_path / "log.csv", [0, 9], [5, 5])
    result = solve(heated(3), {"Time/Breakpoints": 2}, folder, flags=["--resume"])
    assert "restarts here" in result.out and result.last("mass_u") == pytest.approx(2 + 5)
