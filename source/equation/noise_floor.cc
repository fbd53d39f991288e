#include <phasefield/equation/noise_floor.h>

#include <phasefield/equation/field_scales.h>
#include <phasefield/formula/graph.h>
#include <phasefield/model/elastic_energy.h>
#include <phasefield/model/elastic_form.h>

namespace phasefield {
namespace {

/// Of a force: what rounding leaves of it, and what the solves for the displacement do.
constexpr double rounding_share = 1e-12;
constexpr double elastic_share = 1e-6;

/// No name that a user can type holds a bracket.
const char *const strain_name = "(strain)";

} // namespace

NoiseFloor::NoiseFloor(const Model &model) {
  const std::vector<std::size_t> driven =
      model.elasticity ? fields_driven_by_strain(model) : std::vector<std::size_t>();
  std::vector<Expression> all;
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const Field &field = model.fields[f];
    const bool is_driven = std::count(driven.begin(), driven.end(), f) > 0;
    if (!field.has_fixed_integral && !is_driven)
      continue;
    const Expression slope = model.bulk_energy().derivative(field.name);
    Expression error = rounding_share * graph::apply(graph::Operation::abs, {slope});
    Expression curvature = graph::apply(graph::Operation::abs, {slope.derivative(field.name)});
    if (is_driven) {
      const ElasticEnergy energy(*model.elasticity);
      error = error + elastic_share * energy.largest_force(field.name, Expression::variable(strain_name));
      curvature = curvature + energy.hessian_of_clamped_misfit(field.name);
    }
    fields.push_back(f);
    all.insert(all.end(), {error, curvature});
  }
  formulas = Formulas(all, model.field_names(), {strain_name});
  if (!driven.empty())
    displacement.emplace(model);
}

Vector NoiseFloor::of(const Discretization &discretization, double time, const Vector &state) const {
  Vector floors(discretization.layout.n_fields());
  if (fields.empty())
    return floors;
  const double strain = displacement ? displacement->strain(discretization, time, state) : 0;
  std::vector<Vector> values(2 * fields.size(), Vector(discretization.n_nodes()));
  const std::vector<double *> arrays = pointers_to(values);
  formulas.evaluate(discretization.space.coordinates(), time, discretization.fields(state), arrays, {strain});
  const std::vector<Range> ranges = block_ranges(discretization, {arrays.begin(), arrays.end()});
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const double kappa =
        discretization.model.fields[fields[k]].gradient_coefficient.constant_value().value_or(0);
    const double floor =
        ranges[2 * k].highest / (ranges[2 * k + 1].highest + kappa * discretization.lowest_eigenvalue());
    floors[fields[k]] = std::isfinite(floor) ? floor : 0;
  }
  return floors;
}

} // namespace phasefield
