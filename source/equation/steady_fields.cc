#include <phasefield/equation/steady_fields.h>

#include <phasefield/base/parallel.h>
#include <phasefield/model/gradient_flow.h>

namespace phasefield {
namespace {

/// Each linear solve gains the first, and the last one changes a field by at most the second of its range.
constexpr double linear_tolerance = 1e-3;
constexpr double last_change = 1e-7;
/// A change below this that no longer falls is made of rounding errors.
constexpr double noisy_change = 1e-4;
constexpr int max_iterations = 200;
/// A step of Newton's method is halved if it multiplies the residual by more than this, as it does when it
/// overshoots on an exponential. What the linear solver itself has left does not count.
constexpr double overshoot = 1e3;
constexpr int max_halvings = 40;

SolverSettings with_tolerance(SolverSettings settings) {
  settings.tolerance = linear_tolerance;
  return settings;
}

/// The range of each field's residual, off the Dirichlet nodes.
std::vector<Range> residual_ranges(const StepOperator &step, const Vector *correction = nullptr) {
  const Discretization &discretization = step.discretization;
  Vector residual;
  step.residual(correction, residual);
  const std::vector<WeakForm::Equation> &equations = step.coefficients.linearization.form.equations;
  for (std::size_t e = 0; e < equations.size(); ++e)
    for (const int node : discretization.dirichlet_nodes(equations[e]))
      discretization.block(residual, e)[node] = 0;
  return field_ranges(discretization, residual);
}

/// Whether a residual is above its first value, and moves too much to be made of rounding errors. A small
/// change then proves nothing: a diverged iterate has so wide a range that any change is small beside it.
bool is_astray(const std::vector<Range> &first, const std::vector<Range> &before,
               const std::vector<Range> &now) {
  for (std::size_t f = 0; f < now.size(); ++f)
    if (const double size = now[f].magnitude();
        first[f].magnitude() > 0 && size > first[f].magnitude() &&
        (size < before[f].magnitude() / 2 || size > 2 * before[f].magnitude()))
      return true;
  return false;
}

/// A reaction such as V^4 has no slope at 0, and so seems to fix no level. If the sources are out of balance
/// there, this moves the field the way that they push, and says so.
bool try_other_levels(const StepOperator &step, Vector &state) {
  bool has_moved = false;
  for (const std::size_t e : step.active_constraints()) {
    bool has_reaction = false;
    for (const Linearization::NodalTerm &term : step.coefficients.linearization.equations[e].nodal_terms)
      for (const Linearization::NodalTerm::Derivative &derivative : term.derivatives)
        has_reaction = has_reaction || derivative.block == e;
    if (const double imbalance = has_reaction ? step.imbalance(e, nullptr) : 0;
        std::abs(imbalance) > noisy_change) {
      add_shift(std::copysign(1, imbalance), nullptr, step.discretization.n_nodes(),
                step.discretization.block(state, e));
      has_moved = true;
    }
  }
  return has_moved;
}

} // namespace

SteadyFields::SteadyFields(const Model &model, const SolverSettings &settings)
    : coefficients(steady_form(model)), solver(with_tolerance(settings)) {
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    if (!model.fields[f].is_steady())
      continue;
    fields.push_back(f);
    for (const Field &other : model.fields)
      has_rates = has_rates || model.holds_rate_of(model.fields[f], other);
  }
}

std::string SteadyFields::evaluate(const Discretization &discretization, double time, const Vector &rates,
                                   const Vector &state) {
  if (std::string error = parallel::first_message(coefficients.evaluate(discretization, time, state, rates));
      !error.empty())
    return error;
  const FormCoefficients::NegativeValue negative = coefficients.prepare(discretization, state);
  return negative.relative_size > 0 ? parallel::first_message(negative.description) : "";
}

std::string SteadyFields::solve(const Discretization &discretization, double time, const Vector &rates,
                                Vector &state) {
  const StepEquation<Vector> equation{time, time, 0, 1, rates, state, state, state, 1, 1, false};
  const StepOperator step(discretization, coefficients, equation);
  if (std::string error = evaluate(discretization, time, rates, state); !error.empty())
    return error;
  const std::vector<Range> first_residuals = residual_ranges(step);
  std::vector<Range> residuals = first_residuals;
  std::vector<Range> earlier_residuals = first_residuals;
  std::vector<Range> expected;
  const auto has_overshot = [&] {
    for (std::size_t f = 0; f < residuals.size(); ++f)
      if (first_residuals[f].magnitude() > 0 &&
          !(residuals[f].magnitude() <= overshoot * first_residuals[f].including(expected[f]).magnitude()))
        return true;
    return false;
  };
  Vector correction;
  bool has_tried_other_levels = false;
  double change = std::numeric_limits<double>::infinity();
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    FieldScales scales;
    scales.observe(field_ranges(discretization, state));
    correction.assign(state.size(), 0);
    step.restore_conservation(correction);
    if (const SolveResult result = solver.solve(step, scales, false, correction); !result.failure.empty())
      return "for the steady fields, " + result.failure;
    step.restore_conservation(correction);
    expected = residual_ranges(step, &correction);
    add_scaled(state, 1, correction, state);
    const double before =
        std::exchange(change, largest_relative_change(discretization, fields, correction, state));
    if ((change <= last_change || (change < noisy_change && change > before / 2)) &&
        !is_astray(first_residuals, earlier_residuals, residuals)) {
      if (std::exchange(has_tried_other_levels, true) || !try_other_levels(step, state))
        return {};
      correction.assign(state.size(), 0);
    }
    earlier_residuals = residuals;
    for (int halvings = 1;; ++halvings) {
      const std::string error = evaluate(discretization, time, rates, state);
      if (error.empty()) {
        residuals = residual_ranges(step);
        if (change <= noisy_change || !has_overshot())
          break;
      }
      if (halvings > max_halvings)
        return "Newton's method for the steady fields found no step" + (error.empty() ? "" : ": " + error);
      add_scaled(state, -std::ldexp(1., -halvings), correction, state);
    }
  }
  return "Newton's method did not converge for the steady fields, which may have no solution";
}

} // namespace phasefield
