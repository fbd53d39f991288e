"""Errors of the disk are reported as what they are, and what a crash leaves does not block --resume."""

import math
import shutil
import subprocess
from pathlib import Path

import pytest

from checks import point_values, series
from phasefield_runs import ENVIRONMENT, run
from small_runs import DECAY, RESUME, assert_listed_once, assert_one_error, contents, generations, write

LONGER = {"Time/End": 2}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """With checkpoints at t = 0.5 and t = 1."""
    top = tmp_path_factory.mktemp("finished")
    run(write(top, DECAY), top / "output", {"Time/End": 0.5})
    return run(top / "input.prm", top / "output", flags=RESUME)


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished.folder, tmp_path / "copy")


@pytest.fixture(scope="module")
def faulty_disk(tmp_path_factory):
    library = tmp_path_factory.mktemp("faulty-disk") / "faulty_disk.so"
    source = Path(__file__).with_name("faulty_disk.cc")
    subprocess.run(["c++", "-std=c++17", "-shared", "-fPIC", source, "-o", library, "-ldl"], check=True)
    return library


@pytest.fixture
def break_disk(faulty_disk, monkeypatch):
    def fail(call, file):
        for name, value in {"LD_PRELOAD": faulty_disk, "FAULTY_CALL": call, "FAULTY_FILE": file}.items():
            monkeypatch.setitem(ENVIRONMENT, name, str(value))

    return fail


@pytest.mark.parametrize("name, ranks", [("solution-0003.1.vtu", 2), (".partial", 1), ("checkpoint", 1)])
def test_an_error_of_fsync_fails_the_run(solve, folder, break_disk, name, ranks):
    before = contents(folder / "checkpoint")
    break_disk("fsync", name)
    failed = solve(DECAY, LONGER, folder, flags=RESUME, ranks=ranks, status=1)
    assert_one_error(failed, "cannot write", f"{name}: Input/output error")
    assert before.items() <= contents(folder / "checkpoint").items()


@pytest.mark.parametrize("name, ranks", [("manifest.json", 2), ("cells-0.bin", 1), ("statistics.csv", 1)])
def test_a_read_error_is_not_damage(solve, folder, break_disk, name, ranks):
    file = (folder if name == "statistics.csv" else generations(folder)[-1]) / name
    before = contents(folder)
    break_disk("read", file.relative_to(folder))
    failed = solve(DECAY, LONGER, folder, flags=RESUME, ranks=ranks, status=1)
    assert_one_error(failed, f"cannot read {file}: Input/output error")
    assert "damaged" not in failed.err
    assert contents(folder) == before


def zero(file, begin=0, end=None):
    content = bytearray(file.read_bytes())
    content[begin:end] = bytes(len(content[begin:end]))
    file.write_bytes(content)


@pytest.mark.parametrize("has_last_checkpoint, ranks", [(False, 1), (True, 2)])
def test_files_full_of_zeros_are_written_again(solve, finished, folder, has_last_checkpoint, ranks):
    if not has_last_checkpoint:
        shutil.rmtree(generations(folder)[-1])
    for name in ["solution-0002.0.vtu", "solution.pvd", "summary.json", "parameters.prm"]:
        zero(folder / name)
    with open(folder / "statistics.csv", "ab") as rows:
        rows.write(bytes(500))
    resumed = solve(DECAY, {}, folder, flags=RESUME, ranks=ranks)
    assert resumed.err == ""
    assert_listed_once(resumed, [0, 0.5, 1])
    assert point_values(series(folder)[-1][1], "phi")[1] == pytest.approx(math.exp(-1), rel=5e-3)
    assert resumed.statistics["mass_phi"] == pytest.approx(finished.statistics["mass_phi"])
    assert not any(b"\0" in file.read_bytes()[:100] for file in folder.glob("*.*"))


def test_zeros_from_before_the_checkpoint_cost_only_what_they_cover(solve, finished, folder):
    zero(folder / "solution-0001.pvtu")
    zero(folder / "statistics.csv", 0, 512)
    resumed = solve(DECAY, LONGER, folder, flags=RESUME)
    assert "solution-0001.pvtu held only zeros" in resumed.err and "statistics.csv lacks rows" in resumed.err
    assert [time for time, _ in series(folder)] == [0, 1, 1.5, 2]
    assert resumed.at(0.5, "mass_phi") == finished.at(0.5, "mass_phi")
