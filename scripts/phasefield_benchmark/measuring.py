"""What `Output/Values` adds to a run."""

from statistics import median

from .bench import Bench, counts, energy_error, median_run, seconds

REPEATS = 21
VALUES = {
    "five measures of the interface":
        "pieces = count(c > 0.5); area = volume(c > 0.5); perimeter = contour(c - 0.5);"
        "edge = front(c - 0.5, 0, 100, 200, 100); probe = at(c, 71, 113)",
    "five integrals and extremes":
        "average = mean(c); variance = mean((c - average)^2); roughness = integral(grad2(c));"
        "highest = largest(c); lowest = smallest(c)",
}


def measuring(bench: Bench) -> None:
    # In turns, so that a change in the machine's speed affects all alike.
    rounds = [[bench.run("pfhub-1b", {"Output/Values": values}) for values in ("", *VALUES.values())]
              for _ in range(REPEATS)]
    plain, *measured = map(median_run, zip(*rounds))
    bench.row("PFHub 1b to t = 10000", seconds(plain), energy_error(plain, "pfhub-1b"), counts(plain))
    for k, (label, result) in enumerate(zip(VALUES, measured), 1):
        ratio = median(seconds(runs[k]) / seconds(runs[0]) for runs in rounds)
        bench.row(f"with {label}", seconds(result), "", f"{ratio:.2f} times as long")
