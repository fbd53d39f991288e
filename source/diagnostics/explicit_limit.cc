#include <phasefield/diagnostics/explicit_limit.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/equation/formulas.h>
#include <phasefield/scheme/multiplier.h>
#include <phasefield/scheme/splitting.h>
#include <phasefield/scheme/stability.h>

namespace phasefield {
namespace {

/// The phases are found by sampling, and are no more exact than this.
constexpr double uncertainty = 1.02;

} // namespace

ExplicitLimit::ExplicitLimit(const Discretization &discretization, double time, const Vector &state,
                             const std::vector<std::optional<Phases>> &phases,
                             const std::vector<WellPosedness::Stiffness> &stiffnesses, double stabilization)
    : model(discretization.model), stabilization(stabilization) {
  Vector values(discretization.n_nodes());
  const auto largest = [&](const Expression &formula, double at_least) {
    Formulas({at_rest(formula, model.field_names())}, model.field_names())
        .evaluate(discretization.space.coordinates(), time, discretization.fields(state), {values.data()});
    for (const double value : values)
      at_least = std::max(at_least, value);
    return parallel::max(at_least);
  };
  for (std::size_t f = 0; f < phases.size(); ++f) {
    const Field &field = model.fields[f];
    energy_hessians.push_back(largest(model.bulk_energy().derivative(field.name).derivative(field.name),
                                      phases[f] && !field.exact_solution ? phases[f]->energy_hessian : 0));
    mobilities.push_back(largest(field.mobility, 0));
    const double kappa = model.gradient_stiffness(f, f).constant_value().value_or(0);
    ranges.push_back({kappa, kappa});
  }
  for (const auto &[fields, range] : stiffnesses)
    for (const std::size_t f : fields)
      ranges[f] = range;
}

double ExplicitLimit::kappa(std::size_t field, int order, double beta) const {
  const Range &range = ranges[field];
  if (range.width() == 0)
    return range.highest;
  const ValuesAtMinusOne response = values_at_minus_one(order, beta);
  const double implicit = implicit_stiffness(order, beta, range.lowest, range.highest);
  return implicit + (implicit - range.highest) * response.c / response.b;
}

double ExplicitLimit::longest_step(int order, double beta) const {
  const ValuesAtMinusOne response = values_at_minus_one(order, beta);
  double longest = std::numeric_limits<double>::infinity();
  for (std::size_t f = 0; f < energy_hessians.size(); ++f) {
    // For a solution that changes sign at every step, B and C have opposite signs.
    const double hessian = energy_hessians[f] - stabilization * (1 + response.b / response.c);
    const Field &field = model.fields[f];
    if (hessian > 0 && mobilities[f] > 0)
      longest =
          std::min(longest, (field.equation == Equation::cahn_hilliard
                                 ? cahn_hilliard_step_limit(order, beta) * kappa(f, order, beta) / hessian
                                 : allen_cahn_step_limit(order, beta)) /
                                (mobilities[f] * hessian));
  }
  return longest;
}

std::string ExplicitLimit::describe_excess(double step, int order, double beta, double safety) const {
  const double longest = longest_step(order, beta);
  if (safety * step <= uncertainty * longest)
    return {};
  const std::string excess = text("the step ", step, step > longest ? " is past" : " is near",
                                  " the explicit term's stability limit, about ", rounded(longest),
                                  " for order ", order, " and Beta = ", beta, "; ");
  for (int other = 1; other <= 20; ++other)
    if (safety * step <= 1.001 * longest_step(order, other) && has_multiplier(order, other))
      return text(excess, "set Time/Beta = ", other, ", or shorten the step");
  return excess + "no Beta up to 20 would do, so shorten the step, or set Nonlinear term = linearized";
}

} // namespace phasefield
