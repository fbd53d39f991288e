#pragma once

#include <phasefield/flow/field_scales.h>
#include <phasefield/flow/step_terms.h>
#include <phasefield/solver/block_system.h>

namespace phasefield {

/// The matrix of a step for consecutive fields, without units and in single precision.
///
/// Field i's unknown is its correction over its scale s_i. With lambda from the hierarchy, an equation for mu
/// is divided by b kappa lambda s_i, which makes its Laplacian L.
class ScaledSystem {
public:
  ScaledSystem(const Discretization &, std::size_t first_field, std::size_t n_fields);

  /// Collective. `scales` holds a positive number for every field of the model.
  void assemble(const StepTerms &, const Vector &scales);

  void scale_residual(const Vector &residual, Floats &right_hand_side) const;
  void add_solution(const Floats &solution, Vector &correction) const;

  /// The norm of what the predictor changes in the step. Collective.
  double motion(const StepEquation<Vector> &) const;
  /// The norm of a solution that is made of the fields' rounding errors.
  double rounding_level(const FieldScales &) const;

  BlockSystem blocks;

private:
  struct Units {
    double scale = 1;
    /// kappa lambda, or a typical curvature in its place.
    double stiffness = 1;
    /// What multiplies the residuals of the equations for u and for mu.
    double balance = 1;
    double excess = 1;
    /// For a relaxing field with a varying mobility, the largest over the local one.
    Vector slowness;
  };

  void assemble_field(const StepTerms &, std::size_t local, const Vector &scales);

  const Discretization &mesh;
  std::size_t first;
  std::vector<Units> units;
};

} // namespace phasefield
