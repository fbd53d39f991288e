"""Every file in prm/ is valid, and the cookbooks start well."""

import pytest

from phasefield_runs import ROOT

COOKBOOKS = ["grain-growth", "ostwald-ripening", "polymer-blend", "spinodal-3d", "ternary-mixture",
             "wetting-droplet"]
COUPLED = ["alloy-dendrite", "alloy-front", "anisotropic-spinodal", "copolymer", "dendrite-3d",
           "kks-precipitate", "pfhub-3", "pfhub-6a", "stirred", "symmetric-ternary", "wulff-shape",
           "coherent-spinodal", "eshelby", "pfhub-4a", "rafting"]
MICROSTRUCTURE = ["fluctuations", "pfhub-8b", "pfhub-8c", "polycrystal", "polycrystal-3d"]


@pytest.mark.parametrize("prm", sorted((ROOT / "prm").glob("*.prm")), ids=lambda prm: prm.stem)
def test_an_input_passes_the_check(solve, prm):
    result = solve(prm, flags=["--check"])
    assert "The input is valid." in result.out
    if prm.stem in [*COOKBOOKS, *COUPLED, *MICROSTRUCTURE, "annealed-tomogram", "growing-sphere", "measures"]:
        assert result.err == ""


@pytest.mark.parametrize("name", [*COOKBOOKS, "pfhub-1a", "pfhub-1d"])
def test_a_short_run_on_a_coarse_mesh_lowers_the_energy(solve, name):
    result = solve(name, {"Time/End": 1, "Mesh/Refinements": 2, "Output/Snapshots": "false"})
    assert result.last("free_energy") < result.at(0, "free_energy")


def test_the_precipitate_grows_as_finite_volumes_say(solve):
    result = solve("growing-sphere", {"Output/Snapshots": "false"})
    radii = [result.at(time, "radius") for time in (100, 1000, 1e5)]
    assert radii == pytest.approx([12.8083, 16.1998, 20.9278], rel=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_stiffer_phase_rafts_along_a_load_with_the_sign_of_its_misfit(solve, sign):
    """That is Pineau's rule."""
    result = solve("rafting", {"Mesh/Upper corner": "32, 32", "Mesh/Refinements": 4, "Time/End": 400,
                               "Output/Snapshots": "false"}, flags=["--define", f"load={0.05 * sign}"])
    assert -sign * result.last("alignment") > 0.5


def test_the_droplet_takes_youngs_angle(solve):
    result = solve("wetting-droplet", {"Output/Snapshots": "false"})
    assert result.last("contact_angle") == pytest.approx(45, abs=0.5)


def test_the_tomogram_coarsens_only_while_the_furnace_is_hot(solve):
    result = solve("annealed-tomogram", {"Mesh/Refinements": 2, "Output/Times": "15, 110"})
    start, warm, cool, end = (result.at(time, "free_energy") for time in (0, 15, 110, 120))
    assert start - warm < 0.02 * (warm - cool) and cool - end < 0.02 * (warm - cool)


def test_the_steps_grow_once_initial_noise_has_decayed(solve):
    """The solver's error, if it feeds on itself through the predictor, holds them near 1e-4."""
    result = solve("polymer-blend", {"Time/End": 0.1, "Mesh/Cells": "1, 1", "Mesh/Upper corner": "16, 16",
                                     "Output/Snapshots": "false"})
    assert result.summary["steps"] < 300
