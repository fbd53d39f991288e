"""Input as people type and save it gives the clean file's result, or a message that names the cause."""

import math

import pytest

from phasefield_runs import run
from small_runs import DECAY, SPINODAL, assert_one_error, write

CLEAN = SPINODAL.replace("End = 1", "End = 0.1").replace("Refinements = 3", "Refinements = 2")


def retyped(*replacements):
    text = CLEAN
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return text


SAME = {
    "Notepad": retyped(("\n", "\r\n")).rstrip().encode("utf-8-sig"),
    "UTF-16": retyped(("\n", "\r\n")).encode("utf-16"),
    "Latin-1": ("# Décomposition à 300 °C, en µm\n" + CLEAN).encode("latin-1"),
    "pasted": retyped(("  set ", "\tset\t"), (" = ", "\u00a0=\u00a0"), (" - ", " \u2212 ")).encode(),
    "letter case": retyped(("Free energy", "FREE ENERGY"), ("Cahn-Hilliard", "cahn-hilliard"),
                           ("subsection Time", "Subsection time")).encode(),
    "Fortran": retyped(("^", "**"), ("coefficient = 0.01", "coefficient = 1.0d-2")).encode(),
    "separators": retyped(("0.25; wave", "0.25; \\  \n wave"), ("(2*pi*y)", "(2*pi*y);"),
                          ("Fields = c", "Fields = c,"), ("0.75", "0.75,")).encode(),
}


@pytest.fixture(scope="module")
def clean_rows(tmp_path_factory):
    top = tmp_path_factory.mktemp("clean")
    return (run(write(top, CLEAN), top / "output").folder / "statistics.csv").read_text()


@pytest.mark.parametrize("form", SAME)
def test_the_same_result(solve, tmp_path, clean_rows, form):
    (tmp_path / "typed.prm").write_bytes(SAME[form])
    assert (solve(tmp_path / "typed.prm").folder / "statistics.csv").read_text() == clean_rows


def test_paths_with_spaces_and_accents(solve, tmp_path, clean_rows):
    folder = tmp_path / "thèse de Zoë"
    folder.mkdir()
    write(folder, CLEAN, "modèle #1.prm")
    first = solve(write(folder, 'include "modèle #1.prm"\n', "essai 1.prm"), {}, folder / "résultats, #1")
    assert (first.folder / "statistics.csv").read_text() == clean_rows
    assert (solve(first.folder / "parameters.prm").folder / "statistics.csv").read_text() == clean_rows


def test_a_fraction_is_a_fraction_in_every_number(solve):
    result = solve(DECAY, {"Time/End": "2/3", "Time/Step": "1/30", "Output/Interval": "1/3",
                           "Mesh/Upper corner": "1/3, 3/2", "Field phi/Mobility": "3/2"})
    assert result.last("time") == 2 / 3
    assert result.last("step_size") == pytest.approx(1 / 30)
    assert result.at(1 / 3, "mass_phi") == pytest.approx(math.exp(-1 / 2) / 2, rel=1e-3)


REAL_KEYS = ["Field phi/Mobility", "Field phi/Gradient coefficient", "Time/End", "Time/Step",
             "Time/Tolerance", "Time/Beta", "Time/Stabilization", "Solver/Tolerance", "Output/Interval",
             "Checkpoint/Interval", "Checkpoint/Wall time limit", "Adaptivity/Strictness"]


@pytest.mark.parametrize("typed, cause", [("0,5", "decimal"), ("2 m", "unit")])
def test_every_number_refuses(solve, typed, cause):
    lines = solve(DECAY, dict.fromkeys(REAL_KEYS, typed), status=2).err.splitlines()
    for key in REAL_KEYS:
        assert [cause in line for line in lines if f"{key}:" in line] == [True], key


def test_all_errors_come_together_and_once(solve):
    text = retyped(("Mobility", "Mobilty"), ("depth * (1", "dept * (1"), ("0.3*wave", "rand()"),
                   ("Degree = 3", "Degree = 3\n  set Degree = 2"), ("= Cahn-Hilliard", "= Cahn-Hiliard"),
                   ("subsection Solver", "subsection Solvers"))
    refused = solve(text, ranks=2, status=2)
    assert refused.out == "" and not refused.folder.exists()
    for line, cure in [(4, "depth"), (7, "Cahn-Hilliard"), (8, "Mobility"), (10, "noise"), (17, "line 16"),
                       (23, "Solver")]:
        (message,) = [message for message in refused.err.splitlines() if f".prm:{line}: " in message]
        assert cure in message


@pytest.mark.parametrize("key, value, name", [
    ("Model/Fields", "phi, x", "x"),
    ("Model/Fields", "phi, mu_phi", "mu_phi"),
    ("Model/Fields", "phi, a<b", "a<b"),
    ("Output/Integrals", "free_energy = phi", "free_energy"),
    ("Output/Integrals", "area = 1; area = 2", "area"),
    ("Output/Integrals", "a,b = phi", "a,b"),
    ("Output/Derived", "phi = 2*phi", "phi"),
])
def test_names_cannot_collide_or_break_a_file(solve, key, value, name):
    refused = solve(DECAY, {key: value}, status=2)
    assert any(key in line and name in line.split(key)[1] for line in refused.err.splitlines())


def test_a_missing_file_is_one_message_on_two_ranks(solve, tmp_path):
    assert_one_error(solve(tmp_path / "absent.prm", ranks=2, status=2), "absent.prm")
    missing = {"Field phi/Initial data": tmp_path / "absent.png", "Field phi/Initial condition": "data"}
    assert_one_error(solve(DECAY, missing, ranks=2, status=2), "absent.png")
