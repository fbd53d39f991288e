#include <phasefield/equation/semi_discrete_system.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>
#include <phasefield/model/gradient_flow.h>

namespace phasefield {
namespace {

/// A degenerate mobility such as c (1 - c) dips below zero wherever the field overshoots a little. Up to the
/// first share of its largest value that is rounding, and up to the second it is worth a warning.
constexpr double unnoticed_negative_mobility = 1e-8;
constexpr double tolerated_negative_mobility = 0.05;

/// A constant step has blown up if it changes a field by this many times all that the field has been.
constexpr double blow_up_factor = 1e3;

} // namespace

SemiDiscreteSystem::SemiDiscreteSystem(const Model &model, const SystemSettings &settings)
    : solver(settings.solver), model(model), settings(settings), linearized(linearized_form(model)),
      lagged(explicit_form(model, settings.stabilization)), energy_derivatives(potential_form(model)),
      has_bounded_domain(model.has_bounded_domain()) {
  for (const WeakForm::Equation &equation : form().equations)
    for (const BoundaryData::Entry &entry : equation.dirichlet_entries())
      dirichlet_values.emplace(&entry, Formulas({entry.formula}, {}));
}

void SemiDiscreteSystem::detach() {
  solver.release();
  discretization = nullptr;
}

std::string SemiDiscreteSystem::impose_dirichlet(double time, const Vector *base, Vector &state) const {
  const Space &space = discretization->space;
  std::string error;
  for (std::size_t b = 0; b < form().equations.size(); ++b)
    for (const BoundaryData::Entry &entry : form().equations[b].dirichlet_entries()) {
      const std::vector<int> &nodes = discretization->boundary(entry).nodes;
      const Vector values = dirichlet_values.at(&entry).evaluate_at(nodes, space, time, {})[0];
      for (std::size_t k = 0; k < nodes.size(); ++k)
        if (std::isfinite(values[k]))
          discretization->block(state, b)[nodes[k]] =
              values[k] - (base ? discretization->block(*base, b)[nodes[k]] : 0);
        else
          error = text("the Dirichlet value of ", form().layout.blocks()[b].name, " is not finite at ",
                       point_text(space.position(nodes[k]), space.domain().n_coordinates()));
    }
  return error;
}

std::string SemiDiscreteSystem::evaluate(FormCoefficients &coefficients, double time, const Vector &state,
                                         const Vector &rates, const std::string &earlier_error) {
  const std::string not_finite = coefficients.evaluate(*discretization, time, state, rates);
  if (std::string error = parallel::first_message(earlier_error.empty() ? not_finite : earlier_error);
      !error.empty())
    return error;
  const FormCoefficients::NegativeValue negative = coefficients.prepare(*discretization, state);
  if (negative.relative_size > tolerated_negative_mobility)
    return parallel::first_message(negative.description);
  if (negative.relative_size > unnoticed_negative_mobility && mobility_warning.empty())
    mobility_warning =
        parallel::first_message(negative.description) + "; it is taken as 0 wherever it is negative";
  return {};
}

std::string SemiDiscreteSystem::examine(double time, const Vector &state) {
  Vector scratch(state.size());
  const std::string error = impose_dirichlet(time, nullptr, scratch);
  std::fill(scratch.begin(), scratch.end(), 0);
  return evaluate(lagged, time, state, scratch, error);
}

StepOutcome SemiDiscreteSystem::solve(const StepEquation<Vector> &equation, Vector &correction) {
  FormCoefficients &coefficients = settings.is_explicit && !equation.is_start_up ? lagged : linearized;
  {
    const Timed timed(Phase::formulas);
    const std::string error =
        evaluate(coefficients, equation.time, equation.extrapolated, equation.derivative,
                 impose_dirichlet(equation.new_time, &equation.predictor, correction));
    if (!error.empty())
      return {StepOutcome::too_long, error};
  }
  const StepOperator step(*discretization, coefficients, equation);
  // The solver keeps the mass of its first guess, which the predictor has right unless there is a source.
  const std::vector<WeakForm::ConservationLaw> &laws = conservation_laws();
  const bool gains_mass =
      std::any_of(laws.begin(), laws.end(), [](const auto &law) { return law.is_forced; });
  if (gains_mass)
    step.restore_conservation(correction);
  {
    const Timed timed(Phase::linear_solver);
    const SolveResult result =
        solver.solve(step, scales, dirichlet_values.empty() && !gains_mass, correction);
    if (!result.failure.empty())
      return {StepOutcome::failed, result.failure, result.cure};
  }
  step.restore_conservation(correction);
  return examine_result(equation, correction);
}

StepOutcome SemiDiscreteSystem::examine_result(const StepEquation<Vector> &equation,
                                               const Vector &correction) {
  // No error estimate guards a constant step. Stopping early leaves a state that is worth looking at.
  if (!settings.solver.has_adaptive_steps && !equation.is_start_up && !has_bounded_domain) {
    const std::vector<Range> changes = field_ranges(*discretization, correction);
    for (std::size_t f = 0; f < changes.size(); ++f)
      if (!scales.has_been_flat(f) &&
          !(changes[f].magnitude() <
            blow_up_factor * (scales.so_far[f].magnitude() + scales.so_far[f].width())))
        return {StepOutcome::failed, text("the field ", model.fields[f].name, " blew up")};
  }
  if (!has_bounded_domain)
    return {};
  const Timed timed(Phase::formulas);
  Vector result = equation.predictor;
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] += correction[i];
  const std::string error = parallel::first_message(
      energy_derivatives.evaluate(*discretization, equation.new_time, result, equation.derivative));
  return {error.empty() ? StepOutcome::solved : StepOutcome::too_long, error};
}

double SemiDiscreteSystem::error_norm(const Vector &estimate, const Vector &previous, const Vector &candidate,
                                      double step_size) {
  return relative_error(*discretization, scales, estimate, previous, candidate,
                        step_size / settings.duration);
}

Vector SemiDiscreteSystem::potentials(double time, const Vector &state) {
  // The free energy holds no rates, so any vector will do for them.
  energy_derivatives.evaluate(*discretization, time, state, state);
  energy_derivatives.prepare(*discretization, state);
  const StepEquation<Vector> at_rest{time, time, 1, 1, state, state, state, state, 1, 1, false};
  Vector result;
  StepOperator(*discretization, energy_derivatives, at_rest).residual(nullptr, result);
  return result;
}

void SemiDiscreteSystem::make_consistent(double time, Vector &state) {
  impose_dirichlet(time, nullptr, state);
  const Vector values = potentials(time, state);
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (const std::optional<std::size_t> potential = form().layout.potential_of(f))
      std::copy_n(discretization->field(values, f), discretization->n_nodes(),
                  discretization->block(state, *potential));
}

} // namespace phasefield
