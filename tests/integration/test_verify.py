"""--verify estimates the true errors, and never harms the run itself."""

import math
import shutil
from resource import RLIMIT_AS

import pytest

from phasefield_runs import ROOT, Result, read_table
from small_runs import DECAY, FRONT, ONE_STEP, RESUME, contents, generations, run_limited, write

VERIFY = ["--verify"]
REPEATS = ["verify-time", "verify-space"]


def repeat(result, name):
    return Result(result.folder / name, 0, "", "")


def estimate(result, column):
    errors = result.summary["estimated_errors"][column]
    return errors["time"], errors["space"]


def test_halving_the_step_of_backward_euler(solve):
    """n steps of length h give (1 + h)^-n on any mesh."""
    settings = {"Time/Order": 1, "Time/Step": 0.25, "Solver/Tolerance": 1e-12,
                "Output/Integrals": "cube = phi^3; odd = (x - 0.5) * phi; late = 1 / t; never = log(-phi)"}
    result = solve(DECAY, settings, flags=VERIFY)
    errors = result.summary["estimated_errors"]
    assert list(errors) == ["free_energy", "mass_phi", "min_phi", "max_phi", "cube", "odd", "late", "never"]
    assert estimate(result, "mass_phi") == pytest.approx((1.25**-4 - 1.125**-8, 0), abs=1e-9)
    # This one is largest at t = 0.5, not at the end.
    assert estimate(result, "cube") == pytest.approx((1.25**-6 - 1.125**-12, 0), abs=1e-9)
    assert estimate(result, "late") == pytest.approx((0, 0), abs=1e-9)
    assert estimate(result, "never") == (None, None)
    assert "First set Time/Step = 0.125." in result.out

    plain = solve(DECAY, settings)
    assert result.err == plain.err
    assert result.summary["steps"] == plain.summary["steps"] == 4
    assert contents(result.folder)["statistics.csv"] == contents(plain.folder)["statistics.csv"]
    assert not list(result.folder.glob("verify-*/solution*"))


@pytest.mark.parametrize("settings, advice", [
    ({"Mesh/Degree": 1, "Mesh/Refinements": 2}, "First set Mesh/Degree = 2."),
    ({"Mesh/Degree": 4, "Time/Order": 1, "Time/Tolerance": 1e-3}, "First set Time/Tolerance = 0.0001."),
    ({"Mesh/Degree": 4, "Time/Tolerance": 1e-5}, "Nothing needs changing"),
], ids=["space", "time", "neither"])
def test_against_the_exact_travelling_wave(solve, settings, advice):
    strip = {"Mesh/Upper corner": "3, 0.1", "Mesh/Cells": "12, 1", "Mesh/Refinements": 1,
             "Adaptivity/Extra refinements": 0, "Time/Step": "adaptive", "Solver/Tolerance": "auto"}
    result = solve(FRONT, {**strip, **settings}, flags=VERIFY)
    # The front is at x = 0.7 + 0.05 t, and the mass is the area to its right less that to its left.
    true_error = max(abs(result.at(t, "mass_phi") - 0.1 * (1.6 - 0.1 * t)) for t in range(0, 31, 5))
    assert true_error / 2 < sum(estimate(result, "mass_phi")) < 2 * true_error
    assert "error_phi" in result.summary["estimated_errors"]
    assert advice in result.out


def test_against_the_spectral_reference_of_pfhub_1b(solve):
    result = solve("pfhub-1b", {"Time/End": 20, "Time/Tolerance": 1e-2, "Mesh/Refinements": 5}, flags=VERIFY)
    reference = read_table(ROOT / "tests/reference/pfhub-1b.csv")
    true_error = max(abs(result.at(time, "free_energy") - energy)
                     for time, energy in zip(reference["time"], reference["free_energy"]) if time <= 20)
    assert true_error / 3 < sum(estimate(result, "free_energy")) < 3 * true_error


@pytest.mark.parametrize("mesh, ranks, finer", [
    ({"Mesh/Degree": 3, "Mesh/Periodic": "y"}, 1, "Mesh/Degree = 4"),
    ({"Mesh/Degree": 3, "Adaptivity/Extra refinements": 2}, 3, "Mesh/Degree = 4"),
    ({"Mesh/Degree": 6, "Mesh/Refinements": 1}, 2, "Mesh/Refinements = 2"),
    ({"Mesh/Degree": 3, "Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "1, 1, 1",
      "Mesh/Refinements": 1}, 1, "Mesh/Degree = 4"),
], ids=["periodic", "adaptive", "highest degree", "3D"])
def test_all_three_start_from_the_same_noise(solve, mesh, ranks, finer):
    """Every rule here integrates these moments of one field exactly. Other noise would change them."""
    result = solve(DECAY, {**mesh, "Field phi/Initial condition": "if(x < 0.3, noise, 0)", "Time/End": 1e-7,
                           "Time/Step": 1e-7, "Time/Order": 1, "Output/Snapshots": "false",
                           "Output/Integrals": "moment = x * phi"}, flags=VERIFY, ranks=ranks)
    assert finer in result.out and result.at(0, "max_phi") > 0.5
    assert repeat(result, "verify-space").at(0, "unknowns") > result.at(0, "unknowns")
    for name in REPEATS:
        for column in ["mass_phi", "moment"]:
            assert repeat(result, name).at(0, column) == pytest.approx(result.at(0, column), abs=1e-13)


def test_raw_noise_does_not_ask_for_finer_elements(solve):
    """By t = 0.5 diffusion has left only the mean, which any mesh holds."""
    result = solve(DECAY, {"Field phi/Initial condition": "1 + noise", "Mesh/Degree": 2,
                           "Time/Tolerance": 1e-5}, flags=VERIFY)
    assert estimate(result, "free_energy")[1] > 0.01 * result.at(0, "free_energy")
    assert "Nothing needs changing" in result.out


def test_steps_that_are_held_at_their_limit_are_shortened_too(solve):
    result = solve(DECAY, {"Time/Order": 1, "Time/Tolerance": 0.5, "Time/Maximum step": 0.01}, flags=VERIFY)
    true_error = result.last("mass_phi") - math.exp(-1)
    assert estimate(result, "mass_phi")[0] == pytest.approx(true_error / 2, rel=0.2)


def test_the_least_tolerance_leaves_the_error_in_time_unknown(solve):
    result = solve(DECAY, {"Time/Tolerance": 1e-13, "Time/End": 1e-3}, flags=VERIFY)
    assert "least value" in result.out and result.err == ""
    assert estimate(result, "mass_phi") == (None, pytest.approx(0, abs=1e-10))


def test_it_goes_on_after_a_stop_in_any_of_the_three_runs(solve, tmp_path):
    settings = {"Time/Order": 1, "Time/Step": 1, "Output/Interval": 1, "Solver/Tolerance": 1e-12}
    # The run has one step, and each repeat has two.
    for _ in range(4):
        stopped = solve(DECAY, {**settings, **ONE_STEP}, tmp_path / "run", flags=RESUME + VERIFY, status=3)
        assert [stopped.summary[key] for key in ["status", "verification", "stop_reason"]] == [
            "finished", "unfinished", "wall time limit"]
    done = solve(DECAY, {**settings, **ONE_STEP}, tmp_path / "run", flags=RESUME + VERIFY)
    assert done.summary["verification"] == "finished" and "stop_reason" not in done.summary
    assert estimate(done, "mass_phi") == pytest.approx((1 / 2 - 1 / 1.5**2, 0), abs=1e-9)


def test_no_estimate_outlives_its_run(solve):
    euler = {"Time/Order": 1, "Time/Step": 0.25, "Solver/Tolerance": 1e-12}
    folder = solve(DECAY, {**euler, "Field phi/Mobility": 2}, flags=VERIFY).folder
    notes = write(folder / "verify-time", "mine", "notes.txt")
    assert "estimated_errors" not in solve(DECAY, {**euler, "Time/End": 0.5}, folder).summary
    assert list(folder.glob("verify-*/**/*")) == [notes] and not (folder / "verify-space").exists()
    assert all(generations(folder / "previous-1" / name) for name in REPEATS)

    # One repeat is of another input, and the other has lost its checkpoint.
    solve(DECAY, {**euler, "Time/End": 0.5}, folder, flags=RESUME + VERIFY)
    shutil.rmtree(folder / "verify-time")
    shutil.copytree(folder / "previous-1" / "verify-time", folder / "verify-time")
    (generations(folder / "verify-space")[0] / "cells-0.bin").unlink()
    longer = solve(DECAY, euler, folder, flags=RESUME + VERIFY)
    assert estimate(longer, "mass_phi") == pytest.approx((1.25**-4 - 1.125**-8, 0), abs=1e-9)
    assert longer.err == ""

    mixed = solve(DECAY, {**euler, "Time/End": 2, "Field phi/Mobility": 3}, folder, flags=RESUME + VERIFY)
    assert "include the effect of that change" in mixed.err
    solve(DECAY, {}, folder, flags=["--overwrite"])
    assert not list(folder.glob("verify-*"))


def test_a_repeat_that_fails_costs_only_its_own_estimate(solve):
    """Degree 2 has nodes at x = 1/8, and degree 1 has none."""
    result = solve(DECAY, {"Field phi/Source": "if(abs(x - 1/8) < 0.01 && t > 0.3, log(-t), 0)"},
                   flags=VERIFY, ranks=2)
    (warning,) = result.err.splitlines()
    assert "Mesh/Degree = 2 failed" in warning and "not finite" in warning
    assert (result.summary["status"], result.summary["verification"]) == ("finished", "failed")
    time, space = estimate(result, "mass_phi")
    assert time > 0 and space is None
    assert not list(result.folder.glob("verify-*/solution*"))


def test_checking_foresees_a_repeat_that_would_not_fit(tmp_path):
    large = {"Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "1, 1, 1", "Mesh/Refinements": 5,
             "Solver/Method": "direct"}
    checked = run_limited({RLIMIT_AS: 4 << 30}, write(tmp_path, DECAY), tmp_path / "run", large,
                          ["--check", *VERIFY])
    assert checked.status == 0 and "Time/Tolerance = 0.0001 and Mesh/Degree = 2" in checked.out
    assert "would be refused" in checked.err and "GB of memory" in checked.err
    assert not checked.folder.exists()
