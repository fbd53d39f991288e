#pragma once

#include <phasefield/flow/step_terms.h>
#include <phasefield/time/step_control.h>

namespace phasefield {

/// The `Time` and `Solver` sections.
struct SchemeParameters {
  SchemeParameters(Parameters &, const Model &);

  TimeSettings time;
  FlowSettings flow;
  bool has_given_beta = false;
  bool has_exact_start = false;
};

} // namespace phasefield
