"""What a run should give, extrapolated from two grids, or Unsolved if they do not agree."""

import hashlib
import json
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Optional

import numpy as np

from .formulas import Array
from .model import Model
from .solver import Grid, Unsolved, solve
from .verdict import TIME_SHIFT, Band, tolerance

INTERVALS_PER_WIDTH = 6
# Of the steps, on each grid in turn. They differ widely, since a growing mode below both would go unnoticed.
TOLERANCES = (1e-7, 3e-9, 3e-10, 5e-11)
# The finer grid's estimated error, as a share of the verdict's tolerance. Extrapolation removes most of it.
UNCERTAINTY = 0.2
# The program reports extremes at its nodes, and those of a cubic cell are here.
NODES = np.array([0, 0.5 - 0.05**0.5, 0.5 + 0.05**0.5])


def measure(grid: Grid, t: float, u: Array) -> dict[str, list[float]]:
    """An extreme has two values: the true one, and that at the program's nodes."""
    model = grid.model
    nodes = np.append(np.arange(model.cells)[:, None] + NODES, model.cells) * model.length / model.cells
    areas = grid.volumes * model.height
    row = {"free_energy": [grid.free_energy(t, u) * model.height]}
    for field, values in zip(model.fields, u):
        sampled = np.interp(nodes, grid.x, values)
        row.update({f"mass_{field.name}": [np.sum(values * areas)],
                    f"moment_{field.name}": [np.sum(values * (2 * grid.x / model.length - 1) * areas)],
                    f"min_{field.name}": [values.min(), sampled.min()],
                    f"max_{field.name}": [values.max(), sampled.max()]})
    return row


def on_grid(model: Model, level: int, time_shift: float) -> list[Band]:
    grid = Grid(model, math.ceil(INTERVALS_PER_WIDTH * model.length / model.width) << level)
    windows = [t * (1 + np.linspace(-time_shift, time_shift, 21)) for t in model.times]
    end = model.times[-1]
    times = np.unique(np.concatenate([*windows, np.linspace(0, end, 51), [model.settled],
                                      [t for t in model.switches if 0 < t < end]]))
    # Successive grids have opposite noise and other tolerances, so an answer that hangs on either diverges.
    noise = (-1)**level * 1e-14 * sum(np.cos(k * np.pi * grid.x / model.length + k**2) for k in range(30)) / 5
    states = solve(grid, grid.start() * (1 + noise), list(times), TOLERANCES[level])
    rows = [measure(grid, t, u) for t, u in zip(times, states)]
    table = {column: np.array([row[column] for row in rows]) for column in rows[0]}

    scales, interface, area = {}, 0.0, model.length * model.height
    for u in model.fields:
        spread = table[f"max_{u.name}"].max() - table[f"min_{u.name}"].min()
        scales.update({f"mass_{u.name}": spread * area, f"moment_{u.name}": spread * area / 2,
                       f"min_{u.name}": spread, f"max_{u.name}": spread})
        interface += u.kappa * spread**2 / (3 * model.width) * model.height
    scales["free_energy"] = max(float(np.ptp(table["free_energy"][times >= model.settled])), interface)
    return [Band(column, t, values[np.isin(times, window)].min(), values[np.isin(times, window)].max(),
                 scales[column])
            for t, window in zip(model.times, windows) for column, values in table.items()]


def reference(model: Model, time_shift: float = TIME_SHIFT) -> list[Band]:
    coarse = on_grid(model, 0, time_shift)
    for level in range(1, len(TOLERANCES)):
        fine = on_grid(model, level, time_shift)
        errors = [((f.low - c.low) / 3, (f.high - c.high) / 3) for c, f in zip(coarse, fine)]
        if all(abs(error) <= UNCERTAINTY * tolerance(model, f, value)
               for f, pair in zip(fine, errors) for error, value in zip(pair, (f.low, f.high))):
            return [replace(f, low=f.low + low, high=f.high + high) for f, (low, high) in zip(fine, errors)]
        coarse = fine
    raise Unsolved("the reference's grids disagree")


def cached_reference(model: Model, cache: Optional[Path]) -> list[Band]:
    """Failures are kept too, since they cost the most."""
    if cache is None:
        return reference(model)
    file = cache / f"{hashlib.sha256(model.text().encode()).hexdigest()[:24]}.json"
    if not file.exists():
        try:
            text = json.dumps({"bands": [asdict(band) for band in reference(model)]})
        except Unsolved as failure:
            text = json.dumps({"failure": str(failure)})
        cache.mkdir(parents=True, exist_ok=True)
        file.with_suffix(".partial").write_text(text)
        file.with_suffix(".partial").replace(file)
    entry = json.loads(file.read_text())
    if "failure" in entry:
        raise Unsolved(entry["failure"])
    return [Band(**band) for band in entry["bands"]]
