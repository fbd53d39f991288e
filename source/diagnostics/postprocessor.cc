#include <phasefield/diagnostics/postprocessor.h>

#include <phasefield/base/parallel.h>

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

DerivedValues::DerivedValues(const Model &model, const NamedFormulas &named)
    : n_fields(model.fields.size()), results(named.size()) {
  std::vector<Expression> expressions;
  for (const auto &[name, formula] : named)
    expressions.push_back(model.in_domain(formula));
  std::vector<std::string> names = model.unknown_names();
  for (const Field &field : model.fields)
    for (int d = 0; d < 3; ++d)
      names.push_back(variable_name(field.name, gradient_operand(d)));
  formulas = Formulas(expressions, names);
}

std::vector<std::optional<Vector>> DerivedValues::gradients(const Discretization &discretization,
                                                            const Vector &state) const {
  std::vector<std::optional<Vector>> components(3 * n_fields);
  for (std::size_t k = 0; k < components.size(); ++k)
    if (formulas.uses(2 * n_fields + k)) {
      const CellQuadrature &quadrature = discretization.quadrature();
      std::array<CellValues, 3> gradient;
      quadrature.evaluate_gradient(discretization.field(state, k / 3), gradient);
      gradient[k % 3].resize(quadrature.size());
      components[k] = quadrature.nodal_means(gradient[k % 3]);
    }
  return components;
}

bool DerivedValues::uses_potentials() const {
  for (std::size_t f = 0; f < n_fields; ++f)
    if (formulas.uses(n_fields + f))
      return true;
  return false;
}

const std::vector<Vector> &DerivedValues::evaluate(const std::array<Vector, 3> &coordinates, double time,
                                                   const std::vector<const double *> &arrays) {
  std::vector<double *> outputs;
  for (Vector &result : results) {
    result.resize(coordinates[0].size());
    outputs.push_back(result.data());
  }
  std::vector<const double *> inputs = arrays;
  inputs.resize(5 * n_fields);
  formulas.evaluate(coordinates, time, inputs, outputs);
  return results;
}

Postprocessor::Postprocessor(const Model &model, const NamedFormulas &integrals)
    : model(model), density({SplitSum(model.energy).without_gradients}, model.field_names()),
      general_gradient_energy(general_gradient_density(model), FieldLayout(model)),
      integrands(model, integrals) {
  for (const BoundaryData::Entry &entry : model.wall_energy.entries)
    boundary_densities.push_back({{entry.formula}, model.field_names()});
  for (const Field &field : model.fields)
    exact_solutions.push_back({{field.exact_solution.value_or(0)}, {}});
}

void Postprocessor::attach(const Discretization &attached) {
  discretization = &attached;
  if (std::none_of(model.fields.begin(), model.fields.end(),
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
  for (std::size_t q = 0; q < values.size(); ++q)
    work[q] = (work[q] - values[q]) * (work[q] - values[q]);
  return weighted_sum(gauss_weights, work.data());
}

Measurement Postprocessor::measure(SemiDiscreteSystem &system, double time, const Vector &state) {
  const std::size_t n_fields = model.fields.size();
  const auto [local, gradient] = energy(time, state);
  Vector sums{local, gradient};
  for (std::size_t f = 0; f < n_fields; ++f)
    sums.insert(sums.end(), {weighted_sum(discretization->space.mass(), discretization->field(state, f)),
                             squared_error(f, time, state)});

  std::vector<const double *> arrays = discretization->fields(state);
  const Vector potentials = integrands.uses_potentials() ? system.potentials(time, state) : Vector();
  for (std::size_t f = 0; f < n_fields; ++f)
    arrays.push_back(potentials.empty() ? nullptr : discretization->field(potentials, f));
  for (const Vector &integrand : integrands.evaluate(discretization->space.coordinates(), time, arrays))
    sums.push_back(weighted_sum(discretization->space.mass(), integrand.data()));
  parallel::sum(sums);

  Measurement result;
  result.free_energy = sums[0] + sums[1];
  result.energy_scale = std::abs(sums[0]) + std::abs(sums[1]);
  for (std::size_t f = 0; f < n_fields; ++f) {
    result.masses.push_back(sums[2 + 2 * f]);
    result.errors.push_back(std::sqrt(sums[3 + 2 * f]));
  }
  result.integrals.assign(sums.begin() + 2 + 2 * n_fields, sums.end());
  result.ranges = field_ranges(*discretization, state);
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
