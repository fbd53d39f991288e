"""Each method of the linear solver gives the same answer, also where the linear systems are hard."""

import numpy as np
import pytest

from checks import IS_DEBUG, mass_drift, worst_energy_error
from model_inputs import allen_cahn, cahn_hilliard, problem, sweeping_band
from phasefield_runs import ROOT
from small_runs import RESUME, SPINODAL, assert_one_error

METHODS = ["multigrid", "amg", "direct"]
each_method = pytest.mark.parametrize("method", METHODS)
INPUTS = ROOT / "tests" / "inputs"
ADAPTIVE = {"Time/Step": "adaptive", "Solver/Tolerance": "auto"}


def quietly(method, **others):
    return {"Solver/Method": method, "Output/Snapshots": "false", **others}


def assert_solved_by(result, method):
    solves = result.summary["solves"]
    assert solves.pop(method) >= result.summary["steps"] and set(solves.values()) == {0}


def assert_values(result, column, expected, tolerance):
    for time, value in expected.items():
        assert result.at(time, column) == pytest.approx(value, rel=tolerance), time


@pytest.mark.parametrize("settings, columns", [
    ({}, ["free_energy"]),
    ({"Time/Tolerance": 1e-5}, ["free_energy", "min_c", "max_c", "min_u", "max_u"])],
    ids=["default", "tight"])
def test_the_methods_agree_on_an_adaptive_periodic_problem(solve, settings, columns):
    """Solves are as accurate as the steps need, so single values agree only to the steps' tolerance."""
    wave = "cos(pi*x/4 + 1) * cos(pi*y/4) + 0.5 * sin(pi * (x + y) / 4)"
    fields = {"c": cahn_hilliard(Mobility="1 - c^2 / 2", Gradient_coefficient=0.5,
                                 Initial_condition=f"0.1 + 0.3 * ({wave})"),
              "u": allen_cahn(Initial_condition=f"0.5 * ({wave})")}
    mesh = {"Lower corner": "0, 0", "Upper corner": "8, 8", "Periodic": "x, y", "Refinements": 3}
    text = problem("(1 - c^2)^2 / 4 + (u - c)^2 / 10", fields, mesh, {"End": 3},
                   Adaptivity=sweeping_band(8, 6))
    results = {method: solve(text, quietly(method, **settings), ranks=3) for method in METHODS}
    for method, result in results.items():
        assert_solved_by(result, method)
        assert result.summary["remeshes"] > 1 and mass_drift(result, "c") < 1e-12
        for column in columns:
            assert result.last(column) == pytest.approx(results["direct"].last(column), rel=1e-4), column


@each_method
@pytest.mark.parametrize("mesh", [
    {"Lower corner": "0, 0", "Upper corner": "1, 1"},
    {"Lower corner": "0, 0, 0", "Upper corner": "1, 1, 1", "Refinements": 1},
    {"Shape": "ball", "Radius": 1, "Refinements": 1, "Degree": 4}], ids=["one cell", "cube", "disc"])
def test_a_method_finds_an_exact_solution(solve, method, mesh):
    """The elements hold the solution on a box. One cell leaves two of the ranks empty."""
    exact = "x^2 * (3 - 2*x) * cos(t)"
    fields = {"u": allen_cahn(Exact_solution=exact, Source="manufactured", Dirichlet=f"all: {exact}")}
    time = {"End": 0.2, "Step": 0.02, "Start values": "exact", "Nonlinear term": "explicit", "Beta": 2}
    result = solve(problem("u^2 / 2", fields, mesh, time), quietly(method), ranks=3)
    assert result.summary["solves"][method] == 8
    assert result.last("error_u") < (1e-5 if "Shape" not in mesh else 1e-3)


@pytest.mark.parametrize("method", ["auto", "amg"])
def test_stretched_cells_take_few_iterations(solve, method):
    result = solve(INPUTS / "thin-layer.prm", quietly(method, **{"Output/Times": "10, 20"}), ranks=2)
    assert_values(result, "free_energy", {10: 9.19154, 20: 5.75449, 200: 4.82630}, 0.005)
    assert_solved_by(result, "multigrid" if method == "auto" else method)
    assert result.summary["steps"] < 60 and result.summary["linear_iterations"] < 6 * result.summary["steps"]


@each_method
def test_a_stiff_wall_takes_few_steps(solve, method):
    result = solve(INPUTS / "stiff-wall.prm", quietly(method, **{"Output/Times": "10, 100"}))
    assert_values(result, "free_energy", {10: 1.68501, 100: 1.36456, 10000: 0.471405}, 0.003)
    assert result.summary["steps"] < 300


def test_a_far_stiffer_wall_takes_no_more_steps(solve):
    result = solve(INPUTS / "stiff-wall.prm", quietly("multigrid"), flags=["--define", "spring=1e8"], ranks=2)
    # One flat interface remains, whose energy is 2 sqrt(2) / 3 for each unit of its length.
    assert result.last("free_energy") == pytest.approx(2**0.5 / 3, rel=1e-4)
    assert result.summary["steps"] < 300


@each_method
def test_a_contrast_in_mobility_takes_few_iterations(solve, method):
    result = solve(INPUTS / "slow-solid.prm", quietly(method))
    assert_values(result, "mass_phi", {100: 15.839, 1e4: 35.371, 1e8: 30.8876}, 0.005)
    assert mass_drift(result, "c") < 1e-10
    assert result.summary["steps"] < 500
    assert result.summary["linear_iterations"] < 12 * result.summary["steps"]


def test_auto_stays_with_multigrid_where_that_works(solve):
    result = solve(SPINODAL, ADAPTIVE)
    assert_solved_by(result, "multigrid")
    assert "Solver:" not in result.out


@pytest.mark.parametrize("ranks", [1, 3])
def test_auto_moves_on_from_a_method_that_fails_and_says_so(solve, ranks):
    result = solve(SPINODAL, {"Solver/Maximum iterations": 1}, ranks=ranks)
    for words in ("multigrid failed", "Moving on to amg", "amg failed", "Moving on to direct"):
        assert result.out.count(words) == 1
    assert result.summary["solves"]["direct"] >= result.summary["steps"] and result.err == ""
    assert result.last("free_energy") == pytest.approx(solve(SPINODAL).last("free_energy"), rel=1e-8)


def test_auto_moves_on_from_a_method_that_crawls_and_says_so(solve):
    """Gauss-Seidel over the fields hardly sees the slow combination of two that a stiff spring ties."""
    fields = {"u": allen_cahn(Gradient_coefficient=0.01, Initial_condition="cos(3*x*y) + 0.1 * noise"),
              "v": allen_cahn(Gradient_coefficient=0.01, Initial_condition="cos(3*x*y)")}
    mesh = {"Lower corner": "0, 0", "Upper corner": "1, 1", "Refinements": 2}
    text = problem("1e6 * (u - v)^2 + (u^2 + v^2) / 2", fields, mesh, {"End": 2})
    result = solve(text)
    assert "multigrid crawls" in result.out
    assert result.summary["solves"]["amg"] > 0
    # The spring cancels in the sum, whose integral decays at the rate 1.
    total = result.statistics["mass_u"] + result.statistics["mass_v"]
    assert total[-1] / total[0] == pytest.approx(np.exp(-2), rel=5e-3)


def test_the_method_may_change_at_a_resume_and_the_counts_run_on(solve):
    first = solve(SPINODAL, {"Solver/Method": "amg", "Time/End": 0.5})
    n_solves = first.summary["solves"]["amg"]
    resumed = solve(SPINODAL, {"Solver/Method": "direct"}, first.folder, flags=RESUME)
    assert "restarts" not in resumed.out
    assert resumed.summary["solves"] == {"multigrid": 0, "amg": n_solves, "direct": 20}
    assert resumed.last("free_energy") == pytest.approx(solve(SPINODAL).last("free_energy"), rel=1e-9)


def test_an_unknown_method_is_refused_with_the_choices(solve):
    assert_one_error(solve(SPINODAL, {"Solver/Method": "cg"}, status=2), "Solver/Method", *METHODS, "auto")


def test_a_factorization_that_would_not_fit_is_refused_before_the_run(solve):
    large = {"Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "1, 1, 1", "Mesh/Refinements": 8}
    assert_one_error(solve(SPINODAL, {**large, "Solver/Method": "direct"}, status=2), "memory", "direct")


def test_a_singular_step_fails_with_one_message(solve):
    """At order 1, u' = u with a step of 1 gives 0 d = u at the one node of a periodic cell."""
    mesh = {"Lower corner": "0, 0", "Upper corner": "1, 1", "Periodic": "x, y", "Degree": 1}
    text = problem("-u^2 / 2", {"u": allen_cahn(Initial_condition=1)}, mesh,
                   {"End": 2, "Step": 1, "Order": 1})
    for ranks in (1, 2):
        failed = solve(text, quietly("direct"), status=1, ranks=ranks)
        assert_one_error(failed, "cannot be factored", "shorten Time/Step")
        assert len(failed.err.splitlines()) == 1 and "MUMPS" not in failed.out.upper()


@pytest.mark.skipif(IS_DEBUG, reason="it takes minutes with assertions")
def test_amg_solves_pfhub_1b(solve):
    result = solve("pfhub-1b", quietly("amg", **{"Time/End": 200}), ranks=2)
    assert_solved_by(result, "amg")
    assert worst_energy_error(result, "pfhub-1b") < 1e-3
