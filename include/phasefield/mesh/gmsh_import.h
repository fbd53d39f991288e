#pragma once

#include <phasefield/mesh/coarse_mesh.h>

#include <filesystem>

namespace phasefield {

/// Reads a Gmsh 2.2 or 4.1 mesh, ASCII or binary, or throws InputError.
///
/// If any cell is a triangle, tetrahedron or prism, every cell is split into one cell for each corner.
/// Planar and 3D cells have a positive Jacobian, and a surface's cells agree with their neighbours.
/// The caller must not hold a GmshSession. Call it on every rank: a Gmsh with PETSc starts collectively.
///
/// Elements of higher order keep their curvature, unless there is a reason for straight edges. A note then
/// gives that reason, as the end of a sentence.
CoarseMesh read_gmsh(const std::filesystem::path &file, const std::string &reason_for_straight_edges = "");

} // namespace phasefield
