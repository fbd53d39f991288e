#pragma once

#include <phasefield/mesh/coarse_mesh.h>

#include <array>
#include <set>

namespace phasefield {

/// The sorted vertices of a face. An edge has each of its ends twice.
using FaceKey = std::array<unsigned, 4>;

FaceKey face_key(const std::vector<unsigned> &face);

/// Checks that the Jacobian has one sign in the cells that one element became, and mirrors them if it is
/// negative.
void orient_element(std::vector<std::vector<unsigned>> &cells, const CoarseMesh &mesh, std::size_t tag);

/// Checks that each face has one cell, or two on opposite sides, and turns a surface's cells to agree.
/// Returns the faces on the boundary.
std::set<FaceKey> orient_neighbors(CoarseMesh &mesh);

} // namespace phasefield
