#pragma once

#include <phasefield/mesh/domain.h>

#include <memory>
#include <optional>

namespace phasefield {

/// A point of the domain, by its coarse cell and its coordinates in that cell's unit cube.
struct TreePoint {
  std::uint32_t tree;
  Point unit;
};

/// Finds points in the domain. It knows only the coarse cells, so it serves every mesh of a run, and gives
/// the same answer on all ranks without communication.
class PointLocator {
public:
  explicit PointLocator(const Domain &);

  /// Periodic directions wrap round. A point may miss a curved boundary by rounding, and a surface by a
  /// little more. Coordinates that the domain lacks are ignored.
  std::optional<TreePoint> find(Point) const;

  /// The shortest edge of a coarse cell, and of them all.
  double shortest_edge(std::uint32_t tree) const { return shortest_edges[tree]; }
  double shortest_edge() const { return shortest_of_all; }

  const Domain &domain;

private:
  struct Index;

  std::vector<double> shortest_edges;
  double shortest_of_all;
  std::shared_ptr<const Index> index;
};

/// The vectors whose products with the first `dimension` tangents are those of the identity, and which lie in
/// their span. They are the gradients of the unit coordinates.
std::array<Point, 3> dual_basis(const std::array<Point, 3> &tangents, int dimension);

} // namespace phasefield
