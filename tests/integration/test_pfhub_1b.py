"""PFHub 1b against its spectral reference: accuracy, cost, and independence of the mesh and the units."""

import numpy as np
import pytest

from basics import vtk_integrals
from checks import mass_drift, point_values, series, worst_energy_error
from phasefield_runs import ROOT, run

PRM = ROOT / "prm" / "pfhub-1b.prm"


@pytest.fixture(scope="module", params=[1, 2], ids=["1 rank", "2 ranks"])
def benchmark(request, tmp_path_factory):
    return run(PRM, tmp_path_factory.mktemp("pfhub-1b"), ranks=request.param)


def test_energy_matches_the_reference(benchmark):
    assert benchmark.last("time") == 10000
    assert worst_energy_error(benchmark, "pfhub-1b") < 1e-3
    assert benchmark.summary["warnings"] == []


def test_cost(benchmark):
    assert benchmark.summary["steps"] <= 800
    assert benchmark.summary["linear_iterations"] <= 5000


def test_mass_holds_and_energy_falls(benchmark):
    assert mass_drift(benchmark, "c") < 1e-11
    energy = benchmark.statistics["free_energy"]
    assert np.max(energy / np.minimum.accumulate(energy)) < 1 + 1e-4


def test_vtk_finds_the_mass_and_the_range(benchmark):
    time, file = series(benchmark.folder)[-1]
    area, mass = vtk_integrals(file, "c")
    assert area == pytest.approx(200**2, rel=1e-6)
    assert mass == pytest.approx(benchmark.at(time, "mass_c"), rel=1e-3)
    _, values = point_values(file, "c")
    assert values.min() == pytest.approx(benchmark.at(time, "min_c"), abs=1e-3)
    assert values.max() == pytest.approx(benchmark.at(time, "max_c"), abs=1e-3)


def test_iterations_hardly_grow_with_refinement(solve):
    """A sixteenth of the square, with the cells that Refinements 6 and 8 give the whole."""
    def iterations_a_step(refinements):
        summary = solve(PRM, {"Mesh/Upper corner": "50, 50", "Mesh/Refinements": refinements,
                              "Time/End": 100, "Output/Snapshots": "false"}).summary
        return summary["linear_iterations"] / (summary["steps"] + summary["rejected_steps"])

    assert iterations_a_step(6) < 1.5 * iterations_a_step(4)


def in_units(folder, length=1, density=1, time=1, amount=1, zero=0):
    """A quarter of the square to t = 200, with amount * c + zero in place of c.

    Returns the energies in the benchmark's units, and the steps.
    """
    times = [time * t for t in (1, 5, 10, 20, 50, 100, 200)]
    result = run(PRM, folder, {
        "Model/Definitions": f"u = (c - {zero}) / {amount}; X = x / {length}; Y = y / {length}",
        "Model/Free energy": f"{density} * 5 * (u - 0.3)^2 * (0.7 - u)^2",
        "Field c/Mobility": 5 * length**2 * amount**2 / (density * time),
        "Field c/Gradient coefficient": 2 * density * length**2 / amount**2,
        "Field c/Initial condition": f"{zero} + {amount} * (0.5 + 0.01 * (cos(0.105*X) * cos(0.11*Y)"
        " + (cos(0.13*X) * cos(0.087*Y))^2 + cos(0.025*X - 0.15*Y) * cos(0.07*X - 0.02*Y)))",
        "Mesh/Upper corner": f"{100 * length}, {100 * length}", "Mesh/Refinements": 5,
        "Time/End": times[-1], "Output/Times": ", ".join(map(str, times)), "Output/Snapshots": "false"})
    assert result.summary["warnings"] == []
    return [result.at(t, "free_energy") / (density * length**2) for t in times], result.summary["steps"]


@pytest.fixture(scope="module")
def unscaled(tmp_path_factory):
    return in_units(tmp_path_factory.mktemp("unscaled"))


@pytest.mark.parametrize("units", [{"length": 1e-9, "density": 1e9, "time": 1e-6}, {"amount": 1000},
                                   {"amount": 1e-6, "time": 1e12}, {"zero": 1000}], ids=str)
def test_units_do_not_matter(tmp_path, unscaled, units):
    energies, steps = in_units(tmp_path, **units)
    assert energies == pytest.approx(unscaled[0], rel=1e-3)
    assert steps == pytest.approx(unscaled[1], rel=0.15)
