"""A failed run leaves a checkpoint from which a mended input goes on, unless it has blown up."""

import math

import pytest

from small_runs import (DECAY, FRONT, RESUME, SPINODAL, assert_listed_once, assert_one_error, contents,
                        generations)

# Zero until it ceases to be a number, at t = 0.7.
ENDING_SOURCE = {"Field phi/Source": "if(t < 0.7, 0, sqrt(0.7 - t - 1e-9))"}


@pytest.mark.parametrize("step, ranks", [("adaptive", 2), (0.01, 1)])
def test_a_collapsed_step_size_recovers(solve, step, ranks):
    settings = {"Time/Step": step, "Time/Tolerance": 1e-7}
    failed = solve(DECAY, {**settings, **ENDING_SOURCE}, ranks=ranks, status=1)
    assert_one_error(failed, "collapsed", "A checkpoint holds", "--resume")
    steps_before = failed.summary["steps"]
    resumed = solve(DECAY, settings, failed.folder, flags=RESUME)
    assert "Resuming at t = 0.7," in resumed.out
    assert resumed.last("mass_phi") == pytest.approx(math.exp(-1), rel=1e-5)
    assert resumed.summary["steps"] - steps_before < 100
    assert_listed_once(resumed, [0, 0.5, 1])


def test_a_solver_setting_is_mended_without_a_change_of_the_equations(solve):
    """The solver has nothing to do until the source sets in."""
    settings = {"Field phi/Initial condition": 0, "Field phi/Source": "if(t > 0.6, cos(9*x*y), 0)",
                "Time/Breakpoints": 0.6, "Solver/Method": "multigrid", "Solver/Tolerance": 1e-12}
    starved = {**settings, "Solver/Maximum iterations": 1}
    folder = solve(DECAY, starved, status=1).folder
    assert_one_error(solve(DECAY, starved, folder, flags=RESUME, status=1), "Maximum iterations", "--resume")
    resumed = solve(DECAY, settings, folder, flags=RESUME)
    assert "Resuming at t = 0.6" in resumed.out
    assert resumed.last("mass_phi") == pytest.approx(solve(DECAY, settings).last("mass_phi"), rel=1e-3)


@pytest.mark.parametrize("text, change", [
    (DECAY, {"Model/Free energy": "-phi^4 / 4"}),
    (DECAY, {"Model/Free energy": "-phi^2 / 2"}),
    (FRONT, {"Time/Nonlinear term": "explicit", "Time/Step": 1.5}),
], ids=["finite time", "exponential", "unstable"])
def test_a_blow_up_does_not_displace_the_last_good_checkpoint(solve, text, change):
    folder = solve(text, {"Time/End": 0.5}).folder
    before = contents(folder / "checkpoint")
    failed = solve(text, {**change, "Time/End": 1e4, "Output/Interval": 1e4}, folder, flags=RESUME, status=1)
    assert_one_error(failed, "not saved")
    assert contents(folder / "checkpoint") == before


def test_the_earlier_checkpoints_stay(solve):
    folder = solve(DECAY, {"Time/End": 0.25}).folder
    solve(DECAY, {"Time/End": 0.5}, folder, flags=RESUME)
    solve(DECAY, ENDING_SOURCE, folder, flags=RESUME, status=1)
    assert len(generations(folder)) == 3


def test_a_failure_of_the_first_step_leaves_none(solve):
    failed = solve(SPINODAL, {"Solver/Maximum iterations": 1, "Solver/Method": "multigrid", "Time/Order": 1},
                   status=1)
    assert "checkpoint" not in failed.err and not generations(failed.folder)
