"""Starts from a micrograph, and from an earlier snapshot."""

import numpy as np
import pytest
from PIL import Image

from checks import point_values, series
from model_inputs import BOX, allen_cahn, gmsh, problem, square

WAVE = "sin(2*x + 1) * cos(3*y - z)"
DISC = {"Shape": "ball", "Radius": 1, "Refinements": 2}


def start(mesh, **keys):
    """With no mobility the field stays as it starts."""
    return problem(0, {"u": allen_cahn(Mobility=0, **keys)}, mesh, {"End": 1}, Output={"Times": 1})


def start_from(file, mesh, **keys):
    return start(mesh, Initial_data=file, Initial_condition="data", **keys)


def last_snapshot(result):
    return series(result.folder)[-1][1]


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_image_covers_the_bounding_box_the_right_way_up(solve, tmp_path, ranks):
    Image.fromarray(np.array([[255, 255, 51, 51]] * 2 + [[102, 102, 0, 0]] * 2, np.uint8)).save(
        tmp_path / "quarters.png")
    mesh = {"Lower corner": "-4, 1", "Upper corner": "4, 3", "Refinements": 3}
    points, values = point_values(last_snapshot(solve(start_from("quarters.png", mesh), ranks=ranks)), "u")
    x, y = points[:, 0], points[:, 1]
    left, right, top, bottom = x < -1, x > 1, y > 2.25, y < 1.75
    for quarter, grey in (left & top, 1), (right & top, 0.2), (left & bottom, 0.4), (right & bottom, 0):
        assert quarter.any() and values[quarter] == pytest.approx(grey, abs=1e-6)


def test_the_mesh_refines_along_an_edge_in_an_image(solve, tmp_path):
    Image.fromarray(np.tile(np.arange(100) < 30, (100, 1))).save(tmp_path / "stripe.png")
    result = solve(start_from("stripe.png", {**BOX, "Refinements": 2}), {"Adaptivity/Extra refinements": 4})
    assert 4**2 < result.at(0, "cells") < 64**2 / 2
    assert result.at(0, "mass_u") == pytest.approx(0.3, abs=1e-3)


def test_a_snapshot_of_an_adapted_box_starts_a_run_on_triangles(solve, tmp_path):
    first = solve(start({**BOX, "Refinements": 2, "Degree": 4}, Initial_condition=WAVE),
                  {"Adaptivity/Extra refinements": 1, "Adaptivity/Keep fine": "x < 0.2"}, ranks=3)
    triangles = gmsh(tmp_path, square(0.2), 2)
    second = solve(start_from(last_snapshot(first), triangles, Exact_solution=WAVE), ranks=2)
    assert second.at(0, "error_u") < 1e-4


@pytest.mark.parametrize("mesh", [DISC, {"Shape": "sphere", "Radius": 1, "Refinements": 2},
                                  {"Shape": "cylinder", "Radius": 0.5, "Length": 1}],
                         ids=["disc", "sphere", "cylinder"])
def test_a_snapshot_of_a_round_shape_starts_a_run_of_another_degree(solve, mesh):
    first = solve(start({**mesh, "Degree": 4}, Initial_condition=WAVE))
    second = solve(start_from(last_snapshot(first), {**mesh, "Degree": 5}, Exact_solution=WAVE))
    assert second.at(0, "error_u") < 1e-3


def test_a_snapshot_that_does_not_cover_the_domain_is_refused(solve):
    snapshot = last_snapshot(solve(start(BOX, Initial_condition=WAVE)))
    error = solve(start_from(snapshot, DISC), ranks=2, status=2).err
    assert error.count("outside") == 1


def test_a_file_of_another_kind_is_refused(solve, tmp_path):
    Image.new("L", (4, 4)).save(tmp_path / "photo.bmp")
    error = solve(start_from("photo.bmp", BOX), status=2).err
    assert "photo.bmp" in error and "PNG" in error
