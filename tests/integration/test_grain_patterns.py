"""The grains at the start: Voronoi's, and those of a map of labels."""

import re

import numpy as np
import pytest
from PIL import Image

from grain_inputs import column_at, grains_at, periodic_box, polycrystal

START = 1e-9


def from_map(path, n_fields=6, mesh=periodic_box(96, 5)):
    return polycrystal(n_fields, mesh, START, {"Grain map": path}, Output={"Snapshots": "false", "Times": 0})


def bricks():
    """A periodic wall of 4 rows of 3, indexed by x and y. Each brick has six neighbours."""
    i, j = np.indices((48, 48))
    return 10 * (j // 12) + (i + 8 * (j // 12 % 2)) // 16 % 3


def test_voronoi_grains_have_six_neighbours_on_average(solve):
    """Euler's formula, on a torus."""
    result = solve(polycrystal(9, periodic_box(128, 5, Degree=5), START, {"Voronoi grains": 30}),
                   {"Output/Times": 0}, ranks=2)
    assert set(grains_at(result, 0)) == set(range(1, 31))
    assert np.mean(list(column_at(result, 0, "neighbours").values())) == pytest.approx(6, abs=0.2)


def test_too_few_fields_are_refused_with_a_number_that_is_enough(solve):
    def start(n_fields, **options):
        return solve(polycrystal(n_fields, periodic_box(128, 5), START, {"Voronoi grains": 30}),
                     flags=["--check"], **options)

    needed = int(re.search(r"needs about (\d+) fields, and has 3", start(3, status=2).err)[1])
    assert 4 <= needed <= 10
    start(needed)


def test_without_tracking_too_few_fields_get_a_warning(solve):
    text = polycrystal(3, periodic_box(128, 5), START, {"Voronoi grains": 30, "Grains": ""})
    assert "share a field touch at the start" in solve(text, flags=["--check"]).err


@pytest.mark.parametrize("kind, ranks", [("npy", 1), ("png", 3), ("tif", 1), ("csv", 1)])
def test_a_map_gives_its_grains_their_labels(solve, tmp_path, kind, ranks):
    path = tmp_path / f"bricks.{kind}"
    picture = bricks().T[::-1].astype(np.uint8)
    {"npy": lambda: np.save(path, bricks()), "png": lambda: Image.fromarray(picture).save(path),
     "tif": lambda: Image.fromarray(picture).convert("RGB").save(path),
     "csv": lambda: np.savetxt(path, picture, delimiter=",", fmt="%d")}[kind]()
    result = solve(from_map(path), ranks=ranks)
    grains = grains_at(result, 0)
    assert "12 labels from 0 to 32" in result.out and "black" not in result.err
    assert set(grains) == set(np.unique(bricks()))
    for label, grain in grains.items():
        row, column = divmod(label, 10)
        assert (grain["volume"], grain["neighbours"]) == pytest.approx((32 * 24, 6), rel=3e-3)
        assert (grain["x"] - (32 * column + 16 - 16 * (row % 2)) + 1) % 96 == pytest.approx(1, abs=0.05)
        assert grain["y"] == pytest.approx(24 * row + 12, abs=0.05)


def test_a_negative_label_is_no_grain_and_one_label_is_one_grain(solve, tmp_path):
    labels = np.full((12, 2, 2), -1)
    labels[:3] = labels[9:] = 7
    labels[3:5] = 2
    np.save(tmp_path / "layers.npy", labels)
    mesh = {"Lower corner": "0, 0, 0", "Upper corner": "48, 4, 4", "Cells": "12, 1, 1", "Refinements": 1}
    result = solve(from_map(tmp_path / "layers.npy", 2, mesh))
    assert column_at(result, 0, "volume") == pytest.approx({7: 24 * 4**2, 2: 8 * 4**2}, rel=0.02)


@pytest.mark.parametrize("labels, settings, words", [
    (bricks() / 4, {}, "a label must be a whole number"),
    (-1 - bricks(), {}, "all its labels are negative"),
    (np.zeros((4, 4, 4)), {}, "the domain is 2D"),
    (bricks(), {"Model/Voronoi grains": 9}, "takes the place of Voronoi grains"),
    (bricks(), {f"Field g{k}/Initial condition": 0 for k in range(1, 7)}, "is not used")])
def test_a_bad_map_is_refused(solve, tmp_path, labels, settings, words):
    np.save(tmp_path / "map.npy", labels)
    error = solve(from_map(tmp_path / "map.npy"), settings, status=2).err
    assert "Model/Grain map" in error and words in error


def test_a_colour_is_no_label(solve, tmp_path):
    Image.fromarray(np.dstack([bricks(), 0 * bricks(), bricks()]).astype(np.uint8)).save(tmp_path / "map.png")
    assert "in colour" in solve(from_map(tmp_path / "map.png"), status=2).err
