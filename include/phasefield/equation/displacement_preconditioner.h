#pragma once

#include <phasefield/elasticity/elastic_preconditioner.h>
#include <phasefield/equation/step_jacobian.h>

namespace phasefield {

/// The `ElasticPreconditioner`, for the displacement's rows of a `StepJacobian` and in their units. All
/// functions are collective.
template <typename Number>
class DisplacementPreconditioner {
public:
  DisplacementPreconditioner(const StepJacobian<Number> &, bool coarsens_degree);

  /// Call it after each update of the Jacobian.
  void update();
  /// The arrays hold all rows, and it reads and writes those of the displacement.
  void apply(const Number *right_hand_side, Number *result);

private:
  const StepJacobian<Number> &jacobian;
  ElasticPreconditioner inverse;
  Vector forces, displacement;
};

} // namespace phasefield
