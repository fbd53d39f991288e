"""Polynomials through equispaced nodes of the unit interval, and their tensor products."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from .aliases import Array


@cache
def monomial_coefficients(n_nodes: int) -> Array:
    """On [-1, 1], where the monomials are well conditioned."""
    return np.asarray(np.linalg.inv(np.vander(np.linspace(-1, 1, n_nodes), increasing=True)), dtype=float)


def basis(n_nodes: int, places: Array) -> Array:
    """The value of each node's polynomial, with a row for each place."""
    return np.vander(2 * places - 1, n_nodes, increasing=True) @ monomial_coefficients(n_nodes)


def slopes(n_nodes: int, places: Array) -> Array:
    coefficients: Array = monomial_coefficients(n_nodes)[1:] * np.arange(2.0, 2 * n_nodes, 2)[:, None]
    return np.vander(2 * places - 1, n_nodes - 1, increasing=True) @ coefficients


def contract(nodal: Array, weights: Sequence[Array]) -> Array:
    """Sums (cell, node, ..., node, ...) over its node axes, with a (cell, node) array of weights for each."""
    for along_axis in weights:
        nodal = np.einsum("cn,cn...->c...", along_axis, nodal)
    return nodal


def evaluate(nodal: Array, places: Array) -> Array:
    """Each cell's polynomial at its own row of `places`, which has a coordinate for each node axis."""
    return contract(nodal, [basis(nodal.shape[1], along_axis) for along_axis in places.T])


def tangents(nodal: Array, places: Array) -> Array:
    """The derivatives of `evaluate`, on a new last axis."""
    values = [basis(nodal.shape[1], along_axis) for along_axis in places.T]
    return np.stack([contract(nodal, [*values[:d], slopes(nodal.shape[1], along_axis), *values[d + 1:]])
                     for d, along_axis in enumerate(places.T)], axis=-1)


def resample(nodal: Array, dimension: int, n_samples: int) -> Array:
    """The values at another number of equispaced nodes."""
    matrix = basis(nodal.shape[1], np.linspace(0, 1, n_samples))
    for axis in range(1, dimension + 1):
        nodal = np.moveaxis(np.tensordot(matrix, nodal, (1, axis)), 0, axis)
    return nodal
