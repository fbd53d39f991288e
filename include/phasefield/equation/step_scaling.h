#pragma once

#include <phasefield/equation/step_operator.h>

namespace phasefield {

/// The units that make one block's equation of a step, and its unknown, of order one.
///
/// A field's correction is measured against the field's scale. Each equation is divided by the coefficient of
/// the Laplacian of its own unknown, where that is largest. The system of a field then reads
///
///   one block:    (L_m + J) d = g,  where J includes the `rate`
///   two blocks:   (L + J) d - p e = g,   q d + L_m e = r,  where q includes the `rate`,
///
/// with the diffusivity m at most 1. The potential's unit makes e about as large as d.
struct BlockScaling {
  double unit = 1;
  /// What multiplies the equation.
  double row_factor = 1;

  /// If the equation's weight varies: the further factor at each node of its other terms, and of the weighted
  /// ones. The first is the largest weight over the local one.
  bool has_varying_weight = false;
  std::array<Vector, 2> nodal_factors;

  bool has_diffusion = false;
  /// m, if it varies. For a general term it is the isotropic part.
  std::optional<CellValues> diffusivity;
  /// The least entry that the time derivative makes.
  double rate = 0;
  /// Whether the field spreads across the domain within the step, so that its conservation law sets its mean.
  bool is_well_mixed = false;

  /// Of a field that follows the energy: what divides its chemical potential, which is about kappa lambda.
  double energy_stiffness = 0;

  /// Of the displacement: the size to which its rounding errors are relative, and the factor of its squares
  /// in the norm of a correction.
  double magnitude = 0;
  double norm_weight = 1;

  /// Of a field with a potential: the typical positive J, sigma.
  double typical_hessian = 0;
  /// A node is stiff if its J exceeds this, as at a wall that holds a composition. Infinite if none does.
  double stiff_hessian = std::numeric_limits<double>::infinity();
};

/// For a field's blocks. `scale` is what counts as a large change of the field. Collective.
void choose_scaling(const StepOperator &, std::size_t field, double scale, BlockScaling *blocks);

/// rho_1 <= rho_2 with rho_1 rho_2 = alpha and rho_1 + rho_2 = max(sigma, 2 sqrt(alpha)), so that
/// (L + rho_1)(L + rho_2) is near L^2 + sigma L + alpha.
inline std::pair<double, double> factor_shifts(double alpha, double sigma) {
  const double half_sum = std::max(sigma / 2, std::sqrt(alpha));
  const double larger = half_sum + std::sqrt(std::max(half_sum * half_sum - alpha, 0.));
  return {alpha / larger, larger};
}

/// Near the smallest eigenvalue of the scaled Laplacian, constants apart.
double lowest_eigenvalue(const Discretization &);

} // namespace phasefield
