"""Every file in prm/ is valid, and the cookbooks start well."""

import pytest

from phasefield_runs import ROOT

COOKBOOKS = ["grain-growth", "ostwald-ripening", "polymer-blend", "spinodal-3d", "ternary-mixture",
             "wetting-droplet"]


@pytest.mark.parametrize("prm", sorted((ROOT / "prm").glob("*.prm")), ids=lambda prm: prm.stem)
def test_an_input_passes_the_check(solve, prm):
    result = solve(prm, flags=["--check"])
    assert "The input is valid." in result.out
    if prm.stem in [*COOKBOOKS, "annealed-tomogram"]:
        assert result.err == ""


@pytest.mark.parametrize("name", [*COOKBOOKS, "pfhub-1a", "pfhub-1d"])
def test_a_short_run_on_a_coarse_mesh_lowers_the_energy(solve, name):
    result = solve(name, {"Time/End": 1, "Mesh/Refinements": 2, "Output/Snapshots": "false"})
    assert result.last("free_energy") < result.at(0, "free_energy")


def test_the_tomogram_coarsens_only_while_the_furnace_is_hot(solve):
    result = solve("annealed-tomogram", {"Mesh/Refinements": 2, "Output/Times": "15, 110"})
    start, warm, cool, end = (result.at(time, "free_energy") for time in (0, 15, 110, 120))
    assert start - warm < 0.02 * (warm - cool) and cool - end < 0.02 * (warm - cool)


def test_the_steps_grow_once_initial_noise_has_decayed(solve):
    """The solver's error, if it feeds on itself through the predictor, holds them near 1e-4."""
    result = solve("polymer-blend", {"Time/End": 0.1, "Mesh/Cells": "1, 1", "Mesh/Upper corner": "16, 16",
                                     "Output/Snapshots": "false"})
    assert result.summary["steps"] < 300
