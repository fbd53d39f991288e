// The steps of a `SemiDiscreteSystem` for which one linear solve is not enough.

#include <phasefield/equation/semi_discrete_system.h>

#include <phasefield/base/parallel.h>

namespace phasefield {
namespace {

constexpr int max_stiffness_iterations = 8;
constexpr int max_enthalpy_iterations = 12;
/// Of the tolerance: how far a field may be from the one that its enthalpy stands for.
constexpr double enthalpy_share = 0.3;

/// The norm of the change from one correction to the next, over that of the second.
double relative_change(const Discretization &discretization, const FieldScales &scales, const Vector &before,
                       const Vector &after) {
  Vector squares(2);
  for (std::size_t f = 0; f < discretization.layout.n_fields(); ++f) {
    const double *old = discretization.field(before, f);
    const double *d = discretization.field(after, f);
    const double factor = scales.has_been_flat(f) ? 0 : 1 / scales.of(f);
    for (std::size_t i = 0; i < discretization.n_nodes(); ++i) {
      squares[0] += std::pow(factor * (d[i] - old[i]), 2);
      squares[1] += std::pow(factor * d[i], 2);
    }
  }
  parallel::sum(squares);
  return squares[1] > 0 ? std::sqrt(squares[0] / squares[1]) : 0;
}

} // namespace

StepOutcome SemiDiscreteSystem::solve_terms(FormCoefficients &coefficients,
                                            const StepEquation<Vector> &equation, Vector &correction) {
  if (&coefficients == &linearized && energy_domain.has_edges())
    return solve_near_edges(equation, correction);
  StepOutcome outcome = solve_linearized(coefficients, equation, Guess::zero, correction);

  // At the foot of an interface the extrapolation amplifies errors in the orientation. One solve would
  // sustain an oscillation there, since the next predictor multiplies what Newton's method has left by up to
  // 2^(k + 1).
  const bool iterates =
      coefficients.linearization.has_nonlinear_stiffness() && (&coefficients == &linearized);
  const StepEquation<Vector> about_result = linearized_about(result, equation);
  for (int pass = 1; iterates && pass < max_stiffness_iterations && outcome.kind == StepOutcome::solved;
       ++pass) {
    const Vector before = correction;
    add_scaled(equation.implicit_value, equation.b, correction, result);
    outcome = solve_linearized(coefficients, about_result, Guess::rough_solution, correction);
    if (relative_change(*discretization, scales, before, correction) < std::ldexp(2., -equation.order - 1))
      break;
  }
  if (outcome.kind != StepOutcome::solved)
    return outcome;
  const StepOperator step = operator_of(coefficients, iterates ? about_result : equation);
  step.restore_conservation(correction);
  note_imbalance(step, correction);
  return outcome;
}

StepOutcome SemiDiscreteSystem::solve_for_enthalpies(FormCoefficients &coefficients,
                                                     const StepEquation<Vector> &equation,
                                                     Vector &correction) {
  Vector point = equation.extrapolated;
  enthalpy_offsets.assign(point.size(), 0);
  const StepEquation<Vector> about_point = linearized_about(point, equation);
  for (EnthalpyForm &enthalpy : enthalpy_forms)
    enthalpy.begin(*discretization, equation);
  for (int pass = 0; pass < max_enthalpy_iterations; ++pass) {
    for (const EnthalpyForm &enthalpy : enthalpy_forms)
      enthalpy.set_offset(*discretization, equation, point, enthalpy_offsets);
    std::fill(correction.begin(), correction.end(), 0);
    if (StepOutcome outcome = solve_terms(coefficients, about_point, correction);
        outcome.kind != StepOutcome::solved)
      return outcome;
    bool has_converged = true;
    for (EnthalpyForm &enthalpy : enthalpy_forms) {
      const std::size_t block = enthalpy.block();
      const double miss =
          enthalpy.update(*discretization, equation, *last_used, enthalpy_offsets, correction);
      if (!std::isfinite(miss))
        return {StepOutcome::too_long, "no value of " + form().layout.blocks()[block].name +
                                           " has the enthalpy of the step; its capacity must stay positive"};
      has_converged = has_converged && miss <= enthalpy_share * settings.tolerance * enthalpy.range();
      for (std::size_t i = 0; i < discretization->n_nodes(); ++i)
        discretization->block(point, block)[i] = discretization->block(equation.implicit_value, block)[i] +
                                                 equation.b * discretization->block(correction, block)[i];
    }
    if (has_converged)
      return {};
  }
  return {StepOutcome::too_long, "Newton's method did not converge at a peak of a capacity"};
}

} // namespace phasefield
