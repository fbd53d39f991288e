#include <phasefield/equation/conserved_totals.h>

#include <phasefield/base/parallel.h>
#include <phasefield/formula/graph.h>

namespace phasefield {
namespace {

/// Of Gauss's rule: across one step, and across the whole range of the fields.
constexpr int points_for_step = 4;
constexpr int points_for_range = 10;
/// Of Newton's method, for a Q that is not linear in its own field or that holds another total's field.
constexpr int n_passes = 3;

using Factors = std::vector<std::pair<std::string, Expression>>;

bool has_branches(const Expression &formula) {
  using graph::Operation;
  const std::vector<const graph::Node *> nodes = graph::post_order({formula});
  return std::any_of(nodes.begin(), nodes.end(), [](const graph::Node *node) {
    const Operation operation = node->operation;
    return (operation >= Operation::min && operation <= Operation::select) || operation == Operation::abs ||
           operation == Operation::floor || operation == Operation::mod || operation == Operation::external;
  });
}

/// Formulas without branches are equal if they agree at a few arbitrary points, and do not vanish there.
bool are_equal(const Expression &a, const Expression &b) {
  if (a.is_same_as(b))
    return true;
  std::set<std::string> names = a.variables();
  names.merge(b.variables());
  double next = 0;
  for (int trial = 0; trial < 3; ++trial) {
    std::map<std::string, Expression> point;
    for (const std::string &name : names)
      point.emplace(name, 0.05 + 0.25 * std::fmod(next += M_SQRT2, 1));
    const double first = a.substitute(point).constant_value().value_or(0);
    const double second = b.substitute(point).constant_value().value_or(0);
    if (!(std::abs(first - second) < 1e-11 * std::abs(first)))
      return false;
  }
  return true;
}

/// Whether sum w_j du_j is the differential of a function of the fields and the position.
bool is_exact(const Factors &factors) {
  std::set<std::string> allowed{"x", "y", "z"};
  for (const auto &[name, factor] : factors)
    allowed.insert(name);
  for (const auto &[name, factor] : factors) {
    const std::set<std::string> used = factor.variables();
    if (!std::includes(allowed.begin(), allowed.end(), used.begin(), used.end()))
      return false;
    for (const auto &[other, other_factor] : factors)
      if (other != name && factor.depends_on(other) &&
          (has_branches(factor) || has_branches(other_factor) ||
           !are_equal(factor.derivative(other), other_factor.derivative(name))))
        return false;
  }
  return true;
}

} // namespace

ConservedTotals::ConservedTotals(const WeakForm &form) : form(form) {
  for (std::size_t e = 0; e < form.equations.size(); ++e)
    if (form.equations[e].zero_mean == Operand::rate)
      totals.push_back({{e}, Formulas({1}, {}), true, true, true});
  for (const WeakForm::ConservationLaw &law : form.conservation_laws())
    add(law);
}

void ConservedTotals::add(const WeakForm::ConservationLaw &law) {
  Expression sum;
  bool has_wall_flux = false;
  for (const Integrand &term : form.equations[law.equation].integrands) {
    sum = sum + form.unmarked(term.value);
    for (const auto &[entry, formula] : term.on_boundary)
      has_wall_flux = has_wall_flux || !formula.is_zero();
  }
  std::vector<std::size_t> blocks{law.block};
  std::map<std::string, Expression> no_rates;
  for (std::size_t b = 0; b < form.layout.n_blocks(); ++b)
    if (const std::string rate = form.variable(b, Operand::rate).node().name; sum.depends_on(rate)) {
      no_rates.emplace(rate, 0);
      if (b != law.block)
        blocks.push_back(b);
    }
  Factors factors;
  for (const std::size_t b : blocks)
    factors.emplace_back(form.layout.blocks()[b].name,
                         sum.derivative(form.variable(b, Operand::rate).node().name));
  const bool is_global = law.block != law.equation;
  if (!is_exact(factors))
    return totals.push_back({{law.block}, Formulas({1}, {}), true, false, is_global});

  std::vector<std::string> names;
  std::vector<Expression> formulas;
  for (const auto &[name, factor] : factors) {
    names.push_back(name);
    formulas.push_back(factor);
  }
  const bool is_linear = std::none_of(formulas.begin(), formulas.end(), [&](const Expression &factor) {
    return std::any_of(names.begin(), names.end(), [&](const auto &name) { return factor.depends_on(name); });
  });
  totals.push_back({blocks, Formulas(formulas, names), is_linear,
                    !has_wall_flux && sum.substitute(no_rates).is_zero(), is_global,
 formulas.front().depends_on(names.front())});
}

double ConservedTotals::difference(const Discretization &discretization, const Total &total, const Vector &from,
                                   const Vector &to, int n_points) {
  const Space &space = discretization.space;
  const Quadrature1D rule = gauss_rule(total.is_linear ? 1 : n_points);
  const std::size_t n = space.size();
  std::vector<Vector> changes, values(total.blocks.size(), Vector(n)), factors = values;
  std::vector<const double *> inputs;
  std::vector<double *> outputs;
  for (std::size_t j = 0; j < total.blocks.size(); ++j) {
    const double *end = discretization.block(to, total.blocks[j]);
    std::transform(end, end + n, discretization.block(from, total.blocks[j]), changes.emplace_back(n).begin(),
                   std::minus());
    inputs.push_back(values[j].data());
    outputs.push_back(factors[j].data());
  }
  Vector sums(n);
  for (std::size_t q = 0; q < rule.points.size(); ++q) {
    for (std::size_t j = 0; j < values.size(); ++j) {
      std::copy_n(discretization.block(from, total.blocks[j]), n, values[j].begin());
      add_shift(rule.points[q], &changes[j], n, values[j].data());
    }
    total.factors.evaluate(space.coordinates(), 0, inputs, outputs);
    for (std::size_t j = 0; j < values.size(); ++j)
      for (std::size_t i = 0; i < n; ++i)
        sums[i] += rule.weights[q] * factors[j][i] * changes[j][i];
  }
  return parallel::sum(weighted_sum(space.mass(), sums.data()));
}

void ConservedTotals::shift(const Discretization &discretization, const Total &total, double change,
                            Vector shape, Vector &state) const {
  const Space &space = discretization.space;
  const std::size_t own = total.blocks.front();
  for (const int node : discretization.dirichlet_nodes(form.equations[own]))
    shape[node] = 0;
  std::vector<const double *> inputs;
  for (const std::size_t block : total.blocks)
    inputs.push_back(discretization.block(state, block));
  Vector effects(space.size());
  std::vector<double *> outputs(inputs.size());
  outputs.front() = effects.data();
  total.factors.evaluate(space.coordinates(), 0, inputs, outputs);
  std::transform(effects.begin(), effects.end(), shape.begin(), effects.begin(), std::multiplies());
  if (const double size = change / parallel::sum(weighted_sum(space.mass(), effects.data())); std::isfinite(size))
    add_shift(size, &shape, shape.size(), discretization.block(state, own));
}

Vector ConservedTotals::origin_of(const Discretization &discretization, const Total &total,
                                  const Record &record) {
  Vector state(discretization.state_size());
  for (std::size_t j = 0; j < total.blocks.size() && !total.is_linear; ++j)
    std::fill_n(discretization.block(state, total.blocks[j]), discretization.n_nodes(),
                record.origin[total.blocks[j]]);
  return state;
}

ConservedTotals::Record ConservedTotals::record(const Discretization &discretization, const Vector &state) const {
  Record result;
  if (totals.empty())
    return result;
  for (std::size_t b = 0; b < form.layout.n_blocks(); ++b)
    result.origin.push_back(weighted_sum(discretization.space.mass(), discretization.block(state, b)) /
                            discretization.space.volume());
  parallel::sum(result.origin);
  for (const Total &total : totals)
    result.totals.push_back(
        difference(discretization, total, origin_of(discretization, total, result), state, points_for_range));
  return result;
}

void ConservedTotals::restore(const Discretization &discretization, const Record &record, Vector &state) const {
  const bool is_simple = std::all_of(totals.begin(), totals.end(), [](const Total &total) {
    return total.is_linear && total.blocks.size() == 1;
  });
  for (int pass = 0; pass < (is_simple ? 1 : n_passes); ++pass)
    for (std::size_t k = 0; k < totals.size(); ++k) {
      const Total &total = totals[k];
      Vector shape(discretization.n_nodes(), 1);
      // A reaction might amplify what is added where the field is absent.
      for (std::size_t i = 0; i < shape.size() && !total.is_closed && !total.is_global; ++i)
        shape[i] = std::abs(discretization.block(state, total.blocks.front())[i]);
      const double now =
          difference(discretization, total, origin_of(discretization, total, record), state, points_for_range);
      shift(discretization, total, record.totals[k] - now, std::move(shape), state);
    }
}

bool ConservedTotals::has_nonlinear() const {
  return std::any_of(totals.begin(), totals.end(),
                     [](const Total &total) { return total.is_closed && !total.is_linear; });
}

void ConservedTotals::keep_nonlinear(const Discretization &discretization, const Vector &nearby,
                                     const Vector &shape_from, Vector &state) const {
  const auto is_kept = [](const Total &total) { return total.is_closed && !total.is_linear; };
  const bool is_simple = std::count_if(totals.begin(), totals.end(), is_kept) == 1;
  for (int pass = 0; pass < n_passes; ++pass)
    for (const Total &total : totals) {
      if (!is_kept(total) || (pass > 0 && is_simple && !total.depends_on_own))
        continue;
      const double *u = discretization.block(state, total.blocks.front());
      Vector shape(discretization.n_nodes());
      std::transform(u, u + shape.size(), discretization.block(shape_from, total.blocks.front()), shape.begin(),
                     [](double a, double b) { return std::abs(a - b); });
      shift(discretization, total, -difference(discretization, total, nearby, state, points_for_step),
            std::move(shape), state);
    }
}

} // namespace phasefield
