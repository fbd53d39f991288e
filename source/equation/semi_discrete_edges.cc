// What a `SemiDiscreteSystem` does next to the singularities of its free energy.

#include <phasefield/equation/semi_discrete_system.h>

#include <phasefield/base/parallel.h>
#include <phasefield/model/gradient_flow.h>

namespace phasefield {
namespace {

/// The energy is linear enough over this relative change of the distance from its singularity.
constexpr double linear_change = 0.1;
constexpr int max_newton_iterations = 15;
/// Of the tolerance: a step with this error is not worth more iterations.
constexpr double hopeless_excess = 10;
/// Linear iterations in one step that show the iterative methods to be lost.
constexpr int crawling_iterations = 400;
/// The mobility is linearized if the dilution is below the first, and the step's change below the second.
constexpr double dilute_share = 0.01;
constexpr double calm_change = 0.5;
/// A mobility that varies more than this within a cell is not resolved. The cell's dilute nodes would then be
/// drained by its dense ones, with nothing to even them out.
constexpr double least_mobility_share = 3e-3;
/// Of the largest distance: a step that ends further past a singularity is too long.
constexpr double largest_overshoot = 1e-4;

} // namespace

void SemiDiscreteSystem::find_edges(const Vector &state) {
  energy_domain.survey(*discretization, state);
  if (std::optional<WeakForm> form = energy_domain.has_edges() && !newton ? newton_form(model) : std::nullopt)
    newton.emplace(*std::move(form)).least_share_in_cell = linearized.least_share_in_cell =
        least_mobility_share;
}

StepOutcome SemiDiscreteSystem::solve_near_edges(const StepEquation<Vector> &equation, Vector &correction) {
  Vector point = equation.extrapolated;
  energy_domain.confine_guess(*discretization, *equation.previous, point);
  const StepEquation<Vector> about_point = linearized_about(point, equation);
  // While distances leap, as next to a jump, the extrapolated potential is too rough to linearize about.
  const bool linearizes_mobility =
      newton && energy_domain.dilution() < dilute_share && equation.order > 1 &&
      energy_domain.relative_change(*discretization, *equation.previous, equation.extrapolated) < calm_change;
  FormCoefficients &coefficients = linearizes_mobility ? *newton : linearized;
  const StepOperator step = operator_of(coefficients, about_point);
  const auto will_be_rejected = [&] {
    return is_error_controlled(equation) &&
           relative_error(*discretization, scales, correction, *equation.previous, result,
                          field_ranges(*discretization, result),
                          equation.step_size / settings.duration) > hopeless_excess * settings.tolerance;
  };
  const long long iterations_before = solver.n_iterations;
  for (int iteration = 0;; ++iteration) {
    if (StepOutcome outcome = solve_linearized(coefficients, about_point,
                                               iteration == 0 ? Guess::zero : Guess::iterate, correction);
        outcome.kind != StepOutcome::solved)
      return outcome;
    add_scaled(equation.implicit_value, equation.b, correction, result);
    const double change = energy_domain.relative_change(*discretization, point, result);
    if (solver.n_iterations - iterations_before > crawling_iterations)
      solver.distrust_iterations();
    if ((change <= linear_change &&
         (iteration > 0 || !coefficients.linearization.has_nonlinear_stiffness())) ||
        will_be_rejected())
      break;
    if (iteration + 1 == max_newton_iterations) {
      solver.distrust_iterations();
      return {StepOutcome::too_long,
              "Newton's method did not converge next to a singularity of the free energy"};
    }
    energy_domain.confine_iterate(*discretization, point, result);
    const Vector room = energy_domain.room(*discretization, result);
    step.restore_conservation(correction, &room);
    point.swap(result);
  }
  add_scaled(equation.predictor, 1, correction, result);
  if (energy_domain.confine(*discretization, result) > largest_overshoot)
    return {StepOutcome::too_long, "the solution crosses a singularity of the free energy"};
  add_scaled(result, -1, equation.predictor, correction);
  const Vector room = energy_domain.room(*discretization, result);
  step.restore_conservation(correction, &room);
  note_imbalance(step, correction);
  return {};
}

void SemiDiscreteSystem::confine(Vector &state) const {
  if (!energy_domain.has_edges())
    return;
  const Vector before = state;
  if (energy_domain.confine(*discretization, state) == 0)
    return;
  const Vector room = energy_domain.room(*discretization, state);
  const Vector &mass = discretization->space.mass();
  for (const WeakForm::ConservationLaw &law : conservation_laws()) {
    double *u = discretization->block(state, law.block);
    Vector sums{weighted_sum(mass, discretization->block(before, law.block)) - weighted_sum(mass, u),
                weighted_sum(mass, room.data())};
    parallel::sum(sums);
    add_shift(sums[0] / sums[1], &room, mass.size(), u);
  }
}

} // namespace phasefield
