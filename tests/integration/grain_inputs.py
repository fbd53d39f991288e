"""Inputs with grains, and what their runs write."""

import numpy as np

from model_inputs import allen_cahn, problem
from phasefield_runs import read_table

PROFILE = "(1 + tanh(({}) / sqrt(2))) / 2"


def periodic_box(side, refinements, dimension=2, **keys):
    return {"Lower corner": ", ".join(["0"] * dimension), "Upper corner": ", ".join([str(side)] * dimension),
            "Periodic": "all", "Refinements": refinements, **keys}


def with_grains(n_fields, energy, starts, mesh, end, model, others):
    """`starts` is one initial condition for all fields, or a list for the first ones."""
    family = f"g1..g{n_fields}"
    starts = [starts] * n_fields if isinstance(starts, str) else starts + [0] * (n_fields - len(starts))
    fields = {f"g{k}": allen_cahn(Initial_condition=start) for k, start in enumerate(starts, 1)}
    return problem(f"sum({energy}, g in {family})", fields, mesh, {"End": end},
                   {"Definitions": f"squares = sum(g^2, g in {family})", "Grains": family, **(model or {})},
                   **others)


def polycrystal(n_fields, mesh, end, model=None, starts=PROFILE.format("voronoi"), **others):
    """Its boundaries move with their curvature."""
    return with_grains(n_fields, "g^4 / 4 - g^2 / 2 + 0.75 * g^2 * (squares - g^2)", starts, mesh, end, model,
                       others)


def crystals_in_a_melt(n_fields, mesh, end, starts, model=None, **others):
    """Their flat fronts move into the melt at the speed 0.5."""
    energy = "g^2 * (1 - g)^2 - sqrt(2) / 12 * g^2 * (3 - 2 * g) + 1.5 * g^2 * (squares - g^2)"
    return with_grains(n_fields, energy, starts, mesh, end, model, others)


def grains_at(result, time):
    """The rows of grains.csv, as dictionaries by the grain's number."""
    table = read_table(result.folder / "grains.csv")
    rows = [{name: column[k] for name, column in table.items()}
            for k in np.flatnonzero(table["time"] == time)]
    assert len({row["grain"] for row in rows}) == len(rows)
    return {int(row["grain"]): row for row in rows}


def column_at(result, time, name):
    return {number: row[name] for number, row in grains_at(result, time).items()}
