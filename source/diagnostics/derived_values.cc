#include <phasefield/diagnostics/derived_values.h>

namespace phasefield {
namespace {

std::vector<Expression> formulas_of(const NamedFormulas &named, const Model &model) {
  std::vector<Expression> formulas;
  for (const auto &[name, formula] : named)
    formulas.push_back(model.in_domain(formula));
  return formulas;
}

template <typename Array>
std::vector<const double *> data_of(const std::vector<Array> &arrays) {
  std::vector<const double *> pointers(arrays.size());
  std::transform(arrays.begin(), arrays.end(), pointers.begin(),
                 [](const Array &each) { return each.data(); });
  return pointers;
}

} // namespace

DerivedValues::DerivedValues(const Model &model, const NamedFormulas &named)
    : n_fields(model.fields.size()), n_formulas(named.size()),
      elastic_names(elastic_names_in(formulas_of(named, model), model)), elastic(model, elastic_names) {
  std::vector<std::string> names = model.unknown_names();
  names.insert(names.end(), elastic_names.begin(), elastic_names.end());
  for (const Field &field : model.fields)
    for (int d = 0; d < 3; ++d)
      names.push_back(variable_name(field.name, gradient_operand(d)));
  formulas = Formulas(formulas_of(named, model), names);
}

bool DerivedValues::uses_potentials() const {
  for (std::size_t f = 0; f < n_fields; ++f)
    if (formulas.uses(n_fields + f))
      return true;
  return false;
}

std::vector<const double *> DerivedValues::nodal_arrays(const Discretization &discretization,
                                                        const Vector &state, const Vector &potentials) const {
  std::vector<const double *> arrays(2 * n_fields);
  for (std::size_t a = 0; a < arrays.size(); ++a)
    if (formulas.uses(a))
      arrays[a] = discretization.field(a < n_fields ? state : potentials, a % n_fields);
  return arrays;
}

std::vector<Vector> DerivedValues::evaluate(const std::array<Vector, 3> &coordinates, double time,
                                            std::vector<const double *> arrays) const {
  std::vector<Vector> results(n_formulas, Vector(coordinates[0].size()));
  arrays.resize(5 * n_fields + elastic_names.size());
  formulas.evaluate(coordinates, time, arrays, pointers_to(results));
  return results;
}

std::vector<Vector> DerivedValues::at_points(const CellPoints &points, const Discretization &discretization,
                                             double time, const Vector &state,
                                             const Vector &potentials) const {
  std::vector<Vector> sampled;
  for (const double *array : nodal_arrays(discretization, state, potentials))
    sampled.push_back(formulas.uses(sampled.size()) ? points.values(array) : Vector());
  for (const CellValues &values : elastic.evaluate(discretization, time, state))
    sampled.push_back(points.values(values));
  for (const double *field : discretization.fields(state)) {
    std::optional<std::array<CellValues, 3>> gradient;
    for (int d = 0; d < 3; ++d) {
      if (!formulas.uses(sampled.size())) {
        sampled.emplace_back();
        continue;
      }
      const CellQuadrature &quadrature = discretization.quadrature();
      if (!gradient)
        quadrature.evaluate_gradient(field, gradient.emplace());
      sampled.push_back(points.values(quadrature.nodal_means((*gradient)[d]).data()));
    }
  }
  return evaluate(points.coordinates(), time, data_of(sampled));
}

Vector DerivedValues::integrals(const Discretization &discretization, double time, const Vector &state,
                                const Vector &potentials) const {
  const std::vector<const double *> at_nodes = nodal_arrays(discretization, state, potentials);
  Vector sums;
  if (elastic_names.empty()) {
    for (const Vector &integrand : evaluate(discretization.space.coordinates(), time, at_nodes))
      sums.push_back(weighted_sum(discretization.space.mass(), integrand.data()));
    return sums;
  }
  const CellQuadrature &quadrature = discretization.quadrature();
  std::vector<CellValues> in_cells(at_nodes.size());
  for (std::size_t a = 0; a < at_nodes.size(); ++a)
    if (formulas.uses(a))
      in_cells[a] = quadrature.evaluate(at_nodes[a]);
  for (CellValues &values : elastic.evaluate(discretization, time, state))
    in_cells.push_back(std::move(values));
  for (const Vector &integrand : evaluate(quadrature.coordinates(), time, data_of(in_cells)))
    sums.push_back(quadrature.integral({integrand.begin(), integrand.end()}));
  return sums;
}

} // namespace phasefield
