"""Reads data files through the program, and gives what SciPy makes of the same numbers."""

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from checks import point_values, series
from model_inputs import allen_cahn, problem

LOWER = np.array([-1.0, 2.0, 10.0])


def box(sides):
    lower = LOWER[:len(sides)]
    return {"Lower corner": ", ".join(map(str, lower)), "Upper corner": ", ".join(map(str, lower + sides)),
            "Refinements": 2, "Degree": 3}


def at_rest(files, sides):
    """An input that writes each file's values to the snapshots, under the file's name without its ending."""
    return problem(0, {"u": allen_cahn(Mobility=0, Initial_condition=0)}, box(sides), {"End": 1},
                   {"Data": "; ".join(f"{file.stem} = {file}" for file in files)},
                   Output={"Derived": "; ".join(f"read_{file.stem} = {file.stem}" for file in files)})


def interpolated(array, sides, points):
    """Of values at the centres of equal cells, with the indices x, y, z."""
    centres = [low + (np.arange(n) + 0.5) * side / n for low, side, n in zip(LOWER, sides, array.shape)]
    inside = np.column_stack([np.clip(points[:, d], axis[0], axis[-1]) for d, axis in enumerate(centres)])
    return RegularGridInterpolator(centres, array.astype(float))(inside)


def check_files(solve, expected, sides, ranks=1):
    """`expected` has the array that each file should give."""
    result = solve(at_rest(expected, sides), ranks=ranks)
    for file, array in expected.items():
        points, values = point_values(series(result.folder)[0][1], f"read_{file.stem}")
        assert np.abs(values - interpolated(array, sides, points)).max() < 1e-10, file.name
    return result


def as_picture(array):
    """Pages along z, rows from the top down, and columns along x."""
    return np.ascontiguousarray(np.flip(array.T, -2))
