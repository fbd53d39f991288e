"""A resumed run is the uninterrupted run."""

import json
import math
import re

import pytest

from checks import mass_drift
from small_runs import (DECAY, FRONT, ONE_STEP, RESUME, SPINODAL, assert_listed_once, assert_one_error,
                        assert_same_statistics, contents, generations, write)

TIMES = [0, 0.01, 0.25, 0.5, 0.75, 1]


def is_starting_up(folder):
    return json.loads((generations(folder)[-1] / "manifest.json").read_text())["run"]["is_starting_up"]


@pytest.mark.parametrize("scheme, ranks", [
    ({"Time/Order": 3}, (1, 1, 1)),
    ({"Time/Order": 4, "Time/Beta": 2}, (2, 3, 1)),
    ({"Time/Order": 2, "Time/Nonlinear term": "explicit"}, (1, 1, 1)),
])
def test_constant_steps_in_the_start_up_and_after_it(solve, scheme, ranks):
    folder = solve(SPINODAL, {**scheme, "Time/End": 0.01}, ranks=ranks[0]).folder
    assert is_starting_up(folder)
    solve(SPINODAL, {**scheme, "Time/End": 0.75}, folder, flags=RESUME, ranks=ranks[1])
    assert not is_starting_up(folder)
    resumed = solve(SPINODAL, scheme, folder, flags=RESUME, ranks=ranks[2])
    whole = solve(SPINODAL, scheme)
    assert "Resuming at t = 0.75" in resumed.out
    # The start-up chooses its own steps, and round-off from another rank count moves them a little.
    assert_same_statistics(resumed, whole, 1e-9 if ranks == (1, 1, 1) else 1e-6)
    assert resumed.last("free_energy") == pytest.approx(whole.last("free_energy"), rel=1e-9)
    assert resumed.summary["steps"] == whole.summary["steps"]
    assert_listed_once(resumed, TIMES)


def test_adaptive_steps_stopped_after_each_of_the_first(solve, tmp_path):
    adaptive = {"Time/Step": "adaptive"}
    for step in (1, 2, 3, 4):
        stopped = solve(SPINODAL, {**adaptive, **ONE_STEP}, tmp_path / "run", flags=RESUME, status=3)
        assert (stopped.summary["status"], stopped.summary["steps"]) == ("stopped", step)
        assert "wall time limit" in stopped.out
        assert ("no checkpoint" in stopped.out) == (step == 1)
    resumed = solve(SPINODAL, adaptive, tmp_path / "run", flags=RESUME)
    assert_same_statistics(resumed, solve(SPINODAL, adaptive), 1e-6)
    assert_listed_once(resumed, TIMES)
    assert mass_drift(resumed, "c") < 1e-11


@pytest.mark.parametrize("before, after", [(1, 1), (2, 2), (3, 2)])
def test_adaptive_mesh(solve, before, after):
    first = solve(FRONT, {"Time/End": 15}, ranks=before)
    remeshes = first.summary["remeshes"]
    resumed = solve(FRONT, {}, first.folder, flags=RESUME, ranks=after)
    assert 0 < remeshes < resumed.summary["remeshes"]
    assert_same_statistics(resumed, solve(FRONT, ranks=after), 1e-9 if before == after else 1e-6)
    assert_listed_once(resumed, range(0, 31, 5))


def test_a_moved_folder_resumes_from_its_own_parameters(solve, tmp_path):
    moved = solve(SPINODAL, {"Time/End": 0.5}).folder.rename(tmp_path / "déplacé ici")
    resumed = solve(moved / "parameters.prm", {"Time/End": 1}, moved, flags=RESUME)
    assert "Resuming at t = 0.5" in resumed.out
    assert_same_statistics(resumed, solve(SPINODAL))
    assert_listed_once(resumed, TIMES)


def test_repeating_it_changes_no_result(solve):
    folder = solve(DECAY).folder
    before = contents(folder)
    for _ in range(2):
        assert solve(DECAY, {}, folder, flags=RESUME).summary["status"] == "finished"
    after = contents(folder)
    assert {**after, "summary.json": None} == {**before, "summary.json": None}


def test_a_new_end_and_tolerance_are_honoured(solve):
    first = solve(DECAY, {"Time/Tolerance": 1e-3})
    resumed = solve(DECAY, {"Time/End": 2, "Time/Tolerance": 1e-9}, first.folder, flags=RESUME)
    assert resumed.at(2, "mass_phi") / resumed.at(1.5, "mass_phi") == pytest.approx(math.exp(-0.5), rel=1e-6)
    assert_listed_once(resumed, [0, 0.5, 1, 1.5, 2])


@pytest.mark.parametrize("change, rate", [
    ({"Field phi/Mobility": 3}, 3),
    ({"Model/Free energy": "phi^2"}, 2),
    ({"Time/Step": 0.005, "Time/Order": 4}, 1),
    ({"Time/Order": 5}, 1),
    ({"Adaptivity/Extra refinements": 1}, 1),
])
def test_a_changed_input_holds_from_the_checkpoint_on(solve, change, rate):
    tight = {"Time/Tolerance": 1e-8}
    folder = solve(DECAY, tight).folder
    resumed = solve(DECAY, {**tight, **change, "Time/End": 2}, folder, flags=RESUME)
    assert resumed.at(2, "mass_phi") == pytest.approx(math.exp(-1 - rate), rel=2e-5)
    assert_listed_once(resumed, [0, 0.5, 1, 1.5, 2])


def test_only_a_change_of_the_equations_restarts_the_scheme(solve):
    folder = solve(SPINODAL, {"Time/End": 0.25}).folder
    for end, definition, restarts in [(0.5, "wave=0", False), (0.75, "depth=0.3", True)]:
        resumed = solve(SPINODAL, {"Time/End": end}, folder, flags=[*RESUME, "--define", definition])
        assert ("restarts" in resumed.out) == restarts


def test_a_definition_of_the_initial_condition_alone_has_no_effect(solve):
    folder = solve(SPINODAL, {"Time/End": 0.25}).folder
    resumed = solve(SPINODAL, {}, folder, flags=[*RESUME, "--define", "wave=0"])
    assert_same_statistics(resumed, solve(SPINODAL))


def test_forgotten_overrides_are_named_and_the_earlier_input_is_kept(solve):
    overrides = {"Time/End": 0.25, "Field c/Mobility": 0.07, "Output/Integrals": "moment = c^4"}
    folder = solve(SPINODAL, overrides, flags=["--define", "depth=0.3"]).folder
    first = (folder / "parameters.prm").read_text()
    own = write(folder, DECAY, "parameters-1.prm")
    resumed = solve(SPINODAL, {"Output/Integrals": "moment = c^2"}, folder, flags=RESUME, ranks=2)
    assert [warning.split(";")[0] for warning in resumed.summary["warnings"]] == [
        "Model/Definitions was `depth = 0.3` and is now `depth = 0.25`",
        "Field c/Mobility was `0.07` and is now `0.05`",
        "Output/Integrals was `moment = c^4` and is now `moment = c^2`"]
    assert resumed.err.count("Warning: ") == 3
    assert (folder / "parameters-2.prm").read_text() == first
    solve(DECAY, {}, folder)
    assert (folder / "previous-1" / "parameters-2.prm").read_text() == first
    assert list(folder.glob("parameters-*")) == [own]


def test_routine_changes_and_spelling_give_no_warning(solve):
    folder = solve(DECAY).folder
    # As release 1.0.0 wrote it, without the keys that came later.
    record = (folder / "parameters.prm").read_text()
    assert "set Method" in record
    write(folder, re.sub(r" *set Method .*\n", "", record), "parameters.prm")
    routine = {"Time/End": "2 * 2", "Checkpoint/Interval": 60, "Time/Tolerance": "0.001",
               "Model/Free energy": "phi^2/2", **ONE_STEP}
    resumed = solve(DECAY, routine, folder / ".." / folder.name, flags=RESUME, status=3)
    assert resumed.err == "" and "Time/End was `1` and is now `2 * 2`" in resumed.out
    assert not list(folder.glob("parameters-*"))
    assert "Time/End was `2 * 2` and is now `3`" in solve(DECAY, {"Time/End": 3}, folder, flags=RESUME).err


def test_a_finished_run_keeps_the_input_that_made_it(solve):
    folder = solve(DECAY, {"Field phi/Mobility": 2}).folder
    record = (folder / "parameters.prm").read_text()
    assert "Mobility was `2` and is now `1`" in solve(DECAY, {}, folder, flags=RESUME).err
    assert (folder / "parameters.prm").read_text() == record


def test_another_problem_is_refused_with_the_difference(solve):
    folder = solve(DECAY).folder
    before = contents(folder)
    for text, change, cause in [
        (DECAY, {"Mesh/Degree": 2}, "Mesh/Degree was 1 and is now 2"),
        (DECAY, {"Mesh/Cells": "2, 1"}, "coarse cells was 1 and is now 2"),
        (DECAY, {"Mesh/Upper corner": "2, 2"}, "corners"),
        (DECAY, {"Mesh/Periodic": "x"}, "Mesh/Periodic"),
        (DECAY, {"Field phi/Equation": "Cahn-Hilliard"}, "Equation"),
        (DECAY.replace("phi", "u"), {"Model/Fields": "u"}, "Model/Fields"),
        (DECAY, {"Output/Integrals": "square = phi^2"}, "Integrals"),
        (DECAY, {"Time/End": 0.5}, "Time/End"),
    ]:
        refused = solve(text, change, folder, flags=RESUME, status=2)
        assert_one_error(refused, "cannot resume", cause)
        assert solve(text, change, folder, flags=[*RESUME, "--check"], status=2).err == refused.err
        assert contents(folder) == before


def test_checking_looks_at_the_folder_and_leaves_it_alone(solve, tmp_path):
    check = [*RESUME, "--check"]
    unborn = solve(DECAY, flags=check)
    assert "no checkpoint" in unborn.out and not unborn.folder.exists()
    folder = solve(DECAY).folder
    before = contents(folder)
    # A resumed run never evaluates its initial condition.
    changes = {"Time/End": 2, "Field phi/Initial condition": "sqrt(x - 2)"}
    assert "Resuming at t = 1" in solve(DECAY, changes, folder, flags=check).out
    assert contents(folder) == before
    write(folder, "{}", "summary.json")
    assert_one_error(solve(DECAY, {}, folder, flags=check, status=2), "not written by phasefield")
    assert_one_error(solve(DECAY, {}, folder / "summary.json" / "run", flags=check, status=2), "--output")


def test_lost_rows_are_reported(solve):
    folder = solve(DECAY).folder
    (folder / "statistics.csv").unlink()
    resumed = solve(DECAY, {"Time/End": 2}, folder, flags=RESUME)
    assert "statistics.csv" in resumed.err
    assert resumed.last("time") == 2
