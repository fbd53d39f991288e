"""Small versions of the examples that scripts/paper runs in full."""

import numpy as np
import pytest

from checks import mass_drift, reference
from phasefield_paper.measures import Scheme, distance, is_stable, largest_stable_step, predicted_step, radii

NO_SNAPSHOTS = {"Output/Snapshots": "false"}
# The cells of examples 2 and 3, on a sixteenth of the area.
SMALL_CIRCLE = {"Mesh/Upper corner": "0.25, 0.25", "Mesh/Refinements": 4, "Time/End": 150, **NO_SNAPSHOTS,
                "Field phi/Initial condition": "if(x^2 + y^2 < (27/128)^2, 1, -1)"}
SMALL_SQUARE = {"Mesh/Upper corner": "0.25, 0.25", "Mesh/Refinements": 3, "Time/End": 3e-5,
                "Output/Interval": 1}


def reference_error(scheme, steps):
    table = reference("paper-1")
    is_row = (table["order"] == scheme.order) & (table["beta"] == scheme.beta) & (table["steps"] == steps)
    return table["l2_error"][is_row].item()


@pytest.mark.parametrize("order, beta, steps", [(1, 1, 40), (2, 1, 40), (2, 5, 40), (3, 1, 40), (3, 3, 40),
                                                (4, 1, 160), (4, 3, 80), (4, 5, 40), (5, 1, 40), (5, 7, 40)])
def test_example_1(solve, order, beta, steps):
    scheme = Scheme(order, beta)
    result = solve("paper-1", {**scheme.settings(f"1/{steps}"), **NO_SNAPSHOTS})
    assert result.last("error_phi") == pytest.approx(reference_error(scheme, steps), rel=0.02)


@pytest.mark.parametrize("scheme", [Scheme(2, 3), Scheme(3, 5), Scheme(4, 1), Scheme(5, 7)], ids=str)
def test_example_1_with_computed_start_values(solve, scheme):
    result = solve("paper-1", {**scheme.settings("1/40"), **NO_SNAPSHOTS, "Mesh/Refinements": 4,
                               "Time/Start values": "computed"})
    assert result.last("error_phi") <= 1.2 * reference_error(scheme, 40)
    assert 0 < result.summary["startup_steps"] < result.summary["steps"] - 20


def test_example_2(solve):
    """The start is a step function, which the start-up must get past."""
    def run(scheme, step=0.75):
        return solve("paper-2", {**SMALL_CIRCLE, **scheme.settings(step)}, status=None)

    converged = radii(run(Scheme(3, 1), 0.15))[-1]
    # The interface's width is a thirteenth of this radius, and the law is for a sharp one.
    assert converged == pytest.approx(np.sqrt(27**2 - 2 * 150), abs=0.1)
    for scheme in Scheme(2, 2), Scheme(3, 3), Scheme(4, 5):
        result = run(scheme)
        assert is_stable(result) and result.err == "" and "handed over" in result.out
        assert radii(result)[-1] == pytest.approx(converged, abs=0.03)
    for scheme in Scheme(3, 1), Scheme(4, 1):
        result = run(scheme)
        assert not is_stable(result) and "stability limit" in result.err


def test_example_3(solve):
    """The start is noise, which the start-up must get past."""
    def run(scheme, step=7.5e-8, status=0):
        return solve("paper-3", {**SMALL_SQUARE, **scheme.settings(step)}, status=status)

    # Order 3 needs the full square's wide phases to blow up. Here it only oscillates.
    assert not is_stable(run(Scheme(3, 1), status=None))
    assert "blew up" in run(Scheme(4, 1), status=1).err
    converged = run(Scheme(4, 1), 5e-9)
    errors = {}
    for scheme in Scheme(2, 1), Scheme(3, 2), Scheme(4, 3), Scheme(4, 9):
        result = run(scheme)
        assert mass_drift(result, "phi") < 1e-11
        errors[scheme] = distance(result, converged)
    assert 3 * max(errors[3, 2], errors[4, 3]) < errors[2, 1]
    assert errors[4, 9] > 2 * errors[4, 3]


@pytest.mark.parametrize("scheme", [Scheme(2, 1), Scheme(4, 3)], ids=str)
def test_example_4(solve, scheme):
    """The limit is that of the bulk phases, so they are there from the start, as two wide bands."""
    bands = {"Mesh/Upper corner": "2, 1/32", "Mesh/Cells": "64, 1", "Mesh/Refinements": 0,
             "Field phi/Initial condition": "if(abs(x - 1) < 0.5, 1, -1) + 0.02 * noise"}

    def holds(step):
        settings = {**bands, **scheme.settings(step), "Time/End": 1000 * step, **NO_SNAPSHOTS}
        return is_stable(solve("paper-3", settings, status=None))

    predicted = predicted_step(scheme)
    assert largest_stable_step(holds, predicted) / predicted == pytest.approx(1, abs=0.1)
