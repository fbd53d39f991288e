"""With the explicit term, the program warns of a step past the limit, and its cure works."""

import re

import numpy as np
import pytest

from basics import only_error

# In the bulk f'' = 8, so that m f'' = 4 and m f''^2 / kappa = 16.
INPUT = """
subsection Model
  set Fields      = c
  set Free energy = (c - 1)^2 * (c - 3)^2
end
subsection Field c
  set Equation             = Allen-Cahn
  set Mobility             = 0.5
  set Gradient coefficient = 2
  set Initial condition    = 2 + tanh(x - 7)
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 16, 1
  set Cells        = 16, 1
  set Degree       = 4
end
subsection Time
  set End            = 60
  set Nonlinear term = explicit
  set Order          = 3
  set Beta           = 1
end
subsection Output
  set Snapshots = false
end
"""
# For classical order 3, |A(-1)| = 20/3, B = 1 and |C(-1)| = 7.
LIMITS = {"Allen-Cahn": 20 / 21 / 4, "Cahn-Hilliard": 4 * 20 / 3 / 49 / 16}


def energy_falls(result):
    return np.diff(result.statistics["free_energy"]).max() < 1e-6


@pytest.mark.parametrize("equation", LIMITS)
def test_step_within_the_limit(solve, equation):
    result = solve(INPUT, {"Field c/Equation": equation, "Time/Step": 0.9 * LIMITS[equation]})
    estimate = re.search(r"allows steps up to about ([\d.e-]+\d)", result.out)[1]
    assert float(estimate) == pytest.approx(LIMITS[equation], rel=0.02)
    assert result.err == "" and energy_falls(result)


@pytest.mark.parametrize("equation, excess", [("Allen-Cahn", 1.3), ("Cahn-Hilliard", 3)])
def test_warning_names_a_beta_that_works(solve, equation, excess):
    settings = {"Field c/Equation": equation, "Time/Step": excess * LIMITS[equation]}
    unstable = solve(INPUT, settings, status=None)
    assert unstable.status == 1 or "free energy rose" in unstable.err
    beta = re.search(r"Warning: .*stability limit.*set Time/Beta = (\d+)", unstable.err)[1]
    cured = solve(INPUT, {**settings, "Time/Beta": beta})
    assert cured.err == "" and energy_falls(cured)


@pytest.mark.parametrize("step, cure", [(0.2, "set Time/Beta = 3"), (2, "Nonlinear term = linearized")])
def test_blow_up_repeats_the_cure(solve, step, cure):
    """The limits at beta = 2 and 3 are 0.137 and 0.206, and no beta passes 0.5."""
    result = solve(INPUT, {"Field c/Equation": "Cahn-Hilliard", "Time/Step": step}, ranks=2, status=1)
    message = only_error(result.err)
    assert "after t = " in message and "blew up" in message and "(c was between" in message
    assert "stability limit" in message and cure in message


def test_linearized_term_has_no_such_limit(solve):
    result = solve(INPUT, {"Field c/Equation": "Cahn-Hilliard", "Time/Step": 2,
                           "Time/Nonlinear term": "linearized"})
    assert result.err == "" and energy_falls(result)


def test_stabilization_lifts_the_limit(solve):
    result = solve(INPUT, {"Time/Step": 2, "Time/Order": 2, "Time/Stabilization": 8})
    assert "stability limit" not in result.err and "Stabilization" in result.err
    assert energy_falls(result)


@pytest.mark.parametrize("order, beta, warns", [(3, 1, False), (4, 1, True), (4, 2, False), (5, 6, True),
                                                (5, "auto", False)])
def test_missing_multiplier(solve, order, beta, warns):
    result = solve(INPUT, {"Time/Order": order, "Time/Beta": beta, "Time/Step": 0.01}, flags=["--check"])
    assert result.err.count("no proved multiplier") == warns
