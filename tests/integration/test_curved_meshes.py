"""Gmsh's elements of higher order."""

import json
import zlib
from math import pi

import pytest

from basics import only_error
from checks import mass_drift
from manufactured import coupled_fields, orders_between
from model_inputs import DOUBLE_WELL, allen_cahn, cahn_hilliard, gmsh, problem, sweeping_band
from small_runs import RESUME, generations

OCC = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.6;\n'
DISC = OCC + "Disk(1) = {0, 0, 0, 1}; Transfinite Curve{1} = 12;"
# A quarter of a ring between the radii 1 and 2, in 4 x 1 cells or twice as many triangles.
ARC = """Point(1) = {1, 0, 0}; Point(2) = {2, 0, 0}; Line(1) = {1, 2}; Transfinite Curve{1} = 2;
arc[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi/2} {Curve{1}; Layers{4}; %s};"""
QUADRILATERALS, TRIANGLES = ARC % "Recombine;", ARC % ""
LAYER = "Extrude {0, 0, 1} {Surface{arc[1]}; Layers{1}; Recombine;}"
INCOMPLETE = "Mesh.SecondOrderIncomplete = 1;"
BALL = OCC + "Sphere(1) = {0, 0, 0, 1};"
HALF_DISC = OCC + """Disk(1) = {0, 0, 0, 1}; Rectangle(2) = {-2, -2, 0, 2, 4};
BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"""

# The geometry, its dimension, the order, the true measure, and a tolerance that straight edges would miss.
ELEMENTS = {
    "quad9": (QUADRILATERALS, 2, 2, 3 * pi / 4, 1e-4),
    "quad8": (QUADRILATERALS + INCOMPLETE, 2, 2, 3 * pi / 4, 1e-4),
    "tri6": (DISC, 2, 2, pi, 3e-4),
    "tri15": (DISC, 2, 4, pi, 1e-6),
    "hex27": (QUADRILATERALS + LAYER, 3, 2, 3 * pi / 4, 1e-4),
    "hex20": (QUADRILATERALS + LAYER + INCOMPLETE, 3, 2, 3 * pi / 4, 1e-4),
    "prism18": (TRIANGLES + LAYER, 3, 2, 3 * pi / 4, 1e-4),
    "prism15": (TRIANGLES + LAYER + INCOMPLETE, 3, 2, 3 * pi / 4, 1e-4),
    "tet10": (BALL, 3, 2, 4 * pi / 3, 2e-3),
    "surface": (BALL, 2, 2, 4 * pi, 2e-3),
}


def uniform(mesh):
    return problem(0, {"u": allen_cahn(Initial_condition=1)}, mesh, {"End": 1e-9})


@pytest.mark.parametrize("name", ELEMENTS)
def test_each_kind_of_element_keeps_its_curvature(solve, tmp_path, name):
    geometry, dimension, order, measure, tolerance = ELEMENTS[name]
    mesh = {**gmsh(tmp_path, geometry, dimension, "-order", str(order)), "Degree": order,
            "Refinements": int(dimension == 2)}
    assert solve(uniform(mesh)).at(0, "mass_u") == pytest.approx(measure, rel=tolerance)


def orders_on_a_file(solve, mesh, degree, level):
    """The walls are only near the unit circle or sphere, so the conserved field is flat there."""
    shapes = ["sin(2*x + y) * cos(y - z)", "(1 + x) * (1 - x^2 - y^2 - z^2)^6"]
    text = coupled_fields({**mesh, "Degree": degree}, shapes, {"a": {"Dirichlet": "all: exact_a"}})
    return orders_between(*(solve(text, {"Mesh/Refinements": each}) for each in (level, level + 1)))


@pytest.mark.parametrize("degree", [2, 4])
def test_the_order_is_the_degree_plus_one(solve, tmp_path, degree):
    assert min(orders_on_a_file(solve, gmsh(tmp_path, DISC, 2, "-order", "2"), degree, 1)) > degree + 0.7


def test_a_half_disc_makes_a_ball_that_keeps_its_mass(solve, tmp_path):
    mesh = {**gmsh(tmp_path, HALF_DISC, 2, "-order", "3"), "Symmetry": "cylindrical"}
    field = cahn_hilliard(Gradient_coefficient=0.04, Initial_condition="0.3 + 0.2 * y")
    result = solve(problem(DOUBLE_WELL, {"u": field}, mesh, {"End": 0.002, "Step": 1e-4},
                           Adaptivity=sweeping_band(1, 0.002)), ranks=2)
    assert result.at(0, "mass_u") == pytest.approx(0.4 * pi, rel=2e-4)
    assert result.summary["remeshes"] > 1 and mass_drift(result, "u") < 1e-13


def test_curved_sides_may_be_periodic(solve, tmp_path):
    mesh = {**gmsh(tmp_path, TRIANGLES + LAYER.replace("{1};", "{2};"), 3, "-order", "2"), "Periodic": "z"}
    field = allen_cahn(Exact_solution="exp(-4 * pi^2 * t) * sin(2*pi*z)")
    assert solve(problem(0, {"u": field}, mesh, {"End": 0.02})).last("error_u") < 2e-3


def test_the_bounds_include_the_bulges(solve, tmp_path):
    """All vertices have x > 0, and the circle reaches x = -0.01."""
    mesh = gmsh(tmp_path, DISC.replace("{0, 0, 0, 1}", "{0.99, 0, 0, 1}"), 2, "-order", "2")
    refusal = solve(uniform({**mesh, "Symmetry": "cylindrical"}), status=2)
    assert "reaches x = -0.01;" in only_error(refusal.err)


def as_written_by_the_first_release(folder):
    for generation in generations(folder):
        manifest = json.loads((generation / "manifest.json").read_text())
        del manifest["crc32"], manifest["run"]["inherits_straight_edges"]
        identity = manifest["run"]["identity"]
        del identity["Mesh/Symmetry"], identity["the mesh's curvature (see Mesh/Curved)"]
        first_line = (generation / "manifest.json").read_text().split("\n")[0]
        rest = json.dumps(manifest)[1:] + "\n"
        checksum = json.loads(first_line.rstrip(",") + "}")["crc32"]
        (generation / "manifest.json").write_text(
            first_line.replace(checksum, f"{zlib.crc32(rest.encode()):08x}") + "\n" + rest)


def test_a_checkpoint_keeps_the_edges_that_it_was_made_with(solve, tmp_path):
    text = uniform(gmsh(tmp_path, DISC.replace("= 12", "= 13"), 2, "-order", "2"))
    curved, straight = solve(text), solve(text, {"Mesh/Curved": "false"})
    assert "dropped, because Mesh/Curved is false" in straight.out
    for folder, setting in (curved.folder, "false"), (straight.folder, "true"):
        assert "Mesh/Curved" in solve(text, {"Mesh/Curved": setting}, folder, flags=RESUME, status=2).err
    as_written_by_the_first_release(straight.folder)
    for end in 1, 2:
        resumed = solve(text, {"Time/End": end}, straight.folder, flags=RESUME)
        assert "release 1.0.0" in resumed.out
        assert resumed.last("mass_u") == pytest.approx(3)  # The regular 12-gon.
