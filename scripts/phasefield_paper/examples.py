"""Each function runs one example, and reports on it."""

import math

import numpy as np

from phasefield_runs import ROOT, read_table

from .measures import Scheme, distance, is_stable, largest_stable_step, predicted_step, radii
from .study import Study, panels, print_table

NO_SNAPSHOTS: dict[str, object] = {"Output/Snapshots": "false"}


def convergence(study: Study) -> None:
    """Example 1: the error against the step."""
    table = read_table(ROOT / "tests" / "reference" / "paper-1.csv")
    figure, axes = panels(4, 10, sharey=True)
    rows = []

    def error(scheme: Scheme, count: float, start: str) -> float:
        settings = scheme.settings(f"1/{count:g}") | NO_SNAPSHOTS
        settings["Time/Start values"] = start
        result = study.solve("paper-1", settings)
        return result.last("error_phi") if result.status == 0 else math.inf

    for order, beta in sorted(set(zip(table["order"], table["beta"]))):
        scheme = Scheme(int(order), beta)
        # Smaller errors are mostly those of the mesh.
        chosen = (table["order"] == order) & (table["beta"] == beta) & (table["l2_error"] > 1e-9)
        counts, expected = table["steps"][chosen], table["l2_error"][chosen]
        errors = np.array([error(scheme, count, "exact") for count in counts])
        computed = np.array([error(scheme, count, "computed") for count in counts[:2]])
        rows.append((scheme, f"{errors[1]:.3e}", f"{np.log2(errors[-2] / errors[-1]):.2f}",
                     f"{100 * np.max(np.abs(errors / expected - 1)):.2f} %",
                     f"{np.max(computed / errors[:2]):.3f}"))
        if order > 1:
            axis = axes[scheme.order - 2]
            axis.loglog(1 / counts, errors, ".-", label=f"β = {beta:g}")
            axis.loglog(1 / counts, expected, "o", color="0.4", fillstyle="none")
            if beta == 1:
                steps = np.array([1 / 40, 1 / 160])
                axis.loglog(steps, 0.2 * errors[0] * (40 * steps)**order, "k:", label=f"slope {order:g}")
    for order, axis in enumerate(axes, 2):
        axis.set(title=f"order {order}", xlabel="Δt", xlim=(1e-3, 4e-2))
        axis.legend(fontsize="small")
    axes[0].set_ylabel("L2 error at t = 1")
    study.save(figure, "paper-1")
    print_table("Example 1", ["(k, β)", "error at Δt = 1/80", "last order seen", "from the reference",
                              "computed over exact start"], rows)


def shrinking_circle(study: Study) -> None:
    """Example 2: the radius against the sharp-interface law."""
    figure, (whole, near) = panels(2, 9)
    rows = []
    for order, beta in (1, 1), (2, 1), (3, 1), (4, 1), (2, 2), (3, 3), (4, 5):
        scheme = Scheme(order, beta)
        result = study.solve("paper-2", {**scheme.settings(0.75), **NO_SNAPSHOTS})
        times, radius = result.statistics["time"], radii(result)
        if result.status != 0:
            rows.append((scheme, f"blows up at t = {times[-1]:.0f}", ""))
            continue
        rows.append((scheme, f"{radius[-1]:.3f}", "yes" if is_stable(result) else "no"))
        (line,) = whole.plot(times, radius, label=str(scheme), linewidth=1)
        if beta > 1:
            near.plot(times, radius - np.sqrt(100**2 - 2 * times), color=line.get_color(), label=str(scheme))
    times = np.linspace(0, 1000.5, 50)
    whole.plot(times, np.sqrt(100**2 - 2 * times), "k:", label="√(100² − 2t)")
    whole.set(xlabel="t", ylabel="R")
    near.set(xlabel="t", ylabel="R − √(100² − 2t)")
    for axis in whole, near:
        axis.legend(title="(k, β)", fontsize="small")
    study.save(figure, "paper-2")
    print_table("Example 2", ["(k, β)", "R(1000.5)", "energy always falls"], rows)


def spinodal_decomposition(study: Study) -> None:
    """Example 3: each scheme against classical order 4 with a step 15 times shorter."""
    ends_only = {"Output/Interval": 1}
    reference = study.solve("paper-3", {**Scheme(4, 1).settings(5e-9), **ends_only})
    exact_times, exact_energy = reference.statistics["time"], reference.statistics["free_energy"]
    figure, (whole, near) = panels(2, 9)
    whole.plot(exact_times, exact_energy, "k", label="reference")
    rows = []
    for order, beta in (1, 1), (2, 1), (3, 1), (4, 1), (3, 2), (4, 3), (4, 9):
        scheme = Scheme(order, beta)
        result = study.solve("paper-3", {**scheme.settings(7.5e-8), **ends_only})
        times, energy = result.statistics["time"], result.statistics["free_energy"]
        if result.status != 0:
            rows.append((scheme, f"blows up at t = {times[-1]:.1e}"))
            whole.plot(times, energy, label=f"{scheme}, blows up", linewidth=1,
                       color="C8" if order == 3 else "C9")
            continue
        rows.append((scheme, f"{distance(result, reference):.1e}"))
        gap = np.abs(energy - np.interp(times, exact_times, exact_energy))
        near.semilogy(times, gap, label=str(scheme), linewidth=1)
    whole.set(xlabel="t", ylabel="free energy", ylim=(0, 1.3 * exact_energy[0]))
    near.set(xlabel="t", ylabel="|free energy − reference|", ylim=(1e-4, 1e4))
    for axis in whole, near:
        axis.ticklabel_format(axis="x", scilimits=(0, 0))
        axis.legend(title="(k, β)", fontsize="small", ncol=1 if axis is whole else 3, loc="upper right")
    study.save(figure, "paper-3")
    print_table("Example 3", ["(k, β)", "RMS distance from the reference"], rows)


def step_limits(study: Study) -> None:
    """Example 4, which the paper lacks: the largest stable step on a quarter of example 3's square."""
    quarter = {"Mesh/Upper corner": "0.5, 0.5", "Mesh/Refinements": 4, **NO_SNAPSHOTS}
    betas = {1: [1], 2: [1, 2, 5], 3: [1, 2, 3, 5], 4: [1, 2, 3, 5, 9], 5: [7]}
    rows = []
    for scheme in (Scheme(order, beta) for order in betas for beta in betas[order]):

        def holds(step: float) -> bool:
            # A weak instability needs many steps to show.
            end = max(1.5e-4, 800 * step)
            return is_stable(study.solve("paper-3", {**scheme.settings(step), "Time/End": end, **quarter}))

        predicted = predicted_step(scheme)
        measured = largest_stable_step(holds, predicted)
        rows.append((scheme, f"{predicted:.2e}", f"{measured:.2e}", f"{measured / predicted:.2f}"))
    print_table("Example 4", ["(k, β)", "predicted", "measured", "ratio"], rows)
