"""Every file in prm/ is in the gallery, and the quick ones give their known results."""

import pytest

from phasefield_gallery.command_line import ENTRIES
from phasefield_runs import ROOT

QUICK = ["annealed-tomogram", "conserved-droplets", "loaded-block", "pulsed-sources", "wetting-droplet"]


def test_the_gallery_has_every_input_with_its_picture_figures_and_short_version():
    assert set(ENTRIES) == {prm.stem for prm in (ROOT / "prm").glob("*.prm")}
    pages = "".join(page.read_text() for page in (ROOT / "doc/gallery").glob("*.md"))
    for name in ENTRIES:
        assert f"(../images/gallery/{name}.png)" in pages and f"/{name}.prm). **Run time:**" in pages
        assert f'"images/gallery/{name}.png"' in (ROOT / "doc/gallery.md").read_text()
        assert (ROOT / f"tests/regression/gallery-{name}.mpirun=1.output").is_file()


@pytest.mark.parametrize("name", ENTRIES)
def test_an_input_passes_the_check(solve, name):
    result = solve(name, flags=["--check"])
    assert "The input is valid." in result.out and result.err == ""


@pytest.mark.parametrize("name", QUICK)
def test_an_input_gives_its_known_result(solve, name):
    finding = ENTRIES[name].check(solve(name))
    assert finding.holds(), str(finding)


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


def test_the_tomogram_coarsens_only_while_the_furnace_is_hot(solve):
    result = solve("annealed-tomogram", {"Mesh/Refinements": 2, "Output/Times": "15, 110"})
    start, warm, cool, end = (result.at(time, "free_energy") for time in (0, 15, 110, 120))
    assert start - warm < 0.02 * (warm - cool) and cool - end < 0.02 * (warm - cool)


def test_the_steps_grow_once_initial_noise_has_decayed(solve):
    """The solver's error, if it feeds on itself through the predictor, holds them near 1e-4."""
    result = solve("polymer-blend", {"Time/End": 0.1, "Mesh/Cells": "1, 1", "Mesh/Upper corner": "16, 16",
                                     "Output/Snapshots": "false"})
    assert result.summary["steps"] < 300
