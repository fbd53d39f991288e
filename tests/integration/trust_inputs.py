"""The inputs away from the benchmarks, and what their tests share."""

from phasefield_runs import ROOT


def trust_input(name):
    return ROOT / "tests" / "inputs" / f"{name}.prm"


def at_times(*times, **others):
    """These output times and no snapshots. In the other keys, __ stands for / and _ for a space."""
    return {"Output/Snapshots": "false", "Output/Times": ", ".join(map(str, times)),
            **{key.replace("__", "/").replace("_", " "): value for key, value in others.items()}}


def define(**definitions):
    return [word for name, value in definitions.items() for word in ("--define", f"{name}={value}")]


def strip(length, n_cells, dimension=2):
    """The settings of one row of square or cubic cells."""
    return {"Mesh/Lower corner": ", ".join(["0"] * dimension),
            "Mesh/Upper corner": ", ".join(map(str, [length] + [length / n_cells] * (dimension - 1))),
            "Mesh/Cells": ", ".join(map(str, [n_cells] + [1] * (dimension - 1)))}


def the_warning(result):
    (warning,) = result.summary["warnings"]
    return warning
