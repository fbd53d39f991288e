#!/usr/bin/python3
"""PFHub 7a as a careful FEniCSx user would solve it: the Allen-Cahn baseline for time to accuracy.

Q_p elements, a source derived by UFL, variable-step BDF3 with error control, and one Newton step from
the predictor, by conjugate gradients, since the system is well conditioned.
Prints l2_error,steps,wall_seconds.

    [mpirun -n 2] /usr/bin/python3 fenicsx_pfhub7a.py --cells 32 --degree 4 --tolerance 1e-4
"""
import argparse
import time
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("--cells", type=int, default=32, help="across the short side")
parser.add_argument("--degree", type=int, default=4)
parser.add_argument("--tolerance", type=float, default=1e-4)
args = parser.parse_args()
KAPPA, END = 0.0004, 8.0

comm = MPI.COMM_WORLD
domain = mesh.create_rectangle(comm, [[0, 0], [1, 0.5]], [2 * args.cells, args.cells],
                               mesh.CellType.quadrilateral)
space = fem.FunctionSpace(domain, ("Lagrange", args.degree))
eta, past, source, zero = (fem.Function(space) for _ in range(4))
lead, clock = fem.Constant(domain, 1.0), fem.Constant(domain, 0.0)


def solution(x: Any, y: Any, t: Any, library: Any) -> Any:
    front = (0.25 + 0.0075 * t * library.sin(8 * np.pi * x)
             + 0.03 * library.sin(22 * np.pi * x + 0.0625 * np.pi * t))
    return (1 - library.tanh((y - front) / np.sqrt(2 * KAPPA))) / 2


def slope(u: Any) -> Any:
    return 2 * u * (1 - u) * (1 - 2 * u)


def lagrange(nodes: list[float], t: float, derivative: int = 0) -> Any:
    return np.linalg.inv(np.vander(np.array(nodes) - t, increasing=True))[derivative]


position, now, v = ufl.SpatialCoordinate(domain), ufl.variable(clock), ufl.TestFunction(space)
exact = solution(position[0], position[1], now, ufl)
# Interpolated, which takes fewer evaluations than quadrature would.
source_values = fem.Expression(ufl.diff(exact, now) + slope(exact) - KAPPA * ufl.div(ufl.grad(exact)),
                               space.element.interpolation_points())
dx = ufl.dx(metadata={"quadrature_degree": 2 * args.degree + 1})
residual = ((lead * eta + past + slope(eta) - source) * v + KAPPA * ufl.dot(ufl.grad(eta), ufl.grad(v))) * dx
squared_error = fem.form((eta - exact) ** 2 * ufl.dx(metadata={"quadrature_degree": 2 * args.degree + 3}))

# DOLFINx has no periodic sides, so all four take the exact values, which can only help it.
fixed = fem.locate_dofs_topological(space, 1, mesh.locate_entities_boundary(domain, 1, lambda p: p[0] < 2))
points = space.tabulate_dof_coordinates()
newton = fem.petsc.LinearProblem(ufl.derivative(residual, eta), -residual, [fem.dirichletbc(zero, fixed)],
                                 petsc_options={"ksp_type": "cg", "pc_type": "jacobi", "ksp_rtol": 1e-3})
n_owned = space.dofmap.index_map.size_local

start = time.time()
times, states, dt, steps = [0.0], [solution(points[:, 0], points[:, 1], 0, np)], 1e-3, 0
while times[-1] < END:
    order, t = max(1, len(times) - 1), times[-1] + dt
    weights = lagrange(times[-order:] + [t], t, 1)
    lead.value, clock.value, past.x.array[:] = weights[-1], t, weights[:-1] @ states[-order:]
    source.interpolate(source_values)
    guess = lagrange(times, t) @ states
    eta.x.array[:] = guess
    eta.x.array[fixed] = solution(points[fixed, 0], points[fixed, 1], t, np)
    eta.x.array[:] += newton.solve().x.array
    change = (eta.x.array - guess)[:n_owned]
    error = np.sqrt(comm.allreduce(change @ change) / comm.allreduce(change.size)) / args.tolerance
    if steps and not error < 2:
        dt /= 2
        continue
    times, states, steps = times[-3:] + [t], states[-3:] + [eta.x.array.copy()], steps + 1
    dt *= np.clip(max(error, 1e-12) ** (-1 / (order + 1)), 0.7, 1.45)

clock.value, eta.x.array[:] = END, lagrange(times, END) @ states
l2_error = np.sqrt(comm.allreduce(fem.assemble_scalar(squared_error)))
if comm.rank == 0:
    print(f"{l2_error:.3e},{steps},{time.time() - start:.2f}")
