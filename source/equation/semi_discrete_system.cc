#include <phasefield/equation/semi_discrete_system.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>
#include <phasefield/equation/fastest_mode.h>
#include <phasefield/model/gradient_flow.h>

namespace phasefield {
namespace {

/// A degenerate mobility such as c (1 - c) dips below zero wherever the field overshoots a little. Up to the
/// first share of its largest value that is rounding, and up to the second it is worth a warning.
constexpr double unnoticed_negative_mobility = 1e-8;
constexpr double tolerated_negative_mobility = 0.05;

/// A constant step has blown up if it changes a field by this many times all that the field has been.
constexpr double blow_up_factor = 1e3;

/// Of a formula's size: an adaptive step may pass over an excursion up to the first, and a constant step gets
/// a warning from the second.
constexpr double unnoticed_excursion = 1e-6;
constexpr double missed_excursion = 0.5;

/// Where nothing diffuses, a passing interface leaves behind the errors of all the steps that it takes to
/// pass. They then count as those of a growing pattern do.
constexpr double frozen_weight = 8;

/// The product of step and rate at which the error estimate of an exponential is the tolerance.
double growth_per_step(const SystemSettings &settings) {
  return std::pow(settings.tolerance, 1. / (settings.order + 1));
}

} // namespace

SemiDiscreteSystem::SemiDiscreteSystem(const Model &model, const SystemSettings &settings)
    : growth(model, growth_per_step(settings), settings.duration), solver(settings.solver), model(model),
      settings(settings), linearized(linearized_form(model)),
      lagged(explicit_form(model, settings.stabilization)), energy_derivatives(potential_form(model)),
      conserved(form()), look_ahead(model, linearized.linearization, settings.duration), noise_floor(model),
      has_bounded_domain(model.has_bounded_domain()),
      enthalpy_forms(EnthalpyForm::all_of(model, form(), warnings)) {
  scales.tolerance = settings.solver.has_adaptive_steps ? settings.tolerance : 0;
  scales.interchangeable = model.grains.moved;
  scales.follows_decay = !form().is_dissipative() && growth.stability.can_change();
  for (const WeakForm::Equation &equation : form().equations)
    for (const BoundaryData::Entry &entry : equation.dirichlet_entries())
      dirichlet_values.emplace(&entry, Formulas({entry.formula}, {}));
  const std::set<std::string> at_nodes = model.state_variables();
  for (const Field &field : model.fields)
    for (const BoundaryData::Entry &entry : field.dirichlet.entries) {
      const Expression potential = (field.source - entry.formula.derivative("t")) / field.mobility;
      if (const std::set<std::string> used = potential.variables();
          field.equation == Equation::allen_cahn && !field.mobility.is_zero() && field.current.empty() &&
          !field.has_fixed_integral &&
          std::includes(at_nodes.begin(), at_nodes.end(), used.begin(), used.end()))
        held_potentials.emplace(&entry, Formulas({potential}, model.field_names()));
    }
  if (std::any_of(model.fields.begin(), model.fields.end(), std::mem_fn(&Field::is_steady)))
    steady.emplace(model, settings.solver);
  if (model.elasticity)
    equilibrium.emplace(model, settings.solver);
}

std::uint64_t SemiDiscreteSystem::fingerprint() const {
  return form().fingerprint() + (equilibrium ? 2 * equilibrium->form().fingerprint() : 0);
}

void SemiDiscreteSystem::set_implicit_stiffness(const std::map<std::size_t, double> &stiffness) {
  lagged.emplace(explicit_form(model, settings.stabilization, stiffness));
}

void SemiDiscreteSystem::detach() {
  solver.release();
  if (steady)
    steady->release();
  if (equilibrium)
    equilibrium->solver.release();
  discretization = nullptr;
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
  pending_warnings.erase("mobility");
  if (negative.relative_size > unnoticed_negative_mobility && warnings.count("mobility") == 0)
    pending_warnings["mobility"] =
        parallel::first_message(negative.description) + "; it is taken as 0 wherever it is negative";
  return {};
}

std::string SemiDiscreteSystem::examine(double time, const Vector &state) {
  Vector scratch(state.size());
  const std::string error = impose_dirichlet(time, nullptr, scratch);
  std::fill(scratch.begin(), scratch.end(), 0);
  return evaluate(*lagged, time, state, scratch, error);
}

double SemiDiscreteSystem::allowed_step(double time, double step_size, double beta) {
  double size = std::min(step_size, growth.longest_step());
  while (const std::optional<double> excursion =
             look_ahead.find_excursion(time, time + beta * size, discretization->space.domain().bounds,
                                       scales.latest, unnoticed_excursion))
    size = (*excursion - time) / beta;
  return size;
}

void SemiDiscreteSystem::check_constant_step(const StepEquation<Vector> &equation) {
  if (warnings.count("excursion") > 0)
    return;
  if (const std::optional<double> excursion =
          look_ahead.find_excursion(equation.new_time - equation.step_size, equation.new_time,
                                    discretization->space.domain().bounds, scales.latest, missed_excursion))
    warnings["excursion"] = text("a formula rises and falls again within one step, near t = ", *excursion,
                                 ", and the step misses that; shorten Time/Step or set it to adaptive");
}

StepOutcome SemiDiscreteSystem::solve(const StepEquation<Vector> &equation, Vector &correction) {
  order = equation.order;
  judged_ranges.reset();
  FormCoefficients &coefficients = settings.is_explicit && !equation.is_start_up ? *lagged : linearized;
  StepOutcome outcome = enthalpy_forms.empty() ? solve_terms(coefficients, equation, correction)
                                               : solve_for_enthalpies(coefficients, equation, correction);
  enthalpy_offsets.clear();
  if (outcome.kind != StepOutcome::solved)
    return outcome;
  outcome = complete(equation, correction);
  return outcome.kind == StepOutcome::solved ? examine_result(equation, correction) : outcome;
}

StepOperator SemiDiscreteSystem::operator_of(const FormCoefficients &coefficients,
                                             const StepEquation<Vector> &equation) const {
  StepOperator step(*discretization, coefficients, equation);
  step.offsets = enthalpy_offsets.empty() ? nullptr : &enthalpy_offsets;
  return step;
}

StepOutcome SemiDiscreteSystem::solve_linearized(FormCoefficients &coefficients,
                                                 const StepEquation<Vector> &equation, Guess guess,
                                                 Vector &correction) {
  {
    const Timed timed(Phase::formulas);
    const std::string error =
        evaluate(coefficients, equation.time, equation.extrapolated, equation.derivative,
                 impose_dirichlet(equation.new_time, &equation.predictor, correction));
    if (!error.empty())
      return {StepOutcome::too_long, error};
  }
  last_used = &coefficients;
  StepOperator step = operator_of(coefficients, equation);
  // The solver's error is spread evenly, and must be small beside the most dilute value. Stiffness there
  // helps, so less than proportion is enough; the rule is measured.
  step.tolerance_factor = std::min(2 * std::pow(energy_domain.dilution(), 2. / 3), 1.);
  // In the first steps the correction is most of a rate, which a steady field would show with the solver's
  // error.
  if (steady && steady->use_rates() && equation.order <= 2)
    step.tolerance_factor *= 0.01;
  step.refines_solution = guess == Guess::rough_solution;
  // The solver keeps the mass of its first guess, which the predictor has right unless there is a source,
  // or a held value has moved.
  const std::vector<WeakForm::ConservationLaw> &laws = conservation_laws();
  const bool gains_mass =
      steady || std::any_of(laws.begin(), laws.end(), [&](const auto &law) {
        return law.is_forced && (law.equation != law.block || step.is_well_mixed(law.equation));
      });
  if (gains_mass)
    step.restore_conservation(correction);
  const Timed timed(Phase::linear_solver);
  const SolveResult solved =
      solver.solve(step, scales, guess == Guess::zero && dirichlet_values.empty() && !gains_mass, correction);
  return {solved.failure.empty() ? StepOutcome::solved : StepOutcome::failed, solved.failure, solved.cure};
}

StepOutcome SemiDiscreteSystem::examine_result(const StepEquation<Vector> &equation,
                                               const Vector &correction) {
  // No error estimate guards a constant step. Stopping early leaves a state that is worth looking at.
  if (!is_error_controlled(equation) && !has_bounded_domain) {
    const std::vector<Range> changes = field_ranges(*discretization, correction);
    for (std::size_t f = 0; f < changes.size(); ++f)
      if (!scales.has_been_flat(f) &&
          !(changes[f].magnitude() <
            blow_up_factor * (scales.so_far[f].magnitude() + scales.so_far[f].width())))
        return {StepOutcome::failed, text("the field ", model.fields[f].name, " blew up")};
  }
  add_scaled(equation.predictor, 1, correction, result);
  if (has_bounded_domain) {
    const Timed timed(Phase::formulas);
    if (const std::string error = parallel::first_message(
            energy_derivatives.evaluate(*discretization, equation.new_time, result, equation.derivative));
        !error.empty())
      return {StepOutcome::too_long, error};
  }
  const bool may_shorten = is_error_controlled(equation);
  if (!may_shorten)
    check_constant_step(equation);
  return growth.examine(*discretization, scales, equation, result, may_shorten, [&](double bound) {
    const Timed timed(Phase::linear_solver);
    return evaluate(linearized, equation.new_time, result, equation.derivative, {}).empty()
               ? fastest_growth_rate(*discretization, linearized, solver, scales, equation.new_time, bound)
               : bound;
  });
}

double SemiDiscreteSystem::error_norm(const Vector &whole_estimate, const Vector &previous,
                                      const Vector &candidate, double step_size) {
  const std::optional<Vector> reduced = without_reservoirs(whole_estimate);
  const Vector &estimate = reduced ? *reduced : whole_estimate;
  const std::vector<Range> &ranges = judged_ranges.emplace(field_ranges(*discretization, candidate));
  double error = relative_error(*discretization, scales, estimate, previous, candidate, ranges,
                                step_size / settings.duration);
  if (last_used && last_used->has_frozen_region())
    error *= frozen_weight;
  // At order 1 the estimate may be the step's whole change.
  if (scales.follows_decay && order > 1)
    error = std::max(error, error_in_decay(*discretization, scales, estimate, previous, candidate, ranges));
  if (energy_domain.has_edges())
    error = std::max(error,
                     energy_domain.relative_error(*discretization, estimate, candidate, settings.tolerance));
  return error;
}

void SemiDiscreteSystem::observe(double time, const Vector &state, const std::vector<Range> &ranges) {
  scales.observe(ranges);
  scales.noise_floors = noise_floor.of(*discretization, time, state);
}

void SemiDiscreteSystem::begin(double time, const Vector &state) {
  observe(time, state, field_ranges(*discretization, state));
  find_edges(state);
  has_begun = true;
}

void SemiDiscreteSystem::accept(double time, const Vector &state, const std::vector<Range> &ranges) {
  observe(time, state, ranges);
  energy_domain.observe(*discretization, state);
  growth.accept(warnings);
  warnings.merge(pending_warnings);
}

} // namespace phasefield
