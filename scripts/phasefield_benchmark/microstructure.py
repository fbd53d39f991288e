"""Grain growth and nucleation against their laws, with the pictures of their cookbooks."""

import tempfile
from math import pi
from pathlib import Path
from typing import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from phasefield_runs import ROOT, Result, Table, read_table, run

from .bench import Bench, counts, seconds, share

Array = NDArray[np.float64]


def run_with_fields(bench: Bench, n_fields: int, settings: Mapping[str, object]) -> Result:
    """polycrystal.prm with another number of fields."""
    with tempfile.TemporaryDirectory() as folder:
        prm = Path(folder) / "polycrystal.prm"
        prm.write_text((ROOT / "prm" / "polycrystal.prm").read_text().replace("g12", f"g{n_fields}"))
        return run(prm, bench.folder / f"fields-{n_fields}", {"Output/Snapshots": "false", **settings},
                   ["--overwrite"], 2, program=bench.program)


def costs(result: Result) -> str:
    return (f"{counts(result)}, {result.summary['peak_memory_mb']:.0f} MB, "
            f"{result.summary['grain_moves']} moves, tracking {share(result, 'grains')}")


def shared_fields(bench: Bench) -> None:
    """Twenty-four grains, until most have gone."""
    settings = {"Model/Voronoi grains": 24, "Mesh/Upper corner": "96, 96", "Mesh/Cells": 3,
                "Mesh/Refinements": 4, "Time/End": 400}
    results = [run_with_fields(bench, n_fields, settings) for n_fields in (24, 12, 7)]
    tables = [read_table(result.folder / "grains.csv") for result in results]
    for n_fields, result, table in zip((24, 12, 7), results, tables):
        error = max(abs(result.at(time, "free_energy") / results[0].at(time, "free_energy") - 1)
                    for time in np.unique(table["time"]))
        same = np.array_equal(table["grain"], tables[0]["grain"])
        bench.row(f"{n_fields} fields", seconds(result), f"{100 * error:.4f} % in F",
                  f"{result.last('grains'):.0f} survive, {'the same' if same else 'not the same'} at every "
                  f"output; {costs(result)}")


def growth_rates(table: Table, start: float) -> tuple[Array, Array]:
    """The neighbours and the rate of the area, of each grain that keeps their number between outputs."""
    latest: dict[float, int] = {}
    pairs = []
    for row in np.flatnonzero(table["time"] >= start):
        before = latest.get(table["grain"][row])
        latest[table["grain"][row]] = int(row)
        if before is not None and table["neighbours"][before] == table["neighbours"][row]:
            pairs.append((table["neighbours"][row], (table["volume"][row] - table["volume"][before])
                          / (table["time"][row] - table["time"][before])))
    sides, rates = np.array(pairs).T
    return sides, rates


def fitted_law(sides: Array, rates: Array) -> str:
    """Von Neumann and Mullins: an area changes at the rate (pi / 3) (n - 6) times mobility and kappa."""
    slope, offset = np.polyfit(sides, rates, 1)
    return f"dA/dt = {slope / (pi / 3):.3f} (pi/3) (n - {-offset / slope:.2f})"


def wide_grains(bench: Bench) -> None:
    """Twice as wide as those of grain_growth, and so nearer to the limit of a sharp boundary."""
    result = run_with_fields(bench, 8, {"Model/Voronoi grains": 25, "Time/End": 2400, "Output/Interval": 40})
    bench.row("25 grains to t = 2400", seconds(result),
              fitted_law(*growth_rates(read_table(result.folder / "grains.csv"), 600)), costs(result))


def grain_growth(bench: Bench) -> None:
    side, settled = 512, 150
    result = bench.run("polycrystal", {"Model/Voronoi grains": 400, "Mesh/Upper corner": f"{side}, {side}",
                                       "Mesh/Refinements": 8, "Output/Interval": 10})
    table = read_table(result.folder / "grains.csv")
    sides, rates = growth_rates(table, settled)
    times, n_grains = np.unique(table["time"], return_counts=True)
    late = times >= settled
    areas = side**2 / n_grains
    line = np.polyfit(times[late], areas[late], 1)
    bench.row("400 grains to t = 600", seconds(result), fitted_law(sides, rates),
              f"{n_grains[-1]} survive; the mean area grows at {line[0]:.2f}, within "
              f"{100 * np.abs(np.polyval(line, times[late]) / areas[late] - 1).max():.1f} % of a line; "
              + costs(result))

    figure = Figure(figsize=(9, 3), dpi=90, layout="constrained")
    law, mean, sizes = figure.subplots(1, 3)
    kinds = [n for n in np.unique(sides) if np.sum(sides == n) >= 10]
    law.errorbar(kinds, [rates[sides == n].mean() for n in kinds], [rates[sides == n].std() for n in kinds],
                 fmt="o")
    law.plot(kinds, pi / 3 * (np.array(kinds) - 6), "k", linewidth=1)
    law.set(xlabel="neighbours n", ylabel="dA/dt")
    mean.plot(times, areas, ".", times[late], np.polyval(line, times[late]), "k")
    mean.set(xlabel="time", ylabel="mean area")
    for time in (0, 600):
        radii = np.sqrt(table["volume"][table["time"] == time])
        sizes.hist(radii / radii.mean(), np.linspace(0, 2.2, 12), density=True, histtype="step",
                   label=f"t = {time}")
    sizes.set(xlabel="radius over its mean", ylabel="density")
    sizes.legend(fontsize="small")
    figure.savefig(bench.images / "grain-statistics.png")


def grain_growth_3d(bench: Bench) -> None:
    result = bench.run("polycrystal-3d")
    bench.row(f"{result.at(0, 'grains'):.0f} grains to t = {result.last('time'):.0f}", seconds(result), "",
              f"{result.last('grains'):.0f} survive; {costs(result)}")


def avrami(bench: Bench) -> None:
    """The slope of log(-log(1 - fraction)) against log t, from a fraction of 5 % to one of 95 %."""
    figure = Figure(figsize=(4.7, 3.5), dpi=90, layout="constrained")
    axes = figure.add_subplot(xlabel="time", ylabel="-log(1 - fraction)")
    for name, expected, interval in (("8b", 2, 4), ("8c", 3, 6)):
        result = bench.run(f"pfhub-{name}")
        times, fractions = result.statistics["time"], result.statistics["fraction"]
        shown = (times % interval == 0) & (fractions > 0.005) & (fractions < 0.995) & (times > 0)
        times, fractions = times[shown], fractions[shown]
        extended = -np.log(1 - fractions)
        fitted = (fractions > 0.05) & (fractions < 0.95)
        slope, offset = np.polyfit(np.log(times[fitted]), np.log(extended[fitted]), 1)
        bench.row(f"PFHub {name}", seconds(result), f"slope {slope:.2f}, and {expected} in theory",
                  f"{counts(result)}, {result.summary['peak_memory_mb']:.0f} MB, remeshing "
                  f"{share(result, 'remeshing')}")
        axes.loglog(times, extended, ".", label=f"{name}: slope {slope:.2f}")
        axes.loglog(times, np.exp(offset) * times**slope, "k", linewidth=0.7)
    axes.legend(fontsize="small")
    figure.savefig(bench.images / "avrami.png")


CASES = (shared_fields, grain_growth, wide_grains, grain_growth_3d, avrami)
