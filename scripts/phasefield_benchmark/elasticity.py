"""The cost of elasticity, and its accuracy for Eshelby's inclusion."""

from .bench import Bench, counts, seconds

POISSON = 0.3
# A quarter of a disc in a square, in place of an eighth of a sphere in a cube.
DISC: dict[str, object] = {
    "Mesh/Lower corner": "0, 0", "Mesh/Upper corner": "48, 48", "Adaptivity/Extra refinements": 9,
    "Elasticity/Eigenstrain": "xx = 0.01 * inside; yy = 0.01 * inside",
    "Elasticity/Displacement": "left: 0, free; bottom: free, 0",
    "Output/Values": "strain = at(strain_xx, 0, 0)"}


def precipitate(bench: Bench) -> None:
    plain = bench.run("pfhub-1b", repeats=3)
    bench.row("PFHub 1b to t = 10000", seconds(plain), "", counts(plain))
    for name, stiffer in (("4a", 1), ("4c", 1.1)):
        result = bench.run("pfhub-4a", {"Time/End": 1e6}, repeats=3, flags=["--define", f"stiffer={stiffer}"])
        change = abs(result.last("free_energy") / result.at(1e5, "free_energy") - 1)
        bench.row(f"PFHub {name} to t = 1e6", seconds(result), f"F changes by {change:.0e} after t = 1e5",
                  f"{counts(result)}, {result.summary['static_iterations']} static iterations; "
                  f"F = {result.last('free_energy'):.4f}; {seconds(result) / seconds(plain):.1f} times 1b")


def eshelby(bench: Bench) -> None:
    for dimension, width in ((2, 0.01), (3, 0.03)):
        for stiffer in (1, 2):
            result = bench.run("eshelby", DISC if dimension == 2 else {},
                               flags=["--define", f"stiffer={stiffer}", "--define", f"width={width}"])
            # d times the inclusion's bulk modulus in d dimensions, over twice the matrix's shear modulus.
            bulk = stiffer * (1 + dimension * POISSON / (1 - 2 * POISSON))
            error = result.last("strain") / (0.01 * bulk / (bulk + dimension - 1)) - 1
            bench.row(f"{'disc' if dimension == 2 else 'sphere'}, {stiffer} times as stiff", seconds(result),
                      f"{100 * abs(error):.2f} % in the strain", f"{result.summary['max_unknowns']} nodes")


def elastic_iterations(bench: Bench) -> None:
    """For eight digits in a free square with a misfitting disc."""
    square = {**DISC, "Mesh/Lower corner": "-3, -3", "Mesh/Upper corner": "3, 3",
              "Elasticity/Displacement": "",
              "Adaptivity/Extra refinements": 0}
    for method in ("multigrid", "amg"):
        for stiffer in (1, 100, 0.01):
            results = [bench.run("eshelby", {**square, "Mesh/Refinements": n, "Solver/Method": method},
                                 flags=["--define", f"stiffer={stiffer}", "--define", "width=0.1"])
                       for n in (5, 6, 7)]
            bench.row(f"{method}, {stiffer} times as stiff", seconds(results[-1]), "",
                      "; ".join(f"{run.summary['static_iterations']} iterations on "
                                f"{run.summary['max_unknowns']} nodes" for run in results))


CASES = (precipitate, eshelby, elastic_iterations)
