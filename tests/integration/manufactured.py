"""Orders in space of an Allen-Cahn and a Cahn-Hilliard field, in the L2 norm and in the largest error."""

import numpy as np

from checks import orders, point_values, series
from model_inputs import allen_cahn, cahn_hilliard, problem

MOBILITY, KAPPA = 0.02, 0.3


def coupled_fields(mesh, shapes, walls, **others):
    """The solutions are linear in time, for which order 2 is exact."""
    common = {"Gradient_coefficient": KAPPA, "Source": "manufactured"}
    fields = {"a": allen_cahn(Exact_solution="exact_a", **common, **walls.get("a", {})),
              "c": cahn_hilliard(Exact_solution="exact_c", Mobility=MOBILITY, **common, **walls.get("c", {}))}
    definitions = (f"growth = (1 + t) / 2; exact_a = growth * {shapes[0]};"
                   f"exact_c = 0.2 + growth * {shapes[1]}")
    return problem("(a^4 + c^4) / 4 + a^2 + c^2 + a^2 * (c - 0.2)^2 / 10", fields, mesh,
                   {"End": 0.2, "Step": 0.05, "Order": 2, "Start values": "exact"},
                   {"Definitions": definitions}, Solver={"Tolerance": 1e-12},
                   Output={"Derived": "miss_a = a - exact_a; miss_c = c - exact_c"}, **others)


def errors(result):
    """The snapshot's points include those on the axis and the walls."""
    _, file = series(result.folder)[-1]
    return [*(result.last(f"error_{name}") for name in "ac"),
            *(np.abs(point_values(file, f"miss_{name}")[1]).max() for name in "ac")]


def orders_between(coarse, fine):
    """Of the L2 errors of a and c, and then of their largest errors."""
    return orders([errors(coarse), errors(fine)])[0]
