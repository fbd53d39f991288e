#include <phasefield/equation/equilibrium.h>

#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/equation/displacement_scaling.h>
#include <phasefield/model/elastic_form.h>

namespace phasefield {
namespace {

/// Of the displacement. Its strain is a little less accurate, and its energy far more.
constexpr double tolerance = 1e-8;
/// Of its magnitude: a displacement that varies by less mostly carries the body along, and its strain is a
/// small difference.
constexpr double carried_share = 0.1;

/// Of the loads: with more left over than the first there is a warning, and with more than the second there
/// is no solution. The quadrature leaves a little where a load jumps.
constexpr double noticeable_imbalance = 1e-3;
constexpr double refused_imbalance = 0.05;

SolverSettings for_statics(SolverSettings settings) {
  settings.tolerance = settings.tolerance > 0 ? std::min(settings.tolerance, tolerance) : tolerance;
  settings.factors_at_any_cost = true;
  return settings;
}

} // namespace

Equilibrium::Equilibrium(const Model &model, const SolverSettings &settings)
    : solver(for_statics(settings)), coefficients(equilibrium_form(model)), scales(model),
      driven_fields(fields_driven_by_strain(model)) {}

std::string Equilibrium::check_balance(const Discretization &discretization,
                                       const FormCoefficients &evaluated, double time) {
  const double imbalance = discretization.displacements().imbalance(nodal_loads(discretization, evaluated));
  const auto describe = [&](const char *consequence) {
    return text("the Traction and the Body force leave a net force or moment of ", rounded(100 * imbalance),
                " % of their size, and no wall holds the body against it, so ", consequence,
                "; balance them, or give a wall a Displacement");
  };
  if (imbalance > refused_imbalance)
    return describe("there is no equilibrium");
  if (imbalance > noticeable_imbalance && warning.empty())
    warning = text("at t = ", time, ", ", describe("a body force makes up for it"));
  return {};
}

std::string Equilibrium::solve(const Discretization &discretization, double time, Vector &state) {
  const std::string error = improve(discretization, time, false, state);
  return error.empty() && needs_all_digits(discretization, state) ? improve(discretization, time, true, state)
                                                                  : error;
}

bool Equilibrium::needs_all_digits(const Discretization &discretization, const Vector &state) const {
  const std::vector<Range> ranges = block_ranges(discretization, discretization.displacement(state));
  double width = 0;
  double magnitude = 0;
  for (const Range &range : ranges) {
    width = std::max(width, range.width());
    magnitude = std::max(magnitude, range.magnitude());
  }
  // The solver's error would disturb a uniform field, and would seed it if it is unstable.
  FieldScales fields;
  fields.observe(field_ranges(discretization, state));
  return width < carried_share * magnitude ||
         std::any_of(driven_fields.begin(), driven_fields.end(),
                     [&](std::size_t f) { return fields.has_been_flat(f); });
}

std::string Equilibrium::improve(const Discretization &discretization, double time, bool is_to_rounding,
                                 Vector &state) {
  const Vector at_rest(state.size());
  if (const std::string error =
          parallel::first_message(coefficients.evaluate(discretization, time, state, at_rest));
      !error.empty())
    return error + "; mend the formulas of Elasticity";
  if (const FormCoefficients::NegativeValue negative = coefficients.prepare(discretization, state);
      negative.relative_size > 0)
    return parallel::first_message(negative.description) +
           "; keep it positive, also where a field overshoots a little, and give a void a small stiffness";
  if (std::string error = check_balance(discretization, coefficients, time); !error.empty())
    return error;

  const StepEquation<Vector> equation{time, time, 0, 1, at_rest, state, state, state, 1, 1, false};
  StepOperator step(discretization, coefficients, equation);
  step.refines_state = !is_to_rounding;
  FieldScales of_fields;
  of_fields.observe(field_ranges(discretization, state));
  Vector correction(state.size());
  if (const SolveResult result = solver.solve(step, of_fields, true, correction); !result.failure.empty())
    return text("for the displacement, ", result.failure,
                "; raise Solver/Maximum iterations, and avoid stretched cells and a nu very near to 0.5");
  add_scaled(state, 1, correction, state);
  discretization.displacements().remove_free_motions(
      discretization.block(state, discretization.layout.displacement_block(0)));
  return {};
}

double Equilibrium::relative_change(const Discretization &discretization, double time, const Vector &change,
                                    const Vector &state) const {
  const Vector sizes = scales.of(discretization, time, state);
  const std::vector<Range> changes = block_ranges(discretization, discretization.displacement(change));
  double largest = 0;
  for (std::size_t c = 0; c < sizes.size(); ++c)
    largest = std::max(largest, changes[c].magnitude() / std::max(sizes[c], FieldScales::negligible));
  return largest;
}

} // namespace phasefield
