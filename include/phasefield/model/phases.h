#pragma once

#include <phasefield/base/point.h>
#include <phasefield/model/model.h>

namespace phasefield {

/// Two phases that coexist along one field, by the common tangent of the free energy.
struct Phases {
  double low = 0;
  double high = 0;
  /// The w of the profile tanh(x / w) that is as steep as the interface between them.
  double interface_width = 0;
  /// The larger f'' of the two.
  double energy_hessian = 0;
};

/// Varies one field about its range, with the others at `values`. Empty if the energy is convex there.
std::optional<Phases> find_phases(const Model &, std::size_t field, double lowest, double highest,
                                  const std::vector<double> &values, const Point &, double time);

} // namespace phasefield
