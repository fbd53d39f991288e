#pragma once

#include <phasefield/equation/form_coefficients.h>
#include <phasefield/time/system.h>

namespace phasefield {

/// The same step, with another state in place of the extrapolated one.
inline StepEquation<Vector> linearized_about(const Vector &point, const StepEquation<Vector> &step) {
  return {step.time,           step.new_time, step.a,         step.b,     step.derivative,
          step.implicit_value, point,         step.predictor, step.order, step.beta,
          step.is_start_up,    step.previous, step.step_size};
}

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

  /// The left side of each block's equation, which the solution makes zero, but for the multipliers of
  /// constraints. After the blocks comes, for each constraint, the mean that the correction has in excess.
  /// `correction` may be null for zero.
  void residual(const Vector *correction, Vector &result) const;

  /// Makes each constraint and each conservation law hold exactly, whatever the solver has left. It adds a
  /// constant to each block, or a multiple of the `shape`, which has a value for each node. A diffusion field
  /// that is not well mixed gets it where its correction is, so that its far parts stay untouched.
  void restore_conservation(Vector &correction, const Vector *shape = nullptr) const;

  /// Whether it is the equation of a diffusion field that spreads across the domain within the step.
  bool is_well_mixed(std::size_t e) const;
  /// What the time derivative and the slowest diffusion add to an equation, for a correction of 1 to a block.
  double typical_response(std::size_t e, std::size_t block) const;
  /// The equations whose `zero_mean` holds at this state. A steady field needs none if its level follows from
  /// the balance of the sources, its own or those of other steady fields.
  std::vector<std::size_t> active_constraints() const;
  /// What a multiplier of 1 adds to a constrained equation at each node.
  Vector multiplier_weights(std::size_t e) const;
  /// The integral of the sources in an equation over that of their magnitude.
  double imbalance(std::size_t e, const Vector *correction) const;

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
  /// Whether the solver's tolerance is relative to the correction that it is given too.
  bool refines_solution = false;
  /// Whether it is relative to the implicit value, which is then a guess at the solution.
  bool refines_state = false;
  /// If given, a state that is added to the equations.
  const Vector *offsets = nullptr;

private:
  /// Adds the change of a term from the state of its coefficients, or else from zero.
  void add_change(const Linearization::NodalTerm &, bool from_zero, const Vector *correction,
                  double *sum) const;
  double change_of_mean(std::size_t mean, const Vector *correction) const;
  /// The mean that the correction has in excess, for a constrained equation.
  double excess_mean(std::size_t e, const Vector *correction) const;
  void restore_constraint(std::size_t e, Vector &correction, const Vector *shape) const;
  /// The two parts of `typical_response`.
  double storage_response(std::size_t e, std::size_t block) const;
  double diffusion_response(std::size_t e) const;
  /// This rank's part of the integral of a coefficient, times the shape if there is one.
  double integral_of(std::size_t coefficient, const Vector *shape) const;
  double response_of(const Linearization::NodalTerm &, std::size_t block, const Vector *shape) const;
  /// Each adds those of an equation's terms that are weighted, or those that are not.
  void add_nodal_terms(std::size_t e, bool weighted, const Vector *correction, double *sum) const;
  void add_diffusion_terms(std::size_t e, bool weighted, const Vector *correction, double *sum) const;
  void add_cell_term(std::size_t e, std::size_t term, const Vector *correction, double *sum) const;
  /// The terms that do not integrate to zero, of an equation without a weight.
  void add_sources(std::size_t e, const Vector *correction, double *sum) const;
  /// What adding the shape, or 1, to a block of the correction adds to the integral of an equation.
  double effect_of_shift(std::size_t e, std::size_t block, const Vector *shape) const;
};

} // namespace phasefield
