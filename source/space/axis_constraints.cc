#include <phasefield/space/axis_constraints.h>

#include <phasefield/base/parallel.h>

#include <map>

namespace phasefield {
namespace {

using Constraint = FiniteElements::Constraint;
/// A weighted sum of degrees of freedom.
using Combination = std::map<int, double>;

/// A weight this small is a zero that was rounded, here or by the mesh generator.
constexpr double negligible = 1e-9;

struct Entry {
  int row;
  int column;
  double value;
};

/// One row of a cell's matrix of x grad v . grad u. In spherical symmetry the weight is x too, and not x^2:
/// the nodal rule is then exact, and the row says that du/dr = 0.
Vector stiffness_row(int node, const ReferenceCell &reference, const std::vector<Jacobian> &jacobians) {
  const auto neighbor = [&](int from, int direction, int index) {
    return from + (index - reference.index_along(from, direction)) * reference.stride(direction);
  };
  Vector row(reference.n_nodes);
  for (int a = 0; a < reference.dimension; ++a)
    for (int k = 0; k <= reference.degree; ++k) {
      const int point = neighbor(node, a, k);
      const double test = reference.weights[point] * reference.derivative(k, reference.index_along(node, a));
      for (int b = 0; b < reference.dimension; ++b)
        for (int j = 0; j <= reference.degree; ++j)
          row[neighbor(point, b, j)] += test * jacobians[point].geometric_factor(a, b) *
                                        reference.derivative(reference.index_along(point, b), j);
    }
  return row;
}

/// What this rank's cells add to the rows of the axis, in terms of unconstrained degrees of freedom.
std::vector<Entry> own_entries(const FiniteElements &elements, const ReferenceCell &reference,
                               const Domain &domain, const std::vector<Cell> &cells,
                               const std::vector<Constraint> &constraints) {
  std::map<int, const Constraint *> constraint_of;
  for (const Constraint &constraint : constraints)
    constraint_of[constraint.dof] = &constraint;
  const auto expanded = [&](int dof) {
    const auto found = constraint_of.find(dof);
    return found == constraint_of.end() ? std::vector{std::pair(dof, 1.)} : found->second->terms;
  };
  const std::vector<Point> corners = tensor_points({0, 1}, domain.dimension);
  const std::unique_ptr<MappingValues> mapping = elements.mapping_at(reference.lobatto.points);
  std::vector<Jacobian> jacobians;
  std::vector<Entry> entries;
  for (const Cell &cell : cells) {
    const auto is_on_axis = [&](const Point &unit) { return domain.is_on_axis(domain.position(cell, unit)); };
    // A curved edge may touch the axis between its ends.
    const std::vector<Point> &tried = domain.trees[cell.tree].is_curved() ? reference.points : corners;
    if (std::none_of(tried.begin(), tried.end(), is_on_axis))
      continue;
    mapping->jacobians(cell, jacobians);
    for (int i = 0; i < reference.n_nodes; ++i)
      jacobians[i].revolution_factor =
          is_on_axis(reference.points[i]) ? 0 : domain.position(cell, reference.points[i])[0];
    const std::vector<int> dofs = elements.dofs_of({cell});
    for (int i = 0; i < reference.n_nodes; ++i) {
      if (jacobians[i].revolution_factor > 0)
        continue;
      // Only interior edges have hanging nodes, so this one is at most a periodic image.
      const int leader = expanded(dofs[i]).front().first;
      const Vector row = stiffness_row(i, reference, jacobians);
      for (int j = 0; j < reference.n_nodes; ++j)
        if (std::abs(row[j]) > negligible * row[i])
          for (const auto &[column, weight] : expanded(dofs[j]))
            entries.push_back({leader, column, weight * row[j]});
    }
  }
  return entries;
}

/// Replaces those terms of a sum that have a solution. Returns whether there were any.
bool substitute(Combination &sum, const std::map<int, Combination> &solutions) {
  bool has_changed = false;
  for (const auto &[dof, weight] : std::exchange(sum, {}))
    if (const auto found = solutions.find(dof); found == solutions.end())
      sum[dof] += weight;
    else {
      has_changed = true;
      for (const auto &[other, share] : found->second)
        sum[other] += weight * share;
    }
  return has_changed;
}

/// Drops the negligible weights, and makes the others sum to 1, so that constants stay exact.
void normalize(Combination &sum) {
  const auto divide_by_total = [&] {
    double total = 0;
    for (const auto &[dof, weight] : sum)
      total += weight;
    for (auto &[dof, weight] : sum)
      weight /= total;
  };
  divide_by_total();
  for (auto term = sum.begin(); term != sum.end();)
    term = std::abs(term->second) < negligible ? sum.erase(term) : std::next(term);
  divide_by_total();
}

/// Gaussian elimination. A row holds other degrees of freedom of the axis only by way of hanging nodes, so
/// there is next to no fill.
std::map<int, Combination> solve(const std::vector<Entry> &entries) {
  std::map<int, Combination> rows, solutions;
  for (const Entry &entry : entries)
    rows[entry.row][entry.column] += entry.value;
  for (auto &[dof, row] : rows) {
    while (substitute(row, solutions)) {
    }
    // A row sums to zero, so its diagonal is minus the sum of the rest.
    row.erase(dof);
    normalize(row);
    solutions[dof] = row;
  }
  for (auto solution = solutions.rbegin(); solution != solutions.rend(); ++solution)
    substitute(solution->second, solutions);
  return solutions;
}

} // namespace

std::vector<Constraint> constraints_with_axis(const FiniteElements &elements, const ReferenceCell &reference,
                                              const Domain &domain, const std::vector<Cell> &cells) {
  std::vector<Constraint> constraints = elements.constraints();
  if (!domain.is_on_axis(domain.bounds.lower))
    return constraints;
  // The axis is a line in a plane, so every rank can afford all of its rows.
  const std::vector<Entry> own = own_entries(elements, reference, domain, cells, constraints);
  const std::map<int, Combination> solutions =
      solve(parallel::all_to_all(std::vector<std::vector<Entry>>(parallel::n_ranks(), own)));

  const auto is_on_axis = [&](const std::pair<int, double> &term) { return solutions.count(term.first) > 0; };
  for (Constraint &constraint : constraints)
    if (std::any_of(constraint.terms.begin(), constraint.terms.end(), is_on_axis)) {
      Combination sum(constraint.terms.begin(), constraint.terms.end());
      substitute(sum, solutions);
      normalize(sum);
      constraint = {constraint.dof, {sum.begin(), sum.end()}, false};
    }
  for (const auto &[dof, sum] : solutions)
    constraints.push_back({dof, {sum.begin(), sum.end()}, false});
  return constraints;
}

} // namespace phasefield
