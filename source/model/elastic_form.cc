#include <phasefield/model/elastic_form.h>

#include <phasefield/model/elastic_energy.h>

#include <algorithm>

namespace phasefield {
namespace {

Integrand variation(const Expression &density, const std::string &unknown, const std::string &name) {
  Integrand term;
  term.role = Integrand::variation;
  term.is_in_cells = true;
  term.name = term.derivative_name = name;
  term.value = density.derivative(unknown);
  for (int d = 0; d < 3; ++d)
    term.flux[d] = density.derivative(variable_name(unknown, gradient_operand(d)));
  return term;
}

Integrand driving_force(const Expression &density, const Field &field) {
  return variation(density, field.name, "the elastic energy's derivative by " + field.name);
}

/// `density` is that of the energy, in which the fields may be lagged.
void add_equilibrium(const Elasticity &elasticity, const Expression &density, WeakForm &form) {
  const ElasticEnergy energy(elasticity);
  for (int c = 0; c < elasticity.n_components; ++c) {
    const std::string unknown = Elasticity::unknown_name(c);
    Integrand load;
    load.role = Integrand::variation;
    load.is_load = true;
    load.name = "the Body force or the Traction";
    load.value = energy.body_force_energy().derivative(unknown);
    for (const auto &[entry, work] : energy.traction_energies())
      if (const Expression force = work.derivative(unknown); !force.is_zero())
        load.on_boundary.emplace_back(entry, force);
    WeakForm::Equation &equation = form.equations[form.layout.displacement_block(c)];
    equation.integrands = {variation(density, unknown, "the stress"), load};
    equation.dirichlet = &elasticity.dirichlet[c];
  }
  form.equations[form.layout.displacement_block(0)].least_pivot.emplace(
      energy.least_pivot(), "Elasticity/Stiffness is not positive definite: its least pivot");
}

} // namespace

std::vector<std::size_t> fields_driven_by_strain(const Model &model) {
  const Expression density = ElasticEnergy(*model.elasticity).density();
  std::vector<std::size_t> driven;
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (const Field &field = model.fields[f];
        (!field.mobility.is_zero() || !field.cross_mobilities.empty()) && density.depends_on(field.name))
      driven.push_back(f);
  return driven;
}

void add_elasticity(const Model &model, WeakForm &form) {
  if (!model.elasticity)
    return;
  const ElasticEnergy energy(*model.elasticity);
  const Expression density = energy.density();
  form.energies.insert(form.energies.end(), {density, energy.body_force_energy()});
  for (const auto &[entry, work] : energy.traction_energies())
    form.energies.push_back(work);
  for (int c = 0; c < model.elasticity->n_components; ++c)
    form.equations[form.layout.displacement_block(c)].dirichlet = &model.elasticity->dirichlet[c];
  const std::vector<std::size_t> driven = fields_driven_by_strain(model);
  if (driven.empty())
    return;

  add_equilibrium(*model.elasticity, density, form);
  for (const std::size_t f : driven) {
    const Field &field = model.fields[f];
    const std::size_t block = form.layout.block_of(f);
    std::vector<Integrand> &terms = form.equations[block].integrands;
    Integrand &local = *std::find_if(terms.begin(), terms.end(), std::mem_fn(&Integrand::is_symmetric));
    Integrand force = driving_force(density, field);
    force.is_weighted = local.is_weighted;
    // The preconditioner sees only nodal terms. So the part of the Hessian that no displacement relaxes moves
    // there, which makes the field's block resemble its Schur complement.
    const Expression moved = form.lagged(energy.hessian_of_softest_wave(field.name)) *
                             (form.variable(block) - form.lagged(form.variable(block)));
    local.value = local.value + moved;
    force.value = force.value - moved;
    terms.push_back(force);
  }
}

void add_elastic_potential(const Model &model, std::size_t f, WeakForm &form) {
  if (!model.elasticity)
    return;
  Integrand force = driving_force(ElasticEnergy(*model.elasticity).density(), model.fields[f]);
  force.value = form.lagged(force.value);
  form.equations[form.layout.block_of(f)].integrands.push_back(force);
}

WeakForm equilibrium_form(const Model &model) {
  WeakForm form(model);
  const std::vector<std::string> kept = variable_names(form.layout.displacement_names());
  add_equilibrium(*model.elasticity,
                  form.lagged(ElasticEnergy(*model.elasticity).density(), {kept.begin(), kept.end()}), form);
  return form;
}

} // namespace phasefield
