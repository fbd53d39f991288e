"""Two examples that the paper lacks, with an interface energy that depends on the orientation."""

import math

import numpy as np

from .measures import distance
from .study import Study, panels, print_table

# V d0 / D of solvability theory, for the undercooling 0.55 and the anisotropy 0.05.
SOLVABILITY_SPEED = 0.0170


def explicit_anisotropy(study: Study) -> None:
    """Example 5: the error against the step, without a shift and with the one that `auto` takes."""
    common: dict[str, object] = {"Time/End": 20, "Output/Times": 20}
    reference = study.solve("anisotropic-spinodal", {**common, "Time/Order": 4, "Time/Tolerance": 1e-8})
    steps = [0.4, 0.2, 0.1, 0.05, 0.02, 0.01]
    figure, axes = panels(2, 8, sharey=True)
    rows = []
    for order, axis in zip((3, 4), axes):
        for beta in 1, "auto":
            scheme = {"Time/Nonlinear term": "explicit", "Time/Order": order, "Time/Beta": beta}
            results = [study.solve("anisotropic-spinodal", {**common, **scheme, "Time/Step": step})
                       for step in steps]
            errors = np.array([distance(result, reference, "c") if result.status == 0 else math.nan
                               for result in results])
            (line,) = axis.loglog(steps, errors, "o-", label=f"Beta = {beta}")
            if failed := [step for step, error in zip(steps, errors) if math.isnan(error)]:
                axis.loglog(failed, [3] * len(failed), "x", color=line.get_color(), label="blows up")
            cells = ["blows up" if math.isnan(error) else f"{error:.1e}" for error in errors]
            rows.append((order, beta, *cells))
        axis.set(title=f"order {order}", xlabel="Δt")
        axis.legend(fontsize="small", loc="lower right")
    axes[0].set_ylabel("RMS error of c at t = 20")
    study.save(figure, "explicit-anisotropy")
    print_table("Example 5", ["order", "Beta", *map(str, steps)], rows)


def dendrite_tip(study: Study) -> None:
    """Example 6: the steady speed of a dendrite's tip, along the mesh and turned to it."""
    diffusivity = 2
    capillary_length = 0.8839 * 0.6267 / diffusivity
    rows = []
    for degrees in 0, 30:
        # A turned crystal has no mirror along the axes, so it takes the whole square.
        corner, refinements = ("0, 0", 3) if degrees == 0 else ("-512, -512", 4)
        result = study.solve("pfhub-3", {
            "Model/Definitions": f"undercooling = 0.55; D = {diffusivity}; radius = 8; lambda = D / 0.6267;"
                                 f"turn = {degrees} * pi / 180; a = 1 + 0.05 * cos(4 * (angle(phi) - turn))",
            "Mesh/Lower corner": corner, "Mesh/Upper corner": "512, 512", "Mesh/Refinements": refinements,
            "Adaptivity/Extra refinements": 5, "Time/End": 2500, "Output/Times": "1500, 2000",
            "Output/Values": "tip = front(phi, 0, 0, 500 * cos(turn), 500 * sin(turn))",
            "Output/Snapshots": "false"})
        tips = [result.at(time, "tip") for time in (1500, 2000, 2500)]
        speeds = np.diff(tips) / 500 * capillary_length / diffusivity
        rows.append((degrees, *(f"{speed:.5f}" for speed in speeds),
                     f"{100 * (speeds[-1] / SOLVABILITY_SPEED - 1):+.1f} %"))
    print_table("Example 6", ["turn in degrees", "V d0 / D from t = 1500 to 2000", "from 2000 to 2500",
                              "from solvability theory"], rows)
