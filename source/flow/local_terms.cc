#include <phasefield/flow/local_terms.h>

#include <phasefield/base/text.h>

namespace phasefield {
namespace {

/// What the domain, or one wall, adds to the equations.
struct Contribution {
  const BoundaryData::Entry *entry;
  std::vector<Expression> slopes;
  std::vector<Expression> sources;
};

std::vector<Contribution> contributions(const Model &model) {
  const std::size_t n = model.fields.size();
  const auto of_energy = [&](const BoundaryData::Entry *entry, const Expression &energy) {
    Contribution part{entry, {}, std::vector<Expression>(n)};
    for (const Field &field : model.fields)
      part.slopes.push_back(energy.derivative(field.name));
    return part;
  };
  std::vector<Contribution> parts{of_energy(nullptr, model.energy)};
  for (const BoundaryData::Entry &entry : model.wall_energy.entries)
    parts.push_back(of_energy(&entry, entry.formula));
  for (std::size_t f = 0; f < n; ++f) {
    parts[0].sources[f] = model.fields[f].source;
    for (const BoundaryData::Entry &entry : model.fields[f].flux.entries)
      parts.emplace_back(of_energy(&entry, 0)).sources[f] = entry.formula;
  }
  return parts;
}

Expression formula_of(const LocalTerms::Term &term, const Contribution &part, const Model &model) {
  const std::string &other = model.fields[term.other].name;
  const Expression &mobility = model.fields[term.field].mobility;
  switch (term.kind) {
  case LocalTerms::slope:
    return part.slopes[term.field];
  case LocalTerms::curvature:
    return part.slopes[term.field].derivative(other);
  case LocalTerms::source:
    return part.sources[term.field];
  case LocalTerms::reaction:
    return part.sources[term.field].derivative(other);
  default:
    return part.entry || mobility.constant_value() ? Expression() : mobility;
  }
}

} // namespace

LocalTerms::LocalTerms(const Model &model, const std::vector<Kind> &kinds) {
  const std::vector<Contribution> parts = contributions(model);
  std::vector<std::vector<Expression>> formulas(parts.size());
  std::vector<std::vector<std::size_t>> targets(parts.size());
  const auto add_unless_zero = [&](const Term &term) {
    std::vector<Expression> of_parts;
    of_parts.reserve(parts.size());
    for (const Contribution &part : parts)
      of_parts.push_back(formula_of(term, part, model));
    if (std::all_of(of_parts.begin(), of_parts.end(), [](const Expression &e) { return e.is_zero(); }))
      return;
    for (std::size_t p = 0; p < parts.size(); ++p)
      if (p == 0 || !of_parts[p].is_zero()) {
        formulas[p].push_back(of_parts[p]);
        targets[p].push_back(terms.size());
      }
    terms.push_back(term);
  };
  const std::size_t n = model.fields.size();
  for (const Kind kind : kinds)
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = kind == reaction ? 0 : i; j < (kind == curvature || kind == reaction ? n : i + 1);
           ++j)
        add_unless_zero({kind, i, j, {}});

  volume = Formulas(formulas[0], model.field_names());
  for (std::size_t p = 1; p < parts.size(); ++p)
    walls.push_back({parts[p].entry, targets[p], Formulas(formulas[p], model.field_names())});
}

void LocalTerms::evaluate(const Discretization &mesh, double time, const Vector &state) {
  const std::vector<const double *> fields = mesh.fields(state);
  std::vector<double *> results;
  for (Term &term : terms) {
    term.values.resize(mesh.n_nodes());
    results.push_back(term.values.data());
  }
  volume.evaluate(mesh.space.coordinates(), time, fields, results);
  for (const WallPart &part : walls) {
    const WallNodes &wall = mesh.wall(*part.entry);
    const std::vector<Vector> values = part.formulas.evaluate_at(wall.nodes, mesh.space, time, fields);
    for (std::size_t r = 0; r < values.size(); ++r)
      for (std::size_t k = 0; k < wall.nodes.size(); ++k)
        results[part.terms[r]][wall.nodes[k]] +=
            values[r][k] * wall.weights[k] / mesh.space.mass()[wall.nodes[k]];
  }
}

const Vector *LocalTerms::find(Kind kind, std::size_t field) const {
  for (const Term &term : terms)
    if (term.kind == kind && term.field == field && term.other == field)
      return &term.values;
  return nullptr;
}

std::string LocalTerms::describe_not_finite(const Discretization &mesh, const Vector &state) const {
  static const std::array<const char *, 5> names{
      "the free energy's derivative by ", "the free energy's second derivative by ", "the source or flux of ",
      "the derivative of the source or flux of ", "the mobility of "};
  for (const Term &term : terms)
    if (const std::size_t node = first_not_finite(term.values.data(), mesh.n_nodes()); node < mesh.n_nodes())
      return text(names[term.kind], mesh.model.fields[term.field].name, " is not finite at ",
                  mesh.describe_node(state, node));
  return {};
}

} // namespace phasefield
