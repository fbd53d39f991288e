"""Orders in space and time of every kind of term, from manufactured solutions."""

import pytest

from checks import orders
from model_inputs import BOX, DOUBLE_WELL, allen_cahn, cahn_hilliard, diffusion, problem, steady

U = "cos(pi*x) * cos(pi*y) * sin(2*t + 1) / 2"
V = "0.2 + cos(pi*x) * cos(3*t) / 2"
# Its gradient vanishes nowhere, so its orientation is smooth.
SLOPE = "(x + y / 2 + sin(2*x + 3*t) * cos(2*y) / 8) / 2"
FOURFOLD = "(1 + 0.02 * cos(4 * angle(u)))"
SWIRL = "sin(pi*x) * cos(pi*y)"


def exact(equation, solution, **keys):
    return equation(Exact_solution=solution, Source="manufactured", **{"Gradient_coefficient": 0.2, **keys})


# The free energy and the fields. Cosines leave no flux through the walls.
MODELS = {
    "coupled pair": (f"{DOUBLE_WELL} + (v - u^2)^2 / 2 + u*v/2",
                     {"u": exact(cahn_hilliard, U, Mobility=0.2), "v": exact(allen_cahn, V)}),
    "Allen-Cahn mobility": (DOUBLE_WELL, {"u": exact(allen_cahn, U, Mobility="1 + u^2 + x * sin(t)")}),
    "Cahn-Hilliard mobility": (DOUBLE_WELL,
                               {"u": exact(cahn_hilliard, U, Mobility="(1 - u^2 + x * sin(t)) / 5")}),
    "changing energy": ("u^4 / 4 + cos(3*t) * (1 + cos(pi*x)) * u^2 / 2",
                        {"u": exact(cahn_hilliard, U, Mobility=0.2)}),
    "diffusing solute": (f"{DOUBLE_WELL} + (v - u/2)^2",
                         {"u": exact(allen_cahn, U), "v": exact(cahn_hilliard, V, Gradient_coefficient=0)}),
    "anisotropy": (DOUBLE_WELL, {"u": exact(allen_cahn, SLOPE, Gradient_coefficient=f"{FOURFOLD}^2 / 5",
                                            Mobility=f"1 / {FOURFOLD}^2", Dirichlet=f"all: {SLOPE}")}),
    "gradient energy": (f"{DOUBLE_WELL} + (1 + u^2) * grad2(u) / 10 + grad_x(u)^4 / 500",
                        {"u": exact(cahn_hilliard, U, Mobility="(1 + grad2(u) / 10) / 5",
                                    Gradient_coefficient=0)}),
    "cross terms": (f"{DOUBLE_WELL} + v^2 + (grad2(u) + grad2(v) + grad2(u + v)) / 20",
                    {"u": exact(cahn_hilliard, U, Mobility=0.2, Cross_mobility="v = (v - 1) / 20"),
                     "v": exact(cahn_hilliard, V, Mobility=0.2)}),
    "transport": (f"{DOUBLE_WELL} + u * v",
                  {"u": exact(allen_cahn, U, Conserve="true", Mobility="1 + v^2", Current=f"u * {SWIRL}, 0"),
                   "v": diffusion(Exact_solution=V, Source="manufactured", Capacity="2 + u + grad2(u) / 10",
                                  Diffusivity="(1 + v^2 + grad2(v) / 10) / 2",
                                  Current=f"v * {SWIRL} + grad_x(u) / 10, grad_y(u) / 10")}),
    "enthalpy": (DOUBLE_WELL, {"u": exact(allen_cahn, U),
                               "v": diffusion(Exact_solution=V, Source="manufactured",
                                              Capacity="(2 + u * t) * exp(v)")}),
    "steady field": (f"{DOUBLE_WELL} + u * v / 2",
                     {"u": exact(cahn_hilliard, U, Mobility=0.2),
                      "v": steady(Exact_solution="cos(pi*x) * cos(3*t)", Source="manufactured",
                                  Diffusivity="1 + u + v / 10")}),
    # The current cancels the diffusion, so v is u^2 plus the integral of the mean over time.
    "rate and mean": (DOUBLE_WELL,
                      {"u": exact(allen_cahn, U),
                       "v": diffusion(Source="rate(u^2) + 8 * mean(u^2)", Diffusivity=0.1,
                                      Current="grad_x(u^2) / 10, grad_y(u^2) / 10",
                                      Exact_solution=f"({U})^2 + t / 4 - sin(4*t + 2) / 16")}),
}


def measured_orders(solve, name, mesh, time, key, values):
    energy, fields = MODELS[name]
    text = problem(energy, fields, {**BOX, **mesh}, {"Start values": "exact", **time})
    results = [solve(text, {key: value}) for value in values]
    return [orders([result.last(f"error_{field}") for result in results])[0] for field in fields]


@pytest.mark.parametrize("name", MODELS)
def test_the_order_in_space(solve, name):
    found = measured_orders(solve, name, {"Degree": 3}, {"End": 0.1, "Step": 0.002, "Order": 4},
                            "Mesh/Refinements", (3, 4))
    assert found == pytest.approx([4] * len(found), abs=0.25)


@pytest.mark.parametrize("name, order, beta, term",
                         [(name, 3, 1.5, "linearized") for name in MODELS]
                         + [(name, 2, 2, "explicit") for name in MODELS if name != "diffusing solute"])
def test_the_order_in_time(solve, name, order, beta, term):
    found = measured_orders(solve, name, {"Degree": 6, "Refinements": 2},
                            {"End": 1, "Order": order, "Beta": beta, "Nonlinear term": term},
                            "Time/Step", (1 / 160, 1 / 320))
    assert found == pytest.approx([order] * len(found), abs=0.25)


def test_explicit_steps_are_refused_for_a_solute_with_no_implicit_term(solve):
    text = problem(*MODELS["diffusing solute"], BOX, {"End": 1, "Nonlinear term": "explicit"})
    assert "no implicit term" in solve(text, status=2).err
