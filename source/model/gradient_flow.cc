#include <phasefield/model/gradient_flow.h>

namespace phasefield {
namespace {

/// f + sum (kappa / 2) |grad u|^2.
Expression energy_density(const Model &model, const WeakForm &form) {
  Expression density = model.energy;
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    for (int d = 0; d < 3; ++d)
      density = density + model.fields[f].gradient_coefficient / 2 *
                              pow(form.variable(form.layout.block_of(f), gradient_operand(d)), 2);
  return density;
}

WeakForm form_with_energy(const Model &model) {
  WeakForm form{FieldLayout(model)};
  form.energies.push_back(energy_density(model, form));
  for (const BoundaryData::Entry &entry : model.wall_energy.entries)
    form.energies.push_back(entry.formula);
  return form;
}

Integrand variation(const Model &model, const WeakForm &form, const Field &field) {
  Integrand term;
  term.role = Integrand::variation;
  term.name = "the free energy's derivative by " + field.name;
  term.derivative_name = "the free energy's second derivative by " + field.name;
  const Expression &density = form.energies.front();
  term.value = density.derivative(field.name);
  for (int d = 0; d < 3; ++d)
    term.flux[d] = density.derivative(variable_name(field.name, gradient_operand(d)));
  for (const BoundaryData::Entry &entry : model.wall_energy.entries)
    if (const Expression derivative = entry.formula.derivative(field.name); !derivative.is_zero())
      term.on_boundary.emplace_back(&entry, derivative);
  return term;
}

Integrand forcing(const Field &field) {
  Integrand term;
  term.role = Integrand::forcing;
  term.name = "the source or flux of " + field.name;
  term.derivative_name = "the derivative of " + term.name;
  term.value = -field.source;
  for (const BoundaryData::Entry &entry : field.flux.entries)
    term.on_boundary.emplace_back(&entry, -entry.formula);
  return term;
}

Integrand kinetic_term(const Expression &value) {
  Integrand term;
  term.value = value;
  return term;
}

void lag_values(const WeakForm &form, Integrand &term) {
  term.value = form.lagged(term.value);
  for (auto &[entry, formula] : term.on_boundary)
    formula = form.lagged(formula);
}

} // namespace

WeakForm linearized_form(const Model &model) {
  WeakForm form = form_with_energy(model);
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const Field &field = model.fields[f];
    const std::size_t block = form.layout.block_of(f);
    const std::string mobility_name = "the mobility of " + field.name;
    const Integrand time_derivative = kinetic_term(form.variable(block, Operand::rate));
    Integrand potential = variation(model, form, field);
    WeakForm::Equation &own = form.equations[block];
    own.dirichlet = &field.dirichlet;

    if (const std::optional<std::size_t> mu = form.layout.potential_of(f)) {
      Integrand transport;
      transport.name = mobility_name;
      for (int d = 0; d < 3; ++d)
        transport.flux[d] = form.lagged(field.mobility) * form.variable(*mu, gradient_operand(d));
      own.integrands = {potential, kinetic_term(-form.variable(*mu))};
      form.equations[*mu].integrands = {transport, time_derivative, forcing(field)};
      form.equations[*mu].dirichlet = &field.reservoir;
    } else {
      potential.is_weighted = true;
      own.weight = field.mobility;
      own.weight_name = mobility_name;
      own.integrands = {potential, time_derivative, forcing(field)};
    }
  }
  return form;
}

std::optional<WeakForm> newton_form(const Model &model) {
  WeakForm form = linearized_form(model);
  bool has_terms = false;
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const std::optional<std::size_t> mu = form.layout.potential_of(f);
    Expression change;
    for (std::size_t other = 0; other < model.fields.size(); ++other) {
      const Expression u = form.variable(form.layout.block_of(other));
      change = change + form.lagged(model.fields[f].mobility.derivative(model.fields[other].name)) *
                            (u - form.lagged(u));
    }
    if (!mu || change.is_zero())
      continue;
    Integrand &term = form.equations[*mu].integrands.emplace_back();
    term.name = "the derivative of the mobility of " + model.fields[f].name;
    for (int d = 0; d < 3; ++d)
      term.flux[d] = change * form.lagged(form.variable(*mu, gradient_operand(d)));
    has_terms = true;
  }
  return has_terms ? std::optional(std::move(form)) : std::nullopt;
}

WeakForm explicit_form(const Model &model, double stabilization) {
  WeakForm form = linearized_form(model);
  for (std::size_t block = 0; block < form.equations.size(); ++block)
    for (Integrand &term : form.equations[block].integrands) {
      if (term.role != Integrand::kinetics)
        lag_values(form, term);
      if (term.role == Integrand::variation)
        term.value = term.value + stabilization * (form.variable(block) - form.lagged(form.variable(block)));
    }
  return form;
}

WeakForm potential_form(const Model &model) {
  WeakForm form = form_with_energy(model);
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    Integrand potential = variation(model, form, model.fields[f]);
    // Only its value is wanted, so no derivative need be evaluated.
    lag_values(form, potential);
    form.equations[form.layout.block_of(f)].integrands = {potential};
  }
  return form;
}

} // namespace phasefield
