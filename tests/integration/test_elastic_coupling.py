"""Fields that the strain drives."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from checks import IS_DEBUG, mass_drift, orders
from elastic_inputs import CUBIC, ISOTROPIC, POISSON, YOUNG, box, measured
from model_inputs import DOUBLE_WELL, allen_cahn, cahn_hilliard, diffusion, line, problem, steady
from small_runs import ONE_STEP, RESUME, assert_same_statistics

SWELLING = "xx = 0.03 * u; yy = 0.03 * u"
# Khachaturyan's B(n) of that misfit in the cubic crystal: what a clamped body stores, less what relaxes.
ALONG_AXIS, ALONG_DIAGONAL = (0.03**2 * (800 - 400**2 / modulus) for modulus in (250, 300))


@pytest.mark.parametrize("wave, k2, elastic",
                         [("x / 2", 0.25, ALONG_AXIS), ("(x + y) / 2", 0.5, ALONG_DIAGONAL)])
def test_a_wave_grows_at_the_coherent_rate(solve, wave, k2, elastic):
    result = solve(problem(DOUBLE_WELL, {"u": cahn_hilliard(Initial_condition=f"1e-5 * cos({wave})")},
                           box(2, 3, "4 * pi", Periodic="all"), {"End": 20, "Tolerance": 1e-5},
                           Elasticity={"Stiffness": CUBIC, "Eigenstrain": SWELLING}))
    assert result.last("max_u") == pytest.approx(1e-5 * np.exp(20 * k2 * (1 - elastic - k2)), rel=2e-3)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_stress_alone_makes_a_solute_diffuse(solve, dimension):
    """Cahn's 2 eta^2 E / (1 - nu) takes the place of the free energy's second derivative."""
    solute = cahn_hilliard(Initial_condition="cos(2*pi*x)", Gradient_coefficient=0, Mobility=0.01)
    result = solve(problem("0", {"u": solute}, box(dimension, 1, Periodic="all", Degree=6),
                           {"End": 2, "Tolerance": 1e-5},
                           Elasticity={"Stiffness": ISOTROPIC, "Eigenstrain": f"{SWELLING}; zz = 0.03 * u"}),
                   ranks=4 - dimension)
    rate = 0.01 * 4 * np.pi**2 * 2 * 0.03**2 * YOUNG / (1 - POISSON)
    assert result.last("max_u") == pytest.approx(np.exp(-2 * rate), rel=2e-3)


def test_a_rising_load_triggers_the_transformation(solve):
    """The tiny seed decays at first. Long steps would then miss that it turns unstable at t = 10."""
    result = solve(problem("u^2 / 2 + u^4 / 4", {"u": allen_cahn(Initial_condition=1e-3)},
                           line(1, 1), {"End": 40},
                           Elasticity={"Stiffness": "E = 100; nu = 0", "Eigenstrain": "xx = u^2 / 20",
                                       "Displacement": "left: 0", "Traction": "right: t"},
                           Output={"Snapshots": "false", "Times": "24, 26"}))
    exact = solve_ivp(lambda t, u: (t / 10 - 1) * u - u**3, (0, 40), [1e-3], t_eval=[24, 26, 40], rtol=1e-10,
                      atol=1e-20)
    assert [result.at(time, "max_u") for time in exact.t] == pytest.approx(exact.y[0], rel=0.02)


def test_a_softer_phase_is_favoured_under_a_fixed_strain(solve):
    """The potential is u + E'(u) e^2 / 2, with E = exp(-u)."""
    result = solve(problem("u^2 / 2", {"u": allen_cahn(Initial_condition=0)}, line(1, 1), {"End": 30},
                           Elasticity={"Stiffness": "E = exp(-u); nu = 0", "Displacement": "all: x"},
                           Output=measured(potential="mean(mu_u)")))
    assert result.at(0, "potential") == pytest.approx(-0.5, rel=1e-6)
    assert result.last("max_u") == pytest.approx(0.3517337, rel=1e-4)


def manufactured(equation, mesh, time):
    field = equation(Exact_solution="cos(2*pi*x) * cos(2*pi*y) * sin(5*t + 1) / 2", Source="manufactured",
                     Gradient_coefficient=0.02, Mobility=0.05 if equation is cahn_hilliard else 1)
    return problem(DOUBLE_WELL, {"u": field}, {**box(2, Periodic="all"), **mesh},
                   {"Start values": "exact", **time},
                   Elasticity={"Stiffness": "C11 = 25 + 5 * u; C12 = 15; C44 = 10 * exp(u / 2)",
                               "Eigenstrain": "xx = u / 5; yy = u^2 / 5; xy = u * t / 10",
                               "Mean strain": "yy = t / 10", "Body force": "manufactured",
                               "Exact displacement": "sin(2*pi * (x + y)) * cos(6*t) / 50,"
                                                     "t * y / 10 + cos(2*pi*x) * sin(5*t) / 50"})


def measured_orders(solve, text, key, values):
    results = [solve(text, {key: value}) for value in values]
    return orders([[result.last(f"error_{name}") for name in ("u", "displacement")] for result in results])[0]


@pytest.mark.parametrize("equation", [allen_cahn, cahn_hilliard])
def test_the_order_in_space(solve, equation):
    text = manufactured(equation, {}, {"End": 0.02, "Step": 0.002, "Order": 4})
    assert measured_orders(solve, text, "Mesh/Refinements", (3, 4)) == pytest.approx([4, 4], abs=0.25)


@pytest.mark.parametrize("equation, order, beta, term", [
    (cahn_hilliard, 2, 1, "linearized"), (cahn_hilliard, 3, 1, "linearized"),
    (cahn_hilliard, 4, 1, "linearized"),
    (allen_cahn, 4, 2, "linearized"), (allen_cahn, 3, 3, "explicit")])
def test_the_order_in_time(solve, equation, order, beta, term):
    text = manufactured(equation, {"Degree": 6, "Refinements": 3},
                        {"End": 0.6, "Order": order, "Beta": beta, "Nonlinear term": term})
    assert measured_orders(solve, text, "Time/Step", (0.02, 0.01)) == pytest.approx([order] * 2, abs=0.3)


def test_the_coherent_spinodal_agrees_with_a_spectral_method(solve):
    result = solve("coherent-spinodal",
                   {"Mesh/Refinements": 5, "Mesh/Degree": 4, "Output/Snapshots": "false"},
                   ranks=2)
    energies = [result.at(time, "free_energy") for time in (0, 5, 10, 20, 50, 100)]
    assert energies == pytest.approx([1018.81, 1005.72, 979.159, 948.530, 860.863, 745.062], rel=1e-3)
    assert np.all(np.diff(result.statistics["free_energy"]) < 0)
    assert result.summary["steps"] < 70 and result.summary["linear_iterations"] < 6 * result.summary["steps"]


def test_a_free_body_does_not_drift_at_a_high_order(solve):
    result = solve("coherent-spinodal", {"Mesh/Refinements": 4, "Time/End": 10, "Time/Order": 5,
                                         "Time/Tolerance": 1e-6, "Output/Snapshots": "false",
                                         "Output/Values": "drift = abs(mean(displacement_x))"})
    assert result.statistics["drift"].max() < 1e-12 and result.summary["steps"] < 200


def test_the_solver_does_not_seed_a_uniform_unstable_state(solve):
    result = solve(problem(DOUBLE_WELL, {"u": cahn_hilliard(Initial_condition=0.2)},
                           box(2, 3, 16), {"End": 300},
                           Elasticity={"Stiffness": CUBIC, "Eigenstrain": SWELLING}))
    assert "add `noise`" in result.err or "no larger than the numerical errors" in result.err


@pytest.mark.skipif(IS_DEBUG, reason="it takes minutes")
def test_pfhub_4a_reaches_its_shape_in_few_steps(solve):
    """The values are those of S. Mondal's upload to PFHub, which is good to 1 or 2 %."""
    result = solve("pfhub-4a", {"Output/Snapshots": "false"}, ranks=2)
    found = [result.last(name) for name in ("free_energy", "elastic", "a10", "a01", "diagonal")]
    assert found == pytest.approx([13.04, 4.41, 23.74, 23.74, 24.42], rel=0.01)
    assert mass_drift(result, "eta") < 1e-12 and result.summary["steps"] < 120 and result.err == ""


def precipitate(mesh, fields=None, energy=DOUBLE_WELL, length=1, pressure=1, **elasticity):
    """A misfitting, stiffer ellipse on an adaptive mesh, in any units."""
    droplet = cahn_hilliard(Initial_condition=f"tanh((5 - sqrt(x^2 + 1.5 * y^2 + z^2) / {length}) / sqrt(2))",
                            Gradient_coefficient=length**2 * pressure, Mobility=length**2 / pressure)
    return problem(f"{pressure} * ({energy})", {"u": droplet, **(fields or {})}, mesh, {"End": 20},
                   Elasticity={"Stiffness": f"E = {100 * pressure} * 2^u; nu = 0.3",
                               "Eigenstrain": "xx = u / 50; yy = u / 100; zz = u / 50", **elasticity},
                   Adaptivity={"Extra refinements": 2},
                   Output=measured(elastic="integral(elastic_energy)"))


def test_solvers_ranks_and_units_agree(solve):
    def energies(method, ranks, length=1, pressure=1):
        result = solve(precipitate(box(2, 1, 12 * length), length=length, pressure=pressure),
                       {"Solver/Method": method}, ranks=ranks)
        assert result.err == "" and mass_drift(result, "u") < 1e-12 and result.summary["solves"][method] > 0
        assert np.all(np.diff(result.statistics["free_energy"]) < 0)
        return [result.last(name) / (length**2 * pressure) for name in ("free_energy", "elastic")]

    expected = energies("direct", 1)
    for options in (("multigrid", 3), ("amg", 2), ("multigrid", 1, 1e-9, 1e9), ("direct", 2, 1e-9, 1e9)):
        assert energies(*options) == pytest.approx(expected, rel=1e-4)


def test_a_sphere_is_the_same_in_each_symmetry(solve):
    settings = {"Field u/Initial condition": "tanh((5 - sqrt(x^2 + y^2)) / sqrt(2))",
                "Elasticity/Eigenstrain": "xx = u / 50; yy = u / 50; zz = u / 50"}
    # The walls are far away, and enclose the same volume.
    result = solve(precipitate(box(2, 2, 40, Symmetry="cylindrical"), Displacement="bottom: free, 0"),
                   {**settings, "Adaptivity/Extra refinements": 3, "Time/End": 2}, ranks=2)
    sphere = solve(precipitate(line(46, 3, Symmetry="spherical")),
                   {**settings, "Adaptivity/Extra refinements": 3, "Time/End": 2})
    assert 2 * result.last("elastic") == pytest.approx(sphere.last("elastic"), rel=2e-3)


def test_the_other_physics_joins_in(solve):
    """With a held wall, anisotropy, a fixed integral, heat and a potential, the solvers still agree."""
    fields = {"a": allen_cahn(Initial_condition="cos(x / 4)", Conserve="true",
                              Gradient_coefficient="(1 + 0.03 * cos(4 * angle(a)))^2"),
              "T": diffusion(Initial_condition=0, Source="rate(a)"),
              "V": steady(Source="u / 100", Dirichlet="right: 0")}
    text = precipitate(box(2, 2, 12), fields, f"{DOUBLE_WELL} + a^2 / 2 + u * V / 10",
                       Eigenstrain="xx = u / 50 + T / 50; xy = a / 50 + V / 100", Displacement="left: 0, 0",
                       Traction="top: 0, 0.1 * (t > 1)")
    settings = {"Time/End": 2, "Adaptivity/Extra refinements": 0, "Field u/Dirichlet": "top: -1",
                "Mesh/Refinements": 3, "Mesh/Degree": 2}
    direct, auto = (solve(text, {**settings, "Solver/Method": method}, ranks=2)
                    for method in ("direct", "auto"))
    for name in ("free_energy", "elastic", "max_T"):
        assert auto.last(name) == pytest.approx(direct.last(name), rel=1e-3)
    assert mass_drift(auto, "u") < 1e-12 and mass_drift(auto, "a") < 1e-12


def test_a_run_resumes_on_other_ranks(solve, tmp_path):
    text = precipitate(box(2, 1, 12), Displacement="left: 0, 0", Traction="top: 0, t / 100")
    exact = {"Solver/Tolerance": 1e-11}
    whole = solve(text, exact)
    folder = tmp_path / "parts"
    solve(text, {**exact, **ONE_STEP}, folder, ranks=2, status=3)
    for _ in range(5):
        solve(text, {**exact, **ONE_STEP}, folder, flags=RESUME, status=3)
    assert_same_statistics(solve(text, exact, folder, flags=RESUME, ranks=3), whole, 1e-6)


def test_a_new_load_restarts_the_scheme_but_elasticity_must_stay(solve):
    text = precipitate(box(2, 1, 12), Displacement="left: 0, 0")
    load = {"Elasticity/Traction": "right: 0.5 * (t > 5), 0"}
    first = solve(text, {"Time/End": 5})
    removed = {f"Elasticity/{key}": "" for key in ("Stiffness", "Eigenstrain", "Displacement")}
    refused = solve(text, {**removed, "Output/Values": ""}, first.folder, flags=RESUME, status=2)
    assert "the use of Elasticity" in refused.err
    resumed = solve(text, load, first.folder, flags=RESUME)
    assert "the scheme restarts" in resumed.out
    assert resumed.last("free_energy") == pytest.approx(solve(text, load).last("free_energy"), rel=1e-3)


def test_verify_estimates_the_errors(solve):
    result = solve(precipitate(box(2, 1, 12)), {"Time/End": 2}, flags=["--verify"])
    errors = result.summary["estimated_errors"]["elastic"]
    assert 0 < errors["time"] + errors["space"] < 0.01 * result.last("elastic")
