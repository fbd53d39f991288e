"""How the cost grows with the size of the problem and the number of ranks."""

import os
import statistics

from phasefield_runs import Result

from .bench import Bench, counts, energy_error, median_run, seconds, share


def per_step(result: Result, name: str) -> float:
    return float(result.summary[name] / result.summary["steps"])


def cost_per_node(result: Result) -> float:
    """In seconds, for one step."""
    return per_step(result, "wall_seconds") / float(result.summary["max_unknowns"])


def refined_square(side: float) -> dict[str, object]:
    """Settings for PFHub 1b with 16 times its cells."""
    return {"Time/End": 100, "Mesh/Refinements": 8, "Mesh/Upper corner": f"{side}, {side}"}


def cube(dimension: int, cells: int = 44) -> dict[str, object]:
    """Settings for so many cells a side, of the size of PFHub 1b's. Their number is a multiple of 4."""
    return {"Mesh/Lower corner": ", ".join(["0"] * dimension),
            "Mesh/Upper corner": ", ".join([str(3.125 * cells)] * dimension),
            "Mesh/Cells": ", ".join([str(cells // 4)] * dimension), "Mesh/Refinements": 2, "Time/End": 30,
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
    """The usual size is PFHub 1b's in 2D, and a quarter of a million nodes in 3D."""
    for dimension, usual, larger in ((2, 64, 204), (3, 20, 44)):
        pairs = [[bench.run("pfhub-1b", cube(dimension, cells)) for cells in (usual, larger)]
                 for _ in range(5 if dimension == 2 else 3)]
        small, large = map(median_run, zip(*pairs))
        ratio = statistics.median(cost_per_node(second) / cost_per_node(first) for first, second in pairs)
        bench.row(f"{dimension}D, {usual} cells a side", seconds(small), "no reference",
                  f"{counts(small)}; {memory_per_node(bench, small)}")
        bench.row(f"{dimension}D, {larger} cells a side", seconds(large), "no reference",
                  f"{counts(large)}; {memory_per_node(bench, large)}; "
                  f"{ratio:.2f} times the cost of a node and step")
    parallel, serial = (bench.run("pfhub-1b", refined_square(200), ranks=count) for count in (2, 1))
    bench.row("PFHub 1b, 4 times finer, 1 rank", seconds(serial), energy_error(serial, "pfhub-1b"),
              f"{counts(serial)}; 2 ranks are {seconds(serial) / seconds(parallel):.2f} times faster")


def largest(bench: Bench) -> None:
    """A cube that fills four fifths of the machine's memory."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    nodes = 0.8 * memory / bytes_per_node(bench, bench.run("pfhub-1b", cube(3)))
    cells = int(nodes ** (1 / 3) / 3) // 4 * 4
    result = bench.run("pfhub-1b", cube(3, cells))
    bench.row(f"3D, {cells} cells a side", seconds(result), "no reference",
              f"{counts(result)}; {result.summary['peak_memory_mb'] / 1024:.1f} GiB; "
              f"{1e9 * cost_per_node(result):.0f} ns for a node and step")


def ranks(bench: Bench) -> None:
    for count in (1, 2, 4, 8, 16):
        result = bench.run("pfhub-1b", {"Time/End": 200}, ranks=count)
        bench.row(f"PFHub 1b to t = 200, {count} ranks", seconds(result), energy_error(result, "pfhub-1b"),
                  f"{counts(result)}; {per_step(result, 'reductions'):.0f} reductions and "
                  f"{per_step(result, 'messages'):.0f} messages a step")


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
        result = bench.run(name, {"Output/Snapshots": "true", "Output/Times": "", "Output/Interval": ""},
                           repeats=5)
        bench.row(f"{name}, 20 snapshots", seconds(result), "",
                  f"output and statistics {share(result, 'output')}")


def kernels(bench: Bench) -> None:
    rows = bench.compiled("kernels_benchmark")
    for name, wall, rate in rows:
        bench.row(name, float(wall), "",
                  f"{float(rate):.1f} GB/s, {100 * float(rate) / float(rows[0][2]):.0f} %")


CASES = (size, largest, ranks, explicit_step, output, kernels)
