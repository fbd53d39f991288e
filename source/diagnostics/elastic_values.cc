#include <phasefield/diagnostics/elastic_values.h>

#include <phasefield/model/elastic_energy.h>

namespace phasefield {

ElasticValues::ElasticValues(const Model &model, const std::vector<std::string> &names)
    : n_names(names.size()) {
  if (names.empty())
    return;
  const ElasticEnergy energy(*model.elasticity);
  std::vector<Expression> outputs(n_names);
  std::transform(names.begin(), names.end(), outputs.begin(),
                 [&](const std::string &name) { return energy.output(name); });
  formulas = Formulas(outputs, variable_names(FieldLayout(model).block_names()));
}

std::vector<CellValues> ElasticValues::evaluate(const Discretization &discretization, double time,
                                                const Vector &state) const {
  if (n_names == 0)
    return {};
  const CellQuadrature &quadrature = discretization.quadrature();
  std::vector<CellValues> values(n_names, CellValues(quadrature.size()));
  StateOperands operands(discretization, state, state);
  formulas.evaluate(quadrature.coordinates(), time, operands.in_cells(formulas), pointers_to(values));
  return values;
}

std::vector<std::string> elastic_names_in(const std::vector<Expression> &formulas, const Model &model) {
  std::vector<std::string> used;
  for (const std::string &name : model.elastic_names())
    if (std::any_of(formulas.begin(), formulas.end(), [&](const Expression &formula) {
          return formula.depends_on(name) || holds_gradient_of(formula, name);
        }))
      used.push_back(name);
  return used;
}

ElasticPotential::ElasticPotential(const Model &model)
    : density(model, {"elastic_energy"}),
      of_body_force({ElasticEnergy(*model.elasticity).body_force_energy()},
                    variable_names(FieldLayout(model).block_names())) {
  for (const auto &[entry, energy] : ElasticEnergy(*model.elasticity).traction_energies())
    of_tractions.emplace_back(entry, Formulas({energy}, FieldLayout(model).displacement_names()));
}

std::pair<double, double> ElasticPotential::local_parts(const Discretization &discretization, double time,
                                                        const Vector &state) const {
  const CellQuadrature &cells = discretization.quadrature();
  double of_loads = 0;
  if (!discretization.model.elasticity->body_force.empty()) {
    StateOperands operands(discretization, state, state);
    CellValues energies(cells.size());
    of_body_force.evaluate(cells.coordinates(), time, operands.in_cells(of_body_force), {energies.data()});
    of_loads = cells.integral(energies);
  }
  for (const auto &[entry, formula] : of_tractions) {
    const FaceQuadrature &faces = discretization.loaded_faces(*entry);
    std::vector<Vector> components;
    for (const double *component : discretization.displacement(state))
      components.push_back(faces.evaluate(component));
    const std::vector<double *> inputs = pointers_to(components);
    Vector energies(faces.size());
    formula.evaluate(faces.coordinates(), time, {inputs.begin(), inputs.end()}, {energies.data()});
    of_loads += weighted_sum(faces.weights, energies.data());
  }
  return {cells.integral(density.evaluate(discretization, time, state).front()), of_loads};
}

} // namespace phasefield
