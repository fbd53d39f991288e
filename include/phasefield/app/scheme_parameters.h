#pragma once

#include <phasefield/equation/semi_discrete_system.h>
#include <phasefield/time/step_control.h>

namespace phasefield {

/// The `Time` and `Solver` sections.
struct SchemeParameters {
  SchemeParameters(Parameters &, const Model &);

  TimeSettings time;
  SystemSettings system;
  bool has_given_beta = false;
  bool has_exact_start = false;
  Value method_key;
};

} // namespace phasefield
