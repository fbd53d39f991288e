"""On two ranks, each kind of failure gives one message and the right exit status."""

import numpy as np
import pytest

from basics import SMALL, only_error
from checks import point_values, series


@pytest.mark.parametrize("right, wrong, words", [
    ("Refinements ", "Refinments ", [".prm:13", "Refinments", "Refinements"]),
    ("mean + wave", "mean + wav", [".prm:8", "Initial condition", "unknown symbol", "did you mean"]),
    ("subsection Time", "include absent.prm\nsubsection Time", [".prm:15", "absent.prm"]),
    ("mean + wave", "data\n  set Initial data = absent.png", [".prm:9", "absent.png"])])
def test_bad_input(solve, right, wrong, words):
    result = solve(SMALL.replace(right, wrong), ranks=2, status=2)
    message = only_error(result.err)
    assert all(word in message for word in words), message
    assert not result.folder.exists()


def test_missing_input(solve, tmp_path):
    assert "absent.prm" in only_error(solve(tmp_path / "absent.prm", ranks=2, status=2).err)


def test_blow_up_of_the_equation(solve):
    """c' = c^2 from 1 ends at t = 1."""
    result = solve(SMALL, {"Field c/Equation": "Allen-Cahn", "Model/Free energy": "-c^3 / 3",
                           "Field c/Initial condition": "1 + wave / 1000"}, ranks=2, status=1)
    message = only_error(result.err)
    assert "after t = " in message and "(c was between" in message and "bounded below" in message
    assert result.summary["status"] == "failed"
    assert result.last("time") == pytest.approx(1, abs=0.01)
    time, file = series(result.folder)[-1]
    assert time == result.last("time") and np.all(np.isfinite(point_values(file, "c")[1]))


@pytest.mark.parametrize("method", ["multigrid", "amg"])
def test_unconverged_solve_fails(solve, method):
    result = solve(SMALL, {"Solver/Maximum iterations": 1, "Solver/Tolerance": 1e-12, "Time/Step": 0.1,
                           "Time/Order": 1, "Solver/Method": method}, ranks=2, status=1)
    assert "Solver/Maximum iterations" in only_error(result.err)
    assert result.summary["status"] == "failed"


def test_adaptive_steps_do_not_hide_an_unconverged_solve(solve):
    result = solve(SMALL, {"Solver/Maximum iterations": 1, "Solver/Tolerance": 1e-12,
                           "Solver/Method": "multigrid"}, ranks=2, status=1)
    assert "Solver/Maximum iterations" in only_error(result.err)
