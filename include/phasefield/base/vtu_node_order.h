#pragma once

#include <cstdint>
#include <vector>

namespace phasefield {

/// VTK's numbers for the cell types that we read or write.
namespace vtk_cell {
constexpr std::uint8_t line = 3;
constexpr std::uint8_t pixel = 8;
constexpr std::uint8_t quadrilateral = 9;
constexpr std::uint8_t voxel = 11;
constexpr std::uint8_t hexahedron = 12;
constexpr std::uint8_t lagrange_curve = 68;
constexpr std::uint8_t lagrange_quadrilateral = 70;
constexpr std::uint8_t lagrange_hexahedron = 72;
} // namespace vtk_cell

/// Files older than version 2.1 swap the last two edges of a Lagrange hexahedron.
enum class VtuNumbering { current, before_version_2_1 };

/// The lexicographic index of each node of a cell, in VTK's order: corners, edges, faces, interior.
/// At degree 1 this is also the order of plain lines, quadrilaterals and hexahedra.
std::vector<int> vtu_node_order(int dimension, int degree, VtuNumbering numbering = VtuNumbering::current);

} // namespace phasefield
