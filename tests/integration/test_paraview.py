"""ParaView opens solution.pvd, finds the right times, and draws the polynomials between the nodes."""

import importlib.util
import json
import subprocess

import numpy as np
import pytest
from PIL import Image

from phasefield_pages import PARAVIEW_PICTURE

pytestmark = pytest.mark.skipif(importlib.util.find_spec("paraview") is None,
                                reason="python3-vtk9 is installed in place of python3-paraview")

PIXELS = 200
WAVE = "sin(4*x + 1) * cos(3*y + z)"
# With no mobility, the field is (1 - t) times the wave.
INPUT = f"""
subsection Model
  set Free energy = 0
end
subsection Field phi
  set Equation = Allen-Cahn
  set Mobility = 0
  set Initial condition = {WAVE}
  set Source = -{WAVE}
end
subsection Mesh
  set Degree = 5
end
subsection Time
  set End = 0.5
end
subsection Output
  set Times = 1e-3, 1/3
end
"""
CASES = {
    "adaptive": ({"Mesh/Lower corner": "-1, -1", "Mesh/Upper corner": "1, 1", "Mesh/Refinements": 2,
                  "Adaptivity/Extra refinements": 2, "Adaptivity/Keep fine": "x + y > 1.5"},
                 lambda x, y: 0 * x),
    "3d": ({"Mesh/Lower corner": "-1, -1, 0", "Mesh/Upper corner": "1, 1, 1", "Mesh/Cells": "4, 4, 2"},
           lambda x, y: 1 + 0 * x),
    "surface": ({"Mesh/Shape": "sphere", "Mesh/Radius": 1, "Mesh/Refinements": 1},
                lambda x, y: np.sqrt(np.where(x * x + y * y < 0.9, 1 - x * x - y * y, np.nan))),
}


@pytest.mark.parametrize("case", CASES)
def test_rendering_matches_the_solution(solve, tmp_path, case):
    settings, height_of_top = CASES[case]
    result = solve(INPUT, settings, ranks=2)
    picture = tmp_path / "picture.png"
    done = subprocess.run(
        [*PARAVIEW_PICTURE, result.folder / "solution.pvd", picture, "--field", "phi", "--time", str(1 / 3),
         "--size", str(PIXELS), str(PIXELS), "--subdivision", "4", "--grey"],
        capture_output=True, text=True, timeout=600)
    assert done.returncode == 0 and "ERR" not in done.stdout + done.stderr, done.stdout + done.stderr
    read = json.loads(done.stdout.splitlines()[-1])
    assert read["times"] == pytest.approx([0, 1e-3, 1 / 3, 0.5], rel=1e-12)
    assert (read["fields"], read["cells"]) == (["phi"], result.at(1 / 3, "cells"))
    if case == "adaptive":
        assert 4**2 < read["cells"] < 16**2

    red, green, _ = np.moveaxis(np.asarray(Image.open(picture).convert("RGB"))[::-1] / 255, -1, 0)
    x, y = np.meshgrid(*2 * [(np.arange(PIXELS) + 0.5) * 2 / PIXELS - 1])
    exact = 2 / 3 * np.sin(4 * x + 1) * np.cos(3 * y + height_of_top(x, y))
    assert np.nanmax(np.abs(2 * green - 1 - exact)[1:-1, 1:-1]) < 0.03
    assert (red - green < 0.5).mean() == pytest.approx(np.pi / 4 if case == "surface" else 1, abs=0.02)
