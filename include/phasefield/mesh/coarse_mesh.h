#pragma once

#include <phasefield/mesh/curvature.h>

#include <functional>
#include <string>
#include <vector>

namespace phasefield {

/// A part of the boundary, with every name that it answers to.
struct Boundary {
  std::vector<std::string> names;
  /// The vertices of each face, in any order.
  std::vector<std::vector<unsigned>> faces;
};

/// With a symmetry, x is the radius, and the mesh is a section of a body of revolution.
enum class Symmetry { none, cylindrical, spherical };
inline constexpr std::array<const char *, 3> symmetry_names{"none", "cylindrical", "spherical"};

/// Lines, quadrilaterals or hexahedra, the same on every rank. Cells need not be oriented alike.
struct CoarseMesh {
  int dimension = 2;
  /// A two-dimensional mesh that is not in a plane of constant z.
  bool is_surface = false;
  Symmetry symmetry = Symmetry::none;
  std::vector<Point> vertices;
  /// The 2, 4 or 8 vertices of each cell in lexicographic order: x runs fastest.
  std::vector<std::vector<unsigned>> cells;
  /// These may overlap, and need not cover the boundary. They hold no interior faces.
  std::vector<Boundary> boundaries;
  /// Takes a point of the straight mesh to the curved domain, smoothly within each cell. Empty if flat.
  std::function<Point(const Point &)> chart;
  /// Those of a mesh file's cells that are not straight.
  std::vector<CurvedCell> curved_cells;
  /// What the user should know about the import.
  std::vector<std::string> notes;
};

} // namespace phasefield
