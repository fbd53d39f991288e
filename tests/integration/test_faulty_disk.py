"""Errors of the disk are reported as what they are, and what a crash leaves does not block --resume."""

import shutil
import subprocess
from pathlib import Path

import pytest

from phasefield_runs import ENVIRONMENT, run
from small_runs import DECAY, RESUME, assert_one_error, contents, generations, write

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
