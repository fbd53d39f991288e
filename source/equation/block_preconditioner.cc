#include <phasefield/equation/block_preconditioner.h>

#include <phasefield/base/parallel.h>
#include <phasefield/equation/field_scales.h>

namespace phasefield {
namespace {

/// Large beside the diagonal of L, so that multigrid holds a node near zero.
constexpr double fixing_shift = 30;

/// The rho_1 from which the time derivative outweighs most of the spectrum of L.
constexpr double short_step_shift = 0.15;

/// Where J is negative the operator may be indefinite, which multigrid cannot take. It keeps this share of
/// the time derivative there.
constexpr double min_share_of_rate = 0.3;

/// The least shift over the lowest eigenvalue of L. A smaller one would only amplify rounding errors in the
/// constant mode.
template <typename Number>
constexpr double min_relative_shift = std::is_same_v<Number, float> ? 0.05 : 1e-4;

template <typename Number>
struct Uniform {
  Number value;
  Number operator[](std::size_t /*node*/) const { return value; }
};

/// Whether a mass balance fixes the mean of its field by itself, with no reaction that changes it.
template <typename Row>
bool keeps_mean(const Row &balance) {
  for (const auto &entry : balance.differentials)
    if (entry.coefficients && std::any_of(entry.coefficients->terms.begin(), entry.coefficients->terms.end(),
                                          [](const CellCoefficients::Term &term) { return term.test == 0; }))
      return false;
  return !balance.has_fixed_nodes && balance.couplings.size() == 1 && balance.couplings.front().is_uniform;
}

} // namespace

template <typename Number>
BlockPreconditioner<Number>::BlockPreconditioner(const StepJacobian<Number> &jacobian,
                                                 const PreconditionerSource<Number> &source)
    : jacobian(jacobian), n_nodes(jacobian.discretization.n_nodes()), factors(jacobian.rows.size()),
      work(jacobian.block_size()) {
  for (std::size_t r = 0; r < jacobian.n_field_rows; ++r)
    inverses.emplace_back(jacobian.discretization, source);
  if (jacobian.has_displacement())
    displacement.emplace(jacobian, source.coarsens_degree);
}

template <typename Number>
bool BlockPreconditioner<Number>::has_potential(std::size_t row) const {
  const FieldLayout &layout = jacobian.discretization.layout;
  return layout.potential_of(layout.blocks()[jacobian.first_block + row].field).has_value();
}

template <typename Number>
void BlockPreconditioner<Number>::update() {
  if (displacement)
    displacement->update();
  for (std::size_t r = 0; r < inverses.size(); r += has_potential(r) ? 2 : 1) {
    if (jacobian.rows[r].is_held)
      continue;
    if (has_potential(r))
      update_pair(r);
    else
      update_single(r);
    if (const NonlocalTerms::Constraint *constraint = jacobian.nonlocal.constraint_of(r))
      find_multiplier_response(r, *constraint);
  }
}

template <typename Number>
void BlockPreconditioner<Number>::find_multiplier_response(std::size_t r,
                                                           const NonlocalTerms::Constraint &constraint) {
  Vector &response = factors[r].multiplier_response;
  response.assign(n_nodes, 1);
  if (jacobian.scalings[r].rate == 0)
    return;
  Array solution(work.size());
  std::copy(constraint.direction.begin(), constraint.direction.end(), work.begin());
  apply_single(r, work.data(), solution.data());
  const double mean = jacobian.nonlocal.mean_of(solution.data());
  for (std::size_t i = 0; i < n_nodes; ++i)
    response[i] = solution[i] / mean;
}

template <typename Number>
double BlockPreconditioner<Number>::uniformity() const {
  double least = 1;
  for (const DiffusionPreconditioner<Number> &inverse : inverses)
    least = std::min(least, inverse.uniformity());
  return least;
}

template <typename Number>
void BlockPreconditioner<Number>::rebuild_below(double uniformity) {
  for (DiffusionPreconditioner<Number> &inverse : inverses)
    if (inverse.uniformity() < uniformity)
      inverse.rebuild();
  update();
}

template <typename Number>
void BlockPreconditioner<Number>::update_single(std::size_t r) {
  const auto &row = jacobian.rows[r];
  DiffusionPreconditioner<Number> &inverse = inverses[r];
  inverse.set_diffusivity(jacobian.scalings[r].diffusivity);
  const BlockScaling &scaling = jacobian.scalings[r];
  // The constant mode may be left alone where a balance or a constraint sets it.
  const bool has_free_level = scaling.rate == 0 && !row.has_fixed_nodes;
  double least = 1e-20;
  if (const Vector &diffusivity = inverse.diffusivity(); scaling.is_well_mixed || has_free_level)
    least = min_relative_shift<Number> * lowest_eigenvalue(jacobian.discretization) *
            (inverse.has_varying_diffusivity()
                 ? parallel::min(range_of(diffusivity.data(), diffusivity.size()).lowest)
                 : 1);
  const auto floor = static_cast<Number>(std::max(min_share_of_rate * scaling.rate, least));
  if (row.own.is_uniform && !inverse.has_varying_diffusivity() && !row.has_fixed_nodes)
    return inverse.set_shift(std::max(row.own.constant, floor));
  for (std::size_t i = 0; i < n_nodes; ++i)
    work[i] = std::max(row.own[i], floor);
  for (std::size_t i = 0; i < inverse.diffusivity().size(); ++i)
    work[i] /= static_cast<Number>(inverse.diffusivity()[i]);
  for (const int node : row.fixed_nodes)
    work[node] += static_cast<Number>(fixing_shift);
  inverse.set_shift(work);
}

template <typename Number>
void BlockPreconditioner<Number>::update_pair(std::size_t r) {
  const BlockScaling &field = jacobian.scalings[r];
  const BlockScaling &potential = jacobian.scalings[r + 1];
  const auto &hessian = jacobian.rows[r].own;
  const auto &storage = *jacobian.rows[r + 1].coupling(r);
  DiffusionPreconditioner<Number> &first = inverses[r + 1];
  DiffusionPreconditioner<Number> &second = inverses[r];
  Factors &factor = factors[r];
  first.set_diffusivity(potential.diffusivity);

  const double p = -jacobian.rows[r].coupling(r + 1)->constant;
  const double alpha = p * std::max<double>(potential.rate, storage.is_uniform ? storage.constant : 0);
  const double sigma = field.typical_hessian;
  const double floor = min_relative_shift<Number> * lowest_eigenvalue(jacobian.discretization);
  const auto [smaller, larger] = factor_shifts(alpha, sigma);
  factor.potential_factor = static_cast<Number>(p);
  factor.mean_penalty = !keeps_mean(jacobian.rows[r + 1])
                            ? 0
                            : static_cast<Number>(std::max(floor * std::max(larger, floor) - alpha, 0.) / p);
  if (factor.mean_penalty > 0 && mean_weights.size() != n_nodes)
    for (const double mass : jacobian.discretization.space.mass())
      mean_weights.push_back(static_cast<Number>(mass / jacobian.discretization.space.volume()));

  const auto sigma_at = [&](std::size_t i) { return hessian[i] > field.stiff_hessian ? hessian[i] : sigma; };
  const bool has_fixed_nodes = jacobian.rows[r].has_fixed_nodes || jacobian.rows[r + 1].has_fixed_nodes;
  factor.is_uniform = field.has_diffusion && !first.has_varying_diffusivity() && storage.is_uniform &&
                      std::isinf(field.stiff_hessian) && !has_fixed_nodes;
  if (factor.is_uniform) {
    factor.rho_1.assign(1, static_cast<Number>(std::max(smaller, floor)));
    factor.rho_2.assign(1, static_cast<Number>(std::max(larger, floor)));
    first.set_shift(std::max(smaller, floor));
  } else {
    factor.rho_1.resize(work.size());
    factor.rho_2.resize(work.size());
    for (std::size_t i = 0; i < n_nodes; ++i) {
      const double local_alpha =
          std::max(alpha, p * storage[i]) / (first.has_varying_diffusivity() ? first.diffusivity()[i] : 1);
      // Without a gradient term the factorization is exact, with J itself for H_2.
      const double own =
          std::max({static_cast<double>(hessian[i]), 1e-3 * sigma, 1e-6 * std::sqrt(local_alpha)});
      const auto [low, high] =
          field.has_diffusion ? factor_shifts(local_alpha, sigma_at(i)) : std::pair(local_alpha / own, own);
      // At a stiff node g is large, and rho_1 g would be too if the floor held there.
      factor.rho_1[i] =
          static_cast<Number>(std::max(low, floor * std::min(std::max(larger, floor) / high, 1.)));
      factor.rho_2[i] = static_cast<Number>(field.has_diffusion ? std::max(high, floor) : high);
    }
    // A held value is the limit of a stiff node.
    for (const int node : jacobian.rows[r].fixed_nodes) {
      const Number stiff = static_cast<Number>(fixing_shift) * (1 + factor.rho_2[node]);
      factor.rho_1[node] *= factor.rho_2[node] / stiff;
      factor.rho_2[node] = stiff;
    }
    work = factor.rho_1;
    for (const int node : jacobian.rows[r + 1].fixed_nodes)
      work[node] = static_cast<Number>(fixing_shift) * (1 + work[node]);
    first.set_shift(work);
  }
  if (!field.has_diffusion)
    return;

  // The diffusivity of a general gradient term is taken as its largest value.
  second.set_diffusivity({});
  if (factor.is_uniform && hessian.is_uniform)
    return second.set_shift(std::max(larger, floor));
  // At long steps H_2 stands for L + J, and following J helps with the soft modes that move interfaces.
  const auto follow = [](Number own, Number typical, Number rho_1, Number rho_2) {
    return std::max(rho_2 + (std::max<Number>(own, 0) - typical) * (1 - rho_1 / rho_2), rho_1);
  };
  if (factor.is_uniform)
    std::transform(hessian.values.begin(), hessian.values.begin() + n_nodes, work.begin(),
                   [&, rho_1 = factor.rho_1[0], rho_2 = factor.rho_2[0]](Number own) {
                     return follow(own, static_cast<Number>(sigma), rho_1, rho_2);
                   });
  else
    for (std::size_t i = 0; i < n_nodes; ++i)
      work[i] = follow(hessian[i], static_cast<Number>(sigma_at(i)), factor.rho_1[i], factor.rho_2[i]);
  second.set_shift(work);
}

template <typename Number>
void BlockPreconditioner<Number>::add_mean_penalty(const Number *x, Number *product) const {
  const std::size_t stride = jacobian.block_size();
  for (std::size_t r = 0; r < factors.size(); ++r)
    if (factors[r].mean_penalty > 0) {
      const auto penalty =
          static_cast<Number>(factors[r].mean_penalty *
                              parallel::sum(inner_product(mean_weights.data(), x + r * stride, n_nodes)));
      Number *balance = product + (r + 1) * stride;
      // It stands for the raised shift, which the mobility multiplies.
      if (const DiffusionPreconditioner<Number> &first = inverses[r + 1]; first.has_varying_diffusivity())
        for (std::size_t i = 0; i < n_nodes; ++i)
          balance[i] += penalty * static_cast<Number>(first.diffusivity()[i]);
      else
        std::for_each_n(balance, n_nodes, [=](Number &value) { value += penalty; });
    }
}

template <typename Number>
void BlockPreconditioner<Number>::apply_single(std::size_t r, Number *g, Number *d) {
  const std::vector<int> &fixed_nodes = jacobian.rows[r].fixed_nodes;
  const Vector &diffusivity = inverses[r].diffusivity();
  for (std::size_t i = 0; i < diffusivity.size(); ++i)
    g[i] /= static_cast<Number>(diffusivity[i]);
  for (const int node : fixed_nodes)
    g[node] = 0;
  inverses[r].apply(g, d);
  for (const int node : fixed_nodes)
    d[node] = 0;
}

template <typename Number>
void BlockPreconditioner<Number>::apply_constrained(std::size_t r,
                                                    const NonlocalTerms::Constraint &constraint, Number *g,
                                                    Number *result) {
  const NonlocalTerms &nonlocal = jacobian.nonlocal;
  Number *d = result + r * jacobian.block_size();
  const double mean = nonlocal.mean_of(g) / constraint.strength;
  jacobian.subtract_columns(r, r, result, g);
  for (const int node : jacobian.rows[r].fixed_nodes)
    g[node] = 0;
  nonlocal.set_mean(0, constraint.direction, g);
  apply_single(r, g, d);
  nonlocal.set_mean(mean, factors[r].multiplier_response, d);
}

template <typename Number>
template <typename Shifts>
void BlockPreconditioner<Number>::apply_pair(std::size_t row, const Shifts &rho_1, const Shifts &rho_2,
                                             Number *g, Number *d) {
  const std::size_t n = n_nodes;
  const Number p = factors[row].potential_factor;
  const Number inverse_p = 1 / p;
  Number *r = g + jacobian.block_size();
  Number *z = d + jacobian.block_size();
  const Vector &mobility = inverses[row + 1].diffusivity();
  for (std::size_t i = 0; i < mobility.size(); ++i)
    r[i] /= static_cast<Number>(mobility[i]);
  const auto clear_fixed = [&](std::size_t block_row, Number *values) {
    for (const int node : jacobian.rows[block_row].fixed_nodes)
      values[node] = 0;
  };
  clear_fixed(row, g);
  for (std::size_t i = 0; i < n; ++i)
    r[i] = p * r[i] - rho_1[i] * g[i];
  clear_fixed(row + 1, r);
  inverses[row + 1].apply(r, z);
  for (std::size_t i = 0; i < n; ++i)
    g[i] += z[i];
  if (!jacobian.scalings[row].has_diffusion) {
    for (std::size_t i = 0; i < n; ++i) {
      d[i] = g[i] / rho_2[i];
      z[i] *= inverse_p;
    }
    return clear_fixed(row + 1, z);
  }
  inverses[row].apply(g, d);
  clear_fixed(row, d);
  // At short steps it is better to take e from its own equation, p e = (L + J) d - g.
  const auto finish = [&](const auto &hessian) {
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      const Number share = rho_1[i] / (rho_1[i] + static_cast<Number>(short_step_shift));
      z[i] = inverse_p * (z[i] + (rho_1[i] + share * (hessian[i] - rho_1[i] - rho_2[i])) * d[i]);
    }
  };
  if (const auto &hessian = jacobian.rows[row].own; hessian.is_uniform)
    finish(Uniform<Number>{hessian.constant});
  else
    finish(hessian.values.data());
  clear_fixed(row + 1, z);
}

template <typename Number>
void BlockPreconditioner<Number>::apply(Number *right_hand_side, Number *result) {
  if (displacement)
    displacement->apply(right_hand_side, result);
  const std::size_t stride = jacobian.block_size();
  for (std::size_t r = 0; r < inverses.size(); r += has_potential(r) ? 2 : 1) {
    Number *g = right_hand_side + r * stride;
    Number *d = result + r * stride;
    if (jacobian.rows[r].is_held) {
      std::fill_n(d, (has_potential(r) ? 2 : 1) * stride, 0);
      continue;
    }
    if (const NonlocalTerms::Constraint *constraint = jacobian.nonlocal.constraint_of(r)) {
      apply_constrained(r, *constraint, g, result);
      continue;
    }
    jacobian.subtract_columns(r, r, result, g);
    if (!has_potential(r)) {
      apply_single(r, g, d);
      continue;
    }
    jacobian.subtract_columns(r + 1, r, result, g + stride);
    if (const Factors &factor = factors[r]; factor.is_uniform)
      apply_pair(r, Uniform<Number>{factor.rho_1[0]}, Uniform<Number>{factor.rho_2[0]}, g, d);
    else
      apply_pair(r, factor.rho_1.data(), factor.rho_2.data(), g, d);
  }
  jacobian.clear_padding(result);
}

template class BlockPreconditioner<float>;
template class BlockPreconditioner<double>;

} // namespace phasefield
