"""A field along a segment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..aliases import Array
from ..errors import Error
from ..results import Results
from ..tables import nearest_index
from .images import new_figure
from .legends import LINE_STYLES, Run, add_legend, checked, default_labels, loaded, set_scale

SAMPLES_FOR_EACH_NODE = 4
LEAST_SHARE_INSIDE = 0.002


@dataclass
class Profile:
    field: str
    time: float
    abscissa: str
    places: Array
    values: Array


def nearest(times: Array, wanted: float | None) -> float:
    return float(times[nearest_index(times, wanted)])


def from_line(run: Results, line: str, field: str | None, time: float | None) -> Profile:
    if line not in run.lines:
        raise Error(f"{run.folder} has no line '{line}'. Its Output/Lines are: "
                    f"{', '.join(run.lines) or 'none'}.")
    table = run.lines[line]
    if table.empty:
        raise Error(f"the line '{line}' of {run.folder} has no rows yet.")
    fields = [name for name in table.columns[2:] if name not in ("x", "y", "z")]
    field = field or fields[0]
    if field not in fields:
        raise Error(f"the line '{line}' has no field '{field}'. It has {', '.join(fields)}.")
    time = nearest(table["time"].to_numpy(), time)
    rows = table[table["time"] == time]
    return Profile(field, time, "distance", rows["distance"].to_numpy(), rows[field].to_numpy())


def from_snapshot(run: Results, start: ArrayLike | None, end: ArrayLike | None, field: str | None,
                  time: float | None) -> Profile:
    time = nearest(run.times, time) if run.series else 0
    snapshot = run.snapshot(time)
    field = field or snapshot.file.names[0]
    if snapshot.mesh.is_surface:
        raise Error("a straight segment does not lie in a surface. Use sample, with points on the surface.")
    lower, upper = snapshot.mesh.bounds
    first, last = (lower + upper) / 2, (lower + upper) / 2
    first[0], last[0] = lower[0], upper[0]
    if start is not None or end is not None:
        first, last = np.array(start, dtype=float, ndmin=1), np.array(end, dtype=float, ndmin=1)
        if not (first.shape == last.shape == lower.shape and 0 < np.abs(last - first).sum() < np.inf):
            raise Error(f"a segment needs two different ends, each with {len(lower)} coordinates.")
    length = np.linalg.norm(last - first)
    n_nodes = length * (snapshot.mesh.node_counts() / (upper - lower)).max()
    shares = np.linspace(0, 1, int(np.clip(SAMPLES_FOR_EACH_NODE * n_nodes, 500, 100_000)))
    points = first + shares[:, None] * (last - first)
    values = snapshot.sample(field, points)
    if np.isfinite(values).mean() < LEAST_SHARE_INSIDE:
        raise Error(f"the segment misses the domain, or nearly all of it does. The domain runs from "
                    f"{lower.tolist()} to {upper.tolist()}.")
    if len(axes := np.flatnonzero(first != last)) == 1:
        return Profile(field, time, "xyz"[axes[0]], points[:, axes[0]], values)
    return Profile(field, time, "distance", shares * length, values)


def profile(runs: Run | Sequence[Run], field: str | None = None, start: ArrayLike | None = None,
            end: ArrayLike | None = None, *, line: str | None = None, times: ArrayLike | None = None,
            labels: Sequence[str] | None = None, scale: str = "linear", width: int = 640) -> Figure:
    """The field from `start` to `end`, or along one of Output/Lines, with a curve for each run and time.

    By default it is the first field at the last time, along x through the middle of the domain. Each of
    `times` stands for the nearest output time.
    """
    if line is not None and (start is not None or end is not None):
        raise Error("give either the name of a line or the ends of a segment.")
    results = loaded(runs)
    names = checked(default_labels(results) if labels is None else labels, len(results))
    wanted = [None] if times is None else np.ravel(times).tolist()
    if not wanted:
        raise Error("there is no time to plot.")
    figure = new_figure(width, 0.6)
    axes = figure.subplots()
    entries = []
    for index, (run, name) in enumerate(zip(results, names)):
        for order, time in enumerate(wanted):
            curve = (from_snapshot(run, start, end, field, time) if line is None
                     else from_line(run, line, field, time))
            field = curve.field
            colour, style = f"C{index}", LINE_STYLES[order % len(LINE_STYLES)]
            if len(results) == 1 and len(wanted) > 1:
                colour, style = to_hex(colormaps["viridis"](0.85 * order / (len(wanted) - 1))), "-"
            axes.plot(curve.places, curve.values, color=colour, linestyle=style, linewidth=1.2)
            entries.append((f"{name}, " * (len(results) > 1) + f"t = {curve.time:g}", colour, style))
    add_legend(axes, entries)
    set_scale(axes, scale, curve.field)
    axes.set(xlabel=curve.abscissa, ylabel=curve.field)
    axes.grid(alpha=0.3)
    return figure
