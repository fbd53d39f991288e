"""What the section Elasticity refuses, and the names that it leaves to the user."""

import pytest

from elastic_inputs import CUBIC, box, measured, static
from model_inputs import allen_cahn, diffusion, gmsh, line, problem
from small_runs import assert_one_error

PERIODIC = box(2, Periodic="x")
REVOLVED = box(2, Symmetry="cylindrical")


@pytest.mark.parametrize("mesh, keys, words", [
    (box(2), {"Stiffness": "E = 1; nu = 0.5"}, "nu must be"),
    (box(2), {"Stiffness": "E = 1"}, "both E and nu"),
    (box(2), {"Stiffness": "mu = 1; lambda = 1"}, "no entry `mu`"),
    (box(2), {"Stiffness": "C11 = 1; C12 = 2; C44 = 1"}, "not positive definite"),
    (box(2), {"Stiffness": "C11 = 3; C22 = 3; C12 = 1; C44 = 1"}, "not positive definite"),
    (box(3), {"Stiffness": "C11 = 3; C22 = 3; C12 = 1; C66 = 1"}, "not positive definite"),
    (box(2), {"Stiffness": "E = 0.7 - x; nu = 0.3"}, "not positive definite"),
    (box(2), {"Stiffness": "C11 = 3; C12 = 1; C21 = 1"}, "twice"),
    (box(2), {"Eigenstrain": "rr = 0.1"}, "no entry `rr`"),
    (box(2), {"Eigenstrain": "xx = stress_xx"}, "only for the Values"),
    (box(2), {"Eigenstrain": "xx = log(x - 0.5)"}, "not finite"),
    (box(3), {"Plane": "stress"}, "three dimensions"),
    (REVOLVED, {"Plane": "stress"}, "three dimensions"),
    (REVOLVED, {"Stiffness": CUBIC}, "a cubic crystal has no Mesh/Symmetry"),
    (REVOLVED, {"Eigenstrain": "xz = 0.1"}, "would break the Mesh/Symmetry"),
    (line(1, 1, Symmetry="spherical"), {"Eigenstrain": "xx = 0.1; yy = 0.1"}, "yy must equal zz"),
    (line(10, 1, Symmetry="spherical"), {"Eigenstrain": "yy = x > 5"}, "yy must equal zz"),
    (box(2), {"Traction": "all: 0, log(x - 0.5)", "Body force": "x, 0"}, "not finite"),
    (box(2), {"Displacement": "left: 0"}, "needs 2 formulas"),
    (box(2), {"Displacement": "lid: 0, 0"}, "no boundary `lid`"),
    (box(2), {"Displacement": "left: 0, 0", "Traction": "left: free, 1"}, "already has"),
    (box(2), {"Traction": "right: 1, 0"}, "no equilibrium"),
    (box(2), {"Traction": "right: 0, 1; left: 0, -1"}, "no equilibrium"),
    (box(2), {"Body force": "0, -1", "Displacement": "left: 0, free"}, "no equilibrium"),
    (box(2), {"Body force": "manufactured"}, "needs an Exact displacement"),
    (PERIODIC, {"Mean strain": "yy = 0.1"}, "y is not periodic"),
    (PERIODIC, {"Mean strain": "zz = 0.1", "Plane": "stress"}, "set Plane = strain"),
    (box(2), {"Stiffness": "C11 = 3; C22 = 2; C12 = 1; C44 = 1"}, "give C66"),
    (PERIODIC, {"Mean strain": "xx = 0.1", "Displacement": "bottom: 0, 0"}, "over a period in x"),
    (PERIODIC, {"Displacement": "bottom: 0, x"}, "over a period in x"),
    ({"Shape": "sphere", "Radius": 1}, {}, "a surface"),
])
def test_a_bad_section_is_refused_before_the_run(solve, mesh, keys, words):
    result = solve(static(mesh, keys), status=2)
    assert_one_error(result, words)
    assert not (result.folder / "statistics.csv").exists()


def test_loose_pieces_are_refused(solve, tmp_path):
    geometry = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {2, 0, 0, 1, 1};'
    assert_one_error(solve(static(gmsh(tmp_path, geometry, 2), {}), status=2, ranks=2), "in one piece")


@pytest.mark.parametrize("settings, words", [
    ({"Elasticity/Eigenstrain": "xx = u"}, "Stiffness: is required"),
    ({"Output/Values": "s = mean(stress_xx)"}, "Elasticity/Stiffness"),
    ({"Output/Derived": "s = stress_xx"}, "Elasticity/Stiffness")])
def test_elastic_keys_and_outputs_need_a_stiffness(solve, settings, words):
    text = problem("u^2", {"u": allen_cahn(Initial_condition=0)}, line(1, 1), {"End": 1})
    assert_one_error(solve(text, settings, status=2), words)


def test_a_column_cannot_pass_for_a_local_value(solve):
    text = static(box(2), {}, Output=measured(stress_xx="mean(stress_xx)", peak="largest(stress_xx)"))
    assert_one_error(solve(text, status=2), "rename the column")


def test_a_misfit_that_jumps_with_a_field_gets_a_note(solve):
    text = problem("u^2", {"u": allen_cahn(Initial_condition="x - 0.4")}, line(1, 1), {"End": 1},
                   Elasticity={"Stiffness": CUBIC, "Eigenstrain": "xx = 0.1 * (u > 0)"})
    assert "gives no driving force" in solve(text, flags=["--check"]).out


def test_loads_that_nearly_balance_get_a_warning(solve):
    result = solve(static(box(2), {"Traction": "left: -1, 0; right: 1.01, 0"}))
    assert "a body force makes up for it" in result.err


@pytest.mark.parametrize("keys, words", [({"Stiffness": "E = 1 - u; nu = 0.3"}, "not positive definite"),
                                         ({"Traction": "right: max(t - 1, 0)"}, "no equilibrium")])
def test_a_run_that_loses_its_equilibrium_says_why(solve, keys, words):
    result = solve(problem("", {"u": diffusion(Initial_condition=0, Source=1)}, line(1, 1), {"End": 2},
                           Elasticity={"Stiffness": "E = 1; nu = 0.3", "Eigenstrain": "xx = x * u", **keys}),
                   status=1, ranks=2)
    assert_one_error(result, words)


def test_the_users_names_hide_the_elastic_ones(solve):
    result = solve(problem("", {"stress_xx": diffusion(Initial_condition=3)}, line(1, 1), {"End": 1},
                           {"Definitions": "strain_xx = 5; twice = 2 * stress_yy"},
                           Elasticity={"Stiffness": "C11 = 2; C12 = 1; C44 = 1", "Displacement": "all: x"},
                           Output=measured(field="mean(stress_xx)", defined="mean(strain_xx)",
                                           elastic_energy="mean(twice)", column="elastic_energy + 1")))
    found = [result.last(name) for name in ("field", "defined", "elastic_energy", "column")]
    assert found == pytest.approx([3, 5, 2, 3])
