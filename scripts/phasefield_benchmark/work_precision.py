"""Error against wall time, for several schemes."""

from matplotlib.figure import Figure

from .bench import Bench, seconds

TIMES = (10, 20, 50)


def explicit(order: int, beta: int, steps: tuple[float, ...]) -> list[dict[str, object]]:
    return [{"Time/Nonlinear term": "explicit", "Time/Order": order, "Time/Beta": beta, "Time/Step": step}
            for step in steps]


SCHEMES: dict[str, list[dict[str, object]]] = {
    "classical order 1": explicit(1, 1, (0.25, 0.0625, 0.015625)),
    "classical order 2": explicit(2, 1, (0.25, 0.125, 0.0625, 0.03125)),
    "order 2, β = 2": explicit(2, 2, (0.25, 0.125, 0.0625, 0.03125)),
    "order 3, β = 3": explicit(3, 3, (0.25, 0.125, 0.0625, 0.03125)),
    "order 4, β = 5": explicit(4, 5, (0.25, 0.125, 0.0625, 0.03125)),
    "default, by tolerance": [{"Time/Tolerance": tolerance} for tolerance in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)],
}


def work_precision(bench: Bench) -> None:
    """PFHub 1b, against a converged run on the same mesh."""
    short = {"Time/End": TIMES[-1]}
    converged = bench.run("pfhub-1b", {**short, "Time/Order": 5, "Time/Tolerance": 1e-9})
    figure = Figure(figsize=(6.4, 4.2), dpi=90, layout="constrained")
    axes = figure.add_subplot(xlabel="wall time on 2 ranks (s)", ylabel="largest relative error in F",
                              title=f"PFHub 1b to t = {TIMES[-1]}")
    for label, variants in SCHEMES.items():
        runs = [bench.run("pfhub-1b", {**short, **settings}) for settings in variants]
        errors = [max(abs(run.at(time, "free_energy") / converged.at(time, "free_energy") - 1)
                      for time in TIMES) for run in runs]
        axes.loglog([seconds(run) for run in runs], errors, "o-", label=label)
        bench.row(f"{label}, the finest", seconds(runs[-1]), f"{errors[-1]:.1e} in F",
                  f"{runs[-1].summary['steps']} steps")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    figure.savefig(bench.images / "work-precision.png")
