"""Orders in space and time on manufactured solutions. Each run couples one field of either equation."""

import numpy as np
import pytest

from checks import orders

INPUT = """
subsection Model
  set Fields      = a, c
  set Definitions = shape = cos(pi*x) * cos(pi*y); growth = 0.4 * exp(t)
  set Free energy = (1 - a^2)^2 / 4 + (1 - c^2)^2 / 4 + a^2 * c^2 / 10
end
subsection Field a
  set Equation             = Allen-Cahn
  set Gradient coefficient = 0.3
  set Exact solution       = 0.1 + growth * shape
  set Source               = manufactured
end
subsection Field c
  set Equation             = Cahn-Hilliard
  set Mobility             = 0.02
  set Gradient coefficient = 0.3
  set Exact solution       = 0.2 - growth * shape
  set Source               = manufactured
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 1, 1
  set Refinements  = 3
  set Degree       = 6
end
subsection Time
  set End = 1
end
subsection Output
  set Interval  = 1
  set Snapshots = false
end
"""

FORMS = ["linearized", "explicit"]


def errors(result):
    """The largest over the run, since at any one time the leading term may cancel."""
    return np.array([result.statistics[column].max() for column in ("error_a", "error_c")])


def order_in_space(solve, settings, cell_counts, flags=(), ranks=1):
    """The solution is linear in time, for which order 2 is exact."""
    steps = {"Time/Order": 2, "Time/Step": 0.05, "Time/End": 0.5, "Time/Start values": "exact",
             "Mesh/Refinements": 0}
    return orders([errors(solve(INPUT, {**steps, **settings, "Mesh/Cells": cells}, ranks=ranks,
                                flags=["--define", "growth=0.5 + t/2", *flags])) for cells in cell_counts])[0]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("degree", range(1, 7))
def test_order_in_space(solve, degree, form):
    cells = ["8, 8", "16, 16"] if degree < 4 else ["4, 4", "8, 8"]
    seen = order_in_space(solve, {"Mesh/Degree": degree, "Time/Nonlinear term": form}, cells)
    assert seen == pytest.approx(degree + 1, abs=0.25)


def test_order_in_space_in_3d(solve):
    cube = {"Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "1, 1, 1", "Mesh/Degree": 3}
    seen = order_in_space(solve, cube, ["3, 4, 3", "6, 8, 6"], ranks=2,
                          flags=["--define", "shape=cos(pi*x) * cos(pi*y) * cos(pi*z)"])
    assert seen == pytest.approx(4, abs=0.25)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("order", range(1, 6))
def test_order_with_a_constant_step(solve, order, form):
    """The start values are computed, so the start-up must keep the order too."""
    settings = {"Time/Order": order, "Time/Nonlinear term": form}
    flags = ["--define", "growth=0.6 * cos(4*t - 1)"]
    seen = orders([errors(solve(INPUT, {**settings, "Time/Step": step}, flags=flags))
                   for step in ("1/50", "1/100")])[0]
    assert seen == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize("form, order, beta", [
    *(("linearized", order, 1) for order in range(1, 6)), ("linearized", 3, 1.5),
    ("explicit", 2, 2), ("explicit", 3, 3), ("explicit", 4, 5)])
def test_order_with_varying_steps(solve, form, order, beta):
    """The solution speeds up, so the steps shrink. The tolerance falls by enough to halve them."""
    settings = {"Time/Order": order, "Time/Beta": beta, "Time/Nonlinear term": form}
    found, last_steps = [], []
    loosest = [1e-4, 1e-5, 1e-6, 1e-6, 1e-6][order - 1]
    for tolerance in loosest, loosest / 2**(order + 1):
        result = solve(INPUT, {**settings, "Time/Tolerance": tolerance},
                       flags=["--define", "growth=0.25 / (1.25 - t)"])
        steps = result.statistics["step_size"]
        assert steps.max() > 2 * steps[-1]
        found.append(errors(result))
        last_steps.append(steps[result.statistics["time"] > 0.9].mean())
    seen = np.log(found[0] / found[1]) / np.log(last_steps[0] / last_steps[1])
    assert seen == pytest.approx(order, abs=0.4)
