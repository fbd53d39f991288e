#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/equation/formulas.h>

namespace phasefield {

/// What counts as a large change of each unknown of the displacement, as `FieldScales` says for the fields.
///
/// It is the displacement's range. A body may be stressed without moving, so it is at least a hundredth of
/// what the largest eigenstrain makes across the domain.
class DisplacementScales {
public:
  explicit DisplacementScales(const Model &);
  /// Collective.
  Vector of(const Discretization &, double time, const Vector &state) const;

private:
  /// The sum of the squares of the eigenstrain, less the mean strain.
  Formulas misfit;
};

} // namespace phasefield
