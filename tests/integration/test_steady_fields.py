"""Fields without a time derivative: potentials, alone and coupled."""

import numpy as np
import pytest

from basics import only_error
from model_inputs import BOX, allen_cahn, diffusion, line, problem, steady

QUIET = {"Output/Snapshots": "false"}


def test_a_charged_species_separates_as_transforms_say(solve):
    result = solve("pfhub-6a", {**QUIET, "Time/End": 10, "Output/Times": 5}, ranks=2)
    assert [result.at(time, "reported") for time in (0, 5, 10)] == pytest.approx([183.063, 172.8, 154.974],
                                                                                 rel=1e-3)
    assert result.err == ""


def test_a_copolymer_follows_fourier_modes(solve):
    result = solve("copolymer", {**QUIET, "Time/End": 20, "Output/Times": "5, 10"})
    assert [result.at(time, "free_energy") for time in (0, 5, 10, 20)] == pytest.approx(
        [998.516, 978.076, 932.077, 897.042], rel=5e-4)
    assert np.abs(result.statistics["mass_psi"]).max() < 1e-10 and result.err == ""


@pytest.mark.parametrize("method", ["multigrid", "amg", "direct"])
def test_every_row_is_solved_however_long_the_steps_are(solve, method):
    wave = "cos(pi*x) * cos(20*t)"
    text = problem("", {"V": steady(Source=wave, Exact_solution=f"{wave} / pi^2")},
                   {**BOX, "Refinements": 3, "Degree": 4}, {"End": 10}, Solver={"Method": method})
    result = solve(text, {"Output/Interval": 1}, ranks=2)
    assert result.statistics["error_V"].max() < 1e-5
    assert max(result.at(time, "error_V") for time in range(11)) < 2e-8


def test_a_double_layer_is_gouy_and_chapmans(solve):
    """The mesh must refine for a field that the initial condition knows nothing of."""
    text = problem("", {"V": steady(Source="-sinh(V)", Dirichlet="left: 6",
                                    Exact_solution="4 * atanh(tanh(1.5) * exp(-x))", Initial_condition=0)},
                   line(32, 2), {"End": 1}, Adaptivity={"Extra refinements": 8})
    result = solve(text)
    assert result.statistics["error_V"].max() < 1e-3 and result.last("cells") < 100


def test_newtons_method_is_damped_on_an_exponential(solve):
    text = problem("", {"V": steady(Source="1e4 - sinh(V)")}, line(1, 2), {"End": 1})
    assert solve(text).at(0, "max_V") == pytest.approx(np.arcsinh(1e4), rel=1e-10)


@pytest.mark.parametrize("walls", [{"Dirichlet": "left: 0", "Flux": "right: 1"},
                                   {"Flux": "left: -1; right: 1"}])
def test_layers_with_a_contrast_add_their_resistances(solve, walls):
    text = problem("", {"V": steady(Diffusivity="exp(12 * x)", **walls)}, {**BOX, "Refinements": 4},
                   {"End": 1})
    result = solve(text)
    assert result.at(0, "max_V") - result.at(0, "min_V") == pytest.approx((1 - np.exp(-12)) / 12, rel=1e-5)


def test_a_steady_field_sees_the_rate_of_another_from_the_start(solve):
    """With -V'' = du/dt = -u - V for a cosine, V is -u / 2, and u decays at the rate 1 / 2."""
    fields = {"u": allen_cahn(Gradient_coefficient=0.5, Exact_solution="exp(-t / 2) * cos(x)"),
              "V": steady(Source="rate(u)", Exact_solution="-exp(-t / 2) * cos(x) / 2")}
    result = solve(problem("u^2 / 4 + u * V", fields, line(np.pi, 4), {"End": 2, "Tolerance": 1e-6}),
                   {"Output/Interval": 0.3})
    assert max(result.at(time, f"error_{name}") for time in (0, 0.3, 1.2, 2) for name in "uV") < 3e-5


def test_a_held_value_that_jumps_moves_the_field_at_once(solve):
    fields = {"V": steady(Dirichlet="left: 0; right: if(t < 1, 0, 2)"),
              "u": diffusion(Diffusivity=0, Source="grad2(V)", Initial_condition=0)}
    assert solve(problem("", fields, line(1, 2), {"End": 3})).last("mass_u") == pytest.approx(8, rel=1e-6)


def test_a_uniform_charge_less_its_mean_leaves_no_potential(solve):
    fields = {"c": diffusion(Initial_condition=0.3), "V": steady(Source="c - mean(c)")}
    result = solve(problem("", fields, {**BOX, "Refinements": 3}, {"End": 1}), ranks=2)
    assert abs(result.last("max_V")) < 1e-14 and result.err == ""


@pytest.mark.parametrize("fields, means", [
    ({"a": steady(Source="cos(pi*x) - heaviside(t - 0.5) * a")}, {"a": 0}),
    ({"a": steady(Source="cos(pi*x) + mean(a) - a", Initial_condition=5)}, {"a": 0}),
    ({"a": steady(Source="1e-8 * (1 + x - a)")}, {"a": 1.5}),
    ({"a": steady(Source=1e-7, Flux="left: 1e-7 * (300 - a)", Initial_condition=200)}, {"a": 301}),
    ({"a": steady(Source="16 - a^4")}, {"a": 2}),
    ({"a": steady(Source="b"), "b": steady(Source="1 + cos(pi*x) - a")}, {"a": 1, "b": 0}),
    ({"a": steady(Source="b - a + 1"), "b": steady(Source="a - b - 2 * x")}, {"a": 1, "b": 0})],
    ids=["switched", "cancelled", "weak", "weak wall", "no slope at 0", "fourth order", "exchange"])
def test_the_level_is_zero_only_where_nothing_fixes_it(solve, fields, means):
    result = solve(problem("", fields, line(1, 3), {"End": 1}))
    for name, mean in means.items():
        assert result.statistics[f"mass_{name}"] == pytest.approx(mean, abs=1e-6)
    assert result.err == ""


def test_a_thin_double_layer_takes_few_steps_and_ends_in_boltzmanns_distribution(solve):
    """The potential magnifies the solver's error in the charge 50,000 times."""
    fields = {"p": diffusion(Current="-p * grad_x(V)", Initial_condition=1),
              "n": diffusion(Current="n * grad_x(V)", Initial_condition=1),
              "V": steady(Diffusivity=2e-5, Source="p - n", Dirichlet="left: -1; right: 1")}
    result = solve(problem("", fields, line(1, 3), {"End": 3}, Adaptivity={"Extra refinements": 6},
                           Output={"Snapshots": "false", "Values": "rise = at(p, 0) / at(p, 0.5)"}))
    assert result.last("rise") == pytest.approx(np.e, rel=2e-3) and result.summary["steps"] < 200


def test_sources_that_nothing_carries_off_are_refused(solve):
    text = problem("", {"V": steady(Source="x")}, BOX, {"End": 1})
    assert "no steady state; take the mean off" in only_error(solve(text, status=2).err)


def test_such_sources_get_a_warning_if_they_appear_later(solve):
    result = solve(problem("", {"V": steady(Source="x - 0.5 + t")}, BOX, {"End": 1}))
    assert result.err.count("a uniform source makes up for it") == 1


@pytest.mark.parametrize("factor", [3.6, 4, 5, 7, 10])
def test_an_equation_without_a_solution_is_refused(solve, factor):
    """Bratu's problem has one only up to the factor 3.51. Beyond it, Newton's iterates wander chaotically."""
    text = problem("", {"V": steady(Source=f"{factor} * exp(V)", Dirichlet="all: 0")}, line(1, 3), {"End": 1})
    assert "steady fields" in only_error(solve(text, status=2).err)
