"""A damaged checkpoint gives way to the one before it, or is refused."""

import shutil
import zlib

import pytest

from phasefield_runs import run
from small_runs import (RESUME, SPINODAL, assert_listed_once, assert_one_error, assert_same_statistics,
                        contents, generations, write)

FILES = ["manifest.json", "cells-0.bin", "cells-1.bin"]


def truncate(file):
    file.write_bytes(file.read_bytes()[:file.stat().st_size // 2])


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


def delete(file):
    file.unlink()


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """A finished run of two ranks, with checkpoints at t = 0.5 and t = 1."""
    top = tmp_path_factory.mktemp("whole")
    prm = write(top, SPINODAL)
    run(prm, top / "output", {"Time/End": 0.5}, ranks=2)
    return run(prm, top / "output", flags=RESUME, ranks=2)


@pytest.fixture
def folder(whole, tmp_path):
    return shutil.copytree(whole.folder, tmp_path / "copy")


@pytest.mark.parametrize("damage", [truncate, flip_a_bit, delete])
@pytest.mark.parametrize("name", FILES)
def test_the_one_before_takes_over(solve, whole, folder, name, damage):
    file = generations(folder)[-1] / name
    damage(file)
    ranks = 2 if (name, damage) == ("cells-1.bin", flip_a_bit) else 1
    resumed = solve(SPINODAL, {}, folder, flags=RESUME, ranks=ranks)
    assert resumed.err.count(str(file)) == 1
    assert "Resuming at t = 0.5" in resumed.out
    assert_same_statistics(resumed, whole)
    assert_listed_once(resumed, [0, 0.01, 0.25, 0.5, 0.75, 1])
    assert len(generations(folder)) == 2 and not file.parent.exists()


def test_with_both_damaged_nothing_is_touched(solve, folder):
    older, newer = generations(folder)
    truncate(older / "manifest.json")
    flip_a_bit(newer / "cells-1.bin")
    before = contents(folder)
    refused = solve(SPINODAL, {}, folder, flags=RESUME, ranks=2, status=2)
    assert_one_error(refused, str(older / "manifest.json"), str(newer / "cells-1.bin"))
    assert contents(folder) == before


def test_what_a_kill_leaves_half_written_is_cleared(solve, whole, folder):
    newest = generations(folder)[-1]
    truncate(newest.rename(newest.with_suffix(".partial")) / "cells-0.bin")
    (folder / "solution-0006.1.vtu.partial").write_text("<?xml")
    with open(folder / "statistics.csv", "a") as rows:
        rows.write("99,0.")
    resumed = solve(SPINODAL, {}, folder, flags=RESUME)
    assert_same_statistics(resumed, whole)
    assert not list(folder.rglob("*.partial"))


@pytest.mark.parametrize("is_finished, flags", [(False, RESUME), (False, []), (True, RESUME)],
                         ids=["no checkpoint yet", "a new run", "nothing left to do"])
def test_any_next_run_clears_half_written_files(solve, whole, tmp_path, is_finished, flags):
    folder = shutil.copytree(whole.folder, tmp_path / "killed")
    older, newer = generations(folder)
    older.rename(older.with_suffix(".partial"))
    if not is_finished:
        shutil.rmtree(newer)
    (folder / "solution-0006.1.vtu.partial").write_text("<?xml")
    assert_same_statistics(solve(SPINODAL, {}, folder, flags=flags), whole)
    assert not list(folder.rglob("*.partial"))
    assert (folder / "previous-1" / "statistics.csv").exists() != is_finished


def test_a_later_format_is_refused(solve, folder):
    manifest = generations(folder)[-1] / "manifest.json"
    rest = manifest.read_bytes().split(b"\n", 1)[1].replace(b'"format_version": 1', b'"format_version": 99')
    manifest.write_bytes(b'{"crc32": "%08x",\n' % zlib.crc32(rest) + rest)
    assert_one_error(solve(SPINODAL, {}, folder, flags=RESUME, status=2), "format 99", "newer phasefield")
