#include <phasefield/flow/gradient_flow.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/base/timer.h>

namespace phasefield {
namespace {

/// A degenerate mobility such as c (1 - c) dips below zero wherever the field overshoots a little.
constexpr double tolerated_negative_mobility = 0.05;

} // namespace

GradientFlow::GradientFlow(const Model &model, const FlowSettings &settings)
    : model(model), settings(settings),
      linearized_terms(model, {LocalTerms::slope, LocalTerms::source, LocalTerms::mobility,
                               LocalTerms::curvature, LocalTerms::reaction}),
      explicit_terms(model, {LocalTerms::slope, LocalTerms::source, LocalTerms::mobility}),
      slopes(model, {LocalTerms::slope}), has_bounded_domain(model.has_bounded_domain()) {
  for (const Field &field : model.fields)
    for (const BoundaryData::Entry &entry : field.dirichlet.entries)
      dirichlet_values.emplace(&entry, Formulas({entry.formula}, {}));
}

void GradientFlow::detach() {
  solver.reset();
  weighted.reset();
  mesh = nullptr;
}

void GradientFlow::attach(const Discretization &discretization) {
  mesh = &discretization;
  solver.emplace(discretization, settings);
  for (const Field &field : model.fields)
    if (field.is_conserved && !field.mobility.constant_value()) {
      weighted.emplace(discretization.space);
      break;
    }
}

std::string GradientFlow::impose_dirichlet(double time, const Vector *base, Vector &state) const {
  std::string trouble;
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    for (const BoundaryData::Entry &entry : model.fields[f].dirichlet.entries) {
      const std::vector<int> &nodes = mesh->wall(entry).nodes;
      const Vector values = dirichlet_values.at(&entry).evaluate_at(nodes, mesh->space, time, {})[0];
      for (std::size_t k = 0; k < nodes.size(); ++k)
        if (std::isfinite(values[k]))
          mesh->field(state, f)[nodes[k]] = values[k] - (base ? mesh->field(*base, f)[nodes[k]] : 0);
        else
          trouble = text("the Dirichlet value of ", model.fields[f].name, " is not finite at ",
                         point_text(mesh->space.position(nodes[k]), mesh->space.domain().n_coordinates()));
    }
  return trouble;
}

std::string GradientFlow::find_negative_mobility(const StepTerms &step, LocalTerms &terms, double time,
                                                 const Vector &state) {
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const StepTerms::Mobility &mobility = step.mobilities[f];
    const bool is_tolerated = -mobility.least <= tolerated_negative_mobility * mobility.largest;
    if (is_tolerated && (!mobility_warning.empty() || -mobility.least <= 1e-8 * mobility.largest))
      continue;
    LocalTerms unclipped = terms;
    unclipped.evaluate(*mesh, time, state);
    const Vector &values = *unclipped.find(LocalTerms::mobility, f);
    const std::size_t node = std::find(values.begin(), values.end(), mobility.least) - values.begin();
    std::string message = parallel::first_message(
        node == values.size() ? ""
                              : text("the mobility of ", model.fields[f].name, " is negative, ",
                                     mobility.least, ", at ", mesh->describe_node(state, node)));
    if (!is_tolerated)
      return message;
    mobility_warning = message + "; it is taken as 0 wherever it is negative";
  }
  return {};
}

std::string GradientFlow::examine(double time, const Vector &state) {
  Vector scratch = state;
  std::string trouble = impose_dirichlet(time, nullptr, scratch);
  explicit_terms.evaluate(*mesh, time, state);
  trouble =
      parallel::first_message(trouble.empty() ? explicit_terms.describe_not_finite(*mesh, state) : trouble);
  if (!trouble.empty())
    return trouble;
  const StepEquation<Vector> at_rest{time, time, 1, 1, state, state, state, state, 1, 1, false};
  return find_negative_mobility(StepTerms(*mesh, weighted ? &*weighted : nullptr, explicit_terms, 0, at_rest),
                                explicit_terms, time, state);
}

StepOutcome GradientFlow::solve(const StepEquation<Vector> &equation, Vector &correction) {
  const bool is_explicit = settings.is_explicit && !equation.is_start_up;
  LocalTerms &terms = is_explicit ? explicit_terms : linearized_terms;
  std::string trouble;
  {
    const Timed timed(Phase::formulas);
    trouble = impose_dirichlet(equation.new_time, &equation.predictor, correction);
    terms.evaluate(*mesh, equation.time, equation.extrapolated);
    if (trouble.empty())
      trouble = terms.describe_not_finite(*mesh, equation.extrapolated);
  }
  if (trouble = parallel::first_message(trouble); !trouble.empty())
    return {StepOutcome::too_long, trouble};

  const StepTerms step(*mesh, weighted ? &*weighted : nullptr, terms,
                       is_explicit ? settings.stabilization : 0, equation);
  if (trouble = find_negative_mobility(step, terms, equation.time, equation.extrapolated); !trouble.empty())
    return {StepOutcome::too_long, trouble};
  // The solver keeps the mass of its first guess, which the predictor has right unless there is a source.
  const bool gains_mass =
      std::any_of(terms.all().begin(), terms.all().end(), [&](const LocalTerms::Term &term) {
        return term.kind == LocalTerms::source && model.fields[term.field].is_conserved;
      });
  if (gains_mass)
    step.restore_mass_balance(correction);
  {
    const Timed timed(Phase::linear_solver);
    trouble = solver->solve(step, !is_explicit, scales, dirichlet_values.empty() && !gains_mass, correction);
    linear_iterations += std::exchange(solver->n_iterations, 0);
  }
  if (!trouble.empty())
    return {StepOutcome::failed, trouble};
  step.restore_mass_balance(correction);
  return examine_result(equation, correction);
}

StepOutcome GradientFlow::examine_result(const StepEquation<Vector> &equation, const Vector &correction) {
  // No error estimate guards a constant step. Stopping early leaves a state that is worth looking at.
  if (!settings.has_adaptive_steps && !equation.is_start_up && !has_bounded_domain) {
    const std::vector<Range> changes = field_ranges(*mesh, correction);
    for (std::size_t f = 0; f < changes.size(); ++f)
      if (!scales.has_been_flat(f) &&
          !(changes[f].magnitude() < 1e3 * (scales.so_far[f].magnitude() + scales.so_far[f].width())))
        return {StepOutcome::failed, text("the field ", model.fields[f].name, " blew up")};
  }
  if (!has_bounded_domain)
    return {};
  const Timed timed(Phase::formulas);
  Vector result = equation.predictor;
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] += correction[i];
  slopes.evaluate(*mesh, equation.new_time, result);
  const std::string trouble = parallel::first_message(slopes.describe_not_finite(*mesh, result));
  return {trouble.empty() ? StepOutcome::solved : StepOutcome::too_long, trouble};
}

double GradientFlow::error_norm(const Vector &estimate, const Vector &previous, const Vector &candidate,
                                double step_size) {
  return relative_error(*mesh, scales, estimate, previous, candidate, step_size / settings.duration);
}

std::vector<Vector> GradientFlow::potentials(double time, const Vector &state) {
  slopes.evaluate(*mesh, time, state);
  std::vector<Vector> result(model.fields.size());
  for (std::size_t f = 0; f < result.size(); ++f) {
    mesh->hierarchy().laplacian(mesh->field(state, f), result[f]);
    const Vector *slope = slopes.find(LocalTerms::slope, f);
    for (std::size_t i = 0; i < mesh->n_nodes(); ++i)
      result[f][i] = model.fields[f].gradient_coefficient * result[f][i] + (slope ? (*slope)[i] : 0);
  }
  return result;
}

void GradientFlow::make_consistent(double time, Vector &state) {
  impose_dirichlet(time, nullptr, state);
  const std::vector<Vector> values = potentials(time, state);
  for (std::size_t f = 0; f < values.size(); ++f)
    if (model.fields[f].is_conserved)
      std::copy(values[f].begin(), values[f].end(), mesh->potential(state, f));
}

} // namespace phasefield
