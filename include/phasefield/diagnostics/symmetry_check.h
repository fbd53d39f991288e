#pragma once

#include <phasefield/equation/field_scales.h>
#include <phasefield/output/log.h>
#include <phasefield/time/history.h>

namespace phasefield {

/// Warns, once, if an unforced run leaves a balance that it had kept to within its errors, as that of two
/// equal droplets. The errors then decide when it does, and which way.
///
/// Near such a state the speed passes a minimum, and then grows exponentially. The distance covered while it
/// grows by the first factor of e is about the size of the perturbation.
class SymmetryCheck {
public:
  explicit SymmetryCheck(double tolerance) : tolerance(tolerance) {}

  /// Call it after each step. Collective.
  void observe(const Discretization &, const FieldScales &, const History<Vector> &, Log &);
  /// After something other than the equations has changed the state.
  void restart() { least_speed = std::numeric_limits<double>::infinity(); }

private:
  double tolerance;
  /// Distances are the largest change of a field over its scale.
  double least_speed = std::numeric_limits<double>::infinity();
  double time_of_least_speed = 0;
  double distance_since = 0;
  std::optional<double> perturbation;
  bool has_warned = false;
};

} // namespace phasefield
