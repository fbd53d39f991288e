"""How the cost grows with the size of the problem and the number of ranks."""

from phasefield_runs import Result

from .bench import Bench, counts, energy_error, seconds, share


def per_step(result: Result, name: str) -> float:
    return float(result.summary[name] / result.summary["steps"])


def refined_square(side: float) -> dict[str, object]:
    """Settings for PFHub 1b with 16 times its cells."""
    return {"Time/End": 100, "Mesh/Refinements": 8, "Mesh/Upper corner": f"{side}, {side}"}


def cube(dimension: int) -> dict[str, object]:
    """Settings for 44 cells a side, of the size of PFHub 1b's."""
    return {"Mesh/Lower corner": ", ".join(["0"] * dimension),
            "Mesh/Upper corner": ", ".join(["137.5"] * dimension),
            "Mesh/Cells": ", ".join(["11"] * dimension), "Mesh/Refinements": 2, "Time/End": 30,
            "Field c/Initial condition": "0.5 + 0.02 * cos(0.105*x) * cos(0.11*y) * cos(0.13*z) "
                                         "+ 0.01 * cos(0.025*x - 0.15*y + 0.07*z)"}


def bytes_per_node(bench: Bench, result: Result) -> float:
    """The peak memory, less that of a run on hardly any mesh."""
    idle = bench.run("pfhub-1b", {"Mesh/Refinements": 1, "Time/End": 1e-3}, ranks=result.summary["ranks"])
    extra = result.summary["peak_memory_mb"] - idle.summary["peak_memory_mb"]
    return float(extra * 2 ** 20 / result.summary["max_unknowns"])


def memory_per_node(bench: Bench, result: Result) -> str:
    return f"{bytes_per_node(bench, result) / 1000:.2f} kB a node"


def size(bench: Bench) -> None:
    small = bench.run("pfhub-1b", {"Time/End": 100}, repeats=5)
    bench.row("PFHub 1b to t = 100", seconds(small), energy_error(small, "pfhub-1b"), counts(small))
    for label, corner in (("4 times finer", 200), ("4 times wider", 800)):
        settings = refined_square(corner)
        large = bench.run("pfhub-1b", settings)
        costs = [per_step(run, "wall_seconds") / run.summary["max_unknowns"] for run in (small, large)]
        error = energy_error(large, "pfhub-1b") if corner == 200 else "no reference"
        bench.row(label, seconds(large), error, f"{counts(large)}; {costs[1] / costs[0]:.2f} times the cost "
                  f"of an unknown and step; {memory_per_node(bench, large)}")
        if corner == 200:
            serial = bench.run("pfhub-1b", settings, ranks=1)
            bench.row(f"{label}, 1 rank", seconds(serial), energy_error(serial, "pfhub-1b"),
                      f"2 ranks are {seconds(serial) / seconds(large):.2f} times faster")


def three_dimensions(bench: Bench) -> None:
    for dimension in (2, 3):
        result = bench.run("pfhub-1b", cube(dimension))
        memory = f"; {memory_per_node(bench, result)}" if dimension == 3 else ""
        bench.row(f"spinodal decomposition in {dimension}D to t = 30", seconds(result), "no reference",
                  f"{counts(result)}; {per_step(result, 'linear_iterations'):.1f} iterations a step{memory}")


def ranks(bench: Bench) -> None:
    for count in (1, 2, 4, 8, 16):
        result = bench.run("pfhub-1b", {"Time/End": 200}, ranks=count)
        bench.row(f"PFHub 1b to t = 200, {count} ranks", seconds(result), energy_error(result, "pfhub-1b"),
                  f"{counts(result)}; {per_step(result, 'reductions'):.0f} reductions a step")


def explicit_step(bench: Bench) -> None:
    """Example 1, which needs no start-up."""
    costs = []
    for order, beta in ((2, 1), (4, 5)):
        settings = {"Time/Order": order, "Time/Beta": beta, "Time/Step": "1/320"}
        result = bench.run("paper-1", settings, repeats=3)
        phases = result.summary["seconds"]
        costs.append(phases["formulas"] + phases["linear_solver"] + phases["stepping"])
        bench.row(f"example 1, order {order}, beta {beta}", seconds(result),
                  f"{result.last('error_phi'):.1e} in L2",
                  f"{counts(result)}; a step costs {costs[-1] / costs[0]:.2f}")


def output(bench: Bench) -> None:
    for name in ("pfhub-1b", "pfhub-1c", "paper-2", "paper-3", "pfhub-8a", "pfhub-7a"):
        result = bench.run(name, {"Output/Snapshots": "true", "Output/Times": "", "Output/Interval": ""})
        bench.row(f"{name}, 20 snapshots", seconds(result), "",
                  f"output and statistics {share(result, 'output')}")


def kernels(bench: Bench) -> None:
    rows = bench.compiled("kernels_benchmark")
    for name, wall, rate in rows:
        bench.row(name, float(wall), "",
                  f"{float(rate):.1f} GB/s, {100 * float(rate) / float(rows[0][2]):.0f} %")


CASES = (size, three_dimensions, ranks, explicit_step, output, kernels)
