#include <phasefield/solver/block_system.h>

#include <phasefield/base/parallel.h>
#include <phasefield/solver/gmres.h>

#include <cmath>

namespace phasefield {
namespace {

/// Large beside the diagonal of L, so that multigrid holds a node near zero.
constexpr float fixing_shift = 30;

/// The rho_1 from which the time derivative outweighs most of the spectrum of L.
constexpr float short_step_shift = 0.15F;

double mean_positive_part(const Floats &values, const Hierarchy::Level &level) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < level.size; ++i)
    sum += std::max(values[i], 0.F);
  return parallel::sum(sum) / static_cast<double>(level.global_size);
}

std::pair<double, double> shifts(double alpha, double sigma) {
  const double half_sum = std::max(sigma / 2, std::sqrt(alpha));
  const double larger = half_sum + std::sqrt(std::max(half_sum * half_sum - alpha, 0.));
  return {alpha / larger, larger};
}

} // namespace

BlockSystem::BlockSystem(Hierarchy &hierarchy, std::vector<FieldRows> field_rows, double lowest_eigenvalue,
                         int degree)
    : rows(std::move(field_rows)), level(hierarchy.finest()), mean_weights(hierarchy.mean_weights()),
      lowest_eigenvalue(lowest_eigenvalue), stride(level.array_size), work(stride) {
  const ShiftedInverse inverse(hierarchy, std::max(2, (2 * degree + 1) / 3));
  for (const FieldRows &field : rows) {
    const std::size_t n_shifts = field.is_conserved ? stride : 0;
    starts.push_back(starts.back() + stride + n_shifts);
    factors.push_back({Floats(n_shifts), Floats(n_shifts), inverse, inverse});
  }
}

void BlockSystem::prepare() {
  for (std::size_t f = 0; f < rows.size(); ++f)
    if (rows[f].is_conserved)
      prepare_conserved(f);
    else
      prepare_relaxing(rows[f], factors[f]);
}

void BlockSystem::prepare_relaxing(const FieldRows &field, Factors &factor) {
  // Where J is negative the operator may be indefinite, which multigrid cannot take.
  const auto floor = static_cast<float>(std::max(0.3 * field.alpha, 1e-20));
  if (field.uniform_diagonal && !parallel::any(!field.fixed_nodes.empty()))
    return factor.first.set_shift(std::max<double>(*field.uniform_diagonal, floor));
  for (std::size_t i = 0; i < stride; ++i)
    work[i] = std::max(field.diagonal[i], floor);
  for (const int node : field.fixed_nodes)
    work[node] += fixing_shift;
  factor.first.set_shift(work);
}

void BlockSystem::prepare_conserved(std::size_t f) {
  const FieldRows &field = rows[f];
  Factors &factor = factors[f];
  const double sigma = mean_positive_part(field.diagonal, level);
  // A smaller shift would only amplify rounding errors in the constant mode.
  const double floor = 0.05 * lowest_eigenvalue;
  const double missing_alpha = floor * std::max(shifts(field.alpha, sigma).second, floor) - field.alpha;
  factor.mean_penalty = field.reactions.empty() ? static_cast<float>(std::max(missing_alpha, 0.)) : 0;
  const float *decay = FieldRows::find(field.reactions, f);
  if (field.has_gradient && !field.weighted_laplacian && !decay) {
    const auto [smaller, larger] = shifts(field.alpha, sigma);
    std::fill(factor.rho_1.begin(), factor.rho_1.end(), std::max(smaller, floor));
    std::fill(factor.rho_2.begin(), factor.rho_2.end(), std::max(larger, floor));
    factor.first.set_shift(std::max(smaller, floor));
    if (field.uniform_diagonal)
      return factor.second.set_shift(std::max(larger, floor));
  } else {
    for (std::size_t i = 0; i < level.size; ++i) {
      const double alpha = (field.alpha + (decay ? std::max(decay[i], 0.F) : 0)) /
                           (field.weighted_laplacian ? field.relative_mobility[i] : 1);
      const double own =
          std::max({static_cast<double>(field.diagonal[i]), 1e-3 * sigma, 1e-6 * std::sqrt(alpha)});
      const auto [smaller, larger] = field.has_gradient ? shifts(alpha, sigma) : std::pair(alpha / own, own);
      factor.rho_1[i] = static_cast<float>(std::max(smaller, floor));
      factor.rho_2[i] = static_cast<float>(field.has_gradient ? std::max(larger, floor) : larger);
    }
    factor.first.set_shift(factor.rho_1);
    if (!field.has_gradient)
      return;
  }
  // At long steps H_2 stands for L + J, and following J helps with the soft modes that move interfaces.
  const auto typical = static_cast<float>(sigma);
  for (std::size_t i = 0; i < level.size; ++i) {
    const float rho_1 = factor.rho_1[i];
    const float rho_2 = factor.rho_2[i];
    work[i] = std::max(rho_2 + (std::max(field.diagonal[i], 0.F) - typical) * (1 - rho_1 / rho_2), rho_1);
  }
  factor.second.set_shift(work);
}

void BlockSystem::add_couplings(const std::vector<FieldRows::Coupling> &couplings, std::size_t below_field,
                                float sign, const float *x, float *sum) const {
  for (const auto &[field, values] : couplings)
    if (field < below_field) {
      const float *factor = values.data();
      const float *other = x + starts[field];
#pragma omp simd
      for (std::size_t i = 0; i < level.size; ++i)
        sum[i] += sign * factor[i] * other[i];
    }
}

void BlockSystem::clear_padding(float *x) const {
  for (std::size_t first = 0; first < size(); first += stride)
    std::fill(x + first + level.size, x + first + stride, 0.F);
}

double BlockSystem::field_norm(const Floats &x) const {
  double square = 0;
  for (std::size_t f = 0; f < rows.size(); ++f)
    square += Gmres::dot(x.data() + starts[f], x.data() + starts[f], level.size);
  return std::sqrt(parallel::sum(square));
}

void BlockSystem::multiply(float *x, float *result) {
  for (std::size_t f = 0; f < rows.size(); ++f) {
    const FieldRows &field = rows[f];
    const float *diagonal = field.diagonal.data();
    float *d = x + starts[f];
    float *g = result + starts[f];
    if (!field.is_conserved)
      level.laplacian.multiply_differences(
          d, [=](std::size_t i, float sum) { g[i] = sum + diagonal[i] * d[i]; });
    else {
      const float *scaled = d + stride;
      const float *rho_2 = factors[f].rho_2.data();
      const auto alpha = static_cast<float>(field.alpha);
      float *e = work.data();
      float *r = g + stride;
      const auto first_row = [=](std::size_t i, float sum) {
        e[i] = rho_2[i] * scaled[i];
        g[i] = sum + diagonal[i] * d[i] - e[i];
      };
      float penalty = factors[f].mean_penalty;
      if (penalty > 0)
        penalty *= static_cast<float>(parallel::sum(Gmres::dot(mean_weights.data(), d, level.size)));
      const auto second_row = [=](std::size_t i, float sum) { r[i] = sum + alpha * d[i] + penalty; };
      if (field.has_gradient)
        level.laplacian.multiply_differences(d, first_row);
      else
        for (std::size_t i = 0; i < level.size; ++i)
          first_row(i, 0);
      if (field.weighted_laplacian) {
        field.weighted_laplacian(e, r);
        for (std::size_t i = 0; i < level.size; ++i)
          second_row(i, r[i]);
      } else
        level.laplacian.multiply_differences(e, second_row);
      add_couplings(field.reactions, rows.size(), 1, x, r);
    }
    add_couplings(field.couplings, rows.size(), 1, x, g);
  }
  clear_padding(x);
}

void BlockSystem::precondition(float *right_hand_side, float *result) {
  clear_padding(right_hand_side);
  for (std::size_t f = 0; f < rows.size(); ++f) {
    const FieldRows &field = rows[f];
    float *g = right_hand_side + starts[f];
    float *d = result + starts[f];
    add_couplings(field.couplings, f, -1, result, g);
    if (!field.is_conserved) {
      for (const int node : field.fixed_nodes)
        g[node] = 0;
      factors[f].first.apply(g, d);
      for (const int node : field.fixed_nodes)
        d[node] = 0;
      continue;
    }
    const float *rho_1 = factors[f].rho_1.data();
    const float *rho_2 = factors[f].rho_2.data();
    const std::size_t n = level.size;
    float *r = g + stride;
    float *z = d + stride;
    add_couplings(field.reactions, f, -1, result, r);
    if (field.weighted_laplacian)
      for (std::size_t i = 0; i < n; ++i)
        r[i] /= field.relative_mobility[i];
    for (std::size_t i = 0; i < n; ++i)
      r[i] -= rho_1[i] * g[i];
    factors[f].first.apply(r, z);
    for (std::size_t i = 0; i < n; ++i)
      g[i] += z[i];
    if (field.has_gradient) {
      factors[f].second.apply(
          g, d); // At short steps it is better to take e from its own equation, (L + J) d - g.
      for (std::size_t i = 0; i < n; ++i)
        z[i] = (z[i] + rho_1[i] *
                           (1 + (field.diagonal[i] - rho_1[i] - rho_2[i]) / (rho_1[i] + short_step_shift)) *
                           d[i]) /
               rho_2[i];
    } else
      for (std::size_t i = 0; i < n; ++i) {
        d[i] = g[i] / rho_2[i];
        z[i] /= rho_2[i];
      }
  }
  clear_padding(result);
}

} // namespace phasefield
