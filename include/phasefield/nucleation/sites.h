#pragma once

#include <phasefield/measure/point_locator.h>

namespace phasefield {

/// Uniformly random points of the domain, by rejection. They are drawn from the bounding box, so that they do
/// not depend on the mesh. A surface has no volume there, and they are drawn from its coarse cells.
class Sites {
public:
  explicit Sites(const Domain &);

  /// Of the region from which they are drawn.
  double measure() const { return total; }

  struct Site {
    Point position;
    TreePoint in_tree;
  };
  /// For a hash, a point or a rejection.
  std::optional<Site> draw(std::uint64_t bits) const;

private:
  double area_density(const TreePoint &) const;

  const Domain &domain;
  PointLocator locator;
  double total = 1;
  /// On a surface, the running sums of a bound on each tree's density.
  std::vector<double> sums;
};

} // namespace phasefield
