"""`sample`, `grid` and `structure_factor`, against the program's `at`, exact fields and VTK."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

import phasefield
from basics import only_error
from model_inputs import allen_cahn, cube, gmsh, problem
from phasefield.box_tree import BoxTree
from phasefield.mesh import Mesh

WAVE = "sin(2 * x + 1) * cos(y) + z^2"
SQUARE = {"Lower corner": "-1, -1", "Upper corner": "1, 1"}
CUBE = {"Lower corner": "-1, -1, -1", "Upper corner": "1, 1, 1"}
ELLIPSE = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.5; Disk(1) = {0, 0, 0, 1, 0.7}; '
ELLIPSE += "Rotate {{0, 0, 1}, {0, 0, 0}, 0.4} {Surface{1};}"
ADAPTIVE = {"Extra refinements": 2, "Strictness": 1e-9, "Keep fine": "x + y > 0.5"}


def wave(x, y=0, z=0):
    return np.sin(2 * x + 1) * np.cos(y) + z**2


def in_ellipse(x, y):
    return np.hypot(x * np.cos(0.4) + y * np.sin(0.4), (y * np.cos(0.4) - x * np.sin(0.4)) / 0.7) - 1


def radius(*coordinates):
    return np.sqrt(sum(np.square(each) for each in coordinates))


# The dimension, the mesh, the ranks, and a function that is negative inside.
DOMAINS = {
    "line": (1, {"Lower corner": -1, "Upper corner": 1, "Cells": 7, "Degree": 6}, 2, lambda x: x * 0 - 1),
    "square": (2, {**SQUARE, "Refinements": 3}, 3, lambda x, y: x * 0 - 1),
    "ring": (2, {"Shape": "shell", "Radius": 1, "Inner radius": 0.4, "Refinements": 2}, 2,
             lambda x, y: np.abs(radius(x, y) - 0.7) - 0.3),
    "ellipse": (2, lambda folder: gmsh(folder, ELLIPSE, 2, "-order", "4"), 1, in_ellipse),
    "ball": (3, {"Shape": "ball", "Center": "0, 0, 0", "Radius": 1, "Degree": 4}, 1,
             lambda x, y, z: radius(x, y, z) - 1),
}


def at_rest(mesh, start=WAVE, adaptivity=None, output=None, **keys):
    field = allen_cahn(Mobility=0, Initial_condition=start, **keys)
    return problem(0, {"u": field}, mesh, {"End": 1, "Step": 1, "Order": 1}, Adaptivity=adaptivity or {},
                   Output={"Times": 1, **(output or {})})


def probes(points):
    return {"Values": "; ".join(f"p{k} = at(u, {', '.join(map(repr, point))})"
                                for k, point in enumerate(np.asarray(points).tolist()))}


def probed(results):
    return results.statistics.filter(regex=r"^p\d+$").iloc[-1].to_numpy()


@pytest.mark.parametrize("name", DOMAINS)
def test_sample_is_at_and_a_grid_starts_another_run(solve, tmp_path, name):
    dimension, mesh, ranks, level = DOMAINS[name]
    mesh = mesh(tmp_path) if callable(mesh) else mesh
    adaptivity = {**ADAPTIVE, "Extra refinements": 1} if dimension == 3 else ADAPTIVE
    points = np.random.default_rng(1).uniform(-1, 1, (120, dimension))
    points = points[level(*points.T) < -0.01]
    first = phasefield.load(solve(at_rest(mesh, WAVE, adaptivity, probes(points)), ranks=ranks).folder)
    sizes = first.snapshot().mesh.sizes
    assert sizes.max() > 1.9 * sizes.min()
    assert first.sample("u", points) == pytest.approx(probed(first), abs=1e-10)

    shape = (200, 160) if name == "ellipse" else [400, 200, 40][dimension - 1]
    values = first.grid("u", shape=shape)
    centres = np.meshgrid(*first.axes(shape=shape), indexing="ij")
    assert np.isnan(values[level(*centres) > 0.01]).all()
    is_inside = level(*centres) < -0.002
    assert values[is_inside] == pytest.approx(wave(*centres)[is_inside], abs=5e-3)

    np.save(tmp_path / "u.npy", values)
    second = solve(at_rest(mesh, "data", adaptivity, Initial_data="u.npy"))
    assert "Initial data" not in second.err
    # Linear interpolation is of second order, but of first order within a voxel of a wall.
    spacing = 2 / np.min(shape)
    errors = np.abs(phasefield.load(second.folder).sample("u", points) - probed(first))
    assert errors.max() < 2 * spacing and np.median(errors) < spacing**2 + 1e-5


def test_points_on_a_wall_and_across_periodic_sides(solve):
    mesh = {"Shape": "cylinder", "Radius": 1, "Length": 2, "Refinements": 1, "Periodic": "all"}
    points = [(np.cos(angle), np.sin(angle), 3.3 * angle) for angle in range(-3, 4)]
    results = phasefield.load(solve(at_rest(mesh, output=probes(points))).folder)
    assert results.sample("u", points) == pytest.approx(probed(results), abs=1e-3)
    assert np.isnan(results.sample("u", [(1.02, 0, 0), (np.nan, 0, 0), (0, 0, np.inf)])).all()


def test_a_surface_is_sampled_and_has_no_grid(solve):
    points = np.random.default_rng(2).normal(size=(30, 3))
    points /= np.linalg.norm(points, axis=1)[:, None]
    mesh = {"Shape": "sphere", "Radius": 1, "Refinements": 2}
    results = phasefield.load(solve(at_rest(mesh, output=probes(points))).folder)
    assert results.sample("u", points) == pytest.approx(probed(results), abs=1e-9)
    assert np.isnan(results.sample("u", 0.8 * points)).all()
    with pytest.raises(phasefield.Error, match="Use sample"):
        results.grid("u")


def test_tetrahedra_leave_no_hole(solve, tmp_path):
    results = phasefield.load(solve(at_rest(gmsh(tmp_path, cube(0.6), 3), "x - 2 * y + 3 * z")).folder)
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, 17)] * 3), axis=-1)
    assert results.sample("u", points) == pytest.approx(points @ [1, -2, 3], abs=1e-9)


def test_a_gap_inside_a_round_domain_is_refused(solve, tmp_path):
    x = np.linspace(-1, 1, 41)[1::2]
    values = np.where(radius(x, x[:, None]) < 1, 0.5, np.nan)
    np.save(tmp_path / "u.npy", values)
    text = at_rest({"Shape": "ball", "Radius": 1, "Refinements": 1}, "data", Initial_data="u.npy")
    result = solve(text)
    assert (result.last("min_u"), result.last("max_u")) == pytest.approx((0.5, 0.5))
    assert "nan outside the domain" in result.out
    values[6, 12] = np.nan
    np.save(tmp_path / "u.npy", values)
    assert "index [6, 12] is nan, within the domain" in only_error(solve(text, status=2).err)


@pytest.mark.parametrize("mesh, shape, gaps, status", [
    ({"Shape": "sphere"}, (20, 20, 20), np.s_[14:], 2),
    ({"Shape": "shell", "Inner radius": 0.85}, (20, 20), np.s_[14:], 0),
    ({"Shape": "shell", "Inner radius": 0.6, "Center": "0, 0, 0"}, (20, 20, 1), np.s_[8:12, 8:12], 2),
], ids=["surface", "thin ring", "extruded"])
def test_gaps_in_a_thin_domain_are_not_filled_in_silence(solve, tmp_path, mesh, shape, gaps, status):
    values = np.ones(shape)
    values[gaps] = np.nan
    np.save(tmp_path / "u.npy", values)
    assert "is nan" in solve(at_rest({**mesh, "Radius": 1}, "data", Initial_data="u.npy"), status=status).err


def test_a_fine_grid_of_linear_cells_starts_another_run(solve, tmp_path):
    """Their straight edges leave gaps inside the round wall."""
    mesh = {"Shape": "ball", "Radius": 1, "Degree": 1, "Refinements": 2}
    first = phasefield.load(solve(at_rest(mesh)).folder)
    np.save(tmp_path / "u.npy", first.grid("u", shape=300))
    second = phasefield.load(solve(at_rest(mesh, "data", Initial_data="u.npy")).folder)
    assert second.snapshot().file.values("u") == pytest.approx(first.snapshot().file.values("u"), abs=0.03)


def test_the_default_grid_of_a_thin_plate_is_small(solve):
    mesh = {"Lower corner": "0, 0, 0", "Upper corner": "100, 100, 0.01", "Cells": "4, 4, 1"}
    assert phasefield.load(solve(at_rest(mesh)).folder).grid("u").shape == (12, 12, 1)


def test_the_arrays_are_those_that_vtk_reads(solve):
    elasticity = "subsection Elasticity\n set Stiffness = E = 1; nu = 0.3\n set Eigenstrain = xy = u\nend\n"
    folder = solve(at_rest({**CUBE, "Refinements": 1, "Degree": 2}) + elasticity, ranks=2).folder
    reader = vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(folder / "solution-0001.pvtu"))
    reader.Update()
    data, file = reader.GetOutput().GetPointData(), phasefield.load(folder).snapshot().file
    points = vtk_to_numpy(reader.GetOutput().GetPoints().GetData())
    assert np.array_equal(file.points().reshape(-1, 3), points)
    for name, array, component in [("displacement_y", "displacement", 1), ("stress_xy", "stress", 3)]:
        assert np.array_equal(file.values(name).ravel(), vtk_to_numpy(data.GetArray(array))[:, component])


@pytest.mark.parametrize("n_boxes", [1, 2, 37, 64])
def test_the_tree_finds_the_pairs_that_a_full_search_finds(n_boxes):
    random = np.random.default_rng(n_boxes)
    lower, points = random.uniform(0, 0.7, (n_boxes, 3)), random.uniform(size=(500, 3))
    upper = lower + random.uniform(0.2, 0.5, (n_boxes, 3))
    holds = ((lower <= points[:, None]) & (points[:, None] <= upper)).all(axis=2)
    assert sorted(zip(*BoxTree(lower, upper).pairs(points))) == list(zip(*np.nonzero(holds)))


@pytest.mark.parametrize("size, offset", [(1, 0), (1e-9, 0), (1, 1e5)])
@pytest.mark.parametrize("aspect", [1, 1e-3])
def test_points_are_found_in_distorted_cells_of_any_size(size, offset, aspect):
    random = np.random.default_rng(3)
    for _ in range(20):
        corners = np.indices((2, 2, 2)).transpose(1, 2, 3, 0) + random.uniform(-0.24, 0.24, (2, 2, 2, 3))
        corners = offset + size * corners * [1, aspect, 1]
        places = random.uniform(size=(200, 3)).round(1)
        weights = np.stack([1 - places, places], axis=-1)
        points = np.einsum("pi,pj,pk,ijkd->pd", *weights.transpose(1, 0, 2), corners)
        cells, found = Mesh(corners[None]).locate(points)
        assert (cells == 0).all() and np.abs(found - places).max() < 1e-6


@pytest.fixture
def waves(solve):
    mesh = {"Lower corner": "0, 0", "Upper corner": "4e-9, 2e-9", "Cells": "16, 8", "Periodic": "all"}
    return phasefield.load(solve(at_rest(mesh, "7 + 0.5 * cos(3 * pi * x / 2e-9)",
                                         Gradient_coefficient=1e-18)).folder)


def test_the_structure_factor_of_a_wave(waves):
    """Its two modes each have a² V / 4, and their shell holds six: (±3, 0) and (±2, ±2) times 2π / 4e-9."""
    k, s = waves.structure_factor("u")
    assert k == pytest.approx(2 * np.pi / 4e-9 * np.arange(1, 25), rel=1e-12)
    assert s[2] == pytest.approx(2 * 0.5**2 * 8e-18 / 4 / 6, rel=2e-3, abs=0)
    assert np.delete(s, 2).max() < 1e-4 * s[2]


def test_shapes_of_points_and_mistakes(waves):
    assert waves.grid("u").shape == (48, 24)
    assert waves.sample("u", [0, 0]).shape == () and waves.sample("u", []).shape == (0,)
    assert waves.sample("u", np.zeros((4, 5, 2)), time=0) == pytest.approx(np.full((4, 5), 7.5))
    for call, message in [(lambda: waves.grid("c"), "It has u"),
                          (lambda: waves.grid("u", time=0.4), "The nearest is at t = 0"),
                          (lambda: waves.grid("u", shape=(3, 3, 3)), "2 directions"),
                          (lambda: waves.grid("u", (4, 4)), "must be one number"),
                          (lambda: waves.grid("u", shape=0), "positive whole number"),
                          (lambda: waves.sample("u", np.zeros((2, 9))), "one row for each point"),
                          (lambda: waves.grains, "Model/Grains")]:
        with pytest.raises(phasefield.Error, match=message):
            call()
    piece = waves.folder / "solution-0001.0.vtu"
    piece.write_bytes(piece.read_bytes()[:5000])
    with pytest.raises(phasefield.Error, match="is damaged"):
        phasefield.load(waves.folder).grid("u")


@pytest.mark.parametrize("mesh", [{"Shape": "ball", "Radius": 1},
                                  {"Lower corner": 0, "Upper corner": 1, "Symmetry": "spherical"}])
def test_a_round_body_has_no_structure_factor(solve, mesh):
    with pytest.raises(phasefield.Error, match="needs a box"):
        phasefield.load(solve(at_rest(mesh)).folder).structure_factor("u")


def test_labels_are_not_interpolated(solve):
    results = phasefield.load(solve("grain-growth", {"Time/End": 0.01, "Output/Times": 0.01}).folder)
    grains = results.grains[results.grains["time"] == 0]
    labels = results.grid("grain", time=0, shape=200)
    assert set(np.unique(labels)) - {-1} == set(grains["grain"])
    assert results.sample("grain", grains[["x", "y"]], time=0).tolist() == grains["grain"].tolist()
    picture = phasefield.plot.snapshot(results, "grain", 0, width=100, colormap="viridis").axes[0].images[0]
    assert len(np.unique(picture.get_array().reshape(-1, 4), axis=0)) <= len(grains) + 1
