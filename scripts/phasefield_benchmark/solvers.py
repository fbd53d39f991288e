"""Our solver against the libraries' solvers."""

from phasefield_runs import ROOT

from .bench import Bench, counts, energy_error, seconds

ROUND = {"Mesh/Lower corner": "", "Mesh/Upper corner": "", "Mesh/Shape": "ball"}
COARSE_LEVEL_MESHES: dict[str, dict[str, object]] = {
    "square": {},
    "square, degree 1": {"Mesh/Degree": 1, "Mesh/Refinements": 8, "Time/End": 1000},
    "cells 20 times longer than high": {"Mesh/Upper corner": "200, 10", "Time/End": 1000},
    "small disc": {**ROUND, "Mesh/Radius": 25, "Mesh/Refinements": 2},
    "disc": {**ROUND, "Mesh/Radius": 100, "Mesh/Refinements": 4, "Time/End": 1000},
    "square, degree 6": {"Mesh/Degree": 6, "Mesh/Refinements": 5, "Time/End": 3000},
    "cube": {"Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "40, 40, 40", "Mesh/Refinements": 4,
             "Time/End": 1000},
    "ball": {**ROUND, "Mesh/Center": "0, 0, 0", "Mesh/Radius": 10, "Mesh/Refinements": 1, "Time/End": 1000},
}


def methods(bench: Bench) -> None:
    tuned = bench.run("pfhub-1b", {"Solver/Method": "multigrid"}, repeats=3)
    bench.row("PFHub 1b, multigrid", seconds(tuned), energy_error(tuned, "pfhub-1b"), counts(tuned))
    amg = bench.run("pfhub-1b", {"Solver/Method": "amg"})
    bench.row("PFHub 1b, amg", seconds(amg), energy_error(amg, "pfhub-1b"),
              f"{counts(amg)}; {seconds(amg) / seconds(tuned):.0f} times slower")
    direct = bench.run("pfhub-1b", {"Solver/Method": "direct", "Time/Order": 1, "Time/Step": 0.1,
                                    "Time/End": 0.3})
    bench.row("PFHub 1b, one step with direct", seconds(direct) / direct.summary["steps"], "", "")


def coarse_levels(bench: Bench) -> None:
    """The time in the linear solver, for PFHub 1b's model."""
    for label, settings in COARSE_LEVEL_MESHES.items():
        rows = bench.compiled("coarse_levels_benchmark", ROOT / "prm" / "pfhub-1b.prm",
                              *(f"{key}={value}" for key, value in settings.items()))
        (own, _), (ml, _), (chosen, _) = rows
        bench.row(label, float(chosen), "", f"our levels {float(own):.3g} s, ML's {float(ml):.3g} s: "
                  f"{float(ml) / float(own):.2f} times; iterations {', '.join(row[1] for row in rows)}")


CASES = (methods, coarse_levels)
