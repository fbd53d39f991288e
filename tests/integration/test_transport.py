"""Diffusion fields, currents, rates, means, cross mobilities and `Conserve`, with their totals."""

from pathlib import Path

import numpy as np
import pytest

from basics import only_error
from checks import mass_drift
from model_inputs import (BOX, DOUBLE_WELL, allen_cahn, cahn_hilliard, diffusion, gmsh, line, problem, square,
                          steady, sweeping_band)
from small_runs import RESUME, assert_same_statistics

QUIET = {"Output/Snapshots": "false"}
INPUTS = Path(__file__).parent.parent / "inputs"


def drift(result, column):
    return np.ptp(result.statistics[column]) / abs(result.last(column))


@pytest.mark.parametrize("source, energies", [
    (INPUTS / "conserved-allen-cahn.prm", {2: 769.280, 5: 538.596, 10: 292.181}),
    ("stirred", {5: 967.977, 10: 883.517}),
    ("symmetric-ternary", {0: 1200.24, 5: 968.76, 10: 868.72})], ids=["conserved", "stirred", "ternary"])
def test_the_energy_follows_fourier_modes(solve, source, energies):
    result = solve(source, {**QUIET, "Time/End": 10, "Output/Times": "2, 5"})
    assert [result.at(time, "free_energy") for time in energies] == pytest.approx([*energies.values()],
                                                                                  rel=1e-3)
    for column in result.statistics:
        assert not column.startswith("mass_") or np.ptp(result.statistics[column]) < 1e-11
    assert result.err == ""


@pytest.mark.parametrize("trapping, place, frozen", [(1, 42.313, 0.01537), (0, 43.234, 0.3656)])
def test_an_alloy_freezes_as_finite_volumes_say_and_keeps_its_solute(solve, trapping, place, frozen):
    values = "place = front(phi, 0, 128); frozen = at(U, 12);" \
             "solute = integral((1 + (1 - k) * U) * (1 + k - (1 - k) * phi))"
    result = solve("alloy-front", {**QUIET, "Output/Values": values},
                   flags=["--define", f"trapping={trapping}"])
    assert result.last("place") == pytest.approx(place, rel=2e-4)
    assert result.last("frozen") == pytest.approx(frozen, abs=2e-3)
    assert drift(result, "solute") < 1e-13 and result.err == ""


def test_a_kim_kim_suzuki_precipitate_ends_at_the_gibbs_thomson_concentration(solve):
    result = solve("kks-precipitate", QUIET)
    tension = np.sqrt(2 * 2 * 1) / 6
    assert 4 * (result.last("far") - 0.1) == pytest.approx(tension / result.last("radius") / 0.8, rel=0.01)
    assert mass_drift(result, "c") < 1e-13 and result.err == ""


def everything(mesh, time=None, **others):
    """One field of each kind, with a linear and a nonlinear total."""
    fields = {"u": allen_cahn(Gradient_coefficient="0.02 * (1 + 0.1 * normal_x(u)^4)", Mobility=3,
                              Initial_condition="0.8 * cos(3*x + y)"),
              "w": allen_cahn(Conserve="true", Gradient_coefficient=0.02, Mobility="1 + u^2",
                              Source="x - w", Initial_condition="0.5 + 0.3 * sin(2*x - y)"),
              "c": cahn_hilliard(Gradient_coefficient=0.01, Mobility=0.1, Source="mean(c) - c",
                                 Current="c * u / 10" + ", 0" * mesh.pop("more_directions", 1),
                                 Initial_condition="0.4 + 0.2 * cos(2*x)"),
              "T": diffusion(Diffusivity="0.1 + u^2 / 10", Source="rate(u) / 2", Initial_condition="1 + x^2"),
              "U": diffusion(Capacity="2 + u", Source="-U * rate(u)", Diffusivity=0.1,
                             Initial_condition="1 + x"),
              "V": steady(Source="c - mean(c)")}
    return problem(f"{DOUBLE_WELL} + u * (T - U) / 10 + (c - u / 4)^2 + w^4 + c * V",
                   fields, mesh, {"End": 0.5, **(time or {})},
                   Output={"Snapshots": "false", "Times": 0.25,
                           "Values": "heat = integral(T - u / 2); solute = integral((2 + u) * U)"}, **others)


def assert_totals_are_kept(result):
    for column in ["heat", "solute", "mass_w", "mass_c"]:
        assert drift(result, column) < 1e-12, column
    assert np.abs(result.statistics["mass_V"]).max() < 1e-14


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_totals_are_kept_through_remeshing_of_distorted_cells(solve, tmp_path, ranks):
    mesh = {**gmsh(tmp_path, square(0.5), 2), "Refinements": 0}
    result = solve(everything(mesh, Adaptivity=sweeping_band(1, 0.5)), ranks=ranks)
    assert result.summary["remeshes"] > 2
    assert_totals_are_kept(result)


@pytest.mark.parametrize("mesh", [
    line(1, 4, more_directions=0, Symmetry="spherical"),
    {"Shape": "sphere", "Radius": 0.4, "Refinements": 1, "more_directions": 2},
    {"Lower corner": "0, 0, 0", "Upper corner": "1, 0.3, 0.3", "Cells": "3, 1, 1", "Refinements": 0,
     "more_directions": 2}], ids=["spherical", "surface", "cube"])
def test_each_solver_gives_the_same_coupled_run(solve, mesh):
    text = everything({**mesh})
    direct, *others = [solve(text, {"Solver/Method": method}, ranks=ranks)
                       for method, ranks in [("direct", 2), ("multigrid", 3), ("amg", 1)]]
    for result in [direct, *others]:
        assert_totals_are_kept(result)
        for column in ["free_energy", "max_u", "max_U", "max_V", "min_w"]:
            assert result.last(column) == pytest.approx(direct.last(column), rel=2e-3)


@pytest.mark.parametrize("term", ["linearized", "explicit"])
def test_a_coupled_run_resumes_as_if_it_had_not_stopped(solve, tmp_path, term):
    text = everything({**BOX, "Refinements": 2}, {"Step": 0.0125, "Nonlinear term": term},
                      Solver={"Tolerance": 1e-12})
    whole = solve(text)
    assert_totals_are_kept(whole)
    solve(text, {"Time/End": 0.25}, folder=tmp_path / "parts")
    assert_same_statistics(solve(text, folder=tmp_path / "parts", flags=RESUME, ranks=2), whole, 1e-8)


@pytest.mark.parametrize("capacity", ["2 + u", "if(u > 0.95, 3, 2)", "2 + tanh(2000 * (u - 0.95))"])
def test_a_capacity_that_is_no_derivative_keeps_no_total(solve, capacity):
    """Nothing moves a uniform v, whatever happens to its capacity."""
    fields = {"u": diffusion(Initial_condition=0, Source=1),
              "v": diffusion(Capacity=capacity, Initial_condition=1)}
    assert solve(problem("", fields, line(1, 1), {"End": 2})).last("max_v") == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("capacity, enthalpy", [
    ({"Capacity": "1 + 5 / (0.02 * sqrt(pi)) * exp(-(T / 0.02)^2)"}, "T + 2.5 * (1 + erf(T / 0.02))"),
    ({"Capacity": "if(abs(T) < 0.02, 126, 1)"}, "T + 125 * (max(-0.02, min(T, 0.02)) + 0.02)"),
    ({"Source": "-2.5 * rate(tanh(T / 0.02))"}, "T + 2.5 * (1 + tanh(T / 0.02))")],
    ids=["peak", "jumps", "source"])
def test_a_latent_heat_in_the_capacity_is_paid_in_full(solve, capacity, enthalpy):
    """A wall gives 8 units of heat, of which the melting takes 5."""
    text = problem("", {"T": diffusion(Initial_condition=-0.5, Flux="left: if(t < 1, 8, 0)", **capacity)},
                   line(1, 2), {"End": 30}, Adaptivity={"Extra refinements": 2},
                   Output={"Snapshots": "false", "Integrals": f"enthalpy = {enthalpy}"})
    result = solve(text, ranks=2)
    assert result.last("mass_T") == pytest.approx(2.5, rel=1e-10) and result.summary["remeshes"] > 0
    assert result.last("enthalpy") == pytest.approx(7.5, rel=1e-10)


def test_a_step_does_not_pass_over_a_latent_heat(solve):
    heated = diffusion(Initial_condition=-0.5, Source=1, Capacity="if(abs(T) < 0.02, 126, 1)")
    text = problem("", {"T": heated}, line(1, 1), {"End": 8})
    assert solve(text).last("mass_T") == pytest.approx(2.5, rel=1e-10)


@pytest.mark.parametrize("enthalpy", ["2 * T + u * sqrt(T - 1)", "T * (2 + max(0, u))"])
def test_an_enthalpy_of_two_fields_is_found_and_kept(solve, enthalpy):
    fields = {"u": allen_cahn(Gradient_coefficient=0.01, Initial_condition="cos(3*x)"),
              "T": diffusion(Source=f"rate(T) - rate({enthalpy})", Initial_condition="3 + x")}
    text = problem(DOUBLE_WELL, fields, line(1, 3), {"End": 2},
                   Output={"Snapshots": "false", "Integrals": f"enthalpy = {enthalpy}"})
    assert drift(solve(text), "enthalpy") < 1e-12


def test_a_jump_passes_through_a_rate_and_leaves_a_conserved_integral(solve):
    held = "left: if(t < 1, 1, 3)"
    fields = {"V": steady(Dirichlet=held), "u": diffusion(Source="rate(V)", Initial_condition=0),
              "v": diffusion(Source="rate(u)", Initial_condition=0),
              "w": allen_cahn(Conserve="true", Dirichlet=held, Initial_condition="1 - x^2")}
    result = solve(problem("w^2", fields, line(1, 3), {"End": 2}))
    assert [result.last("mass_u"), result.last("mass_v")] == pytest.approx([2, 2], rel=1e-9)
    assert mass_drift(result, "w") < 1e-9 and "jump" not in result.err
    assert "only an estimate" in solve(problem("w^2", fields, line(1, 3), {"End": 2}),
                                       {"Field u/Source": "rate(V^2)"}).err


def test_a_source_that_switches_on_a_rate_is_no_conservation_law(solve):
    fields = {"p": diffusion(Source=1, Initial_condition=0),
              "T": diffusion(Capacity="1 + T", Source="if(rate(p) > 0, 1, 0)", Initial_condition=0)}
    assert solve(problem("", fields, line(1, 1), {"End": 4})).last("mass_T") == pytest.approx(2, rel=1e-3)


def test_another_field_sees_the_true_rate_of_one_with_a_latent_heat(solve):
    fields = {"T": diffusion(Capacity="1 + 100 * exp(-(T / 0.03)^2)", Initial_condition="2 * x - 0.7"),
              "u": diffusion(Source="rate(T)", Initial_condition=0)}
    result = solve(problem("", fields, line(1, 3), {"End": 1}))
    assert np.ptp(result.statistics["mass_u"] - result.statistics["mass_T"]) < 1e-12


def test_a_pulse_within_a_mean_is_not_missed(solve):
    text = problem("", {"u": diffusion(Source="mean(2 * x * exp(-((t - 5) / 0.02)^2))", Initial_condition=1)},
                   line(1, 1), {"End": 10})
    assert solve(text).last("mass_u") == pytest.approx(1 + 0.02 * np.sqrt(np.pi), rel=1e-3)


def test_pure_advection_takes_order_2_or_gets_a_warning(solve):
    carried = diffusion(Diffusivity=0, Current="u", Initial_condition="exp(2 * sin(2*pi*x))")
    text = problem("", {"u": carried}, line(1, 5, Periodic="x"), {"End": 3})
    result = solve(text)
    assert result.last("min_u") == pytest.approx(np.exp(-2), rel=0.02) and result.err == ""
    assert "set Time/Order = 2" in solve(text, {"Time/Order": 3}).err
    assert "set Time/Order = 2" in solve(text, {"Field u/Equation": "Allen-Cahn", "Field u/Diffusivity": "",
                                                "Field u/Mobility": 1e-9, "Model/Free energy": "u^2"}).err
    assert solve(text, {"Time/Order": 3, "Field u/Current": "u - grad_x(u) / 10"}).err == ""


def test_a_current_carries_a_pulse_round_a_ring(solve):
    pulse = "exp(-4 * pi^2 * t / 100) * sin(2*pi * (x - t))"
    text = problem("", {"u": diffusion(Capacity=2, Diffusivity=0.02, Current="2 * u", Exact_solution=pulse)},
                   line(1, 4, Periodic="x"), {"End": 1, "Tolerance": 1e-6})
    assert solve(text).last("error_u") < 1e-4


def test_a_wall_passes_no_total_flux(solve):
    """Drift and diffusion then balance in the barometric formula."""
    text = problem("", {"u": diffusion(Current="-3 * u", Initial_condition=1)}, line(1, 3), {"End": 1e9})
    result = solve(text)
    assert result.last("max_u") == pytest.approx(3 / (1 - np.exp(-3)), rel=1e-6)
    assert result.summary["steps"] < 200 and mass_drift(result, "u") < 1e-13


def test_a_stiff_mean_does_not_shorten_the_steps(solve):
    text = problem("", {"u": diffusion(Source="1e8 * (sin(t) - mean(u))", Initial_condition="cos(pi*x)",
                                       Diffusivity=0.1)}, line(1, 3), {"End": 2})
    result = solve(text)
    assert result.last("mass_u") == pytest.approx(np.sin(2), rel=1e-4) and result.summary["steps"] < 100
    assert result.last("max_u") - np.sin(2) == pytest.approx(np.exp(-0.2 * np.pi**2), rel=0.01)


def test_a_front_invades_an_unstable_state_at_its_own_speed(solve):
    """Ablowitz and Zeppetella's wave of Fisher's equation. Any error far ahead of it would grow."""
    wave = "1 / (1 + exp((x - 20) / sqrt(6) - 5 * t / 6))^2"
    text = problem("", {"u": diffusion(Source="u * (1 - u)", Exact_solution=wave)}, line(200, 7),
                   {"End": 40}, Output={"Snapshots": "false", "Values": "place = front(u - 0.25, 0, 200)"})
    assert solve(text).last("place") == pytest.approx(20 + 200 / np.sqrt(6), rel=5e-3)


def test_a_run_stops_when_its_mobilities_turn_indefinite(solve):
    fields = {"a": cahn_hilliard(Cross_mobility="b = 20 * t", Initial_condition="cos(pi*x) / 10"),
              "b": cahn_hilliard(Initial_condition=0)}
    result = solve(problem("a^2 + b^2", fields, line(1, 2), {"End": 0.07}), status=1)
    assert "negative eigenvalue" in result.err


@pytest.mark.parametrize("attractant, rate", [
    (steady(Source="u - v"), 2.2 / 2 - 1),
    (diffusion(Source="u - v", Initial_condition=1), (-3 + np.sqrt(1 + 4 * 2.2)) / 2)],
    ids=["steady", "diffusing"])
def test_an_instability_of_two_fields_grows_at_its_rate(solve, attractant, rate):
    """Keller and Segel's aggregation, from a wave that is too small for the error estimate."""
    cells = diffusion(Current="2.2 * u * grad_x(v)", Initial_condition="1 + 1e-9 * cos(x)")
    result = solve(problem("", {"u": cells, "v": attractant}, line(np.pi, 3), {"End": 120}),
                   {"Output/Times": 20})
    growth = np.log((result.last("max_u") - 1) / (result.at(20, "max_u") - 1)) / 100
    assert growth == pytest.approx(rate, rel=0.01)


def test_three_components_with_singular_mobilities_match_two(solve):
    start = {"a": "0.35 + 0.1 * cos(pi*x/4)", "b": "0.33 + 0.1 * cos(pi*x/8)"}
    model = {"Definitions": "well(p) = 2 * p^2 * (1 - p)^2"}
    three = {"a": cahn_hilliard(Mobility="2/3", Cross_mobility="b = -1/3; c = -1/3",
                                Initial_condition=start["a"]),
             "b": cahn_hilliard(Mobility="2/3", Cross_mobility="c = -1/3", Initial_condition=start["b"]),
             "c": cahn_hilliard(Mobility="2/3", Initial_condition=f"1 - ({start['a']}) - ({start['b']})")}
    found = solve(problem("well(a) + well(b) + well(c)", three, line(16, 4), {"End": 50}, model))
    two = {"a": {**three["a"], "Cross_mobility": "b = -1/3"}, "b": {**three["b"], "Cross_mobility": ""}}
    expected = solve(problem("well(a) + well(b) + well(1 - a - b) + (grad2(a) + grad2(b) + grad2(a + b)) / 2",
                             two, line(16, 4), {"End": 50}, model))
    assert found.last("free_energy") == pytest.approx(expected.last("free_energy"), rel=1e-3)


@pytest.mark.parametrize("changes, words", [
    ({"Field T/Mobility": 2}, "takes a Diffusivity"),
    ({"Field c/Diffusivity": 2}, "set Mobility"),
    ({"Field V/Capacity": 2}, "no time derivative"),
    ({"Field T/Capacity": 0}, "must be positive"),
    ({"Field T/Capacity": "x - 0.5"}, "the capacity of T is not positive, -0.5, at (0"),
    ({"Field T/Source": "rate(T)"}, "its own rate"),
    ({"Field T/Diffusivity": "x - 0.5"}, "the diffusivity of T is negative"),
    ({"Field V/Diffusivity": "x"}, "the diffusivity of V is not positive"),
    ({"Field V/Source": "rate(V)"}, "not steady"),
    ({"Field T/Current": "2 * grad_x(T), 0"}, "diffuse backwards"),
    ({"Model/Free energy": "c^2 + grad_x(u)", "Field u/Gradient coefficient": 0}, "must be positive"),
    ({"Time/Stop when": "largest(rate(c)) < 1"}, "only for a Source or a Current"),
    ({"Field c/Conserve": "true"}, "keeps its mass by itself"),
    ({"Field c/Current": "c"}, "needs 2 formulas"),
    ({"Field c/Current": "mean(c), 0"}, "only for a Source"),
    ({"Field c/Source": "largest(c)"}, "only for Output/Values"),
    ({"Field c/Source": "mean(mu_c)"}, "mu_c"),
    ({"Field c/Source": "rate(grad_x(c))"}, "no rate of a gradient"),
    ({"Field c/Mobility": "rate(u)"}, "only for a Source or a Current"),
    ({"Field c/Flux": "left: grad_x(c)"}, "a gradient"),
    ({"Field c/Cross mobility": "u = 1"}, "not a Cahn-Hilliard field"),
    ({"Field c/Cross mobility": "c = 1"}, "this field itself"),
    ({"Field c/Cross mobility": "q = 1"}, "not a field"),
    ({"Field u/Equation": "Cahn-Hilliard", "Field c/Cross mobility": "u = 1"}, "negative eigenvalue"),
    ({"Field u/Equation": "Cahn-Hilliard", "Field c/Cross mobility": "u = 0.1",
      "Field u/Cross mobility": "c = 0.1"}, "give it once")])
def test_a_bad_equation_is_refused_by_name(solve, changes, words):
    assert words in only_error(solve(everything({**BOX, "Refinements": 1}), changes, status=2).err)


def test_a_users_own_names_hide_the_new_functions(solve):
    text = problem("", {"angle": diffusion(Source="rate(2) * mean", Initial_condition=0)}, line(1, 1),
                   {"End": 1}, {"Definitions": "rate(p) = 3 * p; mean = 0.5"})
    assert solve(text).last("mass_angle") == pytest.approx(3)
