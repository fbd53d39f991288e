#pragma once

#include <phasefield/base/lagrange_map.h>

namespace phasefield {

struct Domain;

/// How a coarse cell departs from the straight cell that has the same vertices.
struct CurvedCell {
  /// Its number in the coarse mesh.
  unsigned cell = 0;
  /// The cell's vertices, in the order to which `displacement` refers. The mesh may turn the cell later.
  std::vector<unsigned> vertices;
  /// From the straight cell's point to the curved cell's.
  LagrangeMap displacement;

  /// The displacement for the same vertices in another order.
  LagrangeMap displacement_for(const std::vector<unsigned> &turned_vertices) const;
};

/// Widens the domain's bounds, in the directions that are not periodic, by the bulges of its curved trees.
void include_bulges(Domain &);

/// Throws InputError if the faces on two periodic sides are not curved alike.
void check_periodic_curvature(const Domain &);

} // namespace phasefield
