"""Grains that share fields: their tracking, their moves, and what is written of them."""

import numpy as np
import pytest

from checks import point_values
from grain_inputs import PROFILE, column_at, crystals_in_a_melt, grains_at, periodic_box, polycrystal
from model_inputs import line
from phasefield_runs import read_table

TWO_SEEDS = [PROFILE.format("6 - min(abs(x - 20), abs(x - 48))")]
EACH_SEED = [PROFILE.format(f"6 - abs(x - {x})") for x in (20, 48)]


def fourteen_grains(n_fields):
    return polycrystal(n_fields, periodic_box(64, 4, Degree=5), 60, {"Voronoi grains": 14, "Seed": 3},
                       Output={"Snapshots": "false", "Times": "30"})


def test_grains_that_share_fields_evolve_as_with_one_each(solve, tmp_path):
    """On any ranks, and across a restart. The reference takes the couplings at all nodes."""
    each = solve(fourteen_grains(14), {"Model/Grains": ""})
    alive = sum(each.last(f"max_g{k}") > 0.5 for k in range(1, 15))
    # With a field each, grain k is in field k.
    survivors = {k for k in range(1, 15) if each.last(f"max_g{k}") > 0.5}
    assert 3 < alive < 14
    whole = solve(fourteen_grains(7))
    solve(fourteen_grains(7), {"Time/End": 30}, folder=tmp_path / "resumed", ranks=3)
    resumed = solve(fourteen_grains(7), folder=tmp_path / "resumed", flags=["--resume"], ranks=2)
    for result in (whole, resumed):
        assert result.summary["grain_moves"] > 0
        assert result.last("free_energy") + 1024 == pytest.approx(each.last("free_energy") + 1024, rel=1e-3)
        assert result.last("grains") == alive
        assert column_at(result, 60, "volume") == pytest.approx(
            {k: each.last(f"mass_g{k}") for k in survivors}, rel=0.02, abs=8)
        assert sum(column_at(result, 30, "volume").values()) == pytest.approx(64**2, rel=1e-6)
        assert set(read_table(result.folder / "grains.csv")["time"]) == {0, 30, 60}


@pytest.mark.parametrize("settings", [{}, {"Time/Nonlinear term": "explicit"}])
def test_a_move_keeps_the_order_of_the_scheme(solve, settings):
    def volume(step, starts=TWO_SEEDS):
        result = solve(crystals_in_a_melt(2, line(80, 7, Degree=4), 10, starts),
                       {"Time/Step": step, "Time/Order": 3, "Output/Times": 10, **settings})
        assert result.summary["grain_moves"] == (starts is TWO_SEEDS)
        return result.last("mass_g1") + result.last("mass_g2")

    coarse, middle, fine = (volume(step) for step in (0.1, 0.05, 0.025))
    assert np.log2((coarse - middle) / (middle - fine)) == pytest.approx(3, abs=0.3)
    assert fine == pytest.approx(volume(0.025, EACH_SEED), rel=5e-6)


@pytest.mark.parametrize("method", ["multigrid", "amg", "direct"])
def test_two_crystals_of_one_field_meet_in_a_boundary(solve, method):
    result = solve(crystals_in_a_melt(2, line(80, 6, Degree=4), 100, TWO_SEEDS), {"Solver/Method": method})
    assert column_at(result, 100, "volume") == pytest.approx({1: 34, 2: 46}, abs=0.3)
    assert column_at(result, 100, "neighbours") == {1: 1, 2: 1}
    assert column_at(result, 0, "neighbours") == {1: 0, 2: 0}
    assert column_at(result, 0, "x") == pytest.approx({1: 20, 2: 48}, abs=1e-3)
    assert set(column_at(result, 100, "field").values()) == {1, 2}


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_round_grain_across_a_periodic_corner_shrinks_by_its_curvature(solve, ranks):
    """Its area falls at the rate 2 pi, while the mesh follows it."""
    radius = "hypot(mod(x + 30, 64) - 32, mod(y + 35, 64) - 32)"
    starts = [PROFILE.format(f"12 - {radius}"), PROFILE.format(f"{radius} - 12")]
    result = solve(polycrystal(2, periodic_box(64, 2, Degree=4), 90, starts=starts,
                               Adaptivity={"Extra refinements": 3}, Output={"Times": "10, 40"}), ranks=ranks)
    early, late = grains_at(result, 10), grains_at(result, 40)
    assert result.summary["remeshes"] > 0 and set(early) == set(late) == {1, 2}
    assert (early[1]["volume"] - late[1]["volume"]) / 30 == pytest.approx(2 * np.pi, rel=0.02)
    assert (late[1]["x"], late[1]["y"]) == pytest.approx((2, 61), abs=0.02)
    assert column_at(result, 90, "volume") == pytest.approx({2: 64**2})
    assert list(np.unique(np.diff(result.statistics["grains"]))) == [-1, 0]
    snapshot = result.folder / "solution-0002.pvtu"
    first, number = point_values(snapshot, "g1")[1], point_values(snapshot, "grain")[1]
    assert np.all(number[first > 0.55] == 1) and np.all(number[first < 0.45] == 2)


def test_a_grain_that_splits_keeps_its_number(solve):
    """The neck of a dumbbell pinches off."""
    inside = "max(7 - hypot(x, abs(y) - 12), min(2.5 - x, 12 - abs(y)))"
    mesh = {"Lower corner": "0, -24", "Upper corner": "12, 24", "Cells": "1, 4", "Refinements": 3,
            "Symmetry": "cylindrical"}
    result = solve(polycrystal(3, mesh, 6, starts=[PROFILE.format(inside), PROFILE.format(f"-{inside}")],
                               Output={"Snapshots": "false", "Values": "pieces = count(g1 > 0.1)"}))
    assert (result.at(0, "pieces"), result.last("pieces")) == (1, 2)
    assert set(grains_at(result, 6)) == {1, 2} and set(result.statistics["grains"]) == {2}


@pytest.mark.parametrize("mesh, measure", [
    (periodic_box(24, 3, 3), 24**3),
    ({"Shape": "sphere", "Radius": 12, "Refinements": 3}, 4 * np.pi * 12**2)], ids=["cube", "surface"])
def test_grains_fill_other_domains(solve, mesh, measure):
    result = solve(polycrystal(8, mesh, 2, {"Voronoi grains": 8}), {"Output/Times": 2}, ranks=2)
    assert sum(column_at(result, 2, "volume").values()) == pytest.approx(measure, rel=1e-3)
    assert set(grains_at(result, 2)) <= set(range(1, 9)) and "z" in grains_at(result, 2).popitem()[1]


@pytest.mark.parametrize("gap", [9, 5], ids=["near", "urgent"])
def test_a_grain_does_not_move_onto_the_remains_of_another(solve, gap):
    """Both seeds overlap a bump in the second field, which is too low to be a grain."""
    seeds = PROFILE.format(f"6 - abs(abs(x - 40) - {6 + gap / 2})")
    remains = f"0.15 * exp(-(abs(x - 40) - {12 + gap / 2})^2)"
    result = solve(crystals_in_a_melt(3, line(80, 7, Degree=4), 0.01, [seeds, remains]), ranks=2)
    assert set(column_at(result, 0, "field").values()) == {1, 3}


def test_negative_grains_get_one_warning(solve):
    """The energy has a well at -1 too, and the second seed falls into it."""
    starts = [PROFILE.format("30 - x"), "-0.1 * " + PROFILE.format("x - 50")]
    assert solve(polycrystal(2, line(80, 6), 5, starts=starts)).err.count("Negative grains") == 1


def test_a_threshold_that_the_grains_barely_pass_gets_a_warning(solve):
    result = solve(polycrystal(3, line(80, 6), 1, {"Voronoi grains": 2, "Grain threshold": 0.9}))
    assert "reach only 1 at the start" in result.err


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_without_a_free_field_stops_and_says_how_many_it_needs(solve, ranks):
    result = solve(crystals_in_a_melt(1, line(80, 6, Degree=4), 100, TWO_SEEDS), status=1, ranks=ranks)
    assert "the grains 1 and 2 are about to touch" in result.err and "needs about 2 fields" in result.err
    assert result.err.count("\n") == 1 and set(result.statistics["grains"]) == {2}


def test_without_the_key_grains_that_touch_get_one_warning(solve):
    """The middle one of three layers vanishes, which joins the outer two."""
    text = polycrystal(2, line(200, 7), 400, {"Grains": "", "Voronoi grains": 3})
    result = solve(text, {"Field g2/Source": "0.2 * g2 * g1^2"})
    assert result.err.count("share a field and touch") == 1 and "Model/Grains" in result.err
    assert "grains" not in result.statistics and not (result.folder / "grains.csv").exists()


@pytest.mark.parametrize("settings, words", [
    ({"Field g2/Mobility": 2}, "Field g2/Mobility tells them apart"),
    ({"Field g3/Gradient coefficient": 2}, "Field g3/Gradient coefficient tells them apart"),
    ({"Model/Free energy": "squares^2 - squares + g3^2"}, "Model/Free energy tells them apart"),
    ({"Model/Free energy": "squares^2 - squares + g1 + g2 + g3"}, "must stay 0 outside its grains"),
    ({"Field g1/Equation": "Cahn-Hilliard"}, "only Allen-Cahn"),
    ({"Field g1/Conserve": "true"}, "without Conserve"),
    ({"Field g1/Dirichlet": "left: 0"}, "differ in their Current, Dirichlet or Flux"),
    ({"Model/Grains": "g1, g7"}, "`g7` is not in Model/Fields"),
    ({"Model/Grains": "g1, g2, g1"}, "listed twice"),
    ({"Output/Derived": "grain = g1"}, "`grain` is already")])
def test_fields_that_a_grain_cannot_move_between_are_refused(solve, settings, words):
    result = solve(crystals_in_a_melt(3, line(80, 4), 1, TWO_SEEDS), settings, status=2)
    assert words in result.err and result.err.count("\n") == 1


def test_grains_move_under_stress_and_fluctuations_as_in_their_own_fields(solve):
    elastic = {"Stiffness": "E = 1; nu = 0.3", "Eigenstrain": "xx = 0.1 * squares", "Displacement": "all: 0"}
    noisy = {"Model/Definitions": "squares = g1^2 + g2^2; force = 0.05 * random_field(3, 2)",
             "Field g1/Source": "force * g1^2", "Field g2/Source": "force * g2^2"}
    shared, each = (solve(crystals_in_a_melt(2, line(80, 6, Degree=4), 30, starts, Elasticity=elastic), noisy)
                    for starts in (TWO_SEEDS, EACH_SEED))
    assert shared.summary["grain_moves"] == 1
    assert column_at(shared, 30, "volume") == pytest.approx(column_at(each, 30, "volume"), rel=2e-3)


def test_the_tables_of_an_earlier_run_move_aside_and_a_users_file_stays(solve, tmp_path):
    text = crystals_in_a_melt(2, line(80, 6), 1, TWO_SEEDS)
    folder = solve(text).folder
    solve(text, {"Model/Grains": ""}, folder=folder)
    assert (folder / "previous-1" / "grains.csv").exists() and not (folder / "grains.csv").exists()
    (folder / "grains.csv").write_text("my measurements\n")
    assert "was not written by phasefield" in solve(text, folder=folder, status=2).err
    assert (folder / "grains.csv").read_text() == "my measurements\n"
