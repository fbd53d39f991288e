"""A write that fails names its file, and leaves the last checkpoint good."""

from resource import RLIMIT_FSIZE

import pytest

from small_runs import (DECAY, RESUME, SPINODAL, assert_one_error, assert_same_statistics, contents,
                        run_limited, write)


@pytest.mark.parametrize("text, settings, file", [
    (SPINODAL, {}, "solution-0004.0.vtu"),
    (SPINODAL, {"Output/Snapshots": "false"}, "cells-0.bin"),
    (DECAY, {"Time/Step": 0.001}, "statistics.csv"),
], ids=["snapshot", "checkpoint", "statistics"])
def test_a_file_size_limit(solve, tmp_path, text, settings, file):
    folder = solve(text, {**settings, "Time/End": 0.5}).folder
    checkpoint = contents(folder / "checkpoint")
    room = (folder / "statistics.csv").stat().st_size + 10_000
    failed = run_limited({RLIMIT_FSIZE: room}, write(tmp_path, text), folder, settings, RESUME)
    assert failed.status == 1
    assert_one_error(failed, "cannot write", file, "File too large")
    assert failed.summary["status"] == "failed"
    assert contents(folder / "checkpoint") == checkpoint
    assert not list(folder.rglob("*.partial"))
    rows = (folder / "statistics.csv").read_text()

    assert_same_statistics(solve(text, settings, folder, flags=RESUME), solve(text, settings))
    assert rows.endswith("\n"), "the failure left half a row"


def test_a_write_that_fails_on_one_rank_stops_all(solve):
    folder = solve(SPINODAL, {"Time/End": 0.5}, ranks=2).folder
    checkpoint = contents(folder / "checkpoint")
    # A resumed run clears its own leftovers, but cannot remove a folder that holds something.
    (folder / "solution-0004.1.vtu.partial" / "kept").mkdir(parents=True)
    failed = solve(SPINODAL, {}, folder, flags=RESUME, ranks=2, status=1)
    assert_one_error(failed, str(folder))
    assert contents(folder / "checkpoint") == checkpoint
