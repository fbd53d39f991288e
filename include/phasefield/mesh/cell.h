#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

namespace phasefield {

/// The deepest level that p4est allows in 3D.
inline constexpr unsigned deepest_level = 18;

/// A cell of the forest: a tree, a level, and its integer coordinates among that level's cells of the tree.
struct Cell {
  std::uint32_t tree = 0;
  std::uint32_t level = 0;
  std::array<std::uint32_t, 3> index{};
};

inline bool touches_tree_face(const Cell &cell, int face) {
  return cell.index[face / 2] == (face % 2 == 0 ? 0 : (1U << cell.level) - 1);
}

/// A position along the space-filling curve that orders cells and ranks.
using CurvePosition = std::pair<std::uint32_t, std::uint64_t>;

/// The child numbers from the tree's root down to the cell, three bits each.
inline std::uint64_t child_path(const Cell &cell) {
  std::uint64_t path = 0;
  for (unsigned bit = 0; bit < cell.level; ++bit)
    for (unsigned d = 0; d < 3; ++d)
      path |= static_cast<std::uint64_t>(cell.index[d] >> bit & 1) << (3 * bit + d);
  return path;
}

inline CurvePosition first_position(const Cell &cell) {
  return {cell.tree, child_path(cell) << 3 * (deepest_level - cell.level)};
}

inline CurvePosition last_position(const Cell &cell) {
  return {cell.tree, ((child_path(cell) + 1) << 3 * (deepest_level - cell.level)) - 1};
}

/// A cell's vertex at a corner of one of its faces. Corners are lexicographic in the other directions.
inline int face_corner_vertex(int face, int corner) {
  const int below = (1 << face / 2) - 1;
  return (corner & below) | face % 2 << face / 2 | (corner & ~below) << 1;
}

/// The face of a coarse cell that another's meets, perhaps across a periodic side.
struct FaceNeighbor {
  std::uint32_t cell = 0;
  /// Negative on the boundary.
  std::int8_t face = -1;
  /// The corner of that face which each corner of ours meets.
  std::array<std::uint8_t, 4> corners{};

  bool exists() const { return face >= 0; }
};

/// The sorted vertices of a face; face 2d is at the low end of direction d, and 2d + 1 at the high end.
inline std::vector<unsigned> face_vertices(const std::vector<unsigned> &cell, int face) {
  std::vector<unsigned> vertices;
  for (int v = 0; v < static_cast<int>(cell.size()); ++v)
    if ((v >> (face / 2) & 1) == face % 2)
      vertices.push_back(cell[v]);
  std::sort(vertices.begin(), vertices.end());
  return vertices;
}

} // namespace phasefield
