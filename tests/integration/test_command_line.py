"""The options of the command line, and what becomes of an earlier run's files."""

import re

import pytest

from basics import SMALL, call, only_error
from phasefield_runs import read_table


@pytest.fixture
def prm(tmp_path):
    (tmp_path / "small.prm").write_text(SMALL)
    return tmp_path / "small.prm"


def test_help_names_every_option_once():
    text = call("--help", ranks=2).stdout
    for option in "--set --define --output --check --resume --overwrite --print-parameters --version".split():
        assert len(re.findall(rf"^ +{option}\b", text, re.MULTILINE)) == 1
    assert "scheme" in text


def test_version_is_that_of_the_summary(solve):
    version = solve(SMALL).summary["version"]
    assert re.fullmatch(r"\d+\.\d+\.\d+", version)
    assert call("--version").stdout == f"phasefield {version}\n"


@pytest.mark.parametrize("words, named", [
    ([], "--help"), (["--outptu", "x"], "--outptu"), (["small.prm", "--set", "Time/End"], "Time/End"),
    (["small.prm", "--set", "Time/Ende=1"], "Ende"), (["small.prm", "--define", "maen=1"], "maen")])
def test_bad_usage(prm, words, named):
    assert named in only_error(call(*words, status=2, cwd=prm.parent).stderr)
    assert list(prm.parent.iterdir()) == [prm]


def test_set_overrides_the_file_and_the_defaults(solve):
    """Twice the mobility is the same run at twice the speed."""
    plain = solve(SMALL)
    faster = solve(SMALL, {"time/END": 1, "Field c/Mobility": 2})
    assert faster.last("time") == 1
    assert faster.last("max_c") == pytest.approx(plain.last("max_c"), rel=1e-3)
    assert plain.at(1, "max_c") != pytest.approx(plain.last("max_c"), rel=1e-2)


def test_define_replaces_definitions(solve):
    result = solve(SMALL, flags=["--define", "mean=1/4", "--define", "wave=max(0, mean)"])
    assert result.at(0, "mass_c") == pytest.approx(0.5 * 64, rel=1e-12)


def test_default_folder_is_in_the_working_directory(prm):
    (prm.parent / "work").mkdir()
    text = call(prm, cwd=prm.parent / "work").stdout
    assert (prm.parent / "work" / "small-output" / "solution.pvd").exists()
    assert "small-output/solution.pvd" in text


def test_check_reports_and_writes_nothing(prm):
    text = call(prm, "--check", cwd=prm.parent).stdout
    assert "64 cells" in text and f"{25**2} unknowns" in text
    # The profile of this free energy is tanh(x / sqrt(2)).
    assert float(re.search(r"w = ([\d.]+\d)", text)[1]) == pytest.approx(2**0.5, rel=0.02)
    assert list(prm.parent.iterdir()) == [prm]


def test_earlier_results_move_aside_unless_overwritten(solve, tmp_path):
    folder = tmp_path / "a" / "b"

    def end_of(place):
        return read_table(place / "statistics.csv")["time"][-1]

    solve(SMALL, {"Time/End": 1}, folder)
    (folder / "notes.txt").write_text("mine")
    solve(SMALL, {"Time/End": 2}, folder)
    assert "previous-2" in solve(SMALL, {"Time/End": 3}, folder).out
    solve(SMALL, {"Time/End": 4, "Output/Interval": 4}, folder, flags=["--overwrite"])

    assert [end_of(place) for place in (*sorted(folder.glob("previous-*")), folder)] == [1, 2, 4]
    assert len(list((folder / "previous-1").glob("*.pvtu"))) == 21
    assert len(list(folder.glob("*.pvtu"))) == 2
    assert (folder / "notes.txt").read_text() == "mine"


def test_bad_input_leaves_earlier_results(solve):
    first = solve(SMALL)
    before = (first.folder / "statistics.csv").read_text()
    solve(SMALL, {"Field c/Initial condition": "log(x - 1)"}, first.folder, flags=["--overwrite"], status=2)
    assert (first.folder / "statistics.csv").read_text() == before


def test_printed_parameters_are_the_defaults(solve):
    required = {"Model/Free energy": "(1 - phi^2)^2", "Field phi/Equation": "Allen-Cahn", "Time/End": 1,
                "Field phi/Initial condition": "x - y/2", "Mesh/Lower corner": "0, 0",
                "Mesh/Upper corner": "1, 1"}
    printed = solve(call("--print-parameters").stdout, required)
    empty = solve("# Only the defaults.\n", required)
    assert (printed.folder / "statistics.csv").read_text() == (empty.folder / "statistics.csv").read_text()
