#include <phasefield/model/weak_form.h>

#include <phasefield/formula/graph.h>
#include <phasefield/model/random_field.h>

#include <algorithm>

namespace phasefield {
namespace {

/// No name that a user can type holds a space.
const char *const lagged_prefix = "lagged ";

bool has_value(const Integrand &integrand) {
  return !integrand.value.is_zero() || !integrand.on_boundary.empty();
}

bool has_flux(const Integrand &integrand) {
  return !std::all_of(integrand.flux.begin(), integrand.flux.end(), std::mem_fn(&Expression::is_zero));
}

bool is_forcing(const Integrand &integrand) {
  return integrand.role == Integrand::forcing && (has_value(integrand) || has_flux(integrand));
}

} // namespace

const std::vector<BoundaryData::Entry> &WeakForm::Equation::dirichlet_entries() const {
  static const std::vector<BoundaryData::Entry> none;
  return dirichlet ? dirichlet->entries : none;
}

WeakForm::WeakForm(const Model &model)
    : layout(model), equations(layout.n_blocks()), energies{model.energy_density()},
      n_coordinates(model.n_coordinates()), grain_threshold(model.grains.threshold) {
  for (const std::size_t field : model.grains.moved)
    grain_blocks.push_back(layout.block_of(field));
  for (const BoundaryData::Entry &entry : model.wall_energy.entries)
    energies.push_back(entry.formula);
}

Expression WeakForm::variable(std::size_t block, Operand operand) const {
  return Expression::variable(variable_name(layout.blocks()[block].name, operand));
}

Expression WeakForm::renamed(const Expression &formula, const std::string &old_prefix,
                             const std::string &new_prefix, const std::set<std::string> &kept) const {
  std::map<std::string, Expression> replacements;
  const auto rename = [&](const std::string &name) {
    if (kept.count(name) == 0)
      replacements.emplace(old_prefix + name, Expression::variable(new_prefix + name));
  };
  for (const FieldLayout::Block &block : layout.blocks())
    for (const Operand operand : all_operands)
      if (operand != Operand::rate)
        rename(variable_name(block.name, operand));
  return formula.substitute(replacements);
}

Expression WeakForm::lagged(const Expression &formula, const std::set<std::string> &kept) const {
  return formula.constant_value() ? formula : renamed(formula, "", lagged_prefix, kept);
}

Expression WeakForm::unmarked(const Expression &formula) const {
  const std::set<std::string> names = formula.variables();
  const bool is_marked = std::any_of(
      names.begin(), names.end(), [](const std::string &name) { return name.rfind(lagged_prefix, 0) == 0; });
  return is_marked ? renamed(formula, lagged_prefix, "", {}) : formula;
}

std::vector<WeakForm::ConservationLaw> WeakForm::conservation_laws() const {
  std::vector<ConservationLaw> laws;
  for (std::size_t e = 0; e < equations.size(); ++e) {
    const std::size_t block = layout.block_of(layout.blocks()[e].field);
    const std::string rate = variable_name(layout.blocks()[block].name, Operand::rate);
    const std::vector<Integrand> &integrands = equations[e].integrands;
    const auto stores = [&](const Integrand &term) {
      return term.role == Integrand::kinetics && term.value.depends_on(rate);
    };
    // With the test function 1, every flux drops out.
    const auto conserves = [&](const Integrand &term) {
      return !term.is_weighted && (stores(term) || term.role == Integrand::forcing || !has_value(term));
    };
    if (std::any_of(integrands.begin(), integrands.end(), stores) &&
        std::all_of(integrands.begin(), integrands.end(), conserves) &&
        equations[e].dirichlet_entries().empty())
      laws.push_back({e, block,
                      std::any_of(integrands.begin(), integrands.end(), is_forcing) ||
                          !equations[block].dirichlet_entries().empty()});
  }
  return laws;
}

bool WeakForm::solves_displacement() const {
  return layout.n_components() > 0 && !equations.back().is_held();
}

bool WeakForm::holds_all_fields() const {
  return std::all_of(equations.begin(), equations.end() - layout.n_components(),
                     std::mem_fn(&Equation::is_held));
}

bool WeakForm::is_dissipative() const {
  for (std::size_t e = 0; e < equations.size(); ++e) {
    const Equation &equation = equations[e];
    bool is_varied = layout.blocks()[e].is_potential || layout.is_displacement(e);
    for (const Integrand &term : equation.integrands) {
      if (is_forcing(term) || (term.role == Integrand::transport && has_flux(term)))
        return false;
      is_varied = is_varied || term.role == Integrand::variation;
    }
    // A field that does not follow the energy may raise it.
    const std::string &name = layout.blocks()[e].name;
    if (!is_varied && std::any_of(energies.begin(), energies.end(), [&](const Expression &energy) {
          return energy.depends_on(name) || holds_gradient_of(energy, name);
        }))
      return false;
    // Mass that comes from a reservoir brings its potential as energy.
    for (const BoundaryData::Entry &entry : equation.dirichlet_entries())
      if (entry.formula.depends_on("t") || (layout.blocks()[e].is_potential && !entry.formula.is_zero()))
        return false;
  }
  return std::none_of(energies.begin(), energies.end(),
                      [](const Expression &energy) { return energy.depends_on("t"); });
}

std::uint64_t WeakForm::fingerprint() const {
  std::uint64_t hash = 0;
  const auto add = [&](const Expression &formula) {
    hash = graph::mix(hash, formula.node().hash);
    for (const ExternalCall &call : external_calls({formula}))
      if (const auto *random = dynamic_cast<const RandomField *>(call.function.get()))
        hash = graph::mix(hash, random->seed());
  };
  const auto add_on = [&](const BoundaryData::Entry &entry, const Expression &formula) {
    for (const std::string &name : entry.names)
      add(Expression::variable(name));
    add(formula);
  };
  for (const Equation &equation : equations) {
    add(equation.weight);
    for (const Integrand &integrand : equation.integrands) {
      add(integrand.value);
      std::for_each(integrand.flux.begin(), integrand.flux.end(), add);
      for (const auto &[entry, formula] : integrand.on_boundary)
        add_on(*entry, formula);
    }
    for (const BoundaryData::Entry &entry : equation.dirichlet_entries())
      add_on(entry, entry.formula);
    if (equation.zero_mean)
      hash = graph::mix(hash, static_cast<std::uint64_t>(*equation.zero_mean));
  }
  for (const Functional &mean : means)
    add(mean.formula);
  return hash;
}

} // namespace phasefield
