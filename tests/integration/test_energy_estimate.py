"""Huang and Shen's Theorem 2 on a finite-element run of u' - div grad u = s, with very large steps.

The proof sums, over the steps, the inequality

    E(n + 1) - E(n) + dt eta |grad C|^2 / 2 <= dt |s|_*^2 / (2 eta),    E = |u|_G^2 + dt |grad u|_H^2.

Here G, H and the matrices are built apart from the program, and each step must obey it.
"""

import numpy as np
import pytest

from checks import point_values, series
from phasefield_paper.measures import Scheme

# The exact solution only supplies start values, which are rough in space and unrelated in time.
INPUT = """
subsection Model
  set Free energy = 0
end
subsection Field phi
  set Equation       = Allen-Cahn
  set Exact solution = x * (1 - x) * y * (1 - y) * sin(97*x + 211*x*y + 1.7*t)
  set Dirichlet      = all: 0
end
subsection Mesh
  set Lower corner = 0, 0
  set Upper corner = 1, 1
  set Refinements  = 3
  set Degree       = 2
end
subsection Time
  set Start values = exact
end
"""
CELLS = 8
STEPS = 20


def matrices():
    """Mass and stiffness of quadratic Gauss-Lobatto elements, without the boundary's nodes."""
    mass, stiffness = np.zeros((2, 2 * CELLS + 1, 2 * CELLS + 1))
    for cell in range(CELLS):
        nodes = slice(2 * cell, 2 * cell + 3)
        mass[nodes, nodes] += np.diag([1, 4, 1]) / (6 * CELLS)
        stiffness[nodes, nodes] += np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) * CELLS / 3
    mass, stiffness = mass[1:-1, 1:-1], stiffness[1:-1, 1:-1]
    return np.kron(mass, mass), np.kron(mass, stiffness) + np.kron(stiffness, mass)


def inner_values(file):
    points, values = point_values(file, "phi")
    grid = np.zeros((2 * CELLS + 1, 2 * CELLS + 1))
    grid[tuple(np.rint(2 * CELLS * points[:, :2].T).astype(int))] = values
    return grid[1:-1, 1:-1].ravel()


def energy_matrix(x, c):
    """Dahlquist's G, for which (x.u)(c.u) is the growth of |u|_G^2 plus a square (r.u)^2.

    On the unit circle |r|^2 = Re(x conj(c)), so r has the roots of that polynomial that are not outside.
    """
    form = (np.outer(x, c) + np.outer(c, x)) / 2
    n = len(x)
    polynomial = np.array([np.trace(form, offset) for offset in range(1 - n, n)])
    # A's weights add up to 0, which makes 1 a double root.
    ones = [1] if abs(sum(x)) < 1e-9 else []
    roots = np.roots(np.polydiv(polynomial, np.poly(2 * ones))[0] if ones else polynomial)
    r = np.poly([*ones, *roots[np.abs(roots) < 1]]).real[::-1]
    form -= np.outer(r, r) * np.trace(form) / (r @ r)
    g = np.array([[np.trace(form[i:, j:]) for j in range(1, n)] for i in range(1, n)])
    assert np.linalg.eigvalsh(g).min() > -1e-9
    return g


@pytest.mark.parametrize("step, source", [(1, 0), (1e6, 0), (1e3, 1)])
@pytest.mark.parametrize("scheme", [Scheme(2, 2), Scheme(3, 1.5), Scheme(4, 2), Scheme(5, 7)], ids=str)
def test_every_step_obeys_the_estimate(solve, scheme, step, source):
    result = solve(INPUT, {**scheme.settings(step), "Time/End": STEPS * step, "Output/Interval": step,
                           "Field phi/Source": f"{source} * cos(t)"})
    levels = np.array([inner_values(file) for _, file in series(result.folder)])
    assert len(levels) == STEPS + 1

    facts, k = scheme.facts(), scheme.order
    c, eta = np.array(facts["c"]), facts["eta"]
    g, h = energy_matrix(facts["a"], np.append(0, c)), energy_matrix(facts["d"], c)
    mass, stiffness = matrices()
    load = source * mass.sum(axis=1)
    dual_square = load @ np.linalg.solve(stiffness, load)

    def energy(u):
        return np.sum(g * (u @ mass @ u.T)) + step * np.sum(h * (u[1:] @ stiffness @ u[1:].T))

    for n in range(k, STEPS + 1):
        old, new = levels[n - k:n], levels[n - k + 1:n + 1]
        # Without a source, the half that Young's inequality takes is left as well.
        dissipation = step * eta * (0.5 if source else 1) * (c @ new @ stiffness @ (c @ new))
        supply = step * dual_square * np.cos((n - 1 + scheme.beta) * step)**2 / (2 * eta)
        # Snapshots have seven digits.
        assert energy(new) + dissipation <= (1 + 1e-4) * energy(old) + supply
