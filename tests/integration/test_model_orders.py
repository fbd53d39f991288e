"""Orders in space and time of coupled fields, variable mobility, changing energies and reactions."""

import pytest

from checks import orders
from model_inputs import BOX, DOUBLE_WELL, allen_cahn, cahn_hilliard, problem

U = "cos(pi*x) * cos(pi*y) * sin(2*t + 1) / 2"
V = "0.2 + cos(pi*x) * cos(3*t) / 2"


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
