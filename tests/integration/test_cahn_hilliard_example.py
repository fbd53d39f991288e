"""example/cahn_hilliard.cc against the program. The test example/advection builds it."""

import pytest

from phasefield_runs import PROGRAM, ROOT, execute, launcher, run, run_example

EXAMPLE = PROGRAM.parent / "tests" / "example" / "build" / "cahn_hilliard"
# The phases have separated by then. The end is none of the example's own output times.
TIMES = [0, 1, 5, 10, 20, 30]
REFINEMENTS = 5


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """On the same mesh, with steps so short that the difference is the example's error in time."""
    return run(ROOT / "prm" / "pfhub-1b.prm", tmp_path_factory.mktemp("program"), {
        "Mesh/Refinements": REFINEMENTS, "Time/End": TIMES[-1], "Time/Tolerance": 1e-6,
        "Output/Times": ", ".join(map(str, TIMES[1:])), "Output/Snapshots": "false"})


@pytest.fixture(scope="module", params=[1, 3], ids=["1 rank", "3 ranks"])
def example(request):
    return run_example(EXAMPLE, TIMES[-1], REFINEMENTS, ranks=request.param)


def test_free_energy_is_the_programs(example, program):
    assert list(example["time"]) == TIMES
    expected = [program.at(time, "free_energy") for time in TIMES]
    # Before the first step, only another discretization could make a difference.
    assert example["free_energy"][0] == pytest.approx(expected[0], rel=1e-11)
    assert example["free_energy"] == pytest.approx(expected, rel=1e-3)


def test_mass_is_conserved(example, program):
    assert example["mass"] == pytest.approx(program.at(0, "mass_c"), rel=1e-11)


def test_cost(example):
    assert example["steps"][-1] <= 60
    assert example["iterations"][-1] <= 6 * example["steps"][-1]


@pytest.mark.parametrize("arguments", ["0", "nan", "10s", "1 1", "1 11", "1 2.5", "1 2 3"])
def test_bad_arguments_are_refused(arguments):
    done = execute([*launcher(1, EXAMPLE), *arguments.split()], ranks=1, status=2, timeout=60)
    assert done.stdout == ""
    assert done.stderr.startswith("Usage: ")
