#pragma once

#include <phasefield/base/point.h>
#include <phasefield/model/model.h>

#include <functional>

namespace phasefield {

/// A flat interface, in units in which it goes from -1 to 1, and kappa and its steepest slope are 1.
struct Profile {
  std::vector<double> x;
  std::vector<double> u;
  /// Of the free energy over its common tangent.
  std::vector<double> excess;
};

/// Integrates u' = sqrt(2 excess). The function gives the excess, in any units, at values between -1 and 1.
Profile flat_profile(const std::function<std::vector<double>(const std::vector<double> &)> &excess);

/// Two phases that coexist along one field, by the common tangent of the free energy.
struct Phases {
  double low = 0;
  double high = 0;
  /// The w of the profile tanh(x / w) that is as steep as the interface between them.
  double interface_width = 0;
  /// The larger f'' of the two.
  double energy_hessian = 0;
  Profile profile;
  /// Halfway between them.
  double kappa = 0;
  /// Of the common tangent.
  double potential = 0;
};

/// For `Expression::substitute`: the position, the time, and each field's value.
std::map<std::string, Expression> state_at(const Model &, const std::vector<double> &values, const Point &,
                                           double time);

/// Varies one field about its range, with the others at `values`. Empty if the energy is convex there.
///
/// A solute, which has no gradient energy, follows the field through an interface. Each one in `potentials`
/// is therefore held at that chemical potential instead, by a Legendre transform.
std::optional<Phases> find_phases(const Model &, std::size_t field, double lowest, double highest,
                                  const std::vector<double> &values, const Point &, double time,
                                  const std::map<std::size_t, double> &potentials = {});

} // namespace phasefield
