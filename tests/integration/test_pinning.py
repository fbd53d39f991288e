"""A mesh that holds an interface gets a warning, which names one that does not."""

import re

import pytest

from model_inputs import DOUBLE_WELL, allen_cahn, problem
from trust_inputs import at_times, define, strip, the_warning, trust_input


@pytest.mark.parametrize("blend, degree", [(0.1, 3), (0.07, 4), (0.15, 2)])
def test_an_ellipse_rounds_off_on_the_mesh_that_the_warning_names(solve, blend, degree):
    settings = at_times(5000, Mesh__Degree=degree)
    coarse = solve(trust_input("pinned-ellipse"), settings, flags=[*define(blend=blend), "--check"])
    named = re.search(r"may be pinned to it; set Mesh/Refinements = (\d+)", coarse.err)[1]
    fine = solve(trust_input("pinned-ellipse"), {**settings, "Mesh/Refinements": named},
                 flags=define(blend=blend))
    assert fine.last("xx") == pytest.approx(fine.last("yy"), rel=5e-3)
    assert fine.summary["warnings"] == []


def test_an_interface_that_forms_only_later_is_checked_too(solve):
    settings = {**at_times(500), **strip(10, 2), "Mesh/Degree": 2}
    assert "too coarse for the interfaces" in solve(trust_input("cooling-blend"), settings).err


def test_cells_far_finer_than_the_interface_are_checked_at_once(solve):
    """A sum over all the cells that the profile covers would never end."""
    checked = solve(trust_input("pinned-ellipse"), {"Mesh/Upper corner": "1e-9, 1e-9"}, flags=["--check"])
    assert "6.25e-11 w wide" in checked.out


def flat_interfaces(n_cells):
    """Two interfaces, 12 widths apart, hardly attract each other."""
    field = allen_cahn(Initial_condition="tanh((abs(x - 15.3) - 8.5) / sqrt(2))")
    mesh = {"Lower corner": "0, 0", "Upper corner": "32, 1", "Cells": f"{n_cells}, 1"}
    return problem(DOUBLE_WELL, {"u": field}, mesh, {"End": 300})


def test_flat_interfaces_that_the_mesh_shifts_get_a_warning(solve):
    coarse, fine = solve(flat_interfaces(16), ranks=2), solve(flat_interfaces(32))
    assert "weaker than that of the mesh" in the_warning(coarse)
    assert fine.summary["warnings"] == []
    assert fine.last("mass_u") == pytest.approx(32 - 4 * 8.5, abs=0.05)


@pytest.mark.parametrize("radius, is_pinned", [(30, False), (200, True)])
def test_a_disc_too_large_for_its_mesh_gets_a_warning(solve, radius, is_pinned):
    field = allen_cahn(Initial_condition=f"tanh((sqrt(x^2 + y^2) - {radius}) / sqrt(2))")
    mesh = {"Lower corner": "0, 0", "Upper corner": "290, 290", "Refinements": 4}
    adaptivity = {"Extra refinements": 3}
    result = solve(problem(DOUBLE_WELL, {"u": field}, mesh, {"End": 0.1}, Adaptivity=adaptivity))
    assert ("so flat that the mesh may pin them" in result.err) == is_pinned
