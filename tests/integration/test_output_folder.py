"""Only the program's own files are ever moved or replaced."""

import os

import pytest

from phasefield_runs import ENVIRONMENT
from small_runs import DECAY, RESUME, assert_listed_once, assert_one_error, contents, generations, write

OTHER_VTK = '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1">\n</VTKFile>\n'


def test_parents_are_made(solve, tmp_path):
    assert solve(DECAY, {}, tmp_path / "a" / "b" / "c").last("time") == 1


def test_an_unusable_folder_fails_before_the_first_step(solve, tmp_path):
    folders = [write(tmp_path, "a file", "taken") / "run"]
    if os.geteuid() != 0:
        folders.append(tmp_path / "read-only")
        folders[-1].mkdir(0o555)
    for folder in folders:
        refused = solve(DECAY, {}, folder, ranks=2, status=2)
        assert_one_error(refused, str(folder), "--output")
        assert "Scheme" not in refused.out


def test_checking_writes_nothing(solve):
    assert not solve(DECAY, flags=["--check"]).folder.exists()


def test_a_single_rank_needs_no_temporary_folder(solve, tmp_path, monkeypatch):
    # Runs side by side would share Open MPI's, and remove it under each other.
    monkeypatch.setitem(ENVIRONMENT, "TMPDIR", str(write(tmp_path, "a file", "taken") / "tmp"))
    assert solve(DECAY).last("time") == 1


def test_earlier_runs_move_aside_whole(solve):
    folder = solve(DECAY, {"Time/End": 2}).folder
    first = contents(folder)
    solve(DECAY, {}, folder)
    assert_listed_once(solve(DECAY, {}, folder), [0, 0.5, 1])
    assert contents(folder / "previous-1") == first
    assert (folder / "previous-2" / "statistics.csv").exists()


@pytest.mark.parametrize("flags", [[], ["--overwrite"], RESUME], ids=["again", "overwrite", "resume"])
def test_the_users_files_stay(solve, flags):
    folder = solve(DECAY).folder
    own = {folder / "notes.txt": "notes", folder / "draft.partial": "draft", folder / "input.prm": DECAY,
           folder / "solution-0007.vtu": OTHER_VTK, folder / "solution-final.pvtu": OTHER_VTK,
           folder / "checkpoint" / "README": "keep"}
    for file, text in own.items():
        file.write_text(text)
    result = solve(folder / "input.prm", {"Time/End": 1.5}, folder, flags=flags)
    assert result.last("time") == 1.5
    assert {file: file.read_text() for file in own if file.exists()} == own
    assert (folder / "previous-1").exists() == (flags == [])


def test_overwriting_leaves_nothing_of_a_longer_run(solve):
    folder = solve(DECAY, {"Time/End": 3}).folder
    assert_listed_once(solve(DECAY, {}, folder, flags=["--overwrite"]), [0, 0.5, 1])
    assert len(generations(folder)) == 1


@pytest.mark.parametrize("name, text", [
    ("statistics.csv", "day,rain\n1,2\n"),
    ("parameters.prm", DECAY),
    ("summary.json", "{}"),
    ("checkpoint", "a file"),
    ("solution-0001.pvtu", OTHER_VTK),
], ids=lambda value: value[:14])
def test_a_foreign_file_with_one_of_our_names_is_not_replaced(solve, tmp_path, name, text):
    folder = tmp_path / "run"
    folder.mkdir()
    write(folder, text, name)
    assert_one_error(solve(DECAY, {}, folder, flags=["--overwrite"], status=2), name, "--output")
    assert contents(folder) == {name: text.encode()}
