"""Says whether a run is right.

At each output time, a run must match the reference in these, where a field's range is that over the whole
box and the whole run:

  free_energy   2 % of its total change, or of one interface's energy if that is more
  mass_u        2 % of range * area
  moment_u      2 % of range * area / 2; it is the integral of u * (2 x / length - 1)
  min_u, max_u  2 % of the range; with a logarithmic energy, a value within 0.02 of 0 or 1 must also have its
                distance from there right to 10 %

Any value that the reference takes within 1 % of the output time will do, so that a fast transition may be
caught mid-way. The program takes extremes at its nodes, so anything from the reference's extreme at those
to its true one will do. A discrepancy is given as a multiple of its tolerance: above 1, it is too large.
"""

import math
from dataclasses import dataclass

from phasefield_runs import Result

from .model import Model

TOLERANCE = 0.02
DILUTE, DILUTE_TOLERANCE = 0.02, 0.1
TIME_SHIFT = 0.01


@dataclass
class Band:
    """The values that one column of the reference takes around one output time."""
    column: str
    time: float
    low: float
    high: float
    scale: float


@dataclass
class Verdict:
    word: str
    remark: str
    steps: int = 0
    is_false_alarm: bool = False


def tolerance(model: Model, band: Band, value: float) -> float:
    for u in model.fields:
        gap = {f"min_{u.name}": value, f"max_{u.name}": 1 - value}.get(band.column, math.inf)
        if u.bounds == (0, 1) and gap < DILUTE:
            return min(TOLERANCE * band.scale, DILUTE_TOLERANCE * abs(gap))
    return TOLERANCE * band.scale


def discrepancy(model: Model, band: Band, value: float) -> float:
    if not math.isfinite(value):
        return math.inf
    nearest = min(max(value, band.low), band.high)
    return abs(value - nearest) / tolerance(model, band, nearest)


def judge(model: Model, bands: list[Band], result: Result) -> Verdict:
    if result.status != 0:
        errors = [line for line in result.err.splitlines() if line and not line.startswith("Warning")]
        if result.status in (1, 2) and errors:
            steps = result.summary["steps"] if (result.folder / "summary.json").exists() else 0
            return Verdict("stopped", errors[0], steps)
        return Verdict("wrong", f"a crash, or no message: status {result.status}")
    worst = max(bands, key=lambda band: discrepancy(model, band, result.at(band.time, band.column)))
    value = result.at(worst.time, worst.column)
    size = discrepancy(model, worst, value)
    steps, warnings = result.summary["steps"], result.summary["warnings"]
    if warnings:
        return Verdict("warned", f"{size:.2f} tolerances; {warnings[0]}", steps, is_false_alarm=size <= 1)
    return Verdict("right" if size <= 1 else "wrong",
                   f"{size:.2f} tolerances: {worst.column} at t = {worst.time:g} is {value:.5g}, "
                   f"for {worst.low:.5g} to {worst.high:.5g}", steps)
