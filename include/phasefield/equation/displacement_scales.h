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
  /// All are collective.
  Vector of(const Discretization &, double time, const Vector &state) const;
  /// The strain that such a change makes across the domain.
  double strain(const Discretization &, double time, const Vector &state) const;
  /// Adds the displacement's blocks to a list, and their scales to another.
  void append(const Discretization &, double time, const Vector &state, std::vector<const double *> &blocks,
              Vector &scales) const;

private:
  /// The sum of the squares of the eigenstrain, less the mean strain.
  Formulas misfit;
};

} // namespace phasefield
