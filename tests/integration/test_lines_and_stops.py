"""Output/Lines and Time/Stop when, alone and with resuming."""

from math import log

import numpy as np
import pytest
from pytest import approx

from checks import series
from model_inputs import BOX, allen_cahn, problem
from phasefield_runs import read_table
from small_runs import ONE_STEP, RESUME, contents

# u = (1 + x y) exp(-t), since the gradient term is too weak to matter.
DECAY = problem("u^2 / 2", {"u": allen_cahn(Initial_condition="1 + x * y", Gradient_coefficient=1e-12)},
                {**BOX, "Refinements": 2}, {"End": 2, "Tolerance": 1e-7},
                Output={"Interval": 0.5, "Values": "corner = at(u, 1, 1)",
                        "Lines": "diagonal = 0, 0, 1, 1; long = (0, 0.5), (2, 0.5)"})


@pytest.mark.parametrize("ranks", [1, 3])
def test_lines_hold_the_fields_at_the_output_times(solve, ranks):
    folder = solve(DECAY, ranks=ranks).folder
    diagonal, long = (read_table(folder / "lines" / f"{name}.csv") for name in ("diagonal", "long"))
    assert list(diagonal) == ["time", "distance", "x", "y", "u"]
    assert diagonal["time"] == approx(np.repeat([0, 0.5, 1, 1.5, 2], 101))
    assert diagonal["distance"] == approx(np.hypot(diagonal["x"], diagonal["y"]))
    assert diagonal["u"] == approx((1 + diagonal["x"] * diagonal["y"]) * np.exp(-diagonal["time"]), rel=1e-5)
    assert np.array_equal(np.isnan(long["u"]), long["x"] > 1)


@pytest.mark.parametrize("condition, time, settings", [
    ("corner < 0.5", log(4), {}), ("corner < 0.5", log(4), {"Time/Step": 0.01}),
    ("smallest(u) < 0.5 and t > 0.1", log(2), {}), ("t >= 1", 1, {}), ("t > 1", 1, {})])
def test_a_run_stops_where_the_condition_turns_true(solve, condition, time, settings):
    result = solve(DECAY, {"Time/Stop when": condition, **settings}, ranks=2 if settings else 1)
    stop = result.summary["stopped_at"]
    assert result.summary["status"] == "finished"
    assert stop == approx(time, rel=1e-5)
    assert result.last("time") == series(result.folder)[-1][0] == stop
    assert read_table(result.folder / "lines" / "diagonal.csv")["time"][-1] == stop
    assert np.all(np.diff(result.statistics["time"]) > 1e-8)


def test_a_condition_may_count_steps_hold_at_once_or_never_hold(solve):
    assert solve(DECAY, {"Time/Stop when": "step >= 7"}).summary["steps"] == 7
    at_once = solve(DECAY, {"Time/Stop when": "corner > 1"})
    assert at_once.summary["stopped_at"] == 0 and "holds at t = 0" in at_once.err
    never = solve(DECAY, {"Time/Stop when": "corner < 0"})
    assert "stopped_at" not in never.summary and never.last("time") == 2


def test_a_stopped_run_stays_finished_until_its_condition_changes(solve):
    settings = {"Time/Stop when": "corner < 1"}
    first = solve(DECAY, settings)
    stop, rows = first.summary["stopped_at"], (first.folder / "statistics.csv").read_text()
    again = solve(DECAY, settings, first.folder, flags=RESUME, ranks=2)
    assert again.summary["stopped_at"] == stop
    assert (first.folder / "statistics.csv").read_text() == rows
    further = solve(DECAY, {"Time/Stop when": "corner < 0.5"}, first.folder, flags=RESUME)
    assert further.summary["stopped_at"] == approx(log(4), rel=1e-5)
    times = np.unique(read_table(first.folder / "lines" / "long.csv")["time"])
    assert times == approx([0, 0.5, log(2), 1, log(4)], rel=1e-5)


def test_a_resumed_run_drops_the_lines_after_its_checkpoint(solve):
    whole = solve(DECAY)
    folder = solve(DECAY, ONE_STEP, status=3).folder
    (folder / "lines" / "long.csv").write_text((whole.folder / "lines" / "long.csv").read_text()[:-20])
    solve(DECAY, folder=folder, flags=RESUME)
    expected, found = (read_table(where / "lines" / "long.csv") for where in (whole.folder, folder))
    assert found["u"] == approx(expected["u"], rel=1e-6, nan_ok=True)


def test_a_new_run_moves_old_lines_and_spares_the_users_files(solve):
    folder = solve(DECAY).folder
    old = contents(folder / "lines")
    (folder / "lines" / "mine.csv").write_text("a,b\n")
    assert "mine.csv was not written" in solve(DECAY, {"Output/Lines": "mine = 0, 0, 1, 0"}, folder,
                                               status=2).err
    solve(DECAY, {"Output/Lines": "other = 0, 0, 1, 0"}, folder)
    assert contents(folder / "previous-1" / "lines") == old
    assert sorted(contents(folder / "lines")) == ["mine.csv", "other.csv"]


def test_verify_estimates_the_errors_of_values(solve):
    result = solve(DECAY, {"Time/Stop when": "corner < 0.5", "Time/Tolerance": 1e-3}, flags=["--verify"])
    error = max(abs(result.at(time, "corner") - 2 * np.exp(-time)) for time in (0.5, 1))
    assert result.summary["estimated_errors"]["corner"]["time"] == approx(error, rel=0.5)
    assert result.out.count("That run stops at") == 2


def test_verify_judges_the_time_of_a_stop_before_any_output_time(solve):
    result = solve(DECAY, {"Time/Stop when": "corner < 0.02", "Time/End": 1000, "Output/Interval": 100,
                           "Time/Step": 0.1, "Time/Order": 1}, flags=["--verify"])
    errors = result.summary["estimated_errors"]
    # Half the step leaves half the error.
    assert errors["stopped_at"]["time"] == approx(abs(result.summary["stopped_at"] - log(100)) / 2, rel=0.1)
    assert errors["corner"]["time"] is None and "The error of stopped_at" in result.out


@pytest.mark.parametrize("settings, note", [
    ({"Field u/Initial condition": "1 + z"}, "uses `z`"),
    ({"Output/Times": "1, 5"}, "no output at t = 5"),
    ({"Output/Derived": "root = sqrt(1 - u)"}, "`root` is not finite"),
    ({"Output/Values": "probe = at(u, t, 0)"}, "`probe` is not finite"),
    ({"Output/Values": "a = front(u, 0, 0, 1, 0); b = at(u, a, 0); c = log(1 - t); d = c"}, "is not finite"),
])
def test_what_an_input_says_in_vain_gets_one_note(solve, settings, note):
    assert solve(DECAY, settings).out.count(note) == 1
