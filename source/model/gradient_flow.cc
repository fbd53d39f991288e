#include <phasefield/model/gradient_flow.h>

#include <phasefield/model/elastic_form.h>
#include <phasefield/model/gradients.h>

namespace phasefield {
namespace {

using Names = std::set<std::string>;

/// The parts of the energy without and with gradients, each as an integrand.
std::array<Integrand, 2> variation(const Model &model, const SplitSum &density, const Field &field) {
  Integrand local;
  local.role = Integrand::variation;
  local.name = "the free energy's derivative by " + field.name;
  local.derivative_name = "the free energy's second derivative by " + field.name;
  Integrand gradient = local;
  local.value = density.without_gradients.derivative(field.name);
  for (const BoundaryData::Entry &entry : model.wall_energy.entries)
    if (const Expression derivative = entry.formula.derivative(field.name); !derivative.is_zero())
      local.on_boundary.emplace_back(&entry, derivative);
  local.is_symmetric = true;
  gradient.value = density.with_gradients.derivative(field.name);
  for (int d = 0; d < 3; ++d)
    gradient.flux[d] = density.with_gradients.derivative(variable_name(field.name, gradient_operand(d)));
  return {local, gradient};
}

Expression with_lagged_orientations(const WeakForm &form, const Expression &formula) {
  return map_orientations(formula, [&](const Expression &part) { return form.lagged(part); });
}

/// What a diffusion field's source adds to its capacity, if it is linear in the field's own rate.
Expression stored_by_source(const Field &field) {
  const std::string rate = variable_name(field.name, Operand::rate);
  const Expression factor = field.source.derivative(rate);
  return field.equation == Equation::diffusion && !holds_rate(factor) && !field.source.jumps_in(rate)
             ? -factor
             : 0;
}

/// Adds the current, the source and the fluxes through walls.
void add_forcing(const Model &model, const WeakForm &form, const Field &field, WeakForm::Equation &equation) {
  Expression typed_source = field.source;
  if (!stored_by_source(field).is_zero())
    typed_source = typed_source.substitute({{variable_name(field.name, Operand::rate), 0}});
  if (!field.current.empty()) {
    Integrand &term = equation.integrands.emplace_back();
    term.role = Integrand::transport;
    term.name = "the current of " + field.name;
    for (std::size_t d = 0; d < std::min<std::size_t>(field.current.size(), form.n_coordinates); ++d)
      term.flux[d] = -model.in_domain(field.current[d]);
    for (Expression &component : term.flux)
      component = with_lagged_orientations(form, component);
  }
  Integrand local;
  local.role = Integrand::forcing;
  local.name = "the source or flux of " + field.name;
  local.derivative_name = "the derivative of " + local.name;
  const SplitSum source(with_lagged_orientations(form, model.in_domain(typed_source)));
  if (!source.with_gradients.is_zero())
    equation.integrands.emplace_back(local).value = -source.with_gradients;
  local.value = -source.without_gradients;
  for (const BoundaryData::Entry &entry : field.flux.entries)
    local.on_boundary.emplace_back(&entry, -entry.formula);
  equation.integrands.push_back(local);
}

Integrand kinetic_term(const Expression &value, const std::string &name = {}) {
  Integrand term;
  term.value = value;
  term.name = term.derivative_name = name;
  return term;
}

/// grad v . coefficient grad u.
Integrand diffusion_term(const WeakForm &form, const Expression &coefficient, std::size_t block,
                         const std::string &name) {
  Integrand term;
  term.name = name;
  for (int d = 0; d < form.n_coordinates; ++d)
    term.flux[d] = coefficient * form.variable(block, gradient_operand(d));
  return term;
}

void add_allen_cahn(const Model &model, const SplitSum &density, std::size_t f, WeakForm &form) {
  const Field &field = model.fields[f];
  const std::size_t block = form.layout.block_of(f);
  WeakForm::Equation &equation = form.equations[block];
  for (const Integrand &term : variation(model, density, field))
    equation.integrands.emplace_back(term).is_weighted = true;
  equation.weight = model.in_domain(field.mobility);
  equation.weight_name = "the mobility of " + field.name;
  equation.integrands.push_back(kinetic_term(form.variable(block, Operand::rate)));
  add_forcing(model, form, field, equation);
  if (field.has_fixed_integral)
    equation.zero_mean = Operand::rate;
}

void add_cahn_hilliard(const Model &model, const SplitSum &density, std::size_t f, WeakForm &form) {
  const Field &field = model.fields[f];
  const std::size_t block = form.layout.block_of(f);
  const std::size_t mu = block + 1;
  const auto [local, gradient] = variation(model, density, field);
  form.equations[block].integrands = {local, gradient, kinetic_term(-form.variable(mu))};

  WeakForm::Equation &balance = form.equations[mu];
  const auto add_mobility = [&](const Expression &mobility, std::size_t other, const std::string &name) {
    balance.integrands.push_back(
        diffusion_term(form, form.lagged(model.in_domain(mobility)), form.layout.block_of(other) + 1, name));
  };
  add_mobility(field.mobility, f, "the mobility of " + field.name);
  for (const auto &[other, mobility] : field.cross_mobilities)
    add_mobility(mobility, other, "the cross mobility of " + field.name + " and " + model.fields[other].name);
  balance.integrands.push_back(kinetic_term(form.variable(block, Operand::rate)));
  add_forcing(model, form, field, balance);
  balance.dirichlet = &field.reservoir;
}

/// The variables of the steady fields.
Names steady_variables(const Model &model) {
  std::vector<std::string> fields;
  for (const Field &field : model.fields)
    if (field.is_steady())
      fields.push_back(field.name);
  const std::vector<std::string> names = variable_names(fields);
  return {names.begin(), names.end()};
}

void add_diffusion(const Model &model, std::size_t f, WeakForm &form) {
  const Field &field = model.fields[f];
  const std::size_t block = form.layout.block_of(f);
  WeakForm::Equation &equation = form.equations[block];
  Names implicit = field.is_steady() ? steady_variables(model) : Names();
  for (int d = 0; d < 3; ++d)
    implicit.insert(variable_name(field.name, gradient_operand(d)));
  const Expression diffusivity = model.in_domain(field.diffusivity);
  const std::string name = "the diffusivity of " + field.name;
  equation.integrands = {
      diffusion_term(form, form.lagged(with_lagged_orientations(form, diffusivity), implicit), block, name)};
  equation.diffusivity = {diffusivity, name};
  if (!field.is_steady())
    equation.integrands.push_back(
        kinetic_term(form.lagged(model.in_domain(field.capacity + stored_by_source(field))) *
                         form.variable(block, Operand::rate),
                     "the capacity of " + field.name));
  else if (field.dirichlet.entries.empty())
    equation.zero_mean = Operand::value;
  add_forcing(model, form, field, equation);
}

/// A source that holds the field's own rate adds to its capacity.
void require_positive_capacity(const Model &model, std::size_t f, WeakForm &form) {
  const Field &field = model.fields[f];
  const Expression own = field.source.derivative(variable_name(field.name, Operand::rate));
  const std::string name = "the capacity of " + field.name;
  form.equations[form.layout.block_of(f)].capacity.emplace(
      model.in_domain(field.capacity - own),
      own.is_zero() ? name : name + ", less the factor of its own rate in its source,");
}

void lag(const WeakForm &form, Integrand &term, bool with_flux, const Names &kept = {}) {
  term.value = form.lagged(term.value, kept);
  for (auto &[entry, formula] : term.on_boundary)
    formula = form.lagged(formula, kept);
  for (int d = 0; d < 3 && with_flux; ++d)
    term.flux[d] = form.lagged(term.flux[d], kept);
}

/// The terms of a flux that are a constant times a gradient.
std::array<Expression, 3> constant_part(const std::array<Expression, 3> &flux) {
  std::array<Expression, 3> part;
  for (int d = 0; d < 3; ++d)
    for (const std::string &name : flux[d].variables())
      if (const Expression gradient = Expression::variable(name); holds_gradient(gradient))
        part[d] = part[d] + flux[d].derivative(name).constant_value().value_or(0) * gradient;
  return part;
}

/// Whether a flux has no other terms.
bool has_constant_coefficients(const Integrand &term) {
  for (const Expression &component : term.flux) {
    std::map<std::string, Expression> zeros;
    for (const std::string &name : component.variables()) {
      if (!holds_gradient(Expression::variable(name)) || !component.derivative(name).constant_value())
        return false;
      zeros.emplace(name, 0);
    }
    if (!component.substitute(zeros).is_zero())
      return false;
  }
  return true;
}

/// The `linearized_form` without elasticity.
WeakForm form_of_fields(const Model &model) {
  WeakForm form(model);
  form.means = model.source_means();
  for (Functional &mean : form.means)
    mean.formula = with_lagged_orientations(form, mean.formula);
  const SplitSum density(form.energies.front());
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const Field &field = model.fields[f];
    form.equations[form.layout.block_of(f)].dirichlet = &field.dirichlet;
    if (field.equation == Equation::allen_cahn)
      add_allen_cahn(model, density, f, form);
    else if (field.equation == Equation::cahn_hilliard)
      add_cahn_hilliard(model, density, f, form);
    else
      add_diffusion(model, f, form);
    if (!field.is_steady())
      require_positive_capacity(model, f, form);
  }
  return form;
}

} // namespace

WeakForm linearized_form(const Model &model) {
  WeakForm form = form_of_fields(model);
  add_elasticity(model, form);
  return form;
}

std::optional<WeakForm> newton_form(const Model &model) {
  WeakForm form = linearized_form(model);
  bool has_terms = false;
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const std::optional<std::size_t> balance = form.layout.potential_of(f);
    if (!balance)
      continue;
    std::map<std::size_t, Expression> mobilities = model.fields[f].cross_mobilities;
    mobilities.emplace(f, model.fields[f].mobility);
    Integrand term;
    term.name = "the derivative of the mobility of " + model.fields[f].name;
    for (const auto &[driver, mobility] : mobilities) {
      Expression change;
      for (const Field &other : model.fields) {
        const Expression u = Expression::variable(other.name);
        change =
            change + form.lagged(model.in_domain(mobility).derivative(other.name)) * (u - form.lagged(u));
      }
      for (int d = 0; d < form.n_coordinates; ++d)
        term.flux[d] = term.flux[d] + change * form.lagged(form.variable(form.layout.block_of(driver) + 1,
                                                                         gradient_operand(d)));
    }
    if (term.flux[0].is_zero())
      continue;
    form.equations[*balance].integrands.push_back(term);
    has_terms = true;
  }
  return has_terms ? std::optional(std::move(form)) : std::nullopt;
}

WeakForm explicit_form(const Model &model, double stabilization,
                       const std::map<std::size_t, double> &implicit_stiffness) {
  WeakForm form = form_of_fields(model);
  for (std::size_t block = 0; block < form.layout.block_of(model.fields.size()); ++block) {
    const std::size_t f = form.layout.blocks()[block].field;
    if (model.fields[f].is_steady())
      continue;
    std::vector<Integrand> &terms = form.equations[block].integrands;
    std::optional<Integrand> implicit;
    for (Integrand &term : terms) {
      const bool is_varied = term.role == Integrand::variation;
      const bool is_split = is_varied && !term.is_symmetric &&
                            (implicit_stiffness.count(f) > 0 || !has_constant_coefficients(term));
      if (is_split) {
        implicit = term;
        implicit->value = 0;
        implicit->flux = implicit_stiffness.count(f) > 0
                             ? diffusion_term(form, implicit_stiffness.at(f), block, "").flux
                             : constant_part(term.flux);
        for (int d = 0; d < 3; ++d)
          term.flux[d] = term.flux[d] - implicit->flux[d];
      }
      if (term.role != Integrand::kinetics)
        lag(form, term, !is_varied || is_split);
      if (term.is_symmetric)
        term.value = term.value + stabilization * (form.variable(block) - form.lagged(form.variable(block)));
    }
    if (implicit)
      terms.push_back(*implicit);
  }
  add_elasticity(model, form);
  return form;
}

WeakForm steady_form(const Model &model) {
  WeakForm form = form_of_fields(model);
  const Names kept = steady_variables(model);
  for (Functional &mean : form.means)
    mean.formula = form.lagged(mean.formula, kept);
  for (std::size_t block = 0; block < form.layout.block_of(model.fields.size()); ++block)
    if (!model.fields[form.layout.blocks()[block].field].is_steady())
      form.equations[block] = {};
    else
      for (Integrand &term : form.equations[block].integrands)
        lag(form, term, true, kept);
  return form;
}

WeakForm potential_form(const Model &model) {
  WeakForm form(model);
  const SplitSum density(form.energies.front());
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    add_elastic_potential(model, f, form);
    for (Integrand term : variation(model, density, model.fields[f])) {
      // Only its value is wanted, so no derivative need be evaluated.
      lag(form, term, !has_constant_coefficients(term));
      form.equations[form.layout.block_of(f)].integrands.push_back(term);
    }
  }
  return form;
}

} // namespace phasefield
