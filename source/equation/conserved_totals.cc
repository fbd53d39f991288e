#include <phasefield/equation/conserved_totals.h>

#include <phasefield/base/parallel.h>
#include <phasefield/equation/field_scales.h>
#include <phasefield/formula/equality.h>
#include <phasefield/formula/graph.h>

#include <deque>

namespace phasefield {
namespace {

/// Of Newton's method, for a Q that is not linear in its own field or that holds another total's field.
constexpr int max_passes = 12;
/// Of a field's size: a shift this small leaves nothing for another pass.
constexpr double last_shift = 1e-14;

using Factors = std::vector<std::pair<std::string, Expression>>;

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
          (factor.jumps_in(other) || !are_equal(factor.derivative(other), other_factor.derivative(name))))
        return false;
  }
  return true;
}

} // namespace

ConservedTotals::ConservedTotals(const WeakForm &form) : form(form) {
  for (std::size_t e = 0; e < form.equations.size(); ++e)
    if (form.equations[e].zero_mean == Operand::rate)
      totals.push_back({{e}, PathIntegral({1}, {"u"}), true, true, true});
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
  bool switches_on_rate = false;
  for (std::size_t b = 0; b < form.layout.n_blocks(); ++b)
    if (const std::string rate = form.variable(b, Operand::rate).node().name; sum.depends_on(rate)) {
      no_rates.emplace(rate, 0);
      switches_on_rate = switches_on_rate || sum.jumps_in(rate);
      if (b != law.block)
        blocks.push_back(b);
    }
  Factors factors;
  for (const std::size_t b : blocks)
    factors.emplace_back(form.layout.blocks()[b].name,
                         sum.derivative(form.variable(b, Operand::rate).node().name));
  const bool is_global = law.block != law.equation;
  if (switches_on_rate || !is_exact(factors))
    return totals.push_back({{law.block}, PathIntegral({1}, {"u"}), true, false, is_global});

  std::vector<std::string> names;
  std::vector<Expression> formulas;
  for (const auto &[name, factor] : factors) {
    names.push_back(name);
    formulas.push_back(factor);
  }
  bool is_linear = true;
  for (std::size_t j = 0; j < blocks.size(); ++j) {
    // The last iteration of an `EnthalpyForm` moves its field without the others.
    const auto &capacity = form.equations[blocks[j]].capacity;
    is_linear = is_linear && !(capacity && capacity->first.depends_on(names[j])) &&
                std::none_of(formulas.begin(), formulas.end(),
                             [&](const Expression &factor) { return factor.depends_on(names[j]); });
  }
  totals.push_back({blocks, PathIntegral(formulas, names), is_linear,
                    !has_wall_flux && sum.substitute(no_rates).is_zero(), is_global,
                    formulas.front().depends_on(names.front())});
}

std::vector<Vector> ConservedTotals::factors_at(const Discretization &discretization, const Total &total,
                                                const Vector &state) {
  return total.path.factors_at(discretization.space, 0, discretization.blocks(state, total.blocks));
}

double ConservedTotals::difference(const Discretization &discretization, const Total &total,
                                   const Vector &from, const Vector &to) {
  const Space &space = discretization.space;
  const PathIntegral::Arrays start = discretization.blocks(from, total.blocks);
  const PathIntegral::Arrays end = discretization.blocks(to, total.blocks);
  const Vector changes = total.path.between(space, 0, start, end, PathIntegral::widths_of(space, start, end));
  return parallel::sum(weighted_sum(space.mass(), changes.data()));
}

double ConservedTotals::value(const Discretization &discretization, const Total &total, const Vector &origin,
                              const Vector &state) {
  const std::size_t n = discretization.n_nodes();
  if (!total.is_linear) {
    Vector uniform(state.size());
    for (const std::size_t block : total.blocks)
      std::fill_n(discretization.block(uniform, block), n, origin[block]);
    return difference(discretization, total, uniform, state);
  }
  std::vector<Vector> terms = factors_at(discretization, total, state);
  double sum = 0;
  for (std::size_t j = 0; j < terms.size(); ++j) {
    std::transform(terms[j].begin(), terms[j].end(), discretization.block(state, total.blocks[j]),
                   terms[j].begin(), std::multiplies());
    sum += weighted_sum(discretization.space.mass(), terms[j].data());
  }
  return parallel::sum(sum);
}

bool ConservedTotals::shift(const Discretization &discretization, const Total &total, double change,
                            Vector shape, Vector &state) const {
  const std::size_t own = total.blocks.front();
  for (const int node : discretization.dirichlet_nodes(form.equations[own]))
    shape[node] = 0;
  Vector effects = factors_at(discretization, total, state).front();
  std::transform(effects.begin(), effects.end(), shape.begin(), effects.begin(), std::multiplies());
  const double size = change / parallel::sum(weighted_sum(discretization.space.mass(), effects.data()));
  if (!std::isfinite(size))
    return false;
  double *u = discretization.block(state, own);
  add_shift(size, &shape, shape.size(), u);
  Vector largest{0, 0};
  if (!shape.empty())
    largest = {range_of(shape.data(), shape.size()).highest, range_of(u, shape.size()).magnitude()};
  parallel::max(largest);
  return std::abs(size) * largest[0] > last_shift * largest[1];
}

ConservedTotals::Record ConservedTotals::record(const Discretization &discretization,
                                                const Vector &state) const {
  Record result;
  if (totals.empty())
    return result;
  for (std::size_t b = 0; b < form.layout.n_blocks(); ++b)
    result.origin.push_back(weighted_sum(discretization.space.mass(), discretization.block(state, b)) /
                            discretization.space.volume());
  parallel::sum(result.origin);
  for (const Total &total : totals)
    result.totals.push_back(value(discretization, total, result.origin, state));
  return result;
}

template <typename Shape>
void ConservedTotals::meet(const Discretization &discretization, const std::vector<const Total *> &chosen,
                           Vector misses, const Shape &shape_of, Vector &state) const {
  // One pass is exact if each total is linear in its own field, and holds no other that is shifted.
  const bool is_simple = std::all_of(chosen.begin(), chosen.end(), [&](const Total *total) {
    return !total->is_nonlinear_in_own && (chosen.size() == 1 || total->blocks.size() == 1);
  });
  for (int pass = 0; pass < max_passes; ++pass) {
    const Vector before = is_simple ? Vector() : state;
    bool has_moved = false;
    for (std::size_t k = 0; k < chosen.size(); ++k)
      has_moved = shift(discretization, *chosen[k], misses[k], shape_of(*chosen[k]), state) || has_moved;
    if (is_simple || !has_moved)
      return;
    for (std::size_t k = 0; k < chosen.size(); ++k)
      misses[k] -= difference(discretization, *chosen[k], before, state);
  }
}

void ConservedTotals::restore(const Discretization &discretization, const Record &record,
                              Vector &state) const {
  std::vector<const Total *> chosen;
  Vector misses;
  for (std::size_t k = 0; k < totals.size(); ++k) {
    chosen.push_back(&totals[k]);
    misses.push_back(record.totals[k] - value(discretization, totals[k], record.origin, state));
  }
  const auto shape_of = [&](const Total &total) {
    Vector shape(discretization.n_nodes(), 1);
    // A reaction might amplify what is added where the field is absent.
    for (std::size_t i = 0; i < shape.size() && !total.is_closed && !total.is_global; ++i)
      shape[i] = std::abs(discretization.block(state, total.blocks.front())[i]);
    return shape;
  };
  meet(discretization, chosen, misses, shape_of, state);
}

void ConservedTotals::keep(const Discretization &discretization, const Vector &other,
                           const std::map<std::size_t, Vector> &shapes, Vector &state) const {
  std::deque<Total> integrals;
  std::vector<const Total *> chosen;
  Vector misses;
  for (const auto &entry : shapes) {
    const auto own = std::find_if(totals.begin(), totals.end(),
                                  [&](const Total &total) { return total.blocks.front() == entry.first; });
    if (own == totals.end())
      integrals.push_back({{entry.first}, PathIntegral({1}, {"u"}), true, false, false});
    chosen.push_back(own == totals.end() ? &integrals.back() : &*own);
    misses.push_back(-difference(discretization, *chosen.back(), other, state));
  }
  meet(
      discretization, chosen, misses, [&](const Total &total) { return shapes.at(total.blocks.front()); },
      state);
}

bool ConservedTotals::has_nonlinear() const {
  return std::any_of(totals.begin(), totals.end(),
                     [](const Total &total) { return total.is_closed && !total.is_linear; });
}

void ConservedTotals::keep_nonlinear(const Discretization &discretization, const Vector &nearby,
                                     const Vector &shape_from, Vector &state) const {
  std::vector<const Total *> chosen;
  Vector misses;
  for (const Total &total : totals)
    if (total.is_closed && !total.is_linear) {
      chosen.push_back(&total);
      misses.push_back(-difference(discretization, total, nearby, state));
    }
  if (chosen.empty())
    return;
  Vector distances(state.size());
  std::transform(state.begin(), state.end(), shape_from.begin(), distances.begin(),
                 [](double a, double b) { return std::abs(a - b); });
  const auto shape_of = [&](const Total &total) {
    const double *own = discretization.block(distances, total.blocks.front());
    return Vector(own, own + discretization.n_nodes());
  };
  meet(discretization, chosen, misses, shape_of, state);
}

} // namespace phasefield
