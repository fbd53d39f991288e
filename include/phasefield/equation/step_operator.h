#pragma once

#include <phasefield/equation/form_coefficients.h>
#include <phasefield/time/system.h>

namespace phasefield {

/// The equations of one time step, in double precision.
///
/// The coefficients were evaluated at the extrapolated state C, and at the predictor's time derivative A. For
/// a correction d, each term g of the weak form contributes
///
///   g(C, A) + dg/du (B + b d - C) + dg/d(rate) a d,
///
/// divided by the mass. This is linear in d, and `StepJacobian` is its matrix. All functions are collective.
class StepOperator {
public:
  StepOperator(const Discretization &discretization, const FormCoefficients &coefficients,
               const StepEquation<Vector> &equation)
      : discretization(discretization), coefficients(coefficients), equation(equation) {}

  /// The left side of each block's equation, which the solution makes zero. `correction` may be null for
  /// zero.
  void residual(const Vector *correction, Vector &result) const;

  /// Adds the constants with which each conservation law holds exactly, whatever the solver has left. With a
  /// `shape`, which has a value for each node, it adds multiples of that.
  void restore_conservation(Vector &correction, const Vector *shape = nullptr) const;

  /// How fast the value of a block, or its rate, changes with the correction.
  double response(bool of_rate) const { return of_rate ? equation.a : equation.b; }

  const Discretization &discretization;
  const FormCoefficients &coefficients;
  const StepEquation<Vector> &equation;
  /// Whether the vectors of `equation` are a small perturbation of the state at which the coefficients were
  /// evaluated. Each term is then dg/du (B + b d) + dg/d(rate) (A + a d).
  bool is_perturbation = false;
  /// Multiplies the solver's automatic tolerance, where an error matters more than its size shows.
  double tolerance_factor = 1;

private:
  /// Each adds those of an equation's terms that are weighted, or those that are not.
  void add_nodal_terms(std::size_t e, bool weighted, const Vector *correction, double *sum) const;
  void add_diffusion_terms(std::size_t e, bool weighted, const Vector *correction, double *sum) const;
  void add_cell_terms(std::size_t e, bool weighted, const Vector *correction, double *sum) const;
  /// What adding the shape, or 1, to a block of the correction adds to the integral of an equation.
  double effect_of_shift(std::size_t e, std::size_t block, const Vector *shape) const;
};

} // namespace phasefield
