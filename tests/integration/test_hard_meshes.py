"""Meshes that cannot be oriented, or whose cells only touch, give exact solutions on any number of ranks."""

import pytest

from phasefield_runs import ROOT

INPUTS = ROOT / "tests" / "inputs"
NO_SNAPSHOTS = {"Output/Snapshots": "false"}
each_rank_count = pytest.mark.parametrize("ranks", [1, 3, 8])


@each_rank_count
@pytest.mark.parametrize("mesh", ["twisted-ring", "porous"])
def test_a_linear_field_stays_exact_while_the_mesh_adapts(solve, mesh, ranks):
    settings = {**NO_SNAPSHOTS, "Mesh/File": INPUTS / f"{mesh}.msh", "Mesh/Refinements": 0,
                "Adaptivity/Extra refinements": 1,
                "Adaptivity/Keep fine": "t > 0.3 && sin(x + 2*y + 3*z) > 0.99",
                "Time/Step": 0.25, "Time/Order": 1, "Solver/Tolerance": 1e-10}
    result = solve(INPUTS / "porous.prm", settings, ranks=ranks)
    assert result.summary["remeshes"] > 0
    assert result.last("error_phi") < 1e-7
    assert ("touch only" in result.out) == (mesh == "porous")


@pytest.mark.parametrize("degree, largest_error", [(2, 1e-2), (3, 1e-3)])
def test_a_wave_on_periodic_tetrahedra_does_not_depend_on_the_ranks(solve, degree, largest_error):
    settings = {**NO_SNAPSHOTS, "Mesh/Degree": degree}
    one, eight = (solve(INPUTS / "periodic-tetrahedra.prm", settings, ranks=ranks) for ranks in (1, 8))
    assert one.last("error_phi") < largest_error
    assert eight.last("free_energy") == pytest.approx(one.last("free_energy"), rel=1e-5)


def test_nothing_passes_between_cells_that_only_touch(solve, tmp_path):
    """Two squares share a corner. One starts at 1 and the other at 0, so the integral of u^2 stays 1."""
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (2, 1), (2, 2), (1, 2)]
    (tmp_path / "touching.msh").write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n7\n"
        + "".join(f"{k} {x} {y} 0\n" for k, (x, y) in enumerate(corners, 1))
        + "$EndNodes\n$Elements\n2\n1 3 2 1 1 1 2 3 4\n2 3 2 1 1 3 5 6 7\n$EndElements\n")
    settings = {**NO_SNAPSHOTS, "Mesh/File": tmp_path / "touching.msh", "Mesh/Refinements": 3,
                "Field phi/Dirichlet": "", "Field phi/Exact solution": "", "Field phi/Source": 0,
                "Field phi/Initial condition": "if(x + y < 2, 1, 0)", "Time/End": 1000,
                "Output/Integrals": "square = phi^2"}
    assert solve(INPUTS / "porous.prm", settings, ranks=2).last("square") == pytest.approx(1, rel=1e-3)
