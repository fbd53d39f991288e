#pragma once

#include <phasefield/base/point.h>

#include <functional>

namespace phasefield {

/// What a function of position needs to know of the domain. Formulas are read before the mesh is made, so
/// they share this, and it is filled in then.
struct DomainExtent {
  bool is_known = false;
  Box bounds;
  /// Of x, y and z, those that vary: 3 on a surface.
  int n_coordinates = 0;
  std::array<bool, 3> periodic{};
  /// Whether a point lies in the domain. It is valid as long as the mesh is, and empty on a surface.
  std::function<bool(const Point &)> contains{};
};

} // namespace phasefield
