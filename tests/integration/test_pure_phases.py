"""Singular energies next to nearly pure phases and jumps."""

import numpy as np
import pytest
from scipy.optimize import brentq

from checks import mass_drift
from small_runs import assert_one_error
from trust_inputs import at_times, define, strip, the_warning, trust_input


def binodal(chi):
    """The dilute phase of c log(c) + (1 - c) log(1 - c) + chi c (1 - c)."""
    return np.exp(brentq(lambda v: v - np.log1p(-np.exp(v)) + chi * (1 - 2 * np.exp(v)), -100, np.log(0.4)))


@pytest.mark.parametrize("chi, settings, ranks", [
    (0.008, {}, 2), (0.006, {**strip(5, 20, 3), "Mesh/Degree": 4}, 1), (0.012, strip(5, 160), 3)])
def test_long_chains_reach_their_binodal_in_few_steps(solve, chi, settings, ranks):
    result = solve(trust_input("long-chains"), {**at_times(1e5), **settings}, ranks=ranks,
                   flags=define(chi=chi))
    assert result.last("min_c") == pytest.approx(binodal(1000 * chi), rel=0.02)
    assert result.summary["steps"] < 300 and result.summary["warnings"] == []
    assert mass_drift(result, "c") < 1e-11


def test_a_poor_solvent_warns_of_its_mesh_and_is_right_on_the_one_that_it_names(solve):
    """Finite volumes on up to 1600 cells converge to these values."""
    coarse = solve(trust_input("poor-solvent"), at_times(1e4))
    assert "dilute side" in the_warning(coarse) and "Refinements = 1" in the_warning(coarse)
    fine = solve(trust_input("poor-solvent"), at_times(1e4, Mesh__Refinements=1))
    assert fine.last("min_c") == pytest.approx(5.47e-6, rel=0.05)
    assert fine.last("max_c") == pytest.approx(0.665036, rel=1e-4)
    assert fine.summary["steps"] < 400


def test_a_film_breaks_up(solve):
    result = solve(trust_input("film"), at_times(100))
    assert (result.last("min_h"), result.last("max_h")) == pytest.approx((0.1002, 3.91837), rel=1e-3)
    assert result.summary["steps"] < 1000 and result.summary["warnings"] == []


DISC = {"Mesh/Upper corner": "6, 6", "Mesh/Cells": "3, 3", "Adaptivity/Extra refinements": 2, "Time/End": 1,
        "Field c/Initial condition": "if(x^2 + y^2 < 9, 0.01, 0.99)"}


@pytest.mark.parametrize("impurity, settings, ranks", [
    (1e-3, {}, 3), (1e-5, {"Mesh/Degree": 2}, 1),
    (1e-3, {"Field c/Mobility": 1, "Solver/Method": "direct"}, 1)])
def test_a_jump_between_nearly_pure_blocks_relaxes(solve, impurity, settings, ranks):
    result = solve(trust_input("diffusion-couple"), {**at_times(1e4), **settings}, ranks=ranks,
                   flags=define(impurity=impurity))
    assert (result.last("min_c"), 1 - result.last("max_c")) == pytest.approx([binodal(3)] * 2, rel=2e-3)
    assert np.all(result.statistics["min_c"] > 0) and np.all(result.statistics["max_c"] < 1)
    assert result.summary["steps"] < 500 and mass_drift(result, "c") < 1e-11


def test_a_curved_jump_on_an_adaptive_mesh_keeps_its_mass_and_loses_energy(solve):
    result = solve(trust_input("diffusion-couple"), {**at_times(1), **DISC}, ranks=2)
    assert np.all(np.diff(result.statistics["free_energy"]) < 1e-3)
    assert result.summary["steps"] < 400 and mass_drift(result, "c") < 1e-11


def test_a_pure_matrix_is_refused_with_what_to_write_and_that_works(solve):
    refused = solve(trust_input("pure-matrix"), status=2, ranks=2)
    assert_one_error(refused, "c is not positive", "Initial condition", "1e-6")
    result = solve(trust_input("pure-matrix"), {**at_times(1), "Field c/Initial condition": 1e-6})
    # A unit flux into a half-space.
    assert result.last("max_c") == pytest.approx(2 / np.sqrt(np.pi), rel=1e-3)


def test_a_logarithm_that_is_continued_by_the_user_may_start_at_zero(solve):
    energy = "if(c > 0.01, c * log(c), c * log(0.01) + (c^2 - 1e-4) / 0.02)"
    settings = {**at_times(1), "Model/Free energy": energy, "Field c/Mobility": "max(c, 0.01)"}
    result = solve(trust_input("pure-matrix"), settings)
    assert result.last("max_c") == pytest.approx(2 / np.sqrt(np.pi), rel=0.01)
    tiny = {"Model/Free energy": "if(c > 1e-20, c * log(c), c * log(1e-20))"}
    assert "The input is valid" in solve(trust_input("pure-matrix"), tiny, flags=["--check"]).out


def test_a_wall_may_hold_a_field_on_a_guarded_singularity(solve):
    settings = {**at_times(10, Time__End=10), "Field c/Equation": "Allen-Cahn", "Field c/Mobility": 1,
                "Field c/Gradient coefficient": 0.1, "Field c/Flux": "", "Field c/Dirichlet": "right: 0",
                "Field c/Initial condition": 0.5}
    result = solve(trust_input("pure-matrix"), settings)
    assert (result.last("min_c"), result.last("max_c")) == pytest.approx((0, np.exp(-1)), rel=1e-3)


def test_a_phase_that_stays_at_the_floor_gets_a_warning(solve):
    """The minimum of the energy falls to exp(-40) on the right."""
    settings = {**at_times(1000), **strip(10, 10), "Model/Free energy": "c * log(c) - c + 4 * x * c",
                "Field c/Equation": "Allen-Cahn", "Field c/Gradient coefficient": 1e-6, "Field c/Flux": "",
                "Field c/Initial condition": 0.5, "Time/End": 1000}
    result = solve(trust_input("pure-matrix"), settings)
    assert any("the true value may be lower" in warning for warning in result.summary["warnings"])
