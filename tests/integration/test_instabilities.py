"""A state that turns unstable grows at the right time, however small its perturbation is."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from model_inputs import DOUBLE_WELL, allen_cahn, cahn_hilliard, diffusion, line, problem
from small_runs import ONE_STEP, RESUME
from trust_inputs import at_times, define, strip, the_warning, trust_input

COOLING = trust_input("cooling")


def cooled(duration, bias, times):
    """The uniform solution of cooling.prm."""
    return solve_ivp(lambda t, u: (3 * t / duration - 1) * u - u**3 + bias, (0, duration), [0.1], "Radau",
                     times, rtol=1e-9, atol=1e-6 * abs(bias)).y[0]


@pytest.mark.parametrize("duration, bias, settings, ranks", [
    (1000, 1e-9, {}, 1),
    (1e5, -1e-11, {"Mesh/Degree": 1}, 2),
    (3000, 1e-6, {**strip(4, 4, 3), "Mesh/Degree": 2, "Time/Order": 4}, 3),
    (1000, 1e-9, {"Solver/Method": "amg", "Time/Beta": 2, "Adaptivity/Extra refinements": 1}, 1)])
def test_a_cooled_order_parameter_grows_on_time(solve, duration, bias, settings, ranks):
    times = np.linspace(duration / 3, duration, 4001)
    exact = cooled(duration, bias, times)
    rising = np.argmax(np.abs(exact) > 1e-3)
    result = solve(COOLING, {**at_times(times[rising], duration), **settings}, ranks=ranks,
                   flags=define(duration=duration, bias=bias))
    assert result.at(times[rising], "min_phi") == pytest.approx(exact[rising], rel=0.05)
    assert result.last("min_phi") == pytest.approx(exact[-1], rel=1e-3)
    assert result.summary["warnings"] == []


def test_a_perturbation_that_first_decays_is_remembered(solve):
    """Without a bias, 1 / phi^2 obeys a linear equation. By t = 30 phi has fallen by e^15."""
    def decay(t):
        return t - t**2 / 60

    exact = (100 + 2 * quad(lambda t: np.exp(-2 * decay(t)), 0, 60)[0]) ** -0.5
    result = solve(COOLING, at_times(60), flags=define(duration=90, bias=0))
    assert result.at(60, "min_phi") == pytest.approx(exact, rel=0.05)
    assert result.summary["warnings"] == []


def test_a_perturbation_that_decays_below_the_rounding_errors_gets_a_warning(solve):
    result = solve(COOLING, at_times(1000), flags=define(bias=0))
    assert "no larger than the numerical errors" in the_warning(result)


@pytest.mark.parametrize("settings, ranks", [({}, 1), ({**strip(10, 10, 3), "Mesh/Degree": 4}, 2)])
def test_a_cooled_blend_separates(solve, settings, ranks):
    result = solve(trust_input("cooling-blend"), {**at_times(10000), **settings}, ranks=ranks)
    assert result.at(10000, "max_c") == pytest.approx(0.770200, rel=1e-3)
    assert result.last("max_c") == pytest.approx(0.929268, rel=1e-3)
    assert result.summary["warnings"] == []


def test_walls_that_delay_the_transition_cost_few_steps(solve):
    """Between walls at 0 that are 2 apart, the lowest mode turns unstable only at a = -pi^2 / 4."""
    settings = {**at_times(1e6), **strip(2, 4), "Field phi/Dirichlet": "left, right: 0",
                "Field phi/Initial condition": "0.1 * sin(pi * x / 2)"}
    result = solve(COOLING, settings, flags=define(duration=1e6, bias=1e-6))
    # phi'' + 2 phi = -bias, with phi = 0 on the walls.
    assert result.last("max_phi") == pytest.approx(0.5e-6 * (1 / np.cos(np.sqrt(2)) - 1), rel=1e-3)
    assert result.summary["steps"] < 500 and result.summary["warnings"] == []


def test_a_reaction_that_turns_unstable_grows_too(solve):
    settings = {**at_times(420), "Model/Free energy": 0, "Field phi/Source": "bias - a * phi - phi^3"}
    result = solve(COOLING, settings)
    assert result.at(420, "min_phi") == pytest.approx(cooled(1000, 1e-9, [420])[0], rel=0.05)


def test_an_unstable_state_without_a_perturbation_stays_and_says_so(solve):
    settings = {**at_times(1e6), "Field phi/Initial condition": 0}
    result = solve(COOLING, settings, flags=define(duration=1e6, bias=0))
    assert result.last("max_phi") == 0 and result.summary["steps"] < 100
    assert "nothing disturbs it" in the_warning(result)


def test_layers_that_only_the_errors_unbalance_get_a_warning(solve):
    def layers(asymmetry):
        field = cahn_hilliard(Initial_condition=f"0.8 * cos(pi * x / 6) + {asymmetry} * cos(pi * x / 12)")
        mesh = {"Lower corner": "0, 0", "Upper corner": "12, 0.5", "Cells": "24, 1"}
        return solve(problem(DOUBLE_WELL, {"u": field}, mesh, {"End": 2e4}))

    assert "balanced to within the numerical errors" in the_warning(layers(1e-9))
    perturbed = layers(3e-3)
    # One interface is left, with an energy of 2 sqrt(2) / 3 for each unit of its length.
    assert perturbed.last("free_energy") == pytest.approx(np.sqrt(2) / 3, rel=1e-4)
    assert perturbed.summary["warnings"] == []


def test_a_distant_end_does_not_make_the_first_step_unsolvable(solve):
    field = cahn_hilliard(Initial_condition="0.05 * noise")
    mesh = {"Lower corner": "0, 0", "Upper corner": "64, 64", "Refinements": 5}
    result = solve(problem(DOUBLE_WELL, {"u": field}, mesh, {"End": 1e7}), ONE_STEP, status=3)
    assert result.summary["linear_iterations"] < 100


def test_a_constant_step_that_cannot_follow_the_growth_gets_a_warning(solve):
    result = solve(COOLING, at_times(1000, Time__Step=50))
    assert any("the step cannot follow" in warning for warning in result.summary["warnings"])


def test_a_run_that_resumes_during_the_growth_takes_the_same_steps(solve, tmp_path):
    whole = solve(COOLING, at_times(450, Time__End=450))
    solve(COOLING, at_times(390, Time__End=390), tmp_path / "parts")
    solve(COOLING, {**at_times(450, Time__End=450), **ONE_STEP}, tmp_path / "parts", flags=RESUME, status=3)
    parts = solve(COOLING, at_times(450, Time__End=450), tmp_path / "parts", flags=RESUME)
    assert parts.last("min_phi") == pytest.approx(0.587790, rel=1e-3)
    assert parts.summary["steps"] == pytest.approx(whole.summary["steps"], abs=3)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_front_invades_an_unstable_state_as_on_the_finest_mesh(solve, ranks):
    short = {**at_times(40, Time__End=40), **strip(128, 16)}
    adaptive = solve(trust_input("ordering-front"), {**short, "Adaptivity/Extra refinements": 3}, ranks=ranks)
    uniform = solve(trust_input("ordering-front"), {**short, **strip(128, 256), "Time/Tolerance": 1e-5,
                                                    "Adaptivity/Extra refinements": 0})
    assert adaptive.last("length") / 8 == pytest.approx(uniform.last("length") / 0.5, rel=0.01)
    assert adaptive.last("min_phi") > -1e-12
    assert adaptive.summary["warnings"] == []


def test_a_neutral_field_is_not_blamed_for_the_instability_of_a_pair(solve):
    """Each of a and b is stable alone, and a - b grows at the rate 1. The marker takes no part."""
    fields = {"a": allen_cahn(Initial_condition=1), "b": allen_cahn(Initial_condition=1),
              "marker": diffusion(Diffusivity=0, Initial_condition=1)}
    result = solve(problem("((a - 1)^2 + (b - 1)^2) / 2 + 2 * (a - 1) * (b - 1)", fields, line(100, 3),
                           {"End": 12}))
    assert "a is unstable" in result.err and "marker" not in result.err
