#pragma once

#include <phasefield/app/scheme_parameters.h>
#include <phasefield/equation/well_posedness.h>

namespace phasefield {

/// How the explicit form takes stiffnesses that vary: see scheme/splitting.h.
struct ExplicitSplitting {
  ExplicitSplitting(const SchemeParameters &, const Model &, const std::vector<WellPosedness::Stiffness> &);

  /// The given one, or for `auto` the least that the stiffnesses allow.
  double beta;
  /// By field.
  std::map<std::size_t, double> implicit_stiffness;
  /// For the log. The second is empty unless beta is too small.
  std::string note, warning;
};

} // namespace phasefield
