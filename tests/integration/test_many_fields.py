"""Coupled fields: Ostwald ripening, a ternary mixture, grains, and their output."""

from math import exp, pi

import numpy as np
import pytest

from checks import mass_drift, point_values, series, worst_energy_error
from model_inputs import BOX, allen_cahn, cahn_hilliard, problem
from phasefield_runs import ROOT

GRAINS = ["g1", "g2", "g3", "g4", "g5", "g6"]


def test_pfhub_2b_matches_the_reference(solve):
    result = solve("pfhub-2b", {"Time/End": 1, "Output/Snapshots": "false"})
    assert worst_energy_error(result, "pfhub-2b") < 3e-3
    assert mass_drift(result, "c") < 1e-11


@pytest.mark.parametrize("term", ["linearized", "explicit"])
def test_a_ring_of_32_fields_relaxes_as_its_eigenvector(solve, term):
    """Each field is tied to its two neighbours. All have the same rate for cos(pi x), whatever their kind."""
    count = 32
    rate = 0.1 * pi**2 + 2 - 2 * np.cos(2 * pi * 5 / count)
    fields = {}
    for k in range(count):
        keys = {"Gradient_coefficient": 0.1,
                "Exact_solution": f"cos(2*pi * 5 * {k} / {count} + 1) * cos(pi*x) * exp(-{rate} * t)"}
        fields[f"u{k}"] = cahn_hilliard(Mobility="1 / pi^2", **keys) if k % 4 == 0 else allen_cahn(**keys)
    energy = " + ".join(f"(u{k} - u{(k + 1) % count})^2 / 2" for k in range(count))
    result = solve(problem(energy, fields, {**BOX, "Refinements": 2, "Degree": 4},
                           {"End": 0.5, "Tolerance": 1e-6, "Nonlinear term": term}), ranks=2)
    assert max(result.last(f"error_{name}") for name in fields) < 1e-4 * exp(-rate / 2)


def test_too_many_fields_are_refused_with_the_limit(solve):
    fields = {f"u{k}": allen_cahn(Initial_condition=0) for k in range(65)}
    assert "limit of 64" in solve(problem(0, fields, BOX, {"End": 1}), status=2).err


def test_a_ternary_mixture_forms_three_phases_and_keeps_each_mass(solve):
    result = solve("ternary-mixture", {"Mesh/Upper corner": "24, 24", "Mesh/Refinements": 3, "Time/End": 200,
                                       "Adaptivity/Extra refinements": 1, "Output/Times": 200}, ranks=2)
    a, b = (point_values(series(result.folder)[-1][1], name)[1] for name in "ab")
    assert min(a.max(), b.max(), (1 - a - b).max()) > 0.9
    assert max(mass_drift(result, name) for name in "ab") < 1e-11


def grains_at_the_start(solve, settings=None, ranks=1):
    """Rows of x, y and the six fields, in an order that does not depend on the ranks."""
    text = (ROOT / "prm" / "grain-growth.prm").read_text().replace("g10", GRAINS[-1])
    result = solve(text, {"Model/Grains": "", "Time/End": 1e-6, "Output/Times": 1e-6, "Mesh/Refinements": 3,
                          **(settings or {})}, ranks=ranks)
    snapshot = series(result.folder)[0][1]
    points = point_values(snapshot, "g1")[0][:, :2]
    _, rows = np.unique(np.round(points, 3), axis=0, return_index=True)
    return np.column_stack([points, *(point_values(snapshot, name)[1] for name in GRAINS)])[rows]


def test_voronoi_grains_depend_on_the_seed_and_not_on_the_ranks(solve):
    first = grains_at_the_start(solve)
    for ranks in 2, 3:
        assert np.array_equal(grains_at_the_start(solve, ranks=ranks), first)
    assert np.abs(grains_at_the_start(solve, {"Model/Seed": 2}) - first).max() > 0.9


def test_voronoi_grains_fill_the_domain_without_overlap(solve):
    sharp = {f"Field {name}/Initial condition": "if(voronoi > 0, 1, 0)" for name in GRAINS}
    values = grains_at_the_start(solve, sharp)[:, 2:]
    assert values.sum(axis=1) == pytest.approx(1)
    assert np.all(values.mean(axis=0) > 0.03)


def test_voronoi_is_a_distance(solve):
    """Two grains meet in a line, and a field that is the distance to it has a gradient of 1."""
    fields = {name: allen_cahn(Initial_condition="voronoi", Mobility=0) for name in "ab"}
    result = solve(problem(0, fields, BOX, {"End": 1}, {"Voronoi grains": 2}))
    assert result.at(0, "free_energy") == pytest.approx(1, rel=1e-10)
    assert result.at(0, "mass_a") == pytest.approx(-result.at(0, "mass_b"), abs=1e-12)


def test_voronoi_needs_a_number_of_grains(solve):
    assert "Voronoi grains" in solve("grain-growth", {"Model/Voronoi grains": 0}, status=2).err


def boundary_direction(points, first, second):
    """In degrees, away from the junction, of the line on which two grains are equal."""
    on = (np.abs(first - second) < 0.5) & (first + second > 0.97) & (np.hypot(*points.T) < 14)
    normal = np.linalg.lstsq(np.column_stack([points[on], np.ones(on.sum())]),
                             np.arctanh(first[on] - second[on]), rcond=None)[0]
    along = np.array([-normal[1], normal[0]])
    along *= np.sign(along @ points[on].mean(axis=0))
    return np.degrees(np.arctan2(along[1], along[0]))


def test_three_equal_grains_meet_at_120_degrees(solve):
    """The wall holds the ends of a T, whose angles of 90, 90 and 180 degrees are free to change."""
    depths = {"a": "y - 4", "b": "min(4 - y, x)", "c": "min(4 - y, -x)"}
    fields = {name: allen_cahn(Gradient_coefficient=0.5, Initial_condition=f"(1 + tanh({depth})) / 2",
                               Dirichlet=f"all: (1 + tanh({depth})) / 2") for name, depth in depths.items()}
    energy = "(a^4 + b^4 + c^4) / 4 - (a^2 + b^2 + c^2) / 2 + 1.5 * (a^2*b^2 + b^2*c^2 + c^2*a^2)"
    mesh = {"Lower corner": "-20, -24", "Upper corner": "20, 16", "Refinements": 3, "Degree": 4}
    result = solve(problem(energy, fields, mesh, {"End": 1e4}, Adaptivity={"Extra refinements": 2},
                           Output={"Times": 1e4}))
    snapshot = series(result.folder)[-1][1]
    points = point_values(snapshot, "a")[0][:, :2]
    a, b, c = (point_values(snapshot, name)[1] for name in "abc")
    points = points - points[np.argmax(np.minimum(a, np.minimum(b, c)))]
    directions = np.sort([boundary_direction(points, *pair) for pair in ((a, b), (b, c), (c, a))])
    assert np.diff(directions, append=directions[0] + 360) == pytest.approx(120, abs=2)


def test_derived_fields_are_written_at_times_spread_over_decades(solve):
    fields = {"u": cahn_hilliard(Initial_condition=0.5), "v": allen_cahn(Initial_condition="x", Mobility=0)}
    output = {"Per decade": 2, "Derived": "number = if(v > 0.4, 2, 1); mixed = mu_u + v * t"}
    snapshots = series(solve(problem("u^2", fields, BOX, {"End": 100}, Output=output)).folder)
    assert [time for time, _ in snapshots] == pytest.approx([0, *np.logspace(-4, 2, 13)], rel=1e-12)
    points, number = point_values(snapshots[-1][1], "number")
    assert np.array_equal(number, np.where(points[:, 0] > 0.4, 2, 1))
    assert point_values(snapshots[-1][1], "mixed")[1] == pytest.approx(1 + 100 * points[:, 0], rel=1e-5)
