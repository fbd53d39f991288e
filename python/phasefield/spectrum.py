"""The structure factor of a field on a box."""

from typing import NamedTuple

import numpy as np

from .aliases import Array


class StructureFactor(NamedTuple):
    wavenumber: Array
    intensity: Array


def radial_structure_factor(values: Array, sides: Array) -> StructureFactor:
    """S(k) = |∫ (u - mean u) exp(-i k·x) dx|² / V, averaged over shells of the width 2π / (longest side)."""
    power = np.abs(np.fft.fftn(values - values.mean()))**2 * sides.prod() / values.size**2
    width = 2 * np.pi / sides.max()
    along_axes = [2 * np.pi * np.fft.fftfreq(count, side / count) for count, side in zip(values.shape, sides)]
    lengths = np.sqrt(sum(np.square(k) for k in np.meshgrid(*along_axes, indexing="ij", sparse=True)))
    shells = np.rint(lengths / width).astype(np.intp).ravel()
    sizes, sums = np.bincount(shells), np.bincount(shells, power.ravel())
    # Past the grid's shortest wave along an axis, a shell holds only its corners.
    highest = min((np.abs(k).max() for k in along_axes if len(k) > 1), default=0)
    kept = np.flatnonzero(sizes[:int(highest / width + 1e-9) + 1])[1:]
    return StructureFactor(kept * width, sums[kept] / sizes[kept])
