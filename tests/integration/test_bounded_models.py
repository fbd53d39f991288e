"""Logarithmic energies, and mobilities that vanish or turn negative."""

import re

import numpy as np
import pytest

from checks import mass_drift
from model_inputs import BOX, DOUBLE_WELL, allen_cahn, cahn_hilliard, problem

STRIP = {"Mesh/Upper corner": "16, 4", "Mesh/Cells": "4, 1", "Mesh/Refinements": 2, "Mesh/Degree": 4,
         "Output/Snapshots": "false"}


def stays_inside(result):
    return np.all(result.statistics["min_c"] > 0) and np.all(result.statistics["max_c"] < 1)


def place_in(message):
    return [float(word) for word in re.search(r"\(([-\d.e]+), ([-\d.e]+)\)", message).groups()]


def test_a_blend_separates_to_the_binodal(solve):
    result = solve("polymer-blend", {**STRIP, "Time/End": 1e5})
    assert stays_inside(result)
    assert result.last("min_c") == pytest.approx(0.0707, abs=0.002)
    assert result.last("max_c") == pytest.approx(0.9293, abs=0.002)
    assert mass_drift(result, "c") < 1e-11


def test_a_blend_stays_inside_while_the_mesh_adapts(solve):
    result = solve("polymer-blend", {**STRIP, "Mesh/Refinements": 1, "Adaptivity/Extra refinements": 2,
                                     "Time/End": 200}, ranks=2)
    assert result.summary["remeshes"] > 0 and result.last("max_c") > 0.9
    assert stays_inside(result)
    assert mass_drift(result, "c") < 1e-11


@pytest.mark.parametrize("time", [{"Tolerance": 0.1}, {"Step": 0.5}, {"Step": 0.5, "Beta": 3}],
                         ids=["loose tolerance", "long steps", "shifted steps"])
def test_a_step_that_would_leave_the_domain_is_shortened(solve, time):
    """The field falls fast towards its minimum exp(-7), and a polynomial would carry it below zero."""
    field = allen_cahn(Initial_condition=0.9)
    result = solve(problem("c * log(c) + 6*c", {"c": field}, BOX, {"End": 20, **time}))
    assert stays_inside(result)
    assert np.all(np.isfinite(result.statistics["free_energy"]))
    assert result.last("mass_c") == pytest.approx(np.exp(-7), rel=1e-3)


def test_a_start_outside_the_domain_is_refused_with_value_and_place(solve):
    error = solve("polymer-blend", {**STRIP, "Field c/Initial condition": "if(x > 9 && x < 12, 1.25, 0.5)"},
                  ranks=2, status=2).err
    assert error.count("1.25") == 1
    assert 9 < place_in(error)[0] < 12


def test_a_negative_mobility_at_the_start_is_refused_with_its_place(solve):
    field = cahn_hilliard(Initial_condition="x", Mobility="0.7 - u")
    error = solve(problem(DOUBLE_WELL, {"u": field}, {**BOX, "Refinements": 2}, {"End": 1}), ranks=2,
                  status=2).err
    assert error.count("mobility of u is negative") == 1
    assert place_in(error)[0] > 0.7


def test_a_mobility_that_turns_negative_fails_the_run(solve):
    field = allen_cahn(Initial_condition="cos(pi*x)", Mobility="1 - t * y")
    error = solve(problem(DOUBLE_WELL, {"u": field}, {**BOX, "Refinements": 2}, {"End": 3}), status=1).err
    last_line = error.strip().splitlines()[-1]
    assert "mobility of u is negative" in last_line
    assert place_in(last_line)[1] == 1


def test_nothing_moves_where_the_mobility_is_zero(solve):
    field = cahn_hilliard(Initial_condition="1 + cos(4*pi*x)", Mobility="max(0, 0.5 - x)",
                          Gradient_coefficient=1e-3)
    integrals = "moved = if(x > 0.5, abs(u - 1 - cos(4*pi*x)), 0)"
    result = solve(problem("u^2", {"u": field}, {**BOX, "Refinements": 3}, {"End": 1},
                           Output={"Snapshots": "false", "Integrals": integrals}))
    assert result.last("free_energy") < 0.9 * result.at(0, "free_energy")
    assert result.last("moved") < 1e-4
    assert result.summary["steps"] < 1000
