"""A signal or the wall time limit ends the run with a checkpoint, from which it goes on unharmed."""

import json
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

from phasefield_runs import ENVIRONMENT, Result, command
from small_runs import DECAY, RESUME, assert_one_error, assert_same_statistics, generations, write

# The source keeps every row different, so that a lost or repeated step shows.
ENDLESS = {"Time/End": 1e7, "Time/Step": 0.125, "Field phi/Source": "cos(t)", "Output/Interval": 1e6,
           "Field phi/Initial condition": "1 + x", "Solver/Tolerance": 1e-12}


@contextmanager
def running(tmp_path, settings, ranks=1):
    """Yields the process once it has written 50 rows."""
    words = command(write(tmp_path, DECAY), tmp_path / "run", {**ENDLESS, **settings}, ranks=ranks)
    rows = tmp_path / "run" / "statistics.csv"
    with subprocess.Popen(words, env=ENVIRONMENT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as process:
        try:
            deadline = time.monotonic() + 600
            while not rows.exists() or rows.read_text().count("\n") < 50:
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.01)
            yield process
        finally:
            process.terminate()


def interrupt(tmp_path, number, settings, ranks):
    with running(tmp_path, settings, ranks) as process:
        process.send_signal(number)
        out, err = process.communicate(timeout=600)
    return Result(tmp_path / "run", process.returncode, out, err)


def assert_goes_on(solve, stopped):
    manifests = (stopped.folder / "checkpoint").glob("generation-*[0-9]/manifest.json")
    reached = json.loads(max(manifests).read_text())["run"]["written_until"]
    settings = {**ENDLESS, "Time/End": int(reached) + 2}
    resumed = solve(DECAY, settings, stopped.folder, flags=RESUME)
    assert "Resuming" in resumed.out and "damaged" not in resumed.err
    assert_same_statistics(resumed, solve(DECAY, settings), 1e-6)


@pytest.mark.parametrize("name, ranks", [("SIGTERM", 1), ("SIGINT", 1), ("SIGUSR1", 1), ("SIGUSR1", 2)])
def test_a_signal_stops_with_a_checkpoint(solve, tmp_path, name, ranks):
    stopped = interrupt(tmp_path, signal.Signals[name], {}, ranks)
    assert stopped.status == 3
    assert (stopped.summary["status"], stopped.summary["stop_reason"]) == ("stopped", name)
    assert stopped.out.count(f"Stopped by {name}") == 1
    assert len(generations(stopped.folder)) == 1
    assert_goes_on(solve, stopped)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_mpirun_cutting_the_ranks_short_harms_no_checkpoint(solve, tmp_path, name):
    assert_goes_on(solve, interrupt(tmp_path, signal.Signals[name], {"Checkpoint/Interval": 0}, ranks=2))


def test_the_wall_time_limit_stops_every_rank(solve):
    stopped = solve(DECAY, {**ENDLESS, "Checkpoint/Wall time limit": 1}, ranks=2, status=3)
    assert stopped.summary["status"] == "stopped"
    assert stopped.out.count("Stopped by the wall time limit") == 1
    assert_goes_on(solve, stopped)


def test_a_second_run_cannot_enter_a_busy_folder(solve, tmp_path):
    with running(tmp_path, {}) as process:
        process.send_signal(signal.SIGSTOP)
        try:
            second = solve(DECAY, {}, tmp_path / "run", flags=["--overwrite"], status=2)
        finally:
            process.send_signal(signal.SIGCONT)
    assert_one_error(second, "another run")
    assert process.returncode == 3
