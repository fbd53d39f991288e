"""A short version of scripts/property-test, and tests of its reference solver and its verdict."""

import math

import pytest

from phasefield_trust.model import ALLEN_CAHN, CAHN_HILLIARD, Field, Model
from phasefield_trust.random_models import KINDS
from phasefield_trust.reference import reference
from phasefield_trust.solver import Unsolved
from phasefield_trust.trial import Trial, hold, prepare
from phasefield_trust.verdict import Band, discrepancy, judge

MIXING = "c * log(c) + (1 - c) * log(1 - c)"
DOUBLE_WELL = "(1 - phi^2)^2 / 4"


def values(model):
    return {(band.column, band.time): band.low for band in reference(model, time_shift=0)}


def relaxing(mobility="1", cells=8):
    phi = Field("phi", ALLEN_CAHN, "0.02 + 0.1 * cos(pi * x / 12)", mobility)
    return Model(DOUBLE_WELL, [phi], 12, cells, [1, 3, 6], width=1.4)


@pytest.mark.parametrize("seed", range(len(KINDS)), ids=[kind.__name__ for kind in KINDS])
def test_a_random_model_is_right_or_warns(seed):
    trial = prepare(seed)
    verdict = hold(trial, seconds=120)
    assert verdict.word in ("right", "warned"), f"{verdict}\n{trial.model.text()}"


def test_the_reference_meets_a_decaying_wave():
    c = Field("c", CAHN_HILLIARD, "cos(x)", mobility="0.5", kappa=2)
    found = values(Model("c^2 / 2", [c], math.pi, 1, [1], width=0.5))
    amplitude = math.exp(-1.5)
    assert found["max_c", 1] == pytest.approx(amplitude, rel=1e-4)
    assert found["moment_c", 1] == pytest.approx(-4 * amplitude, rel=1e-4)
    assert found["free_energy", 1] == pytest.approx(0.75 * (math.pi * amplitude)**2, rel=1e-4)


def test_the_reference_meets_a_travelling_front_between_dirichlet_walls():
    def front(x):
        return f"tanh(({x} - 2 - 0.3 * sqrt(2) * t) / sqrt(2))"

    phi = Field("phi", ALLEN_CAHN, "tanh((x - 2) / sqrt(2))",
                dirichlet={"left": front(0), "right": front(8)})
    found = values(Model(DOUBLE_WELL + " + 0.3 * (phi - phi^3 / 3)", [phi], 8, 8, [10], width=1.4))
    w, place = math.sqrt(2), 2 + 3 * math.sqrt(2)
    mass = w * math.log(math.cosh((8 - place) / w) / math.cosh(place / w))
    assert found["mass_phi", 10] == pytest.approx(mass, rel=1e-4)


KNOWN = {
    "cooling": (
        Model("(1 - 3 * t / 1000) * phi^2 / 2 + phi^4 / 4 - 1e-9 * phi",
              [Field("phi", ALLEN_CAHN, "0.1", detail=1e-9)], 4, 4, [450, 1000]),
        {("min_phi", 450): 0.587790, ("min_phi", 1000): 1.413948}),
    "cooled blend": (
        Model(MIXING + " + (1.5 + 1.5 * t / 20000) * c * (1 - c) - 1e-9 * c * cos(pi * x / 10)",
              [Field("c", CAHN_HILLIARD, "0.5 + 0.05 * cos(pi * x / 10)", bounds=(0, 1), base=0.5,
                     detail=1e-9)], 10, 20, [10000, 20000]),
        {("max_c", 10000): 0.770200, ("max_c", 20000): 0.929268, ("free_energy", 20000): -0.147571}),
    "peak of mobility": (
        Model("phi^2 / 2",
              [Field("phi", ALLEN_CAHN, "0.1 * (1 + cos(pi * x / 4))", "0.07 * exp(-((t - 700) / 10)^2)")],
              4, 4, [1000], switches=[650, 750]),
        {("mass_phi", 1000): 0.115670}),
    "long chains": (
        Model(f"({MIXING}) / 1000 + 0.008 * c * (1 - c)",
              [Field("c", CAHN_HILLIARD, "0.5 + 0.1 * cos(pi * x / 5)", "c * (1 - c)", 0.008 / 3,
                     bounds=(0, 1), detail=1e-4)], 5, 40, [1e5], width=0.2),
        {("min_c", 1e5): 3.372e-4}),
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_reference_meets_values_computed_elsewhere(name):
    model, expected = KNOWN[name]
    found = values(model)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3)


def test_an_answer_that_rounding_decides_has_no_reference():
    c = Field("c", CAHN_HILLIARD, "0.5", bounds=(0, 1), base=0.5, detail=1e-11)
    with pytest.raises(Unsolved):
        reference(Model(MIXING + " + 3 * c * (1 - c)", [c], 4, 4, [50]))


def test_a_mobility_that_is_a_tenth_off_is_wrong():
    bands = reference(relaxing())
    assert hold(Trial(relaxing(), bands, [])).word == "right"
    assert hold(Trial(relaxing(mobility="1.1"), bands, [])).word == "wrong"


def test_a_warning_an_error_and_a_time_limit_are_told_apart(solve):
    model = relaxing()
    bands = reference(model)
    assert judge(model, bands, solve(relaxing(cells=2).text())).word == "warned"
    assert judge(model, bands, solve(relaxing(mobility="-1").text(), status=2)).word == "stopped"
    assert hold(Trial(model, bands, []), seconds=1e-3).word == "hung"


def test_a_dilute_phase_is_judged_relatively():
    model = KNOWN["long chains"][0]
    band = Band("min_c", 1, 1e-6, 1e-6, scale=1)
    assert discrepancy(model, band, 1.05e-6) < 1 < discrepancy(model, band, 1.2e-6)
    assert discrepancy(model, band, math.nan) > 1
