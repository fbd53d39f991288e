#include <phasefield/diagnostics/postprocessor.h>

#include <phasefield/base/parallel.h>
#include <phasefield/model/elastic_energy.h>

namespace phasefield {
namespace {

Expression general_gradient_density(Model model) {
  for (Field &field : model.fields)
    if (field.gradient_coefficient.constant_value())
      field.gradient_coefficient = 0;
  model.energy = SplitSum(model.energy).with_gradients;
  return model.energy_density();
}

} // namespace

Postprocessor::Postprocessor(const Model &model, const NamedFormulas &integrals)
    : model(model), density({SplitSum(model.energy).without_gradients}, model.field_names()),
      general_gradient_energy(general_gradient_density(model), FieldLayout(model)),
      integrands(model, integrals) {
  for (const BoundaryData::Entry &entry : model.wall_energy.entries)
    boundary_densities.push_back({{entry.formula}, model.field_names()});
  for (const Field &field : model.fields)
    exact_solutions.push_back({{field.exact_solution.value_or(0)}, {}});
  if (!model.elasticity)
    return;
  elastic_potential.emplace(model);
  const std::vector<Expression> &exact = model.elasticity->exact_displacement;
  Expression square;
  for (int c = 0; c < static_cast<int>(exact.size()); ++c)
    square = square + pow(ElasticEnergy(*model.elasticity).displacement(c) - exact[c], 2);
  if (!exact.empty())
    displacement_error = Formulas({square}, FieldLayout(model).displacement_names());
}

void Postprocessor::attach(const Discretization &attached) {
  discretization = &attached;
  if (!displacement_error && std::none_of(model.fields.begin(), model.fields.end(),
                                          [](const Field &field) { return field.exact_solution; }))
    return;
  const Quadrature1D rule = gauss_rule(discretization->space.reference().degree + 2);
  gauss_points.emplace(discretization->space, rule.points);
  gauss_weights = integration_weights(discretization->space, rule);
}

std::pair<double, double> Postprocessor::energy(double time, const Vector &state) {
  const std::vector<const double *> fields = discretization->fields(state);
  const Vector &mass = discretization->space.mass();
  work.resize(mass.size());
  density.evaluate(discretization->space.coordinates(), time, fields, {work.data()});
  double local = weighted_sum(mass, work.data());
  for (std::size_t w = 0; w < boundary_densities.size(); ++w) {
    const BoundaryNodes &boundary = discretization->boundary(model.wall_energy.entries[w]);
    local += weighted_sum(
        boundary.weights,
        boundary_densities[w].evaluate_at(boundary.nodes, discretization->space, time, fields)[0].data());
  }
  StateOperands operands(*discretization, state, state);
  double gradient = general_gradient_energy.local_part(operands, time);
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const double kappa = model.fields[f].gradient_coefficient.constant_value().value_or(0);
    if (kappa == 0)
      continue;
    work.assign(mass.size(), 0);
    discretization->laplacian().add_product(1, fields[f], work.data());
    for (std::size_t i = 0; i < mass.size(); ++i)
      work[i] *= fields[f][i];
    gradient += kappa / 2 * weighted_sum(mass, work.data());
  }
  return {local, gradient};
}

double Postprocessor::squared_error(std::size_t field, double time, const Vector &state) {
  if (!model.fields[field].exact_solution)
    return 0;
  const Vector values = gauss_points->values(discretization->field(state, field));
  work.resize(values.size());
  exact_solutions[field].evaluate(gauss_points->coordinates(), time, {}, {work.data()});
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t q = 0; q < values.size(); ++q)
    sum += gauss_weights[q] * (work[q] - values[q]) * (work[q] - values[q]);
  return sum;
}

double Postprocessor::squared_displacement_error(double time, const Vector &state) {
  if (!displacement_error)
    return 0;
  std::vector<Vector> unknowns;
  for (const double *component : discretization->displacement(state))
    unknowns.push_back(gauss_points->values(component));
  const std::vector<double *> inputs = pointers_to(unknowns);
  work.resize(gauss_weights.size());
  displacement_error->evaluate(gauss_points->coordinates(), time, {inputs.begin(), inputs.end()},
                               {work.data()});
  return weighted_sum(gauss_weights, work.data());
}

Measurement Postprocessor::measure(SemiDiscreteSystem &system, double time, const Vector &state,
                                   std::vector<Range> ranges) {
  const std::size_t n_fields = model.fields.size();
  const auto [local, gradient] = energy(time, state);
  const auto [strain, loads] =
      elastic_potential ? elastic_potential->local_parts(*discretization, time, state) : std::pair(0., 0.);
  constexpr std::size_t n_energies = 4;
  Vector sums{local, gradient, strain, loads, squared_displacement_error(time, state)};
  for (std::size_t f = 0; f < n_fields; ++f)
    sums.insert(sums.end(), {weighted_sum(discretization->space.mass(), discretization->field(state, f)),
                             squared_error(f, time, state)});
  const Vector potentials = integrands.uses_potentials() ? system.potentials(time, state) : Vector();
  for (const double integral : integrands.integrals(*discretization, time, state, potentials))
    sums.push_back(integral);
  parallel::sum(sums);

  Measurement result;
  auto next = sums.begin();
  for (; next != sums.begin() + n_energies; ++next) {
    result.free_energy += *next;
    result.energy_scale += std::abs(*next);
  }
  result.displacement_error = std::sqrt(*next++);
  for (std::size_t f = 0; f < n_fields; ++f) {
    result.masses.push_back(*next++);
    result.errors.push_back(std::sqrt(*next++));
  }
  result.integrals.assign(next, sums.end());
  result.ranges = std::move(ranges);
  // The values on an axis are not in the vectors, though the extremes often lie there.
  for (std::size_t f = 0; f < n_fields && discretization->space.domain().symmetry != Symmetry::none; ++f) {
    Range &range = result.ranges[f];
    for (const double value : discretization->space.nodes().with_ghosts(discretization->field(state, f)))
      range = range.including({value, value});
    range = {parallel::min(range.lowest), parallel::max(range.highest)};
  }
  return result;
}

} // namespace phasefield
