"""Columns of statistics.csv against time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .images import new_figure
from .results import Array, Statistics

LINE_STYLES = ["-", "--", ":", "-."]


def curves_of(run: Statistics, panel: str) -> dict[str, Array]:
    """The curves of one run in a panel, by their label. The panel `mass` has one for each field."""
    if panel != "mass" or panel in run.columns:
        return {"": run[panel]}
    # A conserved mass changes only in its last digits, which the mass itself would hide.
    return {name.removeprefix("mass_"): values - values[0]
            for name, values in run.columns.items() if name.startswith("mass_")}


def draw_statistics(runs: Sequence[Statistics], labels: Sequence[str], panels: Sequence[str], log_time: bool,
                    width: int) -> Figure:
    figure = new_figure(width, 0.15 + 0.27 * len(panels))
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(column, panels):
        styles: dict[str, str] = {}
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
        if len(styles) > 1:
            axes.legend([Line2D([], [], color="black", linestyle=style) for style in styles.values()],
                        list(styles), fontsize="small")
        titles = {"free_energy": "free energy", "mass": "change of mass", "step_size": "step size"}
        axes.set_ylabel(titles.get(panel, panel))
        if panel == "step_size" or panel.startswith("error_"):
            axes.set_yscale("log")
        axes.grid(alpha=0.3)
    if len(runs) > 1:
        column[0].legend([Line2D([], [], color=f"C{index}") for index in range(len(runs))], labels,
                         fontsize="small")
    if log_time:
        column[-1].set_xscale("log")
    column[-1].set_xlabel("time")
    figure.align_ylabels()
    return figure
