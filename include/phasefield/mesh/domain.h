#pragma once

#include <phasefield/mesh/cell.h>
#include <phasefield/mesh/coarse_mesh.h>

#include <array>
#include <functional>
#include <string>
#include <vector>

namespace phasefield {

/// A coarse cell.
struct Tree {
  std::array<Point, 8> vertices{};
  /// What a curved element of a mesh file adds to the straight cell's positions. Else it has no points.
  LagrangeMap displacement;
  /// Its number in the coarse mesh, which does not depend on p4est's ordering.
  unsigned coarse_cell = 0;
  /// Flat, with right angles: its stiffness matrix couples nodes along grid lines only.
  bool is_rectangular = false;
  /// The tree across each face. Periodic sides have one, so only the boundary has none.
  std::array<FaceNeighbor, 6> neighbors;
  /// The named boundaries that each face belongs to.
  std::array<std::vector<unsigned>, 6> boundaries;

  bool is_curved() const { return !displacement.points.empty(); }
};

/// Some of the trees' faces, indexed by 6 tree + face.
using FaceSet = std::vector<bool>;

/// The geometry that all meshes of a run share.
struct Domain {
  int dimension = 2;
  bool is_surface = false;
  Symmetry symmetry = Symmetry::none;
  std::array<bool, 3> periodic{};
  Box bounds;
  std::vector<Tree> trees;
  std::vector<std::vector<std::string>> boundary_names;
  std::function<Point(const Point &)> chart;

  int n_coordinates() const { return is_surface ? 3 : dimension; }
  double diameter() const;

  /// The power of the radius in a measure of the whole body: 0, 1 or 2.
  int radial_power() const { return static_cast<int>(symmetry); }
  /// Whether there is a symmetry, and the point has the radius 0 but for rounding.
  bool is_on_axis(const Point &) const;
  /// The factor from a measure in the mesh to that in the whole body: 1, 2 pi r or 4 pi r^2.
  double revolution_factor(const Point &) const;

  /// The position of a point of a cell's unit cube.
  Point position(const Cell &, const Point &unit) const;

  /// Of a tree, through its middle and along each of its directions.
  std::vector<Point> tangents(std::uint32_t tree) const;
  /// The lengths of those.
  std::vector<double> edge_lengths(std::uint32_t tree) const;

  /// Of a point's periodic images, the one on the low sides.
  Point wrapped(Point) const;
  /// In a straight line, to the nearest periodic image.
  double distance(const Point &, const Point &) const;

  /// The faces that go by a name, or by `all`, but for those on the axis. Throws InputError for an unknown
  /// name or one without a face.
  FaceSet boundary_faces(const std::string &name) const;
};

struct Topology;

/// `cell_of_tree` is the order of the coarse cells along the curve. Throws InputError if curved faces on
/// periodic sides do not match.
Domain make_domain(const CoarseMesh &, const Topology &, const std::array<bool, 3> &periodic,
                   const std::vector<unsigned> &cell_of_tree);

} // namespace phasefield
