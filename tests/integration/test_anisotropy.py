"""Free energies and coefficients that hold gradients: crystals, dendrites, and the explicit splitting."""

import numpy as np
import pytest

from basics import only_error
from checks import mass_drift, point_values, series
from model_inputs import BOX, DOUBLE_WELL, allen_cahn, cahn_hilliard, diffusion, line, problem
from small_runs import RESUME, assert_same_statistics

QUIET = {"Output/Snapshots": "false"}
# A quarter of the domain of anisotropic-spinodal, with a wave that fits it.
SMALL_SPINODAL = {**QUIET, "Mesh/Upper corner": "16, 16", "Mesh/Refinements": 4, "Time/End": 10,
                  "Output/Times": 5, "Model/Definitions": "strength = 0.04; fold = 4; turn = 0",
                  "Field c/Initial condition": "0.1 + 0.2 * cos(pi*x/8 + 1) * sin(pi*y/4)"}
EXPLICIT = {"Time/Nonlinear term": "explicit", "Time/Step": 0.05}


def test_a_crystal_of_fixed_volume_takes_its_wulff_shape(solve):
    """The point with the normal at angle s is a n + a' t, for the tension a(s)."""
    normals = np.linspace(0, np.pi / 4, 7)
    tension, slope = 1 + 0.05 * np.cos(4 * normals), -0.2 * np.sin(4 * normals)
    rays = normals + np.arctan2(slope, tension)
    values = "; ".join(f"r{k} = front(phi, 0, 0, {39 * np.cos(ray)}, {39 * np.sin(ray)})"
                       for k, ray in enumerate(rays))
    result = solve("wulff-shape", {**QUIET, "Output/Values": values}, ranks=2)
    ratios = np.array([result.last(f"r{k}") for k in range(len(rays))]) / np.hypot(tension, slope)
    assert np.ptp(ratios) < 1e-3 * ratios.mean()
    assert mass_drift(result, "phi") < 1e-13 and result.err == ""
    assert np.all(np.diff(result.statistics["free_energy"]) < 1e-6)


def test_a_tensor_stiffness_makes_an_ellipsoid_with_the_roots_of_its_eigenvalues_as_axes(solve):
    text = problem(f"{DOUBLE_WELL} + (grad_x(u)^2 + 1.44 * grad_y(u)^2) / 2",
                   {"u": allen_cahn(Conserve="true", Initial_condition="tanh((12 - hypot(x, y)) / 1.5)")},
                   {"Lower corner": "0, 0", "Upper corner": "18, 20", "Refinements": 4,
                    "Symmetry": "cylindrical"}, {"End": 500},
                   Output={"Values": "ratio = front(u, 0, 0, 0, 20) / front(u, 0, 0, 18, 0)"})
    assert solve(text, QUIET).last("ratio") == pytest.approx(1.2, rel=1e-3)


def test_the_dendrite_of_pfhub_3_grows_as_differences_of_order_8_say(solve):
    result = solve("pfhub-3", {**QUIET, "Time/End": 100, "Output/Times": 50}, ranks=3)
    assert [result.last("tip"), result.last("solid")] == pytest.approx([36.42, 811.5], rel=3e-3)
    assert np.ptp(result.statistics["heat"]) < 1e-13 * result.last("heat")
    assert result.summary["remeshes"] > 0 and result.err == ""


def test_the_steps_of_a_dendrite_stay_long(solve):
    """With one linear solve in a step, the foot of the interface oscillates, and this takes 530 steps."""
    result = solve("pfhub-3", {**QUIET, "Time/End": 350, "Output/Times": 50, "Output/Values": "",
                               "Mesh/Upper corner": "128, 128", "Adaptivity/Extra refinements": 3},
                   flags=["--define", "D=2", "--define", "undercooling=0.55", "--define", "strength=0.06"])
    assert result.summary["steps"] < 300


def test_a_cubic_crystal_grows_alike_along_each_axis_and_fastest_there(solve):
    values = "a = front(phi, 0, 0, 0, 20, 0, 0); b = front(phi, 0, 0, 0, 0, 0, 20);" \
             "diagonal = front(phi, 0, 0, 0, 20, 20, 20); heat = integral(U - phi / 2)"
    result = solve("dendrite-3d", {**QUIET, "Mesh/Upper corner": "20, 20, 20", "Mesh/Refinements": 1,
                                   "Adaptivity/Extra refinements": 2, "Mesh/Degree": 3, "Time/End": 5,
                                   "Time/Tolerance": 0.01, "Output/Values": values}, ranks=2)
    assert result.last("a") == pytest.approx(result.last("b"), rel=1e-3)
    assert result.last("a") > 1.02 * result.last("diagonal")
    assert np.ptp(result.statistics["heat"]) < 1e-13 * abs(result.last("heat"))


def test_the_anisotropic_spinodal_follows_fourier_modes(solve):
    result = solve("anisotropic-spinodal", {**QUIET, "Time/End": 10, "Output/Times": 5})
    assert [result.at(time, "free_energy") for time in (0, 5, 10)] == pytest.approx(
        [1016.05, 963.86, 859.37], rel=1e-3)


@pytest.mark.parametrize("length, height", [(1e-9, 1), (1e6, 1e-12)])
def test_an_orientation_does_not_depend_on_the_units(solve, length, height):
    def energy(length, height):
        bump = f"{height} * max(0, 1 - ((x / {length})^2 + (y / {length})^2) / 36)^3"
        text = problem("u^2 / 2", {"u": allen_cahn(
            Gradient_coefficient=f"{length}^2 * (normal_x(u)^2 + 2 * normal_y(u)^2 + cos(4 * angle(u)) / 30)",
            Mobility="1 / (normal_x(u)^2 + 2 * normal_y(u)^2)", Initial_condition=bump)},
            {"Lower corner": "0, 0", "Upper corner": f"{10 * length}, {10 * length}", "Refinements": 3},
            {"End": 1})
        return solve(text).last("free_energy") / (length * height) ** 2

    assert energy(length, height) == pytest.approx(energy(1, 1), rel=1e-4)


def test_a_flat_field_has_no_normal_and_stays_flat(solve):
    text = problem("", {"u": diffusion(Initial_condition=0.3, Current="normal_x(u), normal_y(u)",
                                       Source="sqrt(grad2(u))")}, BOX, {"End": 1})
    result = solve(text)
    assert [result.last("min_u"), result.last("max_u")] == pytest.approx([0.3, 0.3])


@pytest.mark.parametrize("kappa, mesh, words", [
    ("(1 + 0.068 * cos(4 * (angle(u) - pi / 9)))^2", BOX, ["not convex", "angle of 20 degrees"]),
    ("(1 + 0.03 * cos(6 * angle(u)))^2", BOX, ["not convex", "angle of 0 degrees"]),
    ("(1 - 0.01 * abs(sin(angle(u) - 0.1)))^2", BOX, ["not convex", "angle of"]),
    ("(1 + 0.1 * x * y * cos(4 * angle(u)))^2", BOX, ["not convex", "at (1, 1)"]),
    ("(0.7 + 0.4 * (normal_x(u)^4 + normal_y(u)^4 + normal_z(u)^4))^2",
     {"Lower corner": "0, 0, 0", "Upper corner": "1, 1, 1"}, ["not convex", "normal (1, 0, 0)"]),
    ("0.5 - x", line(1, 2), ["not convex", "at x = 1"])])
def test_an_energy_that_is_not_convex_in_the_gradient_is_refused(solve, kappa, mesh, words):
    text = problem(DOUBLE_WELL, {"u": allen_cahn(Gradient_coefficient=kappa, Initial_condition="x / 2")},
                   {"Refinements": 1, **mesh}, {"End": 1})
    error = only_error(solve(text, status=2).err)
    assert all(word in error for word in words), error


def test_an_anisotropy_just_below_the_limit_is_accepted(solve):
    assert solve("anisotropic-spinodal", flags=["--check", "--define", "strength=0.0666"]).err == ""


def test_a_run_stops_when_its_anisotropy_grows_past_the_limit(solve):
    result = solve("anisotropic-spinodal", {**SMALL_SPINODAL, "Time/Maximum step": 0.1},
                   flags=["--define", "strength=0.02 * t"], status=1, ranks=2)
    assert "not convex" in result.err and result.last("time") < 6


@pytest.mark.parametrize("order, strength, beta", [(2, 0.06, 2), (3, 0.04, 3), (3, 0.05, 4), (4, 0.04, 6)])
def test_the_explicit_term_takes_the_beta_that_its_stiffness_needs(solve, order, strength, beta):
    """The ratios of the eigenvalues are 18, 3.7 and 6.3."""
    flags = ["--define", f"strength={strength}"]
    result = solve("anisotropic-spinodal", {**SMALL_SPINODAL, **EXPLICIT, "Time/Order": order}, flags=flags)
    assert f"order {order}, beta {beta}, explicit" in result.out and result.err == ""
    linearized = solve("anisotropic-spinodal", {**SMALL_SPINODAL, "Time/Tolerance": 1e-5}, flags=flags)
    assert result.last("free_energy") == pytest.approx(linearized.last("free_energy"), rel=2e-3)


def test_a_constant_stiffness_stays_implicit_beside_other_gradient_terms(solve):
    text = problem(f"{DOUBLE_WELL} + grad2(u) / 2 + 0.01 * x * grad_x(u)",
                   {"u": allen_cahn(Initial_condition="tanh(x - 4)")}, line(8, 5), {"End": 2})
    assert solve(text, EXPLICIT).last("mass_u") == pytest.approx(solve(text).last("mass_u"), rel=5e-3)


@pytest.mark.parametrize("angle", ["angle(u^3)", "atan(grad_y(u) / grad_x(u))"])
def test_other_ways_to_write_an_angle_give_the_same(solve, angle):
    def height(angle):
        start = "max(0, 1 - (x^2 + y^2) / 9)^2"
        return solve(problem("u^2 / 2", {"u": allen_cahn(Gradient_coefficient=f"1 + cos(4 * {angle}) / 20",
                                                         Initial_condition=start)},
                             {**BOX, "Upper corner": "6, 6", "Refinements": 3}, {"End": 1})).last("max_u")

    assert height(angle) == pytest.approx(height("angle(u)"), rel=1e-4)


def test_a_table_of_an_angle_is_watched_and_a_snapshot_may_hold_one(solve, tmp_path):
    (tmp_path / "tension.csv").write_text("".join(f"{k * np.pi / 4}, 1\n" for k in range(9)))
    text = problem("u^2", {"u": allen_cahn(Gradient_coefficient="a(angle(u))", Initial_condition="x - y")},
                   BOX, {"End": 1e-3}, {"Splines": "a = tension.csv"}, Output={"Derived": "turn = angle(u)"})
    result = solve(text)
    assert "the table `a` gets the argument -0.78" in result.err
    assert point_values(series(result.folder)[0][1], "turn")[1] == pytest.approx(-np.pi / 4, rel=1e-6)


def test_a_nearly_singular_gradient_energy_takes_few_steps(solve):
    """The grain boundary of Kobayashi, Warren and Carter, which chatters if Newton's method stops early."""
    fields = {"p": allen_cahn(Gradient_coefficient=0.0025, Mobility=100, Initial_condition=1),
              "q": allen_cahn(Mobility="100 / (p^2 + 0.01)", Initial_condition="0.5 * tanh(10 * (x - 0.5))")}
    energy = "(1 - p)^2 / 2 + 0.1 * p^2 * sqrt(grad2(q) + 0.01) + 1e-4 * p^2 * grad2(q)"
    assert solve(problem(energy, fields, line(1, 6), {"End": 1})).summary["steps"] < 500


def test_a_beta_that_is_too_small_gets_a_warning_before_the_run(solve):
    result = solve("anisotropic-spinodal", {**EXPLICIT, "Time/Beta": 1}, flags=["--check"])
    assert "up to a ratio of 2.29; set Time/Beta = 3" in result.err


def test_the_splitting_follows_a_stiffness_that_grows_and_survives_a_restart(solve, tmp_path):
    text = problem(DOUBLE_WELL, {"u": cahn_hilliard(Gradient_coefficient="0.3 + 3 * u^2",
                                                    Initial_condition="0.05 * cos(pi*x/4)")},
                   line(8, 4), {"End": 16, "Step": 0.02, "Nonlinear term": "explicit"},
                   Solver={"Tolerance": 1e-12}, Output={"Snapshots": "false", "Times": 4})
    whole = solve(text)
    assert whole.out.count("Splitting:") > 1 and whole.err == ""
    linearized = solve(text, {"Time/Nonlinear term": "linearized"})
    assert whole.last("free_energy") == pytest.approx(linearized.last("free_energy"), rel=1e-5)
    solve(text, {"Time/End": 4}, folder=tmp_path / "parts")
    assert_same_statistics(solve(text, folder=tmp_path / "parts", flags=RESUME), whole)
