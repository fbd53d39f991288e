"""Checkpoints of release 1.0.0 resume, and read as doc/checkpoint-format.md describes them."""

import json
import shutil
import zlib

import numpy as np
import pytest

from phasefield_runs import ROOT, read_table
from small_runs import RESUME, generations

STORED = ROOT / "tests" / "checkpoints" / "format-1"


def wave(x, time):
    return np.tanh((x - 3) / 0.7 - 0.5 * time)


@pytest.mark.parametrize("ranks", [1, 3])
def test_it_resumes_to_the_exact_solution(solve, tmp_path, ranks):
    folder = shutil.copytree(STORED, tmp_path / "run")
    # A run that started afresh would now miss the wave.
    settings = {"Time/End": 6, "Field phi/Initial condition": 0}
    resumed = solve(STORED / "input.prm", settings, folder, flags=RESUME, ranks=ranks)
    assert "Resuming at t = 2" in resumed.out and "restarts" not in resumed.out
    # The front moves at 0.35, from x = 3 to 5.1. The mass is the area to its right less that to its left.
    assert resumed.last("mass_phi") == pytest.approx(2 * (8.9 - 5.1), rel=0.01)
    assert resumed.last("error_phi") < 0.05


def test_the_documented_layout_gives_the_wave():
    (generation,) = generations(STORED)
    first_line, rest = (generation / "manifest.json").read_bytes().split(b"\n", 1)
    manifest = json.loads(first_line + rest)
    assert int(manifest["crc32"], 16) == zlib.crc32(rest)
    assert (manifest["format_version"], len(manifest["parts"])) == (1, 2)
    times = manifest["run"]["times"]
    nodes = (1 + np.array([-1, -5**-0.5, 5**-0.5, 1])) / 2
    levels = []
    for number, part in enumerate(manifest["parts"]):
        content = (generation / f"cells-{number}.bin").read_bytes()
        assert zlib.crc32(content) == part["crc32"]
        keys = np.frombuffer(content, "<u4, <u4, <u8", part["cells"])
        values = np.frombuffer(content, "<f8", offset=keys.nbytes).reshape(len(keys), len(times), 4, 4)
        for (coarse_cell, level, path), cell in zip(keys.tolist(), values):
            x = 2 * (coarse_cell + ((path & 1) + nodes) / 2**level)
            assert np.abs(cell - wave(x, np.reshape(times, (-1, 1, 1)))).max() < 0.05
            levels.append(level)
    assert set(levels) == {0, 1}
    assert sum(4.0**-level for level in levels) == 7


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("name", ["uniform", "adaptive", "triangles", "tetrahedra"])
def test_a_run_of_the_first_release_goes_on_as_it_did_there(solve, tmp_path, name, ranks):
    """Release 1.0.0 wrote each on two ranks. `continued.csv` is the last row of its own resumed run."""
    stored = ROOT / "tests" / "checkpoints" / "release-1.0.0" / name
    folder = shutil.copytree(stored, tmp_path / "run")
    settings = {"Time/End": 0.2, "Field c/Initial condition": 0}
    resumed = solve(stored / "input.prm", settings, folder, flags=RESUME, ranks=ranks)
    assert "Resuming at t = 0.1" in resumed.out and "restarts" not in resumed.out
    # Where a coarse face meets finer cells across a periodic side, 1.0.0 also counted its nodes' images.
    counts_that_differ = {"iterations", "unknowns"} if name == "adaptive" else {"iterations"}
    for column, (expected,) in read_table(stored / "continued.csv").items():
        if column not in counts_that_differ:
            assert resumed.last(column) == pytest.approx(expected, rel=1e-7, abs=1e-10), column


def test_a_change_of_the_equations_is_seen_in_a_checkpoint_of_the_first_release(solve, tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "run")
    resumed = solve(STORED / "input.prm", {"Time/End": 3, "Field phi/Mobility": 2}, folder, flags=RESUME)
    assert "restarts" in resumed.out
