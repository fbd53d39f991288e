"""Functions, definitions, families and random fields in whole runs, and the messages for a newcomer."""

import numpy as np
import pytest
from scipy import integrate, special

from basics import only_error
from model_inputs import BOX, allen_cahn, cahn_hilliard, problem
from small_runs import DECAY, ONE_STEP, RESUME, assert_same_statistics

CHECK = ["--check"]
FAMILY = """\
subsection Model
  set Fields = g1..g3
  set Definitions = rate = 1; well(p) = rate * p^2 / 2
  set Free energy = sum(well(g), g in g1..g3)
end
subsection Field g1..g3
  set Equation = Allen-Cahn
  set Initial condition = 1
end
subsection Field g3
  set Mobility = 3
end
subsection Mesh
  set Lower corner = (0, 0)
  set Upper corner = [1, 1]
  set Degree = 1
end
subsection Time
  set End = 1
  set Tolerance = 1e-6
end
"""


def noisy(size=16, energy="u^2 / 2", time=None, **field):
    mesh = {"Lower corner": "0, 0", "Upper corner": f"{size}, {size}", "Periodic": "x, y", "Refinements": 3}
    return problem(energy, {"u": allen_cahn(**{"Initial_condition": 0, **field})}, mesh, time or {"End": 1})


@pytest.mark.parametrize("source, total", [
    ("mod(t, 10) < 0.001", 0.01),
    ("floor(t / 30)", 30 + 60 + 30),
    ("heaviside(t - 95) * erf(1)", 5 * special.erf(1)),
    ("sign(sin(t / 10))", 10 * np.pi - (100 - 30 * np.pi))])
def test_steps_land_on_the_jumps(solve, source, total):
    text = problem("0", {"u": allen_cahn(Initial_condition=0, Source=source)}, {**BOX, "Degree": 1},
                   {"End": 100})
    assert solve(text).last("mass_u") == pytest.approx(total, rel=1e-8)


@pytest.mark.parametrize("end, stop", [(1e9, 205), (1e4, 6005)])
def test_a_schedule_keeps_its_pulses_however_many_there_are(solve, end, stop):
    text = problem("0", {"u": allen_cahn(Initial_condition=0, Source="mod(t, 10) < 0.01")},
                   {"Lower corner": 0, "Upper corner": 1, "Degree": 1},
                   {"End": end, "Stop when": f"t > {stop}"})
    assert solve(text).last("mass_u") == pytest.approx(0.01 * (stop // 10 + 1), rel=1e-7)


@pytest.mark.parametrize("energy", ["c * atanh(c) + log(1 - c^2) / 2", "(1 - c) * log10(1 - c) + c^2"])
def test_an_energy_keeps_the_field_inside_its_domain(solve, energy):
    field = cahn_hilliard(Initial_condition="0.999999 * cos(pi * x)", Gradient_coefficient=1e-3)
    result = solve(problem(energy, {"c": field}, {**BOX, "Cells": "8, 1"}, {"End": 0.01, "Step": 0.005}))
    assert result.statistics["max_c"].max() < 1


def test_a_family_runs_again_from_its_record_and_resumes(solve, tmp_path):
    options = {"settings": {"Field g2..g3/Mobility": 2}, "flags": ["--define", "rate=0.5"]}
    result = solve(FAMILY, **options, ranks=2)
    assert [result.last(f"mass_g{k}") for k in (1, 2, 3)] == pytest.approx(np.exp([-0.5, -1, -1.5]), rel=1e-4)
    assert_same_statistics(solve(result.folder / "parameters.prm"), result)
    resumed = solve(FAMILY, {"Time/End": 2, "Model/Fields": "g1, g2, g3"}, folder=result.folder,
                    flags=[*options["flags"], *RESUME])
    (warning,) = resumed.err.splitlines()
    assert "Field g2/Mobility was `2` and is now `1`" in warning


def test_a_random_field_is_the_same_on_other_meshes_and_ranks(solve):
    text = noisy(Initial_condition="random_field(3)", Source="random_field(3, 0.5)",
                 time={"End": 1, "Tolerance": 1e-5})
    settings = {"Output/Integrals": "square = u^2; wave = u * sin(pi * x / 8)"}
    first = solve(text, settings)
    finer = solve(text, {**settings, "Mesh/Refinements": 2, "Mesh/Cells": "3, 3", "Time/Step": 0.02}, ranks=3)
    for column in ["mass_u", "square", "wave"]:
        assert finer.last(column) == pytest.approx(first.last(column), rel=2e-3)
    assert abs(solve(text, {**settings, "Model/Seed": 2}).last("square") / first.last("square") - 1) > 0.02


def test_a_random_force_gives_the_variance_of_the_langevin_equation(solve):
    text = noisy(100, Source="random_field(1, 0.5)", Gradient_coefficient=1e-9, time={"End": 5})
    result = solve(text, {"Output/Integrals": "square = u^2 / 100^2",
                          "Mesh/Refinements": 4, "Mesh/Degree": 2})
    variance, _ = integrate.quad(lambda s: np.exp(-s - 2 * s**2), 0, np.inf)
    assert result.last("square") == pytest.approx(variance, rel=0.15)


def test_each_member_of_a_family_has_its_own_random_field(solve):
    settings = {"Field g1..g3/Initial condition": "random_field(1)", "Time/End": 1e-9}
    own = solve(FAMILY, settings)
    assert len({own.at(0, f"mass_g{k}") for k in (1, 2, 3)}) == 3
    shared = solve(FAMILY, {**settings, "Field g1..g3/Initial condition": "start",
                            "Model/Definitions": "well(p) = p^2; start = random_field(1)"})
    assert len({shared.at(0, f"mass_g{k}") for k in (1, 2, 3)}) == 1


def test_steps_follow_a_weak_random_field_only_while_it_acts(solve):
    text = noisy(energy="(u - sin(pi * x / 8))^2", time={"End": 1e4},
                 Source="(t > 50 and t < 60) * 1e-7 * random_field(4, 0.5)")
    times = solve(text, {"Mesh/Refinements": 1}).statistics["time"]
    assert np.diff(times[(times >= 50) & (times <= 60)]).max() < 0.501
    assert len(times) < 200
    coarse = solve(text, {"Mesh/Refinements": 1, "Time/End": 60, "Time/Step": 2})
    assert "shorten Time/Step" in coarse.err


def test_steps_follow_a_random_field_that_does_not_widen_the_range_of_its_formula(solve):
    text = noisy(Source="max(random_field(100, 0.2) > 2.5, x < 2)", time={"End": 10})
    assert np.diff(solve(text, {"Mesh/Degree": 1}).statistics["time"]).max() < 0.201


def test_a_run_with_a_random_force_resumes_exactly(solve):
    text = noisy(Source="random_field(3, 0.5)")
    stopped = solve(text, ONE_STEP, status=3)
    assert_same_statistics(solve(text, folder=stopped.folder, flags=RESUME), solve(text))


@pytest.mark.parametrize("settings", [
    {"Field u/Gradient coefficient": 5e-10, "Model/Free energy": "1e9 * (1 - u^2)^2"},
    {"Mesh/Upper corner": "1e-7, 1e-7", "Model/Free energy": "1e9 * (1 - u^2)^2"}], ids=["nm", "no kappa"])
def test_lengths_that_disagree_ask_to_check_the_units(solve, settings):
    assert "check the units" in solve(noisy(Initial_condition="0.1 * noise"), settings, flags=CHECK).err


def test_an_unused_definition_gets_a_warning(solve):
    result = solve(DECAY, {"Model/Definitions": "kappa = 0.1; M = 5; unused = 1"},
                   flags=["--define", "unused=5"])
    kappa, mobility, other = result.summary["warnings"]
    assert "'set Gradient coefficient = kappa' in subsection Field phi" in kappa
    assert "set Mobility = M" in mobility and "nothing uses 'unused'" in other


@pytest.mark.parametrize("settings, cure", [
    ({"Field phi/kappa": 1}, "the counterpart is 'Gradient coefficient'"),
    ({"Model/kappa": 1}, "'Gradient coefficient', in subsection Field phi"),
    ({"Time/dt": 1}, "the counterpart is 'Step'"),
    ({"Mesh/Order": 1}, "the counterpart is 'Degree'"),
    ({"Output/dt": 1}, "the counterpart is 'Interval'"),
    ({"Field phi/Mobility": "exp(-1 / T)"}, "define it first"),
    ({"Mesh/nx": 1}, "the counterpart is 'Cells'"),
    ({"Field phi/Neumann": "left: 0"}, "the counterpart is 'Flux'"),
    ({"Time/Steps": 100}, "the counterpart is 'End'"),
    ({"Mesh/Shape": "Circle"}, "write 'ball'"),
    ({"Mesh/Shape": "square"}, "write 'box'"),
    ({"Field phi/Equation": "Cahn-Hilliard", "Field phi/Gradient coefficient": 0,
      "Model/Free energy": "2 * phi"}, "is linear in `phi`")])
def test_a_newcomer_is_told_what_to_write(solve, settings, cure):
    assert cure in only_error(solve(DECAY, settings, flags=CHECK, status=2).err)
