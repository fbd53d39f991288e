"""Input past a limit is refused with little memory and processor time."""

from resource import RLIMIT_AS, RLIMIT_CPU

import pytest

from small_runs import DECAY, assert_one_error, run_limited, write

# The libraries alone take over a gigabyte of address space.
LIMITS = {RLIMIT_AS: 3 << 30, RLIMIT_CPU: 60}


def with_energy(formula, definitions=""):
    return DECAY.replace("phi^2 / 2", f"{formula}\n  set Definitions = {definitions}")


def chain(length, link):
    return "; ".join(["d0 = phi"] + [f"d{k + 1} = " + link.format(f"d{k}") for k in range(length)])


TEXTS = {
    "file size": (lambda: DECAY + "#" * (9 << 20), "8 MiB"),
    "formula length": (lambda: with_energy("phi" + " + phi" * 200_000), "Free energy"),
    "parentheses": (lambda: with_energy("(" * 100_000 + "phi" + ")" * 100_000), "nested"),
    "signs": (lambda: with_energy("-" * 100_000 + "phi" + "^phi" * 100_000), "Free energy"),
    "definitions": (lambda: with_energy("d20000", chain(20_000, "sin({})")), "Definitions"),
    "include cycle": (lambda: "include input.prm\n", "includes itself"),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_a_text_past_a_limit(tmp_path, kind):
    text, cause = TEXTS[kind]
    refused = run_limited(LIMITS, write(tmp_path, text()), tmp_path / "run")
    assert refused.status == 2
    assert_one_error(refused, cause)
    assert len(refused.err) < 1000


@pytest.mark.parametrize("depth, width, cause", [(20, 1, "16 deep"), (12, 10, "1000 files")])
def test_includes_that_nest_or_multiply(tmp_path, depth, width, cause):
    for level in range(depth):
        write(tmp_path, f"include {level + 1}.prm\n" * width, f"{level}.prm")
    write(tmp_path, "", f"{depth}.prm")
    refused = run_limited(LIMITS, tmp_path / "0.prm", tmp_path / "run")
    assert refused.status == 2
    assert_one_error(refused, cause)


@pytest.mark.parametrize("settings, cause", [
    ({"Mesh/Refinements": 30}, "GB of memory"),
    ({"Mesh/Refinements": 12}, "GB of memory"),
    ({"Mesh/Cells": "100000, 100000"}, "Mesh/Cells"),
    ({"Mesh/Cells": "2000, 2000", "Mesh/Refinements": 0}, "Mesh/Cells"),
    ({"Adaptivity/Extra refinements": 30}, "Extra refinements"),
    ({"Output/Interval": 1e-12}, "outputs"),
    ({"Time/Step": 1e-300}, "Time/Step"),
], ids=str)
def test_a_size_past_a_limit(tmp_path, settings, cause):
    refused = run_limited(LIMITS, write(tmp_path, DECAY), tmp_path / "run", settings)
    assert refused.status == 2, refused.err
    assert_one_error(refused, cause)
    assert not refused.folder.exists()


def test_definitions_that_double_are_not_expanded(tmp_path):
    # Written out, the energy would have 2^100 terms, though it is only phi^2 / 2.
    text = with_energy("d100^2 / 2", chain(100, "max({0}, {0} - 1)"))
    result = run_limited(LIMITS, write(tmp_path, text), tmp_path / "run")
    assert result.status == 0, result.err
    assert result.last("mass_phi") == pytest.approx(0.36788, rel=1e-2)
