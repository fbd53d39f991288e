"""The kinds of random model. Each seed has one kind, so consecutive seeds cover them all."""

import math
from typing import Callable

from . import materials
from .materials import Chance, Material, Well, rounded
from .model import ALLEN_CAHN, CAHN_HILLIARD, Field, Model


def material(chance: Chance, well: Well, equation: str = "", widths: float = 0) -> Material:
    return Material(chance, well, equation or chance.choice([ALLEN_CAHN, CAHN_HILLIARD]),
                    widths or chance.uniform(12, 36))


def outputs(chance: Chance, end: float, early: bool) -> list[float]:
    """Without a schedule, most happens early."""
    spans = [(0.01, 0.04), (0.06, 0.15), (0.25, 0.6)] if early else [(0.15, 0.35), (0.4, 0.6), (0.65, 0.9)]
    return [rounded(chance.uniform(*span) * end) for span in spans] + [rounded(end)]


def model_of(m: Material, start: str, taus: float, early: bool = False) -> Model:
    m.field.start = start
    times = outputs(m.chance, taus * m.tau, early)
    return Model(m.energy, [m.field], m.length, 0, times, width=m.width,
                 kind=f"{m.well.label}/{'AC' if m.field.equation == ALLEN_CAHN else 'CH'}",
                 settled=min(m.tau, times[0]) if m.has_jump else 0)


def heat(m: Material, model: Model, schedule: str) -> None:
    """Lowers chi, or raises Landau's first coefficient. The well is convex where `schedule` exceeds 1."""
    model.definitions["heat"] = schedule
    model.energy += f" + heat * {m.stiffness} * ({m.well.name} - {rounded(m.well.middle)})^2 / 2"


def pulse(chance: Chance, model: Model, duration: float) -> str:
    """A schedule of height 1 whose integral is about `duration`."""
    begin = chance.between(0.1 * model.times[-1], 0.8 * model.times[-1])
    end = float(f"{begin + duration:.8g}")
    shape = chance.choice(["box", "Gaussian", "window"])
    if shape == "box":
        model.switches += [begin, end]
        return f"if((t > {begin}) && (t < {end}), 1, 0)"
    model.switches += [begin - 3 * duration, begin, end, end + 3 * duration]
    if shape == "Gaussian":
        return f"exp(-((t - {begin}) / {rounded(duration / math.sqrt(math.pi))})^2)"
    edge = rounded(chance.uniform(0.05, 0.3) * duration)
    return f"(tanh((t - {begin}) / {edge}) - tanh((t - {end}) / {edge})) / 2"


def spinodal(chance: Chance) -> Model:
    m = material(chance, materials.polynomial(chance), CAHN_HILLIARD)
    return model_of(m, m.any_start(), chance.decades(30, 3000), early=True)


def ordering(chance: Chance) -> Model:
    m = material(chance, materials.any_well(chance), ALLEN_CAHN)
    return model_of(m, m.any_start(), chance.decades(10, 300), early=True)


def blend(chance: Chance) -> Model:
    well = materials.flory_huggins(chance) if chance.odds(0.7) else materials.regular_solution(chance, 10)
    m = material(chance, well, CAHN_HILLIARD, chance.uniform(8, 18))
    return model_of(m, m.any_start(), chance.decades(50, 5000), early=True)


def film(chance: Chance) -> Model:
    density, unit, tau = materials.units(chance)
    mean, precursor = chance.choice([1.0, rounded(unit / 10)]), chance.between(0.15, 0.4)
    n, k = chance.choice([(2, 8), (2, 3), (3, 4), (2, 5)])
    energy = (f"{density} * (-({mean} / h)^{n} / {n} + "
              f"{precursor}^{k - n} * ({mean} / h)^{k} / {k})")
    instability = (n + 1) - (k + 1) * precursor**(k - n)
    # The contact line is as wide as the precursor's decay length, which is w / 2 for a tanh.
    width = 2 * unit * math.sqrt(precursor**(n + 2) / (k - n))
    length = rounded(chance.uniform(0.9, 1.3) * math.pi * unit * math.sqrt(2 / instability))
    size = rounded(4 * (unit * mean / instability)**2 / density / tau)
    start = f"{mean} + {materials.cosines(chance, length, mean * chance.decades(0.005, 0.3), 3)}"
    h = Field("h", CAHN_HILLIARD, start, f"{size} * (h / {mean})^{chance.choice([2, 3, 3])}",
              rounded(density * (unit / mean)**2), bounds=(0, math.inf), detail=1e-3 * mean)
    return Model(energy, [h], length, 0, outputs(chance, chance.decades(20, 300) * tau, True),
                 kind=f"{n}-{k}/CH", width=rounded(width))


def through_transition(chance: Chance, taus: float, schedule: Callable[[Model], str]) -> Model:
    """The start decays while it is hot, so a weak field decides what grows later."""
    equation = chance.choice([ALLEN_CAHN, CAHN_HILLIARD])
    well = materials.regular_solution(chance) if chance.odds(0.35) else materials.quartic(chance)
    m = material(chance, well, equation, chance.uniform(6, 14))
    seed = chance.decades(1e-9, 1e-4)
    m.field.base, m.field.detail = rounded(well.middle), rounded(min(seed * well.half, m.field.detail))
    model = model_of(m, m.waves(well.middle, chance.decades(0.01, 0.3)), taus)
    heat(m, model, schedule(model))
    shape = materials.cosines(chance, m.length, 0.7, 2) + (" + 1" if equation == ALLEN_CAHN else "")
    model.energy += f" - {rounded(seed * m.stiffness * well.half)} * {well.name} * ({shape})"
    return model


def cooling(chance: Chance) -> Model:
    return through_transition(chance, chance.decades(300, 2e4),
                              lambda model: f"{chance.between(1.3, 2.5)} * (1 - t / {model.times[-1]})")


def quench(chance: Chance) -> Model:
    def schedule(model: Model) -> str:
        model.switches.append(rounded(chance.uniform(0.1, 0.7) * model.times[-1]))
        return f"if(t > {model.switches[0]}, 0, {chance.between(1.2, 2.5)})"

    return through_transition(chance, chance.decades(60, 5000), schedule)


def dose(chance: Chance) -> Model:
    m = material(chance, materials.polynomial(chance))
    start = m.one_phase() if chance.odds(0.5) else m.step(jump=False)
    model = model_of(m, start, chance.decades(100, 5000))
    # An Allen-Cahn field forgets a dose that is slower than its own relaxation.
    if m.field.equation == ALLEN_CAHN:
        duration, amount = chance.decades(0.2, 2) * m.tau, chance.uniform(1, 3)
    else:
        duration, amount = chance.decades(1e-3, 3e-2) * model.times[-1], chance.uniform(0.15, 0.6)
    amount *= chance.sign() * m.well.half
    profile = f"1 + {materials.cosines(chance, m.length, 0.8, 3)}"
    m.field.source = f"{rounded(amount / duration)} * ({profile}) * {pulse(chance, model, duration)}"
    return model


def anneal(chance: Chance) -> Model:
    """A pulse of heat, which frees a frozen field or melts its domains."""
    m = material(chance, materials.any_well(chance))
    taus, share = chance.decades(3, 40), chance.decades(2e-3, 5e-2)
    model = model_of(m, m.any_start() if chance.odds(0.3) else m.unstable_start(), taus / share)
    schedule = pulse(chance, model, taus * m.tau)
    # A jump that stays frozen has no finite energy to compare.
    if m.has_jump or chance.odds(0.4):
        heat(m, model, f"{chance.between(0.6, 1.5)} * {schedule}")
    else:
        m.field.mobility += f" * ({chance.decades(1e-8, 1e-3)} + {schedule})"
    return model


def oscillation(chance: Chance) -> Model:
    m = material(chance, materials.polynomial(chance))
    taus, cycles = chance.decades(2, 100), chance.decades(2, 12)
    model = model_of(m, m.any_start(), taus * cycles)
    wave = f"sin(2 * pi * t / {rounded(taus * m.tau)})"
    target = chance.choice(["energy", "mobility", "source"])
    if target == "energy":
        heat(m, model, f"{chance.between(0.1, 0.6)} * (1 + {wave})")
    elif target == "mobility":
        m.field.mobility += f" * exp({chance.between(1, 3)} * ({wave} - 1))"
    else:
        rate = m.well.half / m.tau * chance.uniform(0.1, 0.5)
        if m.field.equation == CAHN_HILLIARD:
            rate *= math.pi / taus
        m.field.source = f"{rounded(rate)} * {wave}"
    return model


def wall(chance: Chance) -> Model:
    m = material(chance, materials.polynomial(chance))
    side, sign = chance.choice(["left", "right"]), chance.sign()
    near = rounded(m.well.middle + sign * m.well.half)
    model = model_of(m, m.waves(near, 0.03), chance.decades(100, 3000))
    end = model.times[-1]
    if m.field.equation == ALLEN_CAHN:
        far = rounded(near - sign * m.well.half * chance.uniform(1, 2))
        switch = rounded(chance.uniform(0.1, 0.7) * end)
        model.switches.append(switch)
        wave = f"sin({rounded(chance.uniform(1, 12) / end)} * t)^2"
        m.field.dirichlet[side] = chance.choice([f"{far}", f"if(t > {switch}, {far}, {near})",
                                                 f"{near} + ({far} - {near}) * {wave}"])
        model.settled = m.tau
    else:
        amount = -sign * m.well.half * m.length * chance.uniform(0.2, 0.9)
        if chance.odds(0.5):
            m.field.flux[side] = f"{rounded(amount / end)}"
        else:
            duration = chance.decades(0.01, 0.1) * end
            m.field.flux[side] = f"{rounded(amount / 3 / duration)} * {pulse(chance, model, duration)}"
    return model


def beam(chance: Chance) -> Model:
    """A source that enters the box late, crosses it, and leaves."""
    m = material(chance, materials.polynomial(chance))
    sign, taus, share = chance.sign(), chance.decades(10, 200), chance.decades(0.02, 0.6)
    model = model_of(m, m.waves(m.well.middle + sign * m.well.half, 0.03), taus / share)
    speed, radius = rounded(m.length / (taus * m.tau)), rounded(chance.uniform(1.5, 4) * m.width)
    entry = rounded(chance.uniform(0.1, 0.9 - share) * model.times[-1])
    model.switches += [entry - 5 * radius / speed, entry + (m.length + 5 * radius) / speed]
    rate = chance.uniform(0.2, 0.9) * speed / (radius * math.sqrt(math.pi))
    if m.field.equation == ALLEN_CAHN:
        rate = 2 * rate + chance.uniform(0.3, 1.5) / m.tau
    m.field.source = (f"{rounded(-sign * m.well.half * rate)} * "
                      f"exp(-((x - {speed} * (t - {entry})) / {radius})^2)")
    return model


def invasion(chance: Chance) -> Model:
    """The unstable state is 0, where rounding cannot seed it. The front covers sqrt(2) w in each tau."""
    taus = chance.uniform(12, 50)
    well = Well("quartic", "phi", "(1 - phi^2)^2 / 4", -1, 1, 0.25, 1, 0)
    m = material(chance, well, ALLEN_CAHN, 15 + taus * chance.uniform(1.6, 2.2))
    m.field.detail = 1e-9
    place = rounded(chance.uniform(3, 8) * m.width)
    start = f"1 / (1 + exp((x - {place}) / {rounded(chance.uniform(0.3, 0.7) * m.width)}))"
    return model_of(m, start, taus)


def precipitate(chance: Chance) -> Model:
    """An ordered phase that grows or dissolves as a solute diffuses."""
    well = Well("", "eta", "eta^2 * (1 - eta)^2", 0, 1, 1 / 16, 1, 0.5)
    m = material(chance, well, ALLEN_CAHN)
    place = rounded(chance.uniform(0.2, 0.5) * m.length)
    model = model_of(m, f"(1 - tanh((x - {place}) / {m.width})) / 2", chance.decades(50, 1e4), early=True)
    model.definitions["p"] = "eta^3 * (10 - 15 * eta + 6 * eta^2)"
    size = chance.decades(0.3, 10) * m.width**2 / m.tau / m.density
    solute = Field("c", CAHN_HILLIARD, f"{chance.between(0.3, 0.55)}", kappa=0)
    if chance.odds(0.5):
        model.kind, solute.bounds = "ideal/AC+CH", (0, 1)
        chemical = (f"c * log(c) + (1 - c) * log(1 - c) + "
                    f"p * ({chance.between(0.3, 1)} * c - {chance.between(0.2, 0.6)} * (1 - c))")
        solute.mobility = f"{rounded(size)} * c * (1 - c) * (1 - p + p / {chance.decades(1, 1e3)})"
    else:
        model.kind = "parabolic/AC+CH"
        chemical = (f"{chance.decades(0.3, 2)} * "
                    f"(c - {chance.between(0.1, 0.3)} - {chance.between(0.3, 0.6)} * p)^2")
        solute.mobility, solute.kappa = f"{rounded(size)}", chance.choice([0, m.field.kappa])
    model.energy += f" + {m.density} * ({chemical})"
    model.fields.append(solute)
    return model


KINDS = [spinodal, ordering, blend, film, cooling, quench, dose, anneal, oscillation, wall, beam, invasion,
         precipitate]


def choose_mesh(chance: Chance, model: Model) -> None:
    is_coarse = chance.odds(0.1)
    cell = model.width * (chance.uniform(1.6, 4) if is_coarse else chance.uniform(1, 1.5))
    cells = max(2, math.ceil(model.length / cell))
    if cells >= 12 and chance.odds(0.3):
        model.extra_refinements = chance.randint(1, min(4, int(math.log2(cells / 4))))
    family = 2**model.extra_refinements
    model.cells = family * math.ceil(cells / family)
    model.kind += "/coarse" * is_coarse + "/adaptive" * (family > 1)


def draw(seed: int, attempt: int = 0) -> Model:
    chance = Chance(f"{seed}/{attempt}")
    kind = KINDS[seed % len(KINDS)]
    model = kind(chance)
    model.kind = f"{kind.__name__}/{model.kind}"
    choose_mesh(chance, model)
    return model
