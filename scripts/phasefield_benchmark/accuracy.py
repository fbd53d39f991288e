"""Time to a given accuracy."""

import math
import statistics
import subprocess
import time

import numpy as np
from scipy import fft

from phasefield_runs import PROGRAM, ROOT, run_example

from .bench import (Bench, build_setting, counts, energy_error, median_run, reference_energies, seconds,
                    share, worst_error)

EXTRA = "Adaptivity/Extra refinements"
ADAPTIVE_1B: dict[str, object] = {"Mesh/Refinements": 3, EXTRA: 3}
# PFHub 3 at t = 1500, from finite differences of order 8.
DENDRITE_TIP = 274.5


def spinodal(bench: Bench) -> None:
    ours = bench.run("pfhub-1b", {"Time/End": 1000}, repeats=5)
    bench.row("PFHub 1b to t = 1000", seconds(ours), energy_error(ours, "pfhub-1b"), counts(ours))
    rows = bench.peer("fenicsx_pfhub1b.py", "--end", 1000)
    bench.row("FEniCSx", rows[-1][3], worst_error({row[0]: row[1] for row in rows}, "pfhub-1b"),
              f"{rows[-1][2]:.0f} steps; {rows[-1][3] / seconds(ours):.0f} times slower")


def example(bench: Bench) -> None:
    """The same mesh, elements and time scheme, with the matrices and solvers of plain deal.II."""
    folder = bench.folder / "example"
    subprocess.run(["cmake", f"-DBUILD={PROGRAM.parent.resolve()}", f"-DEXAMPLE={ROOT / 'example'}",
                    f"-DBUILD_TYPE={build_setting('CMAKE_BUILD_TYPE')}", f"-DFOLDER={folder}",
                    f"-DDEAL_II_DIR={build_setting('deal.II_DIR')}",
                    "-P", ROOT / "cmake" / "run_example.cmake"], check=True, stdout=subprocess.DEVNULL)
    ours = bench.run("pfhub-1b", {"Time/End": 1000}, repeats=5)
    bench.row("PFHub 1b to t = 1000", seconds(ours), energy_error(ours, "pfhub-1b"), counts(ours))
    tables = [run_example(folder / "build" / "cahn_hilliard", 1000, ranks=2) for _ in range(5)]
    table = sorted(tables, key=lambda table: float(table["wall_seconds"][-1]))[len(tables) // 2]
    steps, iterations, wall = (table[name][-1] for name in ("steps", "iterations", "wall_seconds"))
    bench.row("plain deal.II", wall, worst_error(dict(zip(table["time"], table["free_energy"])), "pfhub-1b"),
              f"{steps:.0f} steps, {iterations:.0f} iterations; {wall / seconds(ours):.1f} times slower")


def transform_seconds(count: int, points: int) -> float:
    """Of cosine transforms of a square array in single precision, forth and back in turns."""
    values = np.random.default_rng(1).random((points, points), dtype=np.float32)
    start = time.perf_counter()
    for _ in range(count // 2):
        values = fft.idctn(fft.dctn(values, overwrite_x=True), overwrite_x=True)
    return time.perf_counter() - start


def transform_limit(bench: Bench) -> None:
    """A spectral code needs 8,900 transforms of 128^2 points for PFHub 1b. Its other work is left out."""
    pairs = [(bench.run("pfhub-1b", ranks=1), transform_seconds(8900, 128)) for _ in range(5)]
    ours = median_run([result for result, _ in pairs])
    ratio = statistics.median(seconds(result) / limit for result, limit in pairs)
    bench.row("the transforms alone, 1 core", statistics.median(limit for _, limit in pairs), "", "")
    bench.row("PFHub 1b to t = 10000, 1 rank", seconds(ours), energy_error(ours, "pfhub-1b"),
              f"{counts(ours)}; {ratio:.2f} times the limit")


def coarsening(bench: Bench) -> None:
    times = ", ".join(map(str, reference_energies("pfhub-1b")))
    for end in (1e4, 1e6):
        result = bench.run("pfhub-1b", {"Time/End": end, "Output/Times": times})
        bench.row(f"PFHub 1b to t = {end:.0e}", seconds(result), energy_error(result, "pfhub-1b"),
                  counts(result))


def ripening(bench: Bench) -> None:
    result = bench.run("pfhub-2b")
    bench.row("PFHub 2b to t = 1000", seconds(result), energy_error(result, "pfhub-2b"),
              f"{counts(result)}; F = {result.last('free_energy'):.1f}; formulas {share(result, 'formulas')}")


def dendrite(bench: Bench) -> None:
    plain = bench.run("pfhub-1b", repeats=5)
    result = bench.run("pfhub-3", repeats=3)
    bench.row("PFHub 3 to t = 1500", seconds(result),
              f"{100 * abs(result.last('tip') / DENDRITE_TIP - 1):.2f} % in the tip's place",
              f"{counts(result)}; {seconds(result) / seconds(plain):.1f} times 1b")


def allen_cahn(bench: Bench) -> None:
    """Both programs have the same mesh and degree, and each its own tolerance. The peer's time leaves out its
    set-up, and it measures its error only once."""
    for target, level, ours, theirs in ((1e-4, 5, 1e-3, 1e-3), (1e-6, 6, 5e-6, 3e-6)):
        result = bench.run("pfhub-7a", {"Mesh/Refinements": level, "Mesh/Degree": 5, "Time/Tolerance": ours,
                                        "Output/Interval": 8}, repeats=5)
        bench.row(f"PFHub 7a to an error of {target:.0e}", seconds(result),
                  f"{result.last('error_eta'):.1e} in L2", counts(result))
        ((error, steps, wall),) = bench.peer("fenicsx_pfhub7a.py", "--cells", 2 ** level, "--degree", 5,
                                             "--tolerance", theirs)
        stepping = seconds(result) - sum(result.summary["seconds"][phase] for phase in ("set_up", "output"))
        bench.row("FEniCSx", wall, f"{error:.1e} in L2",
                  f"{steps:.0f} steps; {wall / seconds(result):.0f} times slower, and {wall / stepping:.0f} "
                  "times without our set-up and output")


def adaptivity(bench: Bench) -> None:
    result = bench.run("pfhub-1b", ADAPTIVE_1B)
    bench.row("PFHub 1b, levels 3 to 6", seconds(result), energy_error(result, "pfhub-1b"),
              f"{counts(result)}; remeshing {share(result, 'remeshing')}")
    result = bench.run("pfhub-8a", repeats=3)
    error = abs(result.last("free_energy") / reference_energies("pfhub-8a")[200] - 1)
    bench.row("PFHub 8a", seconds(result), f"{100 * error:.2f} % in F(200)",
              f"{counts(result)}; remeshing {share(result, 'remeshing')}")
    for lowest in (7, 2):
        result = bench.run("paper-2", {"Mesh/Refinements": lowest, EXTRA: 7 - lowest})
        radius = math.sqrt(result.last("area") / math.pi)
        bench.row(f"example 2, levels {lowest} to 7", seconds(result), f"{abs(radius - 89.44):.3f} in R",
                  f"{counts(result)}; remeshing {share(result, 'remeshing')}")


def sphere(bench: Bench) -> None:
    """An eighth of a sphere of radius 48, with R^2 = 48^2 - 4 t."""
    result = bench.run("pfhub-8a", {
        "Model/Free energy": "(1 - phi^2)^2 / 4", "Mesh/Periodic": "", "Mesh/Degree": 3,
        "Field phi/Initial condition": "tanh((48 - sqrt(x^2 + y^2 + z^2)) / sqrt(2))",
        "Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "64, 64, 64", "Mesh/Refinements": 1, EXTRA: 4,
        "Time/End": 300, "Output/Integrals": "inside = (1 + phi) / 2"})
    error = (6 * result.last("inside") / math.pi) ** (1 / 3) / math.sqrt(48 ** 2 - 4 * 300) - 1
    bench.row("3D shrinking sphere, levels 1 to 5", seconds(result), f"{100 * abs(error):.2f} % in R",
              f"{counts(result)}; remeshing {share(result, 'remeshing')}")


CASES = (spinodal, example, transform_limit, coarsening, ripening, dendrite, allen_cahn, adaptivity, sphere)
