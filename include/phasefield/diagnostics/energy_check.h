#pragma once

#include <phasefield/diagnostics/postprocessor.h>
#include <phasefield/output/log.h>

namespace phasefield {

/// Watches the free energy of a dissipative model, which the equations let only fall.
class EnergyCheck {
public:
  /// A constant linearized step can jump across a singularity. After rough exact start values, though, the
  /// theory lets the energy rise for a while.
  EnergyCheck(bool has_adaptive_steps, bool has_exact_start)
      : has_adaptive_steps(has_adaptive_steps), may_jump(!has_adaptive_steps && !has_exact_start) {}

  /// Warns once of a rise, and throws StepFailure for one that shows a blow-up.
  void observe(const Measurement &, const FieldScales &, double time, Log &);
  /// After something other than the equations has changed the state.
  void restart() { first_energy.reset(); }

private:
  bool has_adaptive_steps;
  bool may_jump;
  std::optional<double> first_energy;
  double first_scale = 0;
  double min_energy = 0;
  bool has_warned = false;
};

} // namespace phasefield
