"""Time to a given accuracy."""

import math

from .bench import Bench, counts, energy_error, reference_energies, seconds, share

EXTRA = "Adaptivity/Extra refinements"


def spinodal(bench: Bench) -> None:
    ours = bench.run("pfhub-1b", {"Time/End": 1000}, repeats=5)
    bench.row("PFHub 1b to t = 1000", seconds(ours), energy_error(ours, "pfhub-1b"), counts(ours))
    rows = bench.peer("fenicsx_pfhub1b.py", "--end", 1000)
    worst = max(abs(energy / reference_energies("pfhub-1b")[time] - 1) for time, energy, _, _ in rows)
    bench.row("FEniCSx", rows[-1][3], f"{100 * worst:.3f} % in F",
              f"{rows[-1][2]:.0f} steps; {rows[-1][3] / seconds(ours):.0f} times slower")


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


def allen_cahn(bench: Bench) -> None:
    """Both programs have the same mesh and degree, and each its own tolerance."""
    for target, level, ours, theirs in ((1e-4, 5, 1e-3, 1e-3), (1e-6, 6, 5e-6, 3e-6)):
        result = bench.run("pfhub-7a", {"Mesh/Refinements": level, "Mesh/Degree": 5, "Time/Tolerance": ours,
                                        "Output/Interval": 8}, repeats=3)
        bench.row(f"PFHub 7a to an error of {target:.0e}", seconds(result),
                  f"{result.last('error_eta'):.1e} in L2", counts(result))
        ((error, steps, wall),) = bench.peer("fenicsx_pfhub7a.py", "--cells", 2 ** level, "--degree", 5,
                                             "--tolerance", theirs)
        bench.row("FEniCSx", wall, f"{error:.1e} in L2",
                  f"{steps:.0f} steps; {wall / seconds(result):.0f} times slower")


def adaptivity(bench: Bench) -> None:
    result = bench.run("pfhub-1b", {"Mesh/Refinements": 3, EXTRA: 3})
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


CASES = (spinodal, coarsening, ripening, allen_cahn, adaptivity, sphere)
