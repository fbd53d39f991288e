#pragma once

#include <phasefield/base/point.h>

namespace phasefield {

/// What a function of position needs to know of the domain. Formulas are read before the mesh is made, so
/// they share this, and it is filled in then.
struct DomainExtent {
  bool is_known = false;
  Box bounds;
  /// Of x, y and z, those that vary: 3 on a surface.
  int n_coordinates = 0;
  std::array<bool, 3> periodic{};
};

} // namespace phasefield
