#include <phasefield/model/linearization.h>

#include <algorithm>
#include <cmath>

namespace phasefield {
namespace {

struct Unknown {
  std::size_t block;
  Operand operand;
  std::string name;

  bool is_gradient() const { return operand != Operand::value && operand != Operand::rate; }
};

/// Those by which some of the formulas can be differentiated.
std::vector<Unknown> unknowns_in(const std::vector<Expression> &formulas, const FieldLayout &layout) {
  std::set<std::string> names;
  for (const Expression &formula : formulas)
    names.merge(formula.variables());
  std::vector<Unknown> unknowns;
  for (std::size_t block = 0; block < layout.n_blocks(); ++block)
    for (const Operand operand : all_operands)
      if (std::string name = variable_name(layout.blocks()[block].name, operand); names.count(name) > 0)
        unknowns.push_back({block, operand, std::move(name)});
  return unknowns;
}

bool holds_implicit_gradient(const Expression &formula, const FieldLayout &layout) {
  const std::vector<Unknown> unknowns = unknowns_in({formula}, layout);
  return std::any_of(unknowns.begin(), unknowns.end(), std::mem_fn(&Unknown::is_gradient));
}

/// A gradient that is not lagged needs the cells. With lagged ones, a term stays diagonal if it has
/// derivatives for the preconditioner to see.
bool belongs_in_cells(const Expression &value, const FieldLayout &layout) {
  return unknowns_in({value}, layout).empty() ? holds_gradient(value)
                                              : holds_implicit_gradient(value, layout);
}

/// Whether it is a sum of the unknowns, each times a factor that holds none.
bool is_linear(const Expression &formula, const FieldLayout &layout) {
  std::set<std::string> names;
  std::map<std::string, Expression> zeros;
  for (const Unknown &unknown : unknowns_in({formula}, layout)) {
    names.insert(unknown.name);
    zeros.emplace(unknown.name, 0);
  }
  return formula.is_affine_in(names) && formula.substitute(zeros).is_zero();
}

} // namespace

std::optional<double> Linearization::Coefficient::constant() const {
  const std::optional<double> value = formula.constant_value();
  return on_boundary.empty() && value && std::isfinite(*value) ? value : std::nullopt;
}

Linearization::Linearization(WeakForm weak_form)
    : form(std::move(weak_form)), conservation_laws(form.conservation_laws()) {
  for (std::size_t e = 0; e < form.equations.size(); ++e) {
    const WeakForm::Equation &equation = form.equations[e];
    equations.push_back({add({equation.weight, {}, equation.weight_name, true}), {}, {}, {}, {}, {}});
    for (Integrand term : equation.integrands) {
      std::array<Expression, 4> in_cells;
      if (term.is_in_cells || belongs_in_cells(term.value, form.layout))
        std::swap(in_cells[0], term.value);
      if (!term.value.is_zero() || !term.on_boundary.empty())
        equations[e].nodal_terms.push_back(nodal_term(e, term));
      if (term.is_in_cells || !add_diffusion_terms(e, term))
        std::copy(term.flux.begin(), term.flux.end(), in_cells.begin() + 1);
      add_cell_term(e, term, in_cells);
    }
    if (equation.capacity)
      equations[e].capacity = add({equation.capacity->first, {}, equation.capacity->second, false, true});
    if (equation.least_pivot)
      add({equation.least_pivot->first, {}, equation.least_pivot->second, false, true});
    if (equation.diffusivity)
      equations[e].diffusivity = add(
          {equation.diffusivity->first, {}, equation.diffusivity->second, true, !equation.capacity, true});
  }
  for (Functional &mean : form.means) {
    NodalTerm &term = means.emplace_back();
    for (const Unknown &unknown : unknowns_in({mean.formula}, form.layout))
      if (!unknown.is_gradient())
        term.derivatives.push_back(
            {unknown.block, unknown.operand == Operand::rate,
             add({mean.formula.derivative(unknown.name), {}, "the derivative of " + mean.function + "()"})});
    mean.formula = form.unmarked(mean.formula);
  }
}

std::size_t Linearization::add(Coefficient coefficient) {
  coefficient.formula = form.unmarked(coefficient.formula);
  for (auto &[entry, formula] : coefficient.on_boundary)
    formula = form.unmarked(formula);
  coefficients.push_back(std::move(coefficient));
  return coefficients.size() - 1;
}

auto Linearization::nodal_term(std::size_t equation, const Integrand &integrand) -> NodalTerm {
  std::vector<Expression> parts{integrand.value};
  for (const auto &[entry, formula] : integrand.on_boundary)
    parts.push_back(formula);

  NodalTerm term{{}, {}, integrand.is_weighted};
  if (!std::all_of(parts.begin(), parts.end(),
                   [&](const Expression &part) { return is_linear(part, form.layout); }))
    term.value =
        add({integrand.value, integrand.on_boundary, integrand.name, false, false, false, integrand.is_load});
  const bool is_symmetric = integrand.is_symmetric;
  for (const Unknown &unknown : unknowns_in(parts, form.layout)) {
    const bool is_by_rate = unknown.operand == Operand::rate;
    if (is_symmetric && term.value && add_grain_coupling(equation, unknown.block, integrand, term))
      continue;
    if (const auto mirror = energy_hessian.find({unknown.block, equation});
        is_symmetric && mirror != energy_hessian.end()) {
      term.derivatives.push_back({unknown.block, is_by_rate, mirror->second});
      continue;
    }
    Coefficient derivative{integrand.value.derivative(unknown.name), {}, integrand.derivative_name};
    for (const auto &[entry, formula] : integrand.on_boundary)
      if (const Expression part = formula.derivative(unknown.name); !part.is_zero())
        derivative.on_boundary.emplace_back(entry, part);
    if (derivative.constant() == 0.)
      continue;
    term.derivatives.push_back({unknown.block, is_by_rate, add(derivative)});
    if (is_symmetric && unknown.block > equation)
      energy_hessian[{equation, unknown.block}] = term.derivatives.back().coefficient;
  }
  for (std::size_t k = 0; k < form.means.size(); ++k)
    if (const Expression derivative = integrand.value.derivative(form.means[k].variable);
        !derivative.is_zero())
      term.by_means.emplace_back(k, add({derivative, {}, integrand.derivative_name}));
  return term;
}

/// Returns false, and adds nothing, unless that derivative of the variation is such a coupling.
bool Linearization::add_grain_coupling(std::size_t equation, std::size_t block, const Integrand &variation,
                                       NodalTerm &term) {
  const auto holds_grains = [&](std::size_t b) {
    return std::find(form.grain_blocks.begin(), form.grain_blocks.end(), b) != form.grain_blocks.end();
  };
  const std::string &name = form.layout.blocks()[block].name;
  if (block == equation || !holds_grains(block) || !holds_grains(equation) ||
      std::any_of(variation.on_boundary.begin(), variation.on_boundary.end(),
                  [&](const auto &wall) { return wall.second.depends_on(name); }))
    return false;
  const auto mirror = std::find_if(grain_couplings.begin(), grain_couplings.end(), [&](const auto &known) {
    return known.first == block && known.second == equation;
  });
  const std::size_t number = mirror - grain_couplings.begin();
  if (mirror == grain_couplings.end()) {
    const Expression formula = form.unmarked(variation.value.derivative(name));
    if (block < equation || formula.is_zero() || holds_gradient(formula))
      return false;
    grain_couplings.push_back({equation, block, formula});
  }
  term.by_grains.emplace_back(block, number);
  return true;
}

/// Returns false, and adds nothing, unless the flux is a sum of gradients with a lagged scalar factor each.
bool Linearization::add_diffusion_terms(std::size_t equation, const Integrand &integrand) {
  std::map<std::size_t, Expression> diffusivities;
  for (const Unknown &unknown : unknowns_in({integrand.flux[0]}, form.layout))
    diffusivities.emplace(unknown.block, integrand.flux[0].derivative(unknown.name));
  for (int d = 0; d < form.n_coordinates; ++d) {
    const std::vector<Unknown> unknowns = unknowns_in({integrand.flux[d]}, form.layout);
    if (!is_linear(integrand.flux[d], form.layout) || unknowns.size() != diffusivities.size())
      return false;
    for (const Unknown &unknown : unknowns) {
      const Expression factor = integrand.flux[d].derivative(unknown.name);
      if (unknown.operand != gradient_operand(d) || !factor.is_same_as(diffusivities[unknown.block]))
        return false;
    }
  }
  for (const auto &[block, diffusivity] : diffusivities) {
    const bool is_own = block == equation && integrand.role == Integrand::kinetics;
    equations[equation].diffusion_terms.push_back({block,
                                                   add({diffusivity,
                                                        {},
                                                        integrand.name,
                                                        is_own,
                                                        false,
                                                        form.equations[equation].diffusivity.has_value()}),
                                                   integrand.is_weighted});
  }
  return true;
}

void Linearization::add_cell_term(std::size_t equation, const Integrand &integrand,
                                  const std::array<Expression, 4> &formulas) {
  if (std::all_of(formulas.begin(), formulas.end(), [](const Expression &part) { return part.is_zero(); }))
    return;
  CellTerm term{{}, {}, integrand.is_weighted, integrand.name};
  for (int test = 0; test < 4; ++test) {
    term.integrand[test] = form.unmarked(formulas[test]);
    for (const Unknown &unknown : unknowns_in({formulas[test]}, form.layout))
      if (const Expression derivative = formulas[test].derivative(unknown.name); !derivative.is_zero()) {
        term.derivatives.push_back({test, unknown.block, unknown.operand, form.unmarked(derivative)});
        is_stiffness_nonlinear = is_stiffness_nonlinear || (test > 0 && unknown.is_gradient() &&
                                                            holds_implicit_gradient(derivative, form.layout));
      }
  }
  equations[equation].cell_terms.push_back(std::move(term));
}

std::vector<std::size_t> Linearization::constrained_equations() const {
  std::vector<std::size_t> found;
  for (std::size_t e = 0; e < equations.size(); ++e)
    if (form.equations[e].zero_mean)
      found.push_back(e);
  return found;
}

bool Linearization::couples_fields() const {
  const std::vector<FieldLayout::Block> &blocks = form.layout.blocks();
  for (std::size_t e = 0; e < equations.size(); ++e) {
    const auto is_foreign = [&](const auto &part) { return blocks[part.block].field != blocks[e].field; };
    const auto has_foreign_derivative = [&](const auto &term) {
      return std::any_of(term.derivatives.begin(), term.derivatives.end(), is_foreign);
    };
    const Equation &own = equations[e];
    for (const NodalTerm &term : own.nodal_terms)
      for (const auto &[mean, coefficient] : term.by_means)
        if (has_foreign_derivative(means[mean]))
          return true;
    if (std::any_of(own.diffusion_terms.begin(), own.diffusion_terms.end(), is_foreign) ||
        std::any_of(own.nodal_terms.begin(), own.nodal_terms.end(), has_foreign_derivative) ||
        std::any_of(own.cell_terms.begin(), own.cell_terms.end(), has_foreign_derivative))
      return true;
  }
  return !grain_couplings.empty();
}

} // namespace phasefield
