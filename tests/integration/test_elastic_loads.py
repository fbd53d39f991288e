"""Loads that jump in space or change in time. In a bar under a traction, the stress is that traction."""

import numpy as np
import pytest

from elastic_inputs import box, measured, static
from model_inputs import DOUBLE_WELL, allen_cahn, cahn_hilliard, diffusion, line, problem
from small_runs import RESUME, assert_one_error


@pytest.mark.parametrize("dimension, ranks", [(2, 1), (2, 3), (3, 2)])
def test_a_punch_that_ends_between_two_cells_has_its_whole_force(solve, dimension, ranks):
    """The mean stress of a body on a held base is the moment of the loads about that base."""
    rest = ", 0" * (dimension - 2)
    result = solve(static(box(dimension, 2), {"Displacement": f"bottom: 0, 0{rest}",
                                              "Traction": f"top: 0, x < 0.5{rest}",
                                              "Body force": f"0, 2 * (x > 0.25){rest}"},
                          Adaptivity={"Extra refinements": 1, "Keep fine": "y > 0.9 and x < 0.3",
                                      "Strictness": 1e-3},
                          Output=measured(stress="mean(stress_yy)", stored="integral(elastic_energy)")),
                   ranks=ranks)
    assert result.last("stress") == pytest.approx(0.5 + 0.75, rel=1e-5)
    assert result.last("free_energy") == pytest.approx(-result.last("stored"), rel=1e-5)


def test_the_work_of_a_traction_counts_both_periodic_sides(solve):
    result = solve(static(box(2, 2, Periodic="x", Degree=1),
                          {"Mean strain": "xx = 0.1", "Displacement": "bottom: 0.1 * x, 0",
                           "Traction": "top: 1, 0"},
                          Output=measured(total="integral(elastic_energy) - at(displacement_x, 0.5, 1)")))
    assert result.last("free_energy") == pytest.approx(result.last("total"), rel=1e-9)


def test_a_body_that_is_carried_far_keeps_its_small_strain(solve):
    result = solve(static(box(2, 3), {"Stiffness": "E = 1; nu = 0",
                                      "Displacement": "left: 1, 0; right: 1.00001, free"},
                          Output=measured(least="smallest(stress_xx)", most="largest(stress_xx)")))
    assert (result.last("least"), result.last("most")) == pytest.approx((1e-5, 1e-5), rel=1e-4)


def bar(traction, end, **time):
    return static(line(1, 1), {"Displacement": "left: 0", "Traction": f"right: {traction}"},
                  Time={"End": end, **time}, Output=measured(stress="mean(stress_xx)"))


def test_a_static_body_does_not_step_over_a_pulse(solve):
    result = solve(bar("exp(-((t - 5.2) / 0.05)^2)", 10, **{"Stop when": "stress > 0.5"}))
    assert result.summary["stopped_at"] == pytest.approx(5.2 - 0.05 * np.sqrt(np.log(2)), rel=1e-6)


def test_a_resumed_static_body_takes_its_new_load_at_once(solve):
    first = solve(bar("t", 1))
    rows = solve(bar("10 * t", 5), folder=first.folder, flags=RESUME).statistics
    assert rows["stress"] == pytest.approx(np.where(rows["time"] > 1, 10, 1) * rows["time"], rel=1e-6)


def test_the_mesh_follows_a_moving_inclusion_to_each_output_time(solve):
    """Whatever its shape, the pressure at a point of a dilating inclusion follows from the misfit there."""
    result = solve(static(box(2, 2, Periodic="all"),
                          {"Stiffness": "E = 1; nu = 0", "Eigenstrain": "xx = misfit; yy = misfit"},
                          "centre = 0.2 + 0.6 * t; misfit = exp(-((x - centre)^2 + (y - 0.4)^2) / 0.02^2)",
                          Time={"End": 1}, Adaptivity={"Extra refinements": 5},
                          Output={**measured(sum="at(stress_xx + stress_yy, centre, 0.4)"),
                                  "Interval": 0.125}))
    found = [result.at(k / 8, "sum") for k in range(9)]
    assert found == pytest.approx([-1 - np.pi * 0.02**2] * 9, rel=2e-3)


def driven_bar(elasticity, time):
    return problem(DOUBLE_WELL, {"u": allen_cahn(Initial_condition="tanh((x - 0.5) * 8)",
                                                 Gradient_coefficient=0.01)},
                   line(1, 3), time, Elasticity={"Stiffness": "E = 1 + u / 2; nu = 0", **elasticity},
                   Output=measured(stress="mean(stress_xx)"))


@pytest.mark.parametrize("term", ["linearized", "explicit"])
def test_every_row_is_in_equilibrium(solve, term):
    rows = solve(driven_bar({"Displacement": "left: 0", "Traction": "right: 1e-3 * sin(t)"},
                            {"End": 20, "Nonlinear term": term})).statistics
    assert rows["stress"] == pytest.approx(1e-3 * np.sin(rows["time"]), abs=1e-6)


def test_a_small_load_that_nothing_balances_is_noticed_in_every_step(solve):
    text = driven_bar({"Eigenstrain": "xx = 0.1 * u", "Traction": "right: 1e-4 * t"},
                      {"End": 0.2, "Step": 0.01})
    result = solve(text, {"Output/Interval": 0.1}, status=1)
    assert_one_error(result, "no equilibrium")
    assert "phi" not in result.err


def test_a_reservoir_is_matched_with_the_stress_that_it_causes(solve):
    """A free sheet that swells along x alone has no stress, so the potential is c."""
    solute = cahn_hilliard(Initial_condition=0, Gradient_coefficient=0, Reservoir="left: 1")
    result = solve(problem("c^2 / 2", {"c": solute}, line(1, 2), {"End": 1e-3},
                           Elasticity={"Stiffness": "E = 100; nu = 0.3", "Plane": "stress",
                                       "Eigenstrain": "xx = 0.1 * c"},
                           Output=measured(potential="at(mu_c, 0)")))
    assert result.at(0, "potential") == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("ramp, ranks", [("1", 1), ("t", 3)])
def test_a_load_between_the_nodes_of_a_wall_is_found(solve, ramp, ranks):
    result = solve(static(box(2, 2), {"Displacement": "bottom: 0, 0",
                                      "Traction": f"top: 0, {ramp} * exp(-((x - 0.375) / 0.01)^2)"},
                          Time={"End": 1}, Adaptivity={"Extra refinements": 6},
                          Output=measured(force="integral(stress_yy)")), ranks=ranks)
    assert result.last("force") == pytest.approx(0.01 * np.sqrt(np.pi), rel=1e-3)
    # The pattern is not followed into the body.
    assert result.last("cells") < 600


def test_a_dent_between_the_nodes_of_a_wall_is_found(solve):
    """The mean strain is the mean depth of the dent."""
    result = solve(static(box(2, 1),
                          {"Displacement": "bottom: 0, 0; top: free, -exp(-((x - 0.25) / 0.02)^2)"},
                          Adaptivity={"Extra refinements": 6}, Output=measured(strain="mean(strain_yy)")))
    assert result.last("strain") == pytest.approx(-0.02 * np.sqrt(np.pi), rel=1e-3)


@pytest.mark.parametrize("growth", ["t", "u"])
def test_a_misfit_between_the_nodes_is_found_before_it_grows(solve, growth):
    result = solve(problem("0", {"u": diffusion(Initial_condition=0, Source=1)}, line(100, 1), {"End": 1},
                           Elasticity={"Stiffness": "E = 1; nu = 0", "Displacement": "left: 0",
                                       "Eigenstrain": f"xx = {growth} * exp(-((x - 31) / 0.1)^2)"},
                           Adaptivity={"Extra refinements": 10},
                           Output=measured(tip="at(displacement_x, 100)")))
    assert result.last("tip") == pytest.approx(0.1 * np.sqrt(np.pi), rel=1e-4)


@pytest.mark.parametrize("load", ["2", "2 * sin(t)", "2 * (t > 1)"])
@pytest.mark.parametrize("field, misfit", [(allen_cahn(Initial_condition=0), "xy"),
                                           (cahn_hilliard(Initial_condition=0), "xx"),
                                           (allen_cahn(Initial_condition=0, Conserve="true"), "xx")])
def test_a_field_that_the_load_leaves_at_zero_costs_few_steps(solve, field, misfit, load):
    result = solve(problem("u^2 / 2", {"u": field}, box(2, 2), {"End": 3},
                           Elasticity={"Stiffness": "E = 100; nu = 0.3", "Eigenstrain": f"{misfit} = u / 10",
                                       "Traction": f"left: -{load}, 0; right: {load}, 0"}), timeout=300)
    assert result.summary["steps"] < 120 and abs(result.last("max_u")) < 1e-7 and result.err == ""


def test_so_does_one_that_its_fixed_integral_keeps_at_zero(solve):
    result = solve(problem("u^2 / 2 - u / 5", {"u": allen_cahn(Initial_condition=0, Conserve="true")},
                           box(2, 2),
                           {"End": 3}), timeout=300)
    assert result.summary["steps"] < 40 and abs(result.last("max_u")) < 1e-14 and result.err == ""


@pytest.mark.parametrize("seed", [1e-4, 1e-8])
def test_a_faint_wave_under_a_load_grows_at_its_rate(solve, seed):
    """The stress in a pulled bar is uniform, so it does not act on a conserved field."""
    result = solve(problem(DOUBLE_WELL, {"u": cahn_hilliard(Initial_condition=f"{seed} * cos(x / 2)")},
                           line("2 * pi", 3), {"End": 20},
                           Elasticity={"Stiffness": "E = 100; nu = 0", "Eigenstrain": "xx = u / 20",
                                       "Displacement": "left: 0", "Traction": "right: 2"}))
    assert result.last("max_u") == pytest.approx(seed * np.exp(20 * 0.25 * 0.75), rel=0.03)


@pytest.mark.parametrize("degree, plane, locks",
                         [(1, "strain", True), (1, "stress", False), (2, "strain", False)])
def test_locking_gets_a_warning(solve, degree, plane, locks):
    result = solve(static(box(2, Degree=degree), {"Stiffness": "E = 1 + x; nu = 0.49", "Plane": plane}))
    assert ("lock" in result.err) == locks
