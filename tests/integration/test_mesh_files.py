"""Cahn-Hilliard runs on Gmsh meshes, and the files that are refused."""

import numpy as np
import pytest

from checks import mass_drift, worst_energy_error
from model_inputs import DOUBLE_WELL, cahn_hilliard, cube, gmsh, polygon, problem, square
from phasefield_runs import ROOT

COLLECTION = ROOT.parent / "shared" / "meshes"

# A length for the problem, and the area or volume with straight edges, which another reader measured.
COLLECTED = {
    "hex20_v41": (1.5, 0.75), "hex_v22_cube": (1, 1), "hex_v41": (2, 1.47254),
    "hexwedge_v22_binary": (6000, 3.59996e9), "quad9_v41_disc": (1, 0.7829582323), "quad_v22_crlf": (1, 0.1),
    "quad_v22_interior_lines": (2, 2.828427125), "quad_v41_half_clockwise": (2, 8),
    "quad_v41_step49": (7, 42.80116298), "tet_v22": (0.8, 0.12), "tet_v41_binary_periodic": (1, 1),
    "tri_v22_binary_clockwise": (1, 1), "tri_v22_binary_sphere_surface": (2, 12.3528),
    "tri_v41_crlf_clockwise": (1, 1), "triquad_v41": (1, 0.3864440765),
}

CLOCKWISE = polygon([(0, 0), (0, 1), (1, 1), (1, 0)], 0.3)
MIXED = square(0.3) + "Recombine Surface{1}; Mesh.RecombinationAlgorithm = 0;"
PRISMS = square(0.5) + "Extrude {0, 0, 0.5} {Surface{1}; Layers{1}; Recombine;}"
TAGGED = square(0.3) + """Point(5) = {0.3, 0.5, 0}; Point(6) = {0.7, 0.5, 0}; Line(5) = {5, 6};
Curve{5} In Surface{1}; Physical Curve("crack") = {5}; Physical Surface(1) = {1}; Physical Surface(2) = {1};
Point(7) = {3, 3, 0}; Physical Point(3) = {7};"""

# Geometry, dimension, Gmsh's options, width, measure and ranks.
MADE = {
    "clockwise triangles": (CLOCKWISE, 2, ["-format", "msh22", "-bin"], 1, 1, 3),
    "triangles and quadrilaterals": (MIXED, 2, [], 1, 1, 1),
    "interior line, shared entity, unused node": (TAGGED, 2, ["-format", "msh22"], 1, 1, 1),
    "nanometres": (square(0.3) + "Mesh.ScalingFactor = 1e-9;", 2, [], 1e-9, 1e-18, 1),
    "tetrahedra": (cube(1), 3, ["-bin"], 1, 1, 2),
    "prisms": (PRISMS, 3, [], 1, 0.5, 1),
    "a cube's surface": (cube(0.5), 2, [], 1, 6, 2),
}


def relaxation(mesh, width=1, end=0.001):
    field = cahn_hilliard(Mobility=width**2, Gradient_coefficient=(width / 5)**2,
                          Initial_condition=f"0.3 + 0.2 * sin((4*x + y + z) / {width})")
    late_band = f"t > {end / 4} && sin(2*pi * x / {width}) > 0.5"
    return problem(DOUBLE_WELL, {"u": field}, {"Degree": 2, **mesh}, {"End": end, "Tolerance": 1e-2},
                   Adaptivity={"Extra refinements": 1, "Strictness": 1e-3, "Keep fine": late_band},
                   Output={"Snapshots": "false", "Times": end, "Integrals": "measure = 1"})


def check_relaxation(result, measure, tolerance):
    assert result.statistics["measure"] == pytest.approx(measure, rel=tolerance, abs=0)
    assert mass_drift(result, "u") < 1e-11
    assert result.summary["remeshes"] > 0
    assert result.last("free_energy") < result.at(0, "free_energy")


@pytest.mark.parametrize("name", MADE)
def test_a_mesh_adapts_and_keeps_its_measure_and_mass(solve, tmp_path, name):
    geometry, dimension, options, width, measure, ranks = MADE[name]
    result = solve(relaxation(gmsh(tmp_path, geometry, dimension, *options), width), ranks=ranks)
    check_relaxation(result, measure, 1e-11)


@pytest.mark.skipif(not COLLECTION.is_dir(), reason="the collection of other projects' meshes is absent")
@pytest.mark.parametrize("name", COLLECTED)
def test_meshes_of_other_projects_run_on_one_and_two_ranks(solve, name):
    width, measure = COLLECTED[name]
    degree = 1 if name.startswith(("hex", "tet")) else 2
    text = relaxation({"Shape": "file", "File": COLLECTION / f"{name}.msh", "Degree": degree,
                       "Curved": "false"}, width)
    one, two = solve(text), solve(text, ranks=2)
    for result in one, two:
        check_relaxation(result, measure, 1e-5)
    assert two.last("free_energy") == pytest.approx(one.last("free_energy"), rel=1e-3)


def test_a_truncated_file_is_refused_once(solve, tmp_path):
    mesh = gmsh(tmp_path, square(0.3), 2)
    mesh["File"].write_bytes(mesh["File"].read_bytes()[:-200])
    error = solve(relaxation(mesh), ranks=2, status=2).err
    assert error.count("Error") == 1 and "cut short" in error and mesh["File"].name in error


def test_a_quadrilateral_that_is_not_convex_is_refused(solve, tmp_path):
    dart = polygon([(0, 0), (1, 0), (0.2, 0.2), (0, 1)], 1)
    mesh = gmsh(tmp_path, dart + "Transfinite Curve{:} = 2; Transfinite Surface{1}; Recombine Surface{1};", 2)
    assert "Jacobian" in solve(relaxation(mesh), status=2).err


def test_a_script_is_not_run(solve, tmp_path):
    script, trace = tmp_path / "script.msh", tmp_path / "trace"
    script.write_text(f'Printf("run") > "{trace}";\n')
    solve(relaxation({"Shape": "file", "File": script}), status=2)
    assert not trace.exists()


def test_pfhub_1c_matches_the_reference(solve):
    result = solve("pfhub-1c", {"Time/End": 100, "Output/Snapshots": "false"})
    assert worst_energy_error(result, "pfhub-1c") < 1e-3


def test_pfhub_1c_on_triangles_matches_the_reference(solve, tmp_path):
    outline = [(0, 0), (20, 0), (20, 100), (60, 100), (60, 120), (-40, 120), (-40, 100), (0, 100)]
    mesh = gmsh(tmp_path, polygon(outline, 5), 2)
    result = solve("pfhub-1c", {"Time/End": 100, "Output/Snapshots": "false", "Mesh/File": mesh["File"],
                                "Mesh/Refinements": 0})
    assert worst_energy_error(result, "pfhub-1c") < 5e-3


@pytest.mark.parametrize("geometry, dimension, levels",
                         [(square(0.3), 2, (1, 2, 3)), (cube(1), 3, (0, 1, 2))],
                         ids=["triangles", "tetrahedra"])
def test_iterations_stay_bounded_under_refinement(solve, tmp_path, geometry, dimension, levels):
    mesh = gmsh(tmp_path, geometry, dimension)
    field = cahn_hilliard(Gradient_coefficient=0.04, Initial_condition="0.3 + 0.2 * cos(pi*x) * cos(pi*y)")
    counts = []
    for level in levels:
        result = solve(problem(DOUBLE_WELL, {"u": field}, {**mesh, "Refinements": level, "Degree": 2},
                               {"End": 0.01, "Step": 0.002, "Order": 1}, Solver={"Tolerance": 1e-4}))
        iterations = result.statistics["iterations"]
        counts.append(np.mean(iterations[iterations > 0][-3:]))
    # Without multigrid, two halvings would multiply the count by at least four.
    assert counts[-1] < 2 * counts[0]
