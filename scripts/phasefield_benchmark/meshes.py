"""What a node costs on general meshes, over its cost on a square."""

import statistics
import subprocess
from pathlib import Path

from .bench import Bench, counts, energy_error, median_run, seconds
from .scaling import cost_per_node, per_step

REPEATS = 7
START = "0.5 + 0.01 * (cos(0.27*x - 0.1*z) * cos(0.12*y) + cos(0.14*x) * cos(0.26*y + 0.3*z) " \
        "+ cos(0.29*x + 0.2*z) * cos(0.03*x + 0.16*y))"
NO_BOX = {"Mesh/Lower corner": "", "Mesh/Upper corner": ""}


def simplices(folder: Path, dimension: int, side: float, size: float) -> dict[str, object]:
    """Settings for a square or cube that Gmsh fills with triangles or tetrahedra."""
    shape = f"Rectangle(1) = {{0, 0, 0, {side}, {side}}};" if dimension == 2 else \
            f"Box(1) = {{0, 0, 0, {side}, {side}, {side}}};"
    geometry = folder / f"simplices-{dimension}d.geo"
    geometry.write_text(f'SetFactory("OpenCASCADE");\n{shape}\n')
    mesh = geometry.with_suffix(".msh")
    subprocess.run(["gmsh", f"-{dimension}", "-clmin", str(size), "-clmax", str(size), "-o", mesh, geometry],
                   check=True, stdout=subprocess.DEVNULL)
    return {**NO_BOX, "Mesh/Shape": "file", "Mesh/File": mesh}


def meshes(bench: Bench) -> None:
    """PFHub 1b's model from a smooth start. Apart from the sheet's, the cells are about as large as 1b's."""
    shapes: dict[str, dict[str, object]] = {
        "square": {"Mesh/Upper corner": "400, 400", "Mesh/Refinements": 7},
        "cube": {"Mesh/Lower corner": "0, 0, 0", "Mesh/Upper corner": "66, 66, 66",
                 "Mesh/Cells": "11, 11, 11", "Mesh/Refinements": 1},
        "disc": {**NO_BOX, "Mesh/Shape": "ball", "Mesh/Radius": 100, "Mesh/Refinements": 5},
        "triangles": {**simplices(bench.folder, 2, 300, 24), "Mesh/Refinements": 2},
        "sphere": {**NO_BOX, "Mesh/Shape": "sphere", "Mesh/Radius": 60, "Mesh/Refinements": 5},
        "sheet": {"Mesh/Upper corner": "400, 20", "Mesh/Refinements": 7},
        "ball": {**NO_BOX, "Mesh/Shape": "ball", "Mesh/Center": "0, 0, 0", "Mesh/Radius": 24,
                 "Mesh/Refinements": 3},
        "tetrahedra": {**simplices(bench.folder, 3, 28, 4.3), "Mesh/Refinements": 0},
    }
    common = {"Field c/Initial condition": START, "Time/End": 50, "Output/Times": ""}
    # In rounds, so that a change in the machine's speed affects all meshes alike.
    rounds = [{label: bench.run("pfhub-1b", {**common, **shape}) for label, shape in shapes.items()}
              for _ in range(REPEATS)]
    for label in shapes:
        result = median_run([runs[label] for runs in rounds])
        ratio = statistics.median(cost_per_node(runs[label]) / cost_per_node(runs["square"])
                                  for runs in rounds)
        bench.row(label, seconds(result), "no reference",
                  f"{counts(result)}; {per_step(result, 'linear_iterations'):.1f} iterations a step; "
                  f"{ratio:.2f} times the square's cost of a node and step")


def other_domains(bench: Bench) -> None:
    tee = bench.run("pfhub-1c", repeats=3)
    bench.row("PFHub 1c to t = 10000", seconds(tee), energy_error(tee, "pfhub-1c"), counts(tee))
    sphere = bench.run("pfhub-1d", repeats=3)
    bench.row("PFHub 1d to t = 10000", seconds(sphere), "no reference", counts(sphere))


CASES = (meshes, other_domains)
