"""Nuclei by count and by rate: where and when they appear, and what they do to the fields."""

import numpy as np
import pytest
from scipy import stats

from grain_inputs import PROFILE, column_at, crystals_in_a_melt, periodic_box, polycrystal
from model_inputs import allen_cahn, cahn_hilliard, diffusion, line, problem, steady
from phasefield_runs import read_table

BUMP = PROFILE.format("3 - distance")
# Its exact front has the profile of the bump, and the speed 0.5.
TILTED_WELLS = "u^2 * (1 - u)^2 - sqrt(2) / 12 * u^2 * (3 - 2 * u)"


def nuclei_of(result):
    return np.column_stack(list(read_table(result.folder / "nuclei.csv").values()))


def growth(mesh, end, nucleation, **others):
    return problem(TILTED_WELLS, {"u": allen_cahn(Initial_condition=0)}, mesh, {"End": end},
                   Nucleation={"Reach": 12, "Nucleus": f"u = max(u, {BUMP})", **nucleation}, **others)


def markers(mesh, end, nucleation, field=diffusion(Diffusivity=0, Initial_condition=0)):
    """Nuclei that change nothing."""
    return problem("", {"u": field}, mesh, {"End": end},
                   Nucleation={"Reach": 9, "Nucleus": "u = u", **nucleation})


@pytest.mark.parametrize("settings", [{}, {"Time/Step": 0.05}, {"Time/Beta": 3}],
                         ids=["adaptive", "constant", "shifted"])
def test_each_nucleus_grows_from_its_time_at_the_speed_of_a_front(solve, settings):
    result = solve(growth(line(4096, 3, Degree=5, Periodic="x"), 20, {"Count": 4, "During": "0, 12"},
                          Adaptivity={"Extra refinements": 9}),
                   {"Nucleation/Nucleus": f"u = u + {PROFILE.format('8 - distance')}", "Nucleation/Reach": 24,
                    **settings})
    times, places = nuclei_of(result).T
    assert len(times) == result.summary["nuclei"] == 4 and np.diff(np.sort(places)).min() > 60
    assert result.last("mass_u") == pytest.approx(np.sum(16 + 2 * 0.5 * (20 - times)), rel=2e-3)
    assert set(times) <= set(result.statistics["time"]) and result.err == ""


@pytest.mark.parametrize("nucleation", [{"Count": 6, "During": "0, 8"}, {"Rate": "5e-4 * (1 - u)"}],
                         ids=["count", "rate"])
def test_nuclei_depend_on_the_seed_and_not_on_the_mesh_steps_ranks_or_a_restart(solve, tmp_path, nucleation):
    text = growth(periodic_box(40, 4), 8, nucleation)
    first = solve(text)
    assert len(nuclei_of(first)) >= 4
    solve(text, {"Time/End": 4}, folder=tmp_path / "resumed", ranks=2)
    for other in (solve(text, folder=tmp_path / "resumed", flags=["--resume"], ranks=3),
                  solve(text, {"Mesh/Cells": 3, "Mesh/Refinements": 0, "Adaptivity/Extra refinements": 3,
                               "Time/Order": 2})):
        assert np.array_equal(nuclei_of(other), nuclei_of(first))
        assert other.last("mass_u") == pytest.approx(first.last("mass_u"), rel=5e-3)
    assert nuclei_of(solve(text, {"Model/Seed": 2}))[0, 1] != nuclei_of(first)[0, 1]


def test_a_later_end_keeps_the_times_of_a_count_and_a_new_section_starts_now(solve):
    text = markers(line(1, 1), 1, {"Count": 5})
    first = solve(text)
    before = nuclei_of(first)
    longer = solve(text, {"Time/End": 2}, folder=first.folder, flags=["--resume"])
    assert np.array_equal(nuclei_of(longer), before)
    after = nuclei_of(solve(text, {"Time/End": 3, "Nucleation/Count": 0, "Nucleation/Rate": 20},
                            folder=first.folder, flags=["--resume"]))
    whole = nuclei_of(solve(markers(line(1, 1), 3, {"Rate": 20})))
    assert np.array_equal(after, np.vstack([before, whole[whole[:, 0] > 2]]))


@pytest.mark.parametrize("mesh, uniform", [
    ({"Shape": "ball", "Radius": 2}, lambda x, y: (x**2 + y**2) / 4),
    ({"Shape": "sphere", "Radius": 2}, lambda x, y, z: (z + 2) / 4),
    ({"Shape": "ball", "Center": "0, 0, 0", "Radius": 2}, lambda x, y, z: (x**2 + y**2 + z**2)**1.5 / 8)],
    ids=["disc", "surface", "ball"])
def test_a_count_is_uniform_in_any_domain(solve, mesh, uniform):
    result = solve(markers({**mesh, "Refinements": 0}, 1, {"Count": 4000, "During": "0, 0"}))
    times, *places = nuclei_of(result).T
    assert len(times) == 4000 and not times.any()
    assert stats.kstest(uniform(*places), "uniform").pvalue > 0.01


def test_a_rate_gives_a_poisson_process_that_follows_the_fields(solve):
    """u = x t, so 400 nuclei are expected, and x^2 and t^2 are uniform."""
    field = diffusion(Diffusivity=0, Source="x", Initial_condition=0)
    times, places = nuclei_of(solve(markers(line(1, 1), 1, {"Rate": "1600 * u"}, field))).T
    assert len(times) == pytest.approx(400, abs=60)
    assert min(stats.kstest(values**2, "uniform").pvalue for values in (times, places)) > 0.01


@pytest.mark.parametrize("rate, column", [("5e3 * (abs(x - 0.3) < 0.005)", 1),
                                          ("5e3 * (abs(t - 0.3) < 0.005)", 0),
                                          ("1.4e4 * exp(-((t - 0.3) / 0.002)^2)", 0)])
def test_a_rate_is_found_between_the_nodes_and_the_steps(solve, rate, column):
    values = nuclei_of(solve(markers(line(1, 0), 1, {"Rate": rate})))[:, column]
    assert len(values) == pytest.approx(50, abs=21) and np.abs(values - 0.3).max() < 0.01


@pytest.mark.parametrize("field, settings, ranks", [
    (cahn_hilliard(), {}, 3), (allen_cahn(Conserve="true"), {}, 1),
    (diffusion(Diffusivity=1e-3, Dirichlet="left: 0.15"), {"Mesh/Periodic": "y"}, 1)],
    ids=["Cahn-Hilliard", "Conserve", "diffusion"])
def test_a_conserved_field_keeps_its_mass(solve, field, settings, ranks):
    text = problem("u^2 * (1 - u)^2", {"u": {**field, "Initial condition": 0.15}},
                   periodic_box(128, 3, Degree=4), {"End": 0.1}, Adaptivity={"Extra refinements": 3},
                   Nucleation={"Count": 2, "Reach": 16, "Nucleus": f"u = u + (1 - u) * {BUMP}"})
    result = solve(text, settings, ranks=ranks)
    assert result.last("max_u") > 0.9 and 0 < result.last("min_u") < 0.12
    assert result.statistics["mass_u"] == pytest.approx(0.15 * 128**2, rel=1e-6 if settings else 1e-12)


@pytest.mark.parametrize("diffusivity", [1, 0])
def test_a_nucleus_releases_its_latent_heat(solve, diffusivity):
    fields = {"u": allen_cahn(Initial_condition=0),
              "T": diffusion(Diffusivity=diffusivity, Source="rate(u) / 2", Initial_condition=-1),
              "V": steady(Source="u - mean(u)")}
    result = solve(problem(TILTED_WELLS, fields, line(64, 6), {"End": 2},
                           Nucleation={"Count": 2, "Reach": 12, "Nucleus": f"u = max(u, {BUMP})"}))
    assert result.last("mass_u") > 5 and result.last("max_V") > 1
    assert result.statistics["mass_T"] - result.statistics["mass_u"] / 2 == pytest.approx(-64, rel=1e-11)


def test_each_nucleus_is_a_grain_in_a_free_field(solve):
    nucleation = {"Rate": "2e-3 * (squares < 1e-4)", "Reach": 10, "Nucleus": f"g1 = {BUMP}"}
    result = solve(crystals_in_a_melt(3, line(256, 8, Periodic="x"), 300, [], Nucleation=nucleation), ranks=2)
    count = len(nuclei_of(result))
    volumes = column_at(result, 300, "volume")
    assert count > 6 and set(volumes) == set(range(1, count + 1)) and result.err == ""
    assert sum(volumes.values()) == pytest.approx(256, rel=1e-3)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_grain_that_nuclei_cut_keeps_its_number(solve, ranks):
    """Each nucleus takes a length of 10 from the one old grain."""
    bump = PROFILE.format("5 - distance")
    nucleation = {"Count": 3, "During": "0, 2", "Reach": 16,
                  "Nucleus": f"g = g * (1 - {bump}), g in g1..g3, g4; g2 = {bump}"}
    result = solve(polycrystal(4, line(600, 9), 3, starts=["1"], Nucleation=nucleation), ranks=ranks)
    assert column_at(result, 3, "volume") == pytest.approx({1: 570, 2: 10, 3: 10, 4: 10}, abs=0.1)
    centres = column_at(result, 3, "x")
    assert [centres[k] for k in (2, 3, 4)] == pytest.approx(nuclei_of(result)[:, 1], abs=0.01)
    assert result.err == ""


def test_verify_repeats_the_nuclei_once(solve):
    result = solve(growth(line(64, 6), 2, {"Count": 1, "During": "0, 0", "Nucleus": f"u = u + {BUMP}"}),
                   {"Field u/Initial condition": "1e-3 * noise"}, flags=["--verify"])
    assert result.at(0, "mass_u") == pytest.approx(6, rel=0.02)
    assert result.summary["estimated_errors"]["mass_u"]["space"] < 0.02


def test_a_mesh_that_cannot_hold_the_nuclei_gets_a_warning(solve):
    assert "too coarse" in solve(growth(line(64, 2), 2, {"Count": 1})).err
    assert "no node within its Reach" in solve(growth(line(64, 2), 2, {"Count": 1, "Reach": 1e-3})).err


@pytest.mark.parametrize("settings, status, words", [
    ({"Nucleation/Rate": 1}, 2, "takes the place of Count"),
    ({"Nucleation/Count": ""}, 2, "does nothing without Count or Rate"),
    ({"Nucleation/Reach": ""}, 2, "Reach: is required"),
    ({"Nucleation/Nucleus": ""}, 2, "Nucleus: is required"),
    ({"Nucleation/Nucleus": "v = 1"}, 2, "`v` is not in Model/Fields"),
    ({"Nucleation/Nucleus": "g = 1, g in u, v"}, 2, "`v` is not in Model/Fields"),
    ({"Nucleation/Nucleus": "g = 1, g in u; h = 2, h in u"}, 2, "`u` is listed twice"),
    ({"Nucleation/Nucleus": "g = 1, g in u1..v2"}, 2, "Nucleus: "),
    ({"Nucleation/During": "2, 1"}, 2, "the earlier first"),
    ({"Field u/Source": "distance"}, 2, "only for Nucleation/Nucleus"),
    ({"Output/Values": "far = mean(distance)"}, 2, "only for Nucleation/Nucleus"),
    ({"Mesh/Symmetry": "spherical"}, 2, "a ring or a shell"),
    ({"Nucleation/Nucleus": "u = sqrt(1 - distance)"}, 1, "is not finite at the distance"),
    ({"Nucleation/Nucleus": "u = 1", "Field u/Equation": "Cahn-Hilliard"}, 2, "leaves no room"),
    ({"Nucleation/Nucleus": "u = u + (t > 0)", "Field u/Equation": "Cahn-Hilliard"}, 1, "leaves no room"),
    ({"Nucleation/Count": 0, "Nucleation/Rate": "sqrt(x - 1)"}, 1, "Rate: is not finite"),
    ({"Nucleation/Count": 0, "Nucleation/Rate": 1e12}, 1, "check its units"),
    ({"Nucleation/Count": 0, "Nucleation/Rate": "1e30 * (t > 1)"}, 1, "too high to follow")])
def test_bad_nucleation_gets_one_error(solve, settings, status, words):
    result = solve(growth(line(64, 6), 2, {"Count": 1}), settings, status=status)
    assert words in result.err and result.err.count("Error") == 1
