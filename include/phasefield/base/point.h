#pragma once

#include <array>

namespace phasefield {

/// A position. Planar meshes keep their constant z.
using Point = std::array<double, 3>;

struct Box {
  Point lower{};
  Point upper{};
};

} // namespace phasefield
