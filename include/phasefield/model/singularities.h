#pragma once

#include <phasefield/base/point.h>
#include <phasefield/model/model.h>

namespace phasefield {

/// An edge of the free energy's domain, where its slope is infinite: c = 0 for c log(c), or h = 0 for 1 /
/// h^2. The distance from it is `offset` plus the sum of the fields times their weights, and must stay
/// positive.
struct Singularity {
  std::vector<std::pair<std::size_t, double>> weights;
  double offset = 0;
  /// The slope goes as the distance to the power of minus this; 0 for a logarithm.
  double order = 0;
  /// The distance as a formula, such as `1 - c`.
  std::string name;
};

/// Those that come from a logarithm, a divisor or a negative power of something linear in the fields. Each is
/// approached from a state inside the domain, to tell it from a harmless one, as in sin(u) / u.
std::vector<Singularity> find_singularities(const Model &, const std::vector<double> &values, const Point &);

} // namespace phasefield
