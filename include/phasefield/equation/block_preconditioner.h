#pragma once

#include <phasefield/equation/diffusion_preconditioner.h>
#include <phasefield/equation/displacement_preconditioner.h>

#include <deque>

namespace phasefield {

/// The preconditioner of a `StepJacobian`: block Gauss-Seidel over the fields, with one approximate inverse
/// of a shifted Laplacian for each block. Whether that is ML or the tuned cycle is the caller's choice.
///
/// The system of a field with a potential is factored. In the terms of `BlockScaling`, let alpha = p q, let
/// rho_1 and rho_2 be its `factor_shifts`, and let H_i = L + rho_i. Then
///
///   z = H_1^-1 (p r - rho_1 g),   d = H_2^-1 (g + z),   p e = z + rho_1 d.
///
/// A varying diffusivity, a reaction or stiff nodes make the shifts local.
///
/// At long steps alpha is too small to fix the mean of d against rounding. So the caller puts the right mean
/// into the first guess, and the second equation gains a multiple of the mean of d, which is zero for the
/// solution.
///
/// A block with a constraint on its mean gets that mean exactly, by a multiple of its response to the
/// multiplier.
///
/// The displacement comes before the fields. With exact inverses of its block and of their Schur complement,
/// the preconditioned residual of the fields would then be their error. All functions are collective.
template <typename Number>
class BlockPreconditioner {
public:
  using Array = AlignedVector<Number>;

  BlockPreconditioner(const StepJacobian<Number> &, const PreconditionerSource<Number> &);

  /// Call it after each update of the Jacobian.
  void update();

  /// The least `DiffusionPreconditioner::uniformity`, and a rebuild of those that are below a limit.
  double uniformity() const;
  void rebuild_below(double uniformity);

  /// Adds the penalty on the mean of x to the Jacobian's product with it.
  void add_mean_penalty(const Number *x, Number *product) const;
  /// It overwrites the right-hand side.
  void apply(Number *right_hand_side, Number *result);

private:
  struct Factors {
    bool is_uniform = true;
    /// Of one node, if they are uniform.
    Array rho_1;
    Array rho_2;
    /// p.
    Number potential_factor = 1;
    Number mean_penalty = 0;
    /// The solution for the direction of a constraint's multiplier, scaled to the mean 1.
    Vector multiplier_response;
  };

  bool has_potential(std::size_t row) const;
  void update_single(std::size_t row);
  void update_pair(std::size_t row);
  void find_multiplier_response(std::size_t row, const NonlocalTerms::Constraint &);
  void apply_constrained(std::size_t row, const NonlocalTerms::Constraint &, Number *g, Number *result);
  void apply_single(std::size_t row, Number *g, Number *d);
  template <typename Shifts>
  void apply_pair(std::size_t row, const Shifts &rho_1, const Shifts &rho_2, Number *g, Number *d);

  const StepJacobian<Number> &jacobian;
  std::size_t n_nodes;
  /// The mass over the volume.
  Array mean_weights;
  std::optional<DisplacementPreconditioner<Number>> displacement;
  /// By row, for those of the fields.
  std::deque<DiffusionPreconditioner<Number>> inverses;
  std::vector<Factors> factors;
  Array work;
};

} // namespace phasefield
