#include <phasefield/model/grain_parameters.h>

#include <phasefield/base/text.h>
#include <phasefield/formula/graph.h>
#include <phasefield/model/elasticity.h>
#include <phasefield/model/operands.h>
#include <phasefield/model/random_field.h>
#include <phasefield/model/randomness.h>

namespace phasefield {
namespace {

using Formulas = std::vector<std::pair<Value, Expression>>;
using Replacements = std::map<std::string, Expression>;

constexpr std::size_t n_samples = 64;
constexpr double rounding = 1e-9;

/// Compares formulas by their values at arbitrary states. One that is not finite there says nothing.
class Samples {
public:
  Samples(const Model &model, double end) : model(model), end(end) {}

  /// Of the first, against those of the second as it stands.
  bool agree(const Expression &formula, const Replacements &replacements, const Expression &other) const {
    const std::vector<double> expected = values_of(plain(other, 1));
    return is_near(values_of(plain(formula, 1).substitute(replacements)), expected, expected);
  }

  bool vanishes(const Expression &formula, const Replacements &zeros) const {
    return is_near(values_of(plain(formula, 0).substitute(zeros)), std::vector<double>(n_samples),
                   values_of(plain(formula, 0)));
  }

private:
  static bool is_near(const std::vector<double> &a, const std::vector<double> &b,
                      const std::vector<double> &sizes) {
    double size = 0;
    for (const double value : sizes)
      size = std::isfinite(value) ? std::max(size, std::abs(value)) : size;
    return std::equal(a.begin(), a.end(), b.begin(), [&](double first, double second) {
      return !(std::abs(first - second) > rounding * size);
    });
  }

  /// A mean stands for its integrand. Each field may have its own random fields, so they stand for a number.
  Expression plain(Expression formula, double random_value) const {
    for (auto mean = model.functionals->rbegin(); mean != model.functionals->rend(); ++mean)
      formula = formula.substitute({{mean->variable, mean->formula}});
    return graph::rebuild({formula}, [&](const graph::Node &node, std::vector<Expression> operands) {
      if (dynamic_cast<const RandomField *>(node.function.get()))
        return Expression(random_value);
      return operands.empty() ? graph::handle(node) : graph::apply_like(node, std::move(operands));
    })[0];
  }

  std::vector<double> values_of(const Expression &formula) const {
    const std::set<std::string> used = formula.variables();
    const std::vector<std::string> names(used.begin(), used.end());
    std::vector<std::vector<double>> arrays;
    std::vector<Program::Input> inputs;
    for (const std::string &name : names) {
      const std::size_t d = name.size() == 1 ? std::string("xyz").find(name) : std::string::npos;
      const Box &box = model.extent->bounds;
      const auto [low, high] = d < 3         ? std::pair(box.lower[d], box.upper[d])
                               : name == "t" ? std::pair(0., end)
                                             : std::pair(0., 2 * model.grains.threshold);
      std::vector<double> &values = arrays.emplace_back(n_samples);
      for (std::size_t k = 0; k < n_samples; ++k)
        values[k] =
            between(low, high, unit_interval(split_mix(split_mix(0, k), std::hash<std::string>()(name))));
      inputs.push_back({values.data(), false});
    }
    std::vector<double> results(n_samples);
    Program({formula}, names).evaluate(n_samples, inputs, {results.data()});
    return results;
  }

  const Model &model;
  double end;
};

void add_walls(const BoundaryData &data, Formulas &formulas) {
  for (const BoundaryData::Entry &entry : data.entries)
    formulas.emplace_back(data.key, entry.formula);
}

/// Those that act on a field even where it is zero.
Formulas forcing_of(const Field &field) {
  Formulas all{{field.source_key, field.source}};
  for (const Expression &component : field.current)
    all.emplace_back(field.current_key, component);
  for (const BoundaryData *data : {&field.dirichlet, &field.reservoir, &field.flux})
    add_walls(*data, all);
  return all;
}

Formulas formulas_of(const Field &field) {
  Formulas all = forcing_of(field);
  all.insert(all.end(), {{field.mobility_key, field.mobility},
                         {field.gradient_key, field.gradient_coefficient},
                         {field.capacity_key, field.capacity},
                         {field.diffusivity_key, field.diffusivity}});
  for (const auto &[other, mobility] : field.cross_mobilities)
    all.emplace_back(field.cross_mobility_key, mobility);
  return all;
}

Formulas energies_of(const Model &model) {
  Formulas all{{model.energy_key, model.energy}};
  add_walls(model.wall_energy, all);
  if (model.elasticity)
    for (const Expression &formula : model.elasticity->formulas())
      all.emplace_back(model.elasticity->stiffness_key, formula);
  return all;
}

bool have_same_terms(const Field &a, const Field &b) {
  const auto same_walls = [](const BoundaryData &first, const BoundaryData &second) {
    return std::equal(first.entries.begin(), first.entries.end(), second.entries.begin(),
                      second.entries.end(),
                      [](const auto &one, const auto &other) { return one.names == other.names; });
  };
  return a.current.size() == b.current.size() && same_walls(a.dirichlet, b.dirichlet) &&
         same_walls(a.flux, b.flux);
}

std::string refusal_of_equations(const Model &model) {
  const Field &first = model.fields[model.grains.moved.front()];
  for (const std::size_t f : model.grains.moved) {
    const Field &field = model.fields[f];
    if (field.equation != Equation::allen_cahn || field.has_fixed_integral)
      return text("a grain cannot take its mass out of `", field.name,
                  "`; list only Allen-Cahn fields without Conserve");
    if (field.exact_solution)
      return text("the Exact solution of `", field.name,
                  "` cannot follow a grain to another field; remove it");
    if (!have_same_terms(field, first))
      return text("`", first.name, "` and `", field.name,
                  "` differ in their Current, Dirichlet or Flux; give them one section");
  }
  return {};
}

/// Two permutations give all others: the swap of the first two fields, and the cycle of all.
std::string refusal_of_symmetry(const Model &model, const Samples &samples, const Formulas &shared) {
  const std::vector<std::size_t> &moved = model.grains.moved;
  for (const std::size_t n : {std::min<std::size_t>(2, moved.size()), moved.size()}) {
    std::map<std::size_t, std::size_t> images;
    Replacements renamed;
    for (std::size_t k = 0; k < n; ++k) {
      images[moved[k]] = moved[(k + 1) % n];
      for (const Operand operand : all_operands)
        renamed.emplace(variable_name(model.fields[moved[k]].name, operand),
                        Expression::variable(variable_name(model.fields[moved[(k + 1) % n]].name, operand)));
    }
    Formulas from = shared, to = shared;
    for (std::size_t f = 0; f < model.fields.size(); ++f) {
      for (const auto &formula : formulas_of(model.fields[f]))
        from.push_back(formula);
      for (const auto &formula : formulas_of(model.fields[images.count(f) > 0 ? images[f] : f]))
        to.push_back(formula);
    }
    for (std::size_t k = 0; k < from.size(); ++k)
      if (!samples.agree(from[k].second, renamed, to[k].second))
        return text("these fields are not interchangeable, since ",
                    (to[k].first.given() ? to[k] : from[k]).first.location(),
                    " tells them apart; treat them all alike, as with sum(), or list fewer");
  }
  return {};
}

std::string refusal_of_background(const Model &model, const Samples &samples) {
  const Field &field = model.fields[model.grains.moved.front()];
  Replacements zeros;
  for (const Operand operand : all_operands)
    zeros.emplace(variable_name(field.name, operand), 0);
  Formulas forces = forcing_of(field);
  for (const auto &[key, energy] : energies_of(model))
    forces.emplace_back(key, energy.derivative(field.name));
  for (const auto &[key, force] : forces)
    if (!samples.vanishes(force, zeros))
      return text("a field must stay 0 outside its grains, and ", key.location(), " drives `", field.name,
                  "` away from 0; write that term with `", field.name, "^2`, or with `", field.name,
                  "` as a factor of a source");
  return {};
}

} // namespace

void check_interchangeable(const Model &model, double end, const Formulas &further) {
  if (model.grains.moved.empty())
    return;
  const Samples samples(model, end);
  Formulas shared = energies_of(model);
  shared.insert(shared.end(), further.begin(), further.end());
  std::string refusal = refusal_of_equations(model);
  if (refusal.empty())
    refusal = refusal_of_symmetry(model, samples, shared);
  if (refusal.empty())
    refusal = refusal_of_background(model, samples);
  if (!refusal.empty())
    model.grains.moved_key.fail(refusal);
}

} // namespace phasefield
