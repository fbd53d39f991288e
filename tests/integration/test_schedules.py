"""Steps find the switches and pulses of a formula by themselves."""

import numpy as np
import pytest

from trust_inputs import at_times, define, strip, the_warning, trust_input

DOSE = trust_input("dose")
HEAT_PEAK = trust_input("heat-peak")


@pytest.mark.parametrize("start, length, settings, ranks", [
    (500, 2, {}, 2),
    (123.456, 1e-6, {**strip(4, 4, 3), "Time/Beta": 3}, 3),
    (500.5, 0.25, {"Time/Step": 100}, 1),
    (500, 2, {"Time/Breakpoints": "500, 700"}, 1)])
def test_a_short_dose_is_delivered_whole(solve, start, length, settings, ranks):
    result = solve(DOSE, {**at_times(1000), **settings}, ranks=ranks,
                   flags=define(**{"from": start, "length": length}))
    assert result.last("mass_c") == pytest.approx(0.3 * 4, rel=1e-5)
    assert result.summary["warnings"] == []


# Each adds 0.8 to the mass.
PULSES = {
    "triangle": {"Field c/Source": "0.2 * max(0, 1 - abs(t - 611))"},
    "two ramps": {"Field c/Source": "0.05 * (tanh(9 * (t - 611)) - tanh(9 * (t - 613)))"},
    "on a slope": {"Field c/Source": "1e-3 * (t - 500) / 500 + 0.2 / sqrt(pi) * exp(-(t - 611)^2)"},
    "square wave": {"Field c/Source": "if(sin(pi * t / 50) > cos(pi / 100), 0.02, 0)"},
    "through a wall": {"Field c/Source": 0,
                       "Field c/Flux": "left: 80 / sqrt(pi) * exp(-(100 * (t - 611))^2)"},
    "passing beam": {"Field c/Source": "2 / sqrt(pi) * exp(-(x - 10 * (t - 611))^2)"},
    "timed by the field": {"Field c/Source": "0.2 / sqrt(pi) * exp(-(t - 611 - 1e-3 * c)^2)"}}


@pytest.mark.parametrize("name", PULSES)
def test_a_pulse_of_any_shape_is_found(solve, name):
    result = solve(DOSE, {**at_times(1000), **PULSES[name]})
    assert result.last("mass_c") == pytest.approx(1.2, rel=5e-3)


@pytest.mark.parametrize("centre, width, ranks", [(700, 10, 1), (333, 0.01, 2)])
def test_a_peak_of_mobility_is_followed(solve, centre, width, ranks):
    mobility = "0.7 / width * exp(-((t - centre) / width)^2)"
    result = solve(HEAT_PEAK, {**at_times(1000), "Field phi/Mobility": mobility}, ranks=ranks,
                   flags=define(centre=centre, width=width))
    assert result.last("mass_phi") == pytest.approx(0.4 * np.exp(-0.7 * np.sqrt(np.pi)), rel=3e-3)
    assert result.summary["steps"] < 200


def test_a_pulse_on_a_held_wall_is_found(solve):
    settings = {**at_times(611, 1000), "Field phi/Mobility": 1, "Field phi/Initial condition": 0,
                "Field phi/Dirichlet": "left: exp(-(t - 611)^2)"}
    assert solve(HEAT_PEAK, settings).at(611, "max_phi") == pytest.approx(1, rel=3e-3)


def test_a_ripple_that_has_died_out_costs_no_steps(solve):
    result = solve(DOSE, {**at_times(1e6, Time__End=1e6), "Field c/Source": "exp(-t) * cos(3 * t)"})
    assert result.last("mass_c") == pytest.approx(4 * (0.1 + 1 / 10), rel=5e-3)
    assert result.summary["steps"] < 500


def test_a_constant_step_that_misses_a_pulse_gets_a_warning(solve):
    result = solve(HEAT_PEAK, at_times(1000, Time__Step=100), flags=define(centre=750))
    assert "rises and falls again within one step, near t = 750" in the_warning(result)
