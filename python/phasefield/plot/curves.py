"""Columns of statistics.csv against time."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..aliases import Array
from ..errors import Error
from .images import new_figure
from .legends import LINE_STYLES, Run, add_legend, checked, default_labels, loaded, set_scale

DEFAULT_COLUMNS = ("free_energy", "mass", "step_size")
TITLES = {"free_energy": "free energy", "mass": "change of mass", "step_size": "step size"}


@dataclass
class Statistics:
    path: Path
    table: pd.DataFrame

    def __getitem__(self, name: str) -> Array:
        if self.table.empty:
            raise Error(f"{self.path} has no rows yet.")
        if name not in self.table:
            raise Error(f"{self.path} has no column '{name}'. It has {', '.join(self.table)}.")
        return np.asarray(self.table[name], dtype=float)


def curves_of(run: Statistics, panel: str) -> dict[str, Array]:
    """The curves of one run in a panel, by their label. The panel `mass` has one for each field."""
    if panel != "mass" or panel in run.table:
        return {"": run[panel]}
    # A conserved mass changes only in its last digits, which the mass itself would hide.
    return {name.removeprefix("mass_"): run[name] - run[name][0]
            for name in run.table if name.startswith("mass_")}


def draw_statistics(runs: Sequence[Statistics], labels: Sequence[str], panels: Sequence[str], log_time: bool,
                    scale: str | None, width: int) -> Figure:
    if not panels:
        raise Error("there is no column to plot.")
    of_runs = [(label, f"C{index}", "-") for index, label in enumerate(checked(labels, len(runs)))]
    figure = new_figure(width, max(0.6, 0.15 + 0.27 * len(panels)))
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(column, panels):
        styles: dict[str, str] = {}
        spans_decades = False
        for index, run in enumerate(runs):
            time = run["time"]
            for name, values in curves_of(run, panel).items():
                shown = np.ones(len(time), dtype=bool)
                if log_time:
                    shown &= time > 0
                if panel == "step_size":
                    shown &= values > 0
                style = styles.setdefault(name, LINE_STYLES[len(styles) % len(LINE_STYLES)])
                axes.plot(time[shown], values[shown], style, color=f"C{index}", linewidth=1.2)
                spans_decades |= panel.startswith(("step_size", "error_")) and bool((values[shown] > 0).any())
        entries = of_runs if len(runs) > 1 and axes is column[0] else []
        if len(styles) > 1:
            entries = [*entries, *((name, "black", style) for name, style in styles.items())]
        if entries:
            add_legend(axes, entries)
        axes.set_ylabel(TITLES.get(panel, panel))
        set_scale(axes, scale or ("log" if spans_decades else "linear"), panel)
        axes.grid(alpha=0.3)
    if log_time:
        column[-1].set_xscale("log")
    column[-1].set_xlabel("time")
    figure.align_ylabels()
    return figure


def statistics(runs: Run | Sequence[Run], columns: str | Sequence[str] = DEFAULT_COLUMNS, *,
               labels: Sequence[str] | None = None, log_time: bool = False, scale: str | None = None,
               width: int = 640) -> Figure:
    """A panel for each column, with a curve for each run. `scale` is "linear" or "log", for the values."""
    results = loaded(runs)
    return draw_statistics([Statistics(run.folder / "statistics.csv", run.statistics) for run in results],
                           default_labels(results) if labels is None else labels,
                           [columns] if isinstance(columns, str) else list(columns), log_time, scale, width)
