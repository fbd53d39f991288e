#pragma once

#include <phasefield/equation/displacement_scales.h>

namespace phasefield {

/// How far the solves' errors move a field whose driving force is a difference of larger terms. Those are the
/// multiplier of a fixed integral, and stresses. Such a field may rest at 0, where it has no size of its own
/// by which that noise could be told from a pattern.
class NoiseFloor {
public:
  explicit NoiseFloor(const Model &);

  /// By field, and 0 for those with no such terms. Collective.
  Vector of(const Discretization &, double time, const Vector &state) const;

private:
  std::vector<std::size_t> fields;
  /// For each of them, the error of its force, and the force's derivative by the field.
  Formulas formulas;
  std::optional<DisplacementScales> displacement;
};

} // namespace phasefield
