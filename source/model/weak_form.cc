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

bool is_forcing(const Integrand &integrand) {
  return integrand.role == Integrand::forcing &&
         (has_value(integrand) || !std::all_of(integrand.flux.begin(), integrand.flux.end(),
                                               [](const Expression &part) { return part.is_zero(); }));
}

} // namespace

const std::vector<BoundaryData::Entry> &WeakForm::Equation::dirichlet_entries() const {
  static const std::vector<BoundaryData::Entry> none;
  return dirichlet ? dirichlet->entries : none;
}

std::string variable_name(const std::string &unknown, Operand operand) {
  static const std::array<const char *, 5> functions{"", "grad_x", "grad_y", "grad_z", "rate"};
  return operand == Operand::value ? unknown : functions[static_cast<int>(operand)] + ('(' + unknown + ')');
}

Expression WeakForm::variable(std::size_t block, Operand operand) const {
  return Expression::variable(variable_name(layout.blocks()[block].name, operand));
}

Expression WeakForm::renamed(const Expression &formula, const std::string &old_prefix,
                             const std::string &new_prefix) const {
  std::map<std::string, Expression> replacements;
  for (const FieldLayout::Block &block : layout.blocks())
    for (const Operand operand : all_operands) {
      const std::string name = variable_name(block.name, operand);
      replacements.emplace(old_prefix + name, Expression::variable(new_prefix + name));
    }
  return formula.substitute(replacements);
}

Expression WeakForm::lagged(const Expression &formula) const {
  return renamed(formula, "", lagged_prefix);
}

Expression WeakForm::unmarked(const Expression &formula) const {
  const std::set<std::string> names = formula.variables();
  const bool is_marked = std::any_of(
      names.begin(), names.end(), [](const std::string &name) { return name.rfind(lagged_prefix, 0) == 0; });
  return is_marked ? renamed(formula, lagged_prefix, "") : formula;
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

bool WeakForm::is_dissipative() const {
  for (std::size_t e = 0; e < equations.size(); ++e) {
    const Equation &equation = equations[e];
    if (std::any_of(equation.integrands.begin(), equation.integrands.end(), is_forcing))
      return false;
    // Mass that comes from a reservoir brings its potential as energy.
    for (const BoundaryData::Entry &entry : equation.dirichlet_entries())
      if (entry.formula.depends_on("t") || (layout.blocks()[e].is_algebraic && !entry.formula.is_zero()))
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
  }
  return hash;
}

} // namespace phasefield
