// What a `SemiDiscreteSystem` does for its steady fields, its displacement, its nonlinear totals and jumps of
// rates, beside the linear step.

#include <phasefield/equation/semi_discrete_system.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>

#include <numeric>

namespace phasefield {
namespace {

/// Of the size of a steady field's sources: with more left over than the first there is a warning, and with
/// more than the second the input is refused. Quadrature and noise leave a little.
constexpr double noticeable_imbalance = 1e-3;
constexpr double refused_imbalance = 0.05;
const char *const imbalance_cure = "take the mean off, as in `c - mean(c)`, or give it a Dirichlet wall";

/// Of the tolerance: a step that corrects the displacement by less has left no error in it that matters.
constexpr double trusted_displacement = 10;

/// Of the run: a step so short gives the rates at its start.
constexpr double instant = 1e-10;
constexpr int max_passes = 30;
constexpr double settled_change = 1e-7;

/// Where no wall or reaction fixes a steady field's level, its sources must add up to zero. Says so if more
/// than this share of them is left.
std::string describe_imbalance(const StepOperator &step, const Vector *correction, double share) {
  const WeakForm &form = step.coefficients.linearization.form;
  for (const std::size_t e : step.active_constraints())
    if (form.equations[e].zero_mean == Operand::value)
      if (const double imbalance = step.imbalance(e, correction); std::abs(imbalance) > share)
        return text("the Source and the Flux of the steady field ", form.layout.blocks()[e].name,
                    " add up to ", rounded(100 * imbalance),
                    " % of their size, and nothing carries that off");
  return {};
}

std::vector<std::size_t> all_fields(const Model &model) {
  std::vector<std::size_t> fields(model.fields.size());
  std::iota(fields.begin(), fields.end(), 0);
  return fields;
}

/// The fields that a jump of a held value or of a steady field can reach.
std::vector<std::size_t> followers_of_jumps(const Model &model) {
  std::set<std::size_t> followers;
  // Each pass reaches one field further along a chain of rates.
  for (std::size_t pass = 0; pass < model.fields.size(); ++pass)
    for (const std::size_t f : all_fields(model))
      for (const std::size_t other : all_fields(model)) {
        const Field &field = model.fields[f];
        const Field &driver = model.fields[other];
        const bool jumps =
            driver.is_steady() || !driver.dirichlet.entries.empty() || followers.count(other) > 0;
        if (jumps && !field.is_steady() &&
            (other == f ? field.has_fixed_integral : model.holds_rate_of(field, driver)))
          followers.insert(f);
      }
  return {followers.begin(), followers.end()};
}

/// Whether the factors of all rates in a field's equation are free of the fields.
bool has_linear_rates(const Model &model, const Field &field) {
  std::vector<Expression> terms = field.current, factors{field.capacity};
  terms.push_back(field.source);
  for (const Expression &term : terms)
    for (const Field &other : model.fields)
      factors.push_back(term.derivative(variable_name(other.name, Operand::rate)));
  const std::set<std::string> given{"t", "x", "y", "z"};
  return std::all_of(factors.begin(), factors.end(), [&](const Expression &factor) {
    const std::set<std::string> used = factor.variables();
    return std::includes(given.begin(), given.end(), used.begin(), used.end());
  });
}

} // namespace

std::string SemiDiscreteSystem::solve_steady(double time, const std::function<Vector()> &rates,
                                             Vector &state) {
  if (!steady)
    return {};
  const Timed timed(Phase::linear_solver);
  Vector solved = state;
  impose_dirichlet(time, nullptr, solved);
  std::string error = steady->solve(*discretization, time,
                                    rates && steady->use_rates() ? rates() : Vector(state.size()), solved);
  if (error.empty())
    copy_fields(*discretization, steady->fields, solved, state);
  return error;
}

std::string SemiDiscreteSystem::solve_displacement(double time, Vector &state) {
  if (!equilibrium)
    return {};
  const Timed timed(Phase::linear_solver);
  Vector solved = state;
  std::string error = parallel::first_message(impose_dirichlet(time, nullptr, solved));
  // Setting a field's held value may take more than that.
  const std::size_t n_before = form().layout.displacement_block(0) * discretization->n_nodes();
  std::copy_n(state.begin(), n_before, solved.begin());
  error = error.empty() ? equilibrium->solve(*discretization, time, solved) : error + "; mend that formula";
  if (error.empty())
    state = std::move(solved);
  report_loads();
  return error;
}

void SemiDiscreteSystem::report_loads() {
  if (!equilibrium->warning.empty())
    warnings.emplace("loads", equilibrium->warning);
}

std::string SemiDiscreteSystem::examine_steady(double time, const Vector &state) {
  if (!steady || steady->use_rates())
    return {};
  const Vector at_rest(state.size());
  if (std::string error = evaluate(linearized, time, state, at_rest, {}); !error.empty())
    return error;
  const StepEquation<Vector> equation{time, time, 0, 1, at_rest, state, state, state, 1, 1, false};
  const std::string imbalance =
      describe_imbalance({*discretization, linearized, equation}, nullptr, refused_imbalance);
  return imbalance.empty() ? "" : text(imbalance, ", so it has no steady state; ", imbalance_cure);
}

void SemiDiscreteSystem::note_imbalance(const StepOperator &step, const Vector &correction) {
  pending_warnings.erase("imbalance");
  if (!steady || warnings.count("imbalance") > 0)
    return;
  if (const std::string imbalance = describe_imbalance(step, &correction, noticeable_imbalance);
      !imbalance.empty())
    pending_warnings["imbalance"] = text("at t = ", step.equation.new_time, ", ", imbalance,
                                         ", so a uniform source makes up for it; ", imbalance_cure);
}

Vector SemiDiscreteSystem::take_instant_step(double time, const Vector &state) {
  const double step = instant * settings.duration;
  const Vector at_rest(state.size());
  Vector end = state;
  const StepEquation<Vector> equation{time, time + step, 1 / step, 1, at_rest, state, end, state, 1, 1, true};
  const FieldScales kept_scales = scales;
  Vector correction(state.size()), change;
  for (int pass = 0; pass < max_passes; ++pass) {
    scales.observe(field_ranges(*discretization, end));
    const StepOutcome outcome = solve_linearized(linearized, equation, Guess::iterate, correction);
    scales = kept_scales;
    if (outcome.kind != StepOutcome::solved)
      break;
    StepOperator(*discretization, linearized, equation).restore_conservation(correction);
    change = end;
    add_scaled(state, 1, correction, end);
    add_scaled(end, -1, change, change);
    if (largest_relative_change(*discretization, all_fields(model), change, end) < settled_change)
      break;
  }
  return end;
}

void SemiDiscreteSystem::pass_jumps_on(double time, Vector &state) {
  const std::vector<std::size_t> followers = followers_of_jumps(model);
  if (followers.empty())
    return;
  Vector end = take_instant_step(time, state);
  conserved.keep_nonlinear(*discretization, state, state, end);
  Vector jump;
  add_scaled(end, -1, state, jump);
  const bool has_jumped =
      largest_relative_change(*discretization, all_fields(model), jump, end) > settings.tolerance;
  for (const std::size_t f : followers)
    if (has_jumped && !has_linear_rates(model, model.fields[f]))
      warnings.emplace("jump",
                       text("at t = ", time, " a jump passes through rate() into ", model.fields[f].name,
                            ", with factors that change on the way, so its size is only an estimate; "
                            "spread the jump over a short time"));
  copy_fields(*discretization, followers, end, state);
}

StepOutcome SemiDiscreteSystem::complete(const StepEquation<Vector> &equation, Vector &correction) {
  if (!steady && !conserved.has_nonlinear() && !equilibrium)
    return {};
  add_scaled(equation.predictor, 1, correction, result);
  // No error estimate watches a steady field, so its one linear solve is trusted only if it changed little.
  const bool solves_again = steady && largest_relative_change(*discretization, steady->fields, correction,
                                                              result) > settings.tolerance;
  const auto rates = [&] {
    Vector values;
    add_scaled(equation.derivative, equation.a, correction, values);
    return values;
  };
  if (const std::string error = solves_again ? solve_steady(equation.new_time, rates, result) : "";
      !error.empty())
    return {StepOutcome::too_long, error};
  conserved.keep_nonlinear(*discretization, *equation.previous, equation.predictor, result);
  if (solves_again || conserved.has_nonlinear())
    add_scaled(result, -1, equation.predictor, correction);
  return equilibrium ? complete_displacement(equation, correction) : StepOutcome();
}

StepOutcome SemiDiscreteSystem::complete_displacement(const StepEquation<Vector> &equation,
                                                      Vector &correction) {
  const std::size_t first = form().layout.displacement_block(0) * discretization->n_nodes();
  // A shifted step has its equilibrium at a later time than its result.
  const bool is_trusted = form().solves_displacement() && equation.time == equation.new_time &&
                          equilibrium->relative_change(*discretization, equation.new_time, correction,
                                                       result) <= trusted_displacement * settings.tolerance;
  std::string error;
  if (is_trusted) {
    // No equation acts on a free motion, so the predictor would extrapolate its rounding errors without
    // bound.
    discretization->displacements().remove_free_motions(result.data() + first);
    error = equilibrium->check_balance(*discretization, *last_used, equation.new_time);
    report_loads();
  } else
    error = solve_displacement(equation.new_time, result);
  if (!error.empty())
    return {StepOutcome::too_long, error};
  for (std::size_t i = first; i < result.size(); ++i)
    correction[i] = result[i] - equation.predictor[i];
  return {};
}

} // namespace phasefield
