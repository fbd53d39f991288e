"""Solves a model on one uniform 1D grid: second-order finite volumes around nodes, and SciPy's BDF."""

from typing import Any, Sequence

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from .formulas import COMPLEX_STEP, Array, Formula, compiled
from .model import ALLEN_CAHN, Model

WALLS = {"left": 0, "right": -1}
# A count and not a time, so that every machine gives up on the same models.
MOST_EVALUATIONS = 20000


class Unsolved(Exception):
    pass


class Grid:
    """The unknowns are each field's departure from its base, so that the tolerance sees a weak seed."""

    def __init__(self, model: Model, intervals: int) -> None:
        self.model, self.fields = model, model.fields
        self.x = np.linspace(0, model.length, intervals + 1)
        self.faces = (self.x[1:] + self.x[:-1]) / 2
        self.h = model.length / intervals
        self.volumes = np.diff(np.concatenate([[0], self.faces, [model.length]]))
        self.shape = (len(self.fields), len(self.x))
        self.base = np.array([[u.base] for u in self.fields])
        self.lowest, self.highest = np.array([[u.bounds] for u in self.fields]).transpose(2, 0, 1)
        self.detail = np.array([[u.detail] for u in self.fields])
        self.energy = self.formula(model.energy)
        self.mobilities = [self.formula(u.mobility) for u in self.fields]
        self.sources = [self.formula(u.source) for u in self.fields]
        self.fluxes = [{WALLS[w]: self.formula(f) for w, f in u.flux.items()} for u in self.fields]
        self.held = [{WALLS[w]: compiled(f, ["t"], model.definitions) for w, f in u.dirichlet.items()}
                     for u in self.fields]

    def formula(self, text: str) -> Formula:
        return compiled(text, ["x", "t", *(u.name for u in self.fields)], self.model.definitions)

    def start(self) -> Array:
        """Means over the volumes, which put a jump in its place."""
        offsets = (np.arange(256)[:, None] + 0.5) / 256
        x = np.maximum(self.x - self.h / 2, 0) + offsets * self.volumes
        return np.array([np.mean(compiled(u.start, ["x"], self.model.definitions)(x) + 0 * x, axis=0)
                         for u in self.fields])

    def with_walls(self, t: float, v: Array) -> Array:
        v = v.copy()
        for i, walls in enumerate(self.held):
            for node, value in walls.items():
                v[i, node] = value(t) - self.base[i, 0]
        return v

    def slopes(self, t: float, u: Array) -> Array:
        """Of the energy density, by each field."""
        return np.array([np.imag(self.energy(self.x, t, *u[:i], u[i] + 1j * COMPLEX_STEP, *u[i + 1:]))
                         for i in range(len(u))]) / COMPLEX_STEP

    def divergence(self, on_faces: Array) -> Array:
        net = np.zeros(len(self.x), on_faces.dtype)
        net[:-1] = on_faces
        net[1:] -= on_faces
        net /= self.volumes
        return net

    def rates(self, t: float, v: Array, slopes: Array) -> Array:
        u = v + self.base
        rates = np.empty_like(v)
        for i, field in enumerate(self.fields):
            mu = slopes[i] - field.kappa / self.h * self.divergence(v[i, 1:] - v[i, :-1])
            if field.equation == ALLEN_CAHN:
                rates[i] = -self.mobilities[i](self.x, t, *u) * mu
            else:
                mobility = self.mobilities[i](self.faces, t, *(u[:, 1:] + u[:, :-1]) / 2)
                rates[i] = self.divergence(mobility / self.h * (mu[1:] - mu[:-1]))
            rates[i] += self.sources[i](self.x, t, *u)
            for node, flux in self.fluxes[i].items():
                rates[i, node] += flux(self.x[node], t, *u[:, node]) / self.volumes[node]
            for node in self.held[i]:
                rates[i, node] = 0
        return rates

    def jacobian(self, t: float, v: Array) -> Any:
        """By complex steps, since differences of a fourth derivative lose the slow modes to rounding."""
        u = v + self.base
        slopes = self.slopes(t, u)
        shifts = 1e-5 * np.minimum(np.minimum(u - self.lowest, self.highest - u), abs(u) + self.detail)
        count, nodes = self.shape
        node = np.arange(nodes)
        entries = []
        for j in range(count):
            shift = shifts * (np.arange(count) == j)[:, None]
            curvatures = (self.slopes(t, u + shift) - self.slopes(t, u - shift)) / (2 * shifts[j])
            # A node reaches two others each way, so every fifth can be moved at once.
            for colour in range(5):
                step = 1j * COMPLEX_STEP * (node % 5 == colour)
                moved = v.astype(complex)
                moved[j] += step
                change = self.rates(t, moved, slopes + curvatures * step).imag / COMPLEX_STEP
                cause = node + (colour - node + 2) % 5 - 2
                field, row = np.nonzero((change != 0) & (cause >= 0) & (cause < nodes))
                entries.append((change[field, row], field * nodes + row, j * nodes + cause[row]))
        values, rows, columns = map(np.concatenate, zip(*entries))
        return sparse.csc_matrix((values, (rows, columns)), shape=(v.size + 1, v.size + 1))

    def free_energy(self, t: float, u: Array) -> float:
        gradient = sum(f.kappa * np.sum(np.diff(u[i])**2) for i, f in enumerate(self.fields)) / (2 * self.h)
        return float(np.sum(self.energy(self.x, t, *u) * self.volumes) + gradient)


class Piece:
    """The equations between two switches, in a time that runs from 0 to 1.

    SciPy takes Newton corrections that do not shrink for divergence, even at the level of rounding, and so
    stalls at an equilibrium. One more unknown, which always moves, keeps the first correction above that.
    """

    def __init__(self, grid: Grid, begin: float, end: float) -> None:
        self.grid, self.begin, self.span = grid, begin, end - begin
        self.evaluations = 0
        self.matrix: Any = None

    def state(self, s: float, y: Array) -> tuple[float, Array, bool]:
        # At its ends, a piece must see its own side of a switch.
        t = self.begin + self.span * min(max(s, 1e-9), 1 - 1e-9)
        v = self.grid.with_walls(t, y[:-1].reshape(self.grid.shape))
        u = v + self.grid.base
        return t, v, bool(((u > self.grid.lowest) & (u < self.grid.highest)).all())

    def rates(self, s: float, y: Array) -> Array:
        self.evaluations += 1
        if self.evaluations > MOST_EVALUATIONS:
            raise Unsolved("the reference takes too many steps")
        t, v, is_defined = self.state(s, y)
        if not is_defined:
            return np.full_like(y, np.nan)
        rates = self.grid.rates(t, v, self.grid.slopes(t, v + self.grid.base))
        return np.append(self.span * rates, np.cos(10 * s))

    def jacobian(self, s: float, y: Array) -> Any:
        t, v, is_defined = self.state(s, y)
        if is_defined:
            self.matrix = self.span * self.grid.jacobian(t, v)
        return self.matrix


def solve(grid: Grid, start: Array, times: Sequence[float], tolerance: float) -> list[Array]:
    """The fields at these increasing times, of which the first is 0."""
    ends = sorted({0, times[-1], *(t for t in grid.model.switches if 0 < t < times[-1])})
    above_rounding = np.maximum(1e3 * tolerance * grid.detail, 1e-13 * abs(grid.base))
    floor = np.append(np.broadcast_to(above_rounding, grid.shape), 1)
    y = np.append(start - grid.base, 0)
    states = [start]
    for begin, end in zip(ends, ends[1:]):
        piece = Piece(grid, begin, end)
        wanted = [(t - begin) / piece.span for t in times if begin < t <= end]
        with np.errstate(all="ignore"):
            found = solve_ivp(piece.rates, (0, 1), y, "BDF", sorted({*wanted, 1}), jac=piece.jacobian,
                              rtol=tolerance, atol=floor, max_step=0.02)
        if not found.success:
            raise Unsolved(f"the reference fails: {found.message}")
        states += [piece.state(s, column)[1] + grid.base for s, column in zip(wanted, found.y.T)]
        y = found.y[:, -1]
    return states
