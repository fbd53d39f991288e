"""A run that cannot go on stops with the cause, and one with nothing to do ends in few steps."""

import numpy as np
import pytest

from checks import point_values, series
from model_inputs import DOUBLE_WELL, allen_cahn, problem
from small_runs import DECAY, FRONT, SPINODAL, assert_one_error
from trust_inputs import at_times, trust_input

ADAPTIVE = {"Time/Step": "adaptive", "Solver/Tolerance": "auto"}


def assert_failed_cleanly(result, field, *words):
    assert_one_error(result, "t = ", *words)
    assert result.summary["status"] == "failed"
    assert result.summary["steps"] + result.summary["rejected_steps"] < 20_000
    time, file = series(result.folder)[-1]
    assert time == pytest.approx(result.last("time"), rel=0.01)
    assert np.all(np.isfinite(point_values(file, field)[1]))


@pytest.mark.parametrize("step", ["adaptive", 0.01])
def test_an_energy_unbounded_below(solve, step):
    # phi' = phi^3 from 1 is infinite at t = 1/2.
    failed = solve(DECAY, {"Model/Free energy": "-phi^4 / 4", "Time/Step": step}, status=1)
    assert_failed_cleanly(failed, "phi", "phi", "bounded below")
    assert failed.last("time") == pytest.approx(0.5, abs=0.05)


def test_endless_exponential_growth(solve):
    settings = {"Model/Free energy": "-phi^2 / 2", "Time/End": 1e6, "Output/Interval": 1e6}
    failed = solve(DECAY, settings, status=1)
    assert_failed_cleanly(failed, "phi", "phi", "bounded below")


def test_an_explicit_step_far_too_long(solve):
    settings = {"Time/Nonlinear term": "explicit", "Time/Step": 10, "Time/End": 1e4, "Output/Interval": 1e4}
    assert_failed_cleanly(solve(FRONT, {**settings, "Adaptivity/Extra refinements": 0}, status=1), "phi",
                          "phi", "step")


@pytest.mark.parametrize("step", ["adaptive", 0.025])
def test_a_solver_that_cannot_converge(solve, step):
    failed = solve(SPINODAL, {"Solver/Maximum iterations": 1, "Solver/Method": "multigrid",
                              "Time/Step": step}, status=1)
    assert_failed_cleanly(failed, "c", "Maximum iterations")


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_kink_in_the_energy_stops_the_run_soon_and_the_cure_resumes_it(solve, ranks):
    failed = solve(trust_input("kink"), ranks=ranks, status=1)
    assert_failed_cleanly(failed, "c", "slope of the Free energy jumps at c = 0.", " at (", "smooth")
    assert failed.summary["steps"] < 2000
    smooth = "min(sqrt((c - 0.1)^2 + 1e-4), sqrt((c - 0.9)^2 + 1e-4))"
    mended = solve(trust_input("kink"), {"Model/Free energy": smooth}, failed.folder, flags=["--resume"])
    assert mended.last("max_c") == pytest.approx(0.9, rel=0.01)


def test_a_thermostat_that_chatters_stops_the_run(solve):
    settings = {"Field phi/Source": "if(phi < 0.5, 1, 0)", "Time/End": 1e4, "Output/Interval": 1e4}
    assert_failed_cleanly(solve(DECAY, settings, status=1), "phi", "the Source jumps at phi = 0.5", "smooth")


def test_an_interface_that_only_passes_through_a_jump_goes_on(solve):
    field = allen_cahn(Initial_condition="tanh((12 - sqrt(x^2 + y^2)) / sqrt(2))",
                       Source="if(u > 0, -0.02, 0)")
    mesh = {"Lower corner": "0, 0", "Upper corner": "16, 16", "Refinements": 4}
    result = solve(problem(DOUBLE_WELL, {"u": field}, mesh, {"End": 1e4, "Tolerance": 1e-5}))
    assert result.last("max_u") == pytest.approx(-1)


def test_a_run_that_would_take_for_ever_says_so(solve):
    """The square root ends the run, some time after the warning."""
    settings = at_times(1e9, Time__End=1e9, Output__Interval=1e9,
                        Field_phi__Source="sin(t) + 1e-9 * sqrt(2000 - t)")
    (warning,) = solve(DECAY, settings, status=1).summary["warnings"]
    assert "steps away" in warning and "held down at (" in warning


def test_a_formula_that_is_invalid_on_one_rank_from_the_start(solve):
    refused = solve(FRONT, {"Field phi/Initial condition": "sqrt(2.7 - x)"}, ranks=2, status=2)
    assert_one_error(refused, "Initial condition")


def test_a_formula_that_turns_invalid_on_one_rank(solve):
    failed = solve(DECAY, {"Field phi/Source": "if(y > 0.9, sqrt(0.3 - t), 0)"}, ranks=2, status=1)
    assert_failed_cleanly(failed, "phi", "source", "not finite")
    assert failed.last("time") == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize("equation", ["Allen-Cahn", "Cahn-Hilliard"])
@pytest.mark.parametrize("value", [0, 1])
def test_a_uniform_field_at_rest(solve, equation, value):
    result = solve(SPINODAL, {**ADAPTIVE, "Field c/Equation": equation, "Field c/Initial condition": value,
                              "Time/End": 1e9, "Adaptivity/Extra refinements": 2})
    assert result.summary["steps"] < 100
    assert (result.last("min_c"), result.last("max_c")) == pytest.approx((value, value), abs=1e-12)


def test_a_uniform_mixture_stays(solve):
    result = solve(SPINODAL, {**ADAPTIVE, "Field c/Initial condition": 0.7, "Time/End": 1e9})
    assert result.summary["steps"] < 100
    assert (result.last("min_c"), result.last("max_c")) == pytest.approx((0.7, 0.7), abs=1e-12)


@pytest.mark.parametrize("equation", ["Allen-Cahn", "Cahn-Hilliard"])
def test_steps_grow_once_an_interface_has_settled(solve, equation):
    result = solve(SPINODAL, {**ADAPTIVE, "Field c/Equation": equation, "Time/End": 1e9,
                              "Field c/Gradient coefficient": 0.005, "Mesh/Upper corner": "2, 0.1",
                              "Mesh/Cells": "32, 1", "Mesh/Refinements": 0,
                              "Field c/Initial condition": "tanh((x - 1) / 0.2)"})
    assert result.summary["steps"] < 400
    # The energy of a flat interface is 2 sqrt(2 kappa) / 3 for each unit of its length.
    assert result.last("free_energy") == pytest.approx(0.1 * 2 * 0.1 / 3, rel=1e-4)
