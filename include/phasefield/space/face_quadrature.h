#pragma once

#include <phasefield/space/space.h>

namespace phasefield {

/// The nodal rule on each of this rank's faces in a part of the boundary. A node that several faces share is
/// a point of each.
class FaceQuadrature {
public:
  FaceQuadrature(const Space &, const FaceSet &);

  std::size_t size() const { return weights.size(); }
  /// A hair inside each point's cell, so that a formula which jumps between two faces has its own value on
  /// each.
  const std::array<Vector, 3> &coordinates() const;

  /// At the points. Collective.
  Vector evaluate(const double *nodal) const;
  /// The integral of the values times each node's basis function. Collective.
  Vector integrate(const Vector &values) const;

  /// The measure that each point stands for.
  Vector weights;

private:
  const Space &space;
  /// Of each point: its cell, and its node in that.
  std::vector<std::pair<std::size_t, int>> places;
  mutable std::array<Vector, 3> point_coordinates;
};

} // namespace phasefield
