#include <phasefield/equation/well_posedness.h>

#include <phasefield/base/disjoint_sets.h>
#include <phasefield/base/parallel.h>
#include <phasefield/model/gradient_flow.h>

namespace phasefield {
namespace {

/// Of the largest eigenvalue: one below minus the first is no rounding, and one below minus the second is no
/// overshoot.
constexpr double rounding_share = 1e-9;
constexpr double overshoot_share = 0.02;
/// A range widens only by more than this share.
constexpr double trifle = 0.02;

std::vector<std::string> gradient_names(const Model &model, std::size_t field) {
  std::vector<std::string> names(model.n_coordinates());
  for (int d = 0; d < model.n_coordinates(); ++d)
    names[d] = variable_name(model.fields[field].name, gradient_operand(d));
  return names;
}

/// The connected sets of the numbers below n. One that is not coupled to itself is left out.
template <typename Relation>
std::vector<std::vector<std::size_t>> groups_of(std::size_t n, const Relation &are_coupled) {
  DisjointSets sets(n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < i; ++j)
      if (are_coupled(i, j))
        sets.unite(i, j);
  std::vector<std::vector<std::size_t>> groups(n);
  for (std::size_t i = 0; i < n; ++i)
    if (are_coupled(i, i))
      groups[sets.find(i)].push_back(i);
  groups.erase(std::remove(groups.begin(), groups.end(), std::vector<std::size_t>()), groups.end());
  return groups;
}

} // namespace

WellPosedness::WellPosedness(const Model &model) : model(model) {
  add_stiffnesses();
  add_mobilities();
  add_diffusivities();
}

bool WellPosedness::depends_on_time_or_fields() const {
  return variables.count("t") > 0 ||
         std::any_of(model.fields.begin(), model.fields.end(),
                     [&](const Field &field) { return variables.count(field.name) > 0; });
}

void WellPosedness::add_stiffnesses() {
  const Expression density = model.energy_density();
  std::map<std::size_t, std::vector<Expression>> fluxes;
  for (std::size_t f = 0; f < model.fields.size(); ++f)
    if (const Field &field = model.fields[f];
        !field.mobility.is_zero() && holds_gradient_of(density, field.name))
      for (const std::string &component : gradient_names(model, f))
        fluxes[f].push_back(density.derivative(component));
  const auto are_coupled = [&](std::size_t f, std::size_t other) {
    return fluxes.count(f) > 0 && fluxes.count(other) > 0 &&
           (f == other || std::any_of(fluxes[f].begin(), fluxes[f].end(), [&](const Expression &flux) {
              return holds_gradient_of(flux, model.fields[other].name);
            }));
  };
  for (const std::vector<std::size_t> &fields : groups_of(model.fields.size(), are_coupled)) {
    std::vector<Expression> rows, entries;
    std::vector<std::string> columns;
    for (const std::size_t f : fields) {
      const std::vector<std::string> names = gradient_names(model, f);
      rows.insert(rows.end(), fluxes[f].begin(), fluxes[f].end());
      columns.insert(columns.end(), names.begin(), names.end());
    }
    for (std::size_t row = 0; row < rows.size(); ++row)
      for (std::size_t column = 0; column <= row; ++column)
        entries.push_back(rows[row].derivative(columns[column]));
    add(CoefficientMatrix::stiffness, fields, static_cast<int>(rows.size()), entries,
        fields.size() == 1 ? rows : std::vector<Expression>());
    if (!matrices.back().is_constant)
      stiffnesses.push_back({fields, {}});
  }
}

void WellPosedness::add_mobilities() {
  const auto are_coupled = [&](std::size_t f, std::size_t other) {
    const std::map<std::size_t, Expression> &cross = model.fields[f].cross_mobilities;
    return f == other ? !cross.empty() : cross.count(other) > 0;
  };
  for (const std::vector<std::size_t> &fields : groups_of(model.fields.size(), are_coupled)) {
    std::vector<Expression> entries;
    for (const std::size_t f : fields)
      for (const std::size_t other : fields)
        if (const Field &field = model.fields[f]; other <= f)
          entries.push_back(model.in_domain(other == f              ? field.mobility
                                            : are_coupled(f, other) ? field.cross_mobilities.at(other)
                                                                    : 0));
    add(CoefficientMatrix::mobilities, fields, static_cast<int>(fields.size()), entries);
  }
}

void WellPosedness::add_diffusivities() {
  std::optional<WeakForm> form;
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const Field &field = model.fields[f];
    const auto holds_own = [&](const Expression &formula) { return holds_gradient_of(formula, field.name); };
    if (field.follows_energy() ||
        !(holds_own(field.diffusivity) || std::any_of(field.current.begin(), field.current.end(), holds_own)))
      continue;
    if (!form)
      form.emplace(linearized_form(model));
    std::map<std::string, Expression> no_rates;
    for (const Field &each : model.fields)
      no_rates.emplace(variable_name(each.name, Operand::rate), 0);
    const std::vector<std::string> names = gradient_names(model, f);
    std::vector<Expression> entries;
    for (std::size_t row = 0; row < names.size(); ++row)
      for (std::size_t column = 0; column <= row; ++column) {
        Expression sum;
        for (const Integrand &term : form->equations[form->layout.block_of(f)].integrands)
          sum =
              sum + (term.flux[row].derivative(names[column]) + term.flux[column].derivative(names[row])) / 2;
        entries.push_back(form->unmarked(sum).substitute(no_rates));
      }
    add(CoefficientMatrix::diffusivity, {f}, static_cast<int>(names.size()), entries);
  }
}

void WellPosedness::add(CoefficientMatrix::Kind kind, const std::vector<std::size_t> &fields, int size,
                        std::vector<Expression> entries, const std::vector<Expression> &flux) {
  bool is_oriented = false;
  bool is_local = false;
  for (const Expression &entry : entries)
    for (const std::string &name : entry.variables()) {
      (holds_gradient(Expression::variable(name)) ? is_oriented : is_local) = true;
      variables.insert(name);
    }
  if (is_oriented)
    entries.insert(entries.end(), flux.begin(), flux.end());
  matrices.push_back({fields, kind, size, Formulas(entries, variable_names(FieldLayout(model).block_names())),
                      entries.size(), !is_oriented && !is_local, is_oriented, is_local});
}

std::string WellPosedness::examine(const Discretization &discretization, double time, const Vector &state,
                                   bool is_first) {
  auto next = stiffnesses.begin();
  for (const CoefficientMatrix &matrix : matrices) {
    if (matrix.is_constant && !is_first)
      continue;
    const Eigenvalues survey = survey_eigenvalues(matrix, discretization, time, state, is_first);
    const Range range{parallel::min(survey.range.lowest), parallel::max(survey.range.highest)};
    const bool is_strict = matrix.is_constant || (is_first && matrix.kind == CoefficientMatrix::stiffness);
    if (range.lowest < -(is_strict ? rounding_share : overshoot_share) * range.magnitude())
      return parallel::first_message(survey.range.lowest == range.lowest ? survey.refusal : "");
    if (matrix.kind != CoefficientMatrix::stiffness || matrix.is_constant)
      continue;
    Range &known = next++->range;
    if (range.lowest < (1 - trifle) * known.lowest || range.highest > (1 + trifle) * known.highest) {
      known = known.including(range);
      ++n_widenings;
    }
  }
  return {};
}

} // namespace phasefield
