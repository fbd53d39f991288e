#include <phasefield/solver/hierarchy.h>

#include <phasefield/base/parallel.h>
#include <phasefield/solver/aggregation.h>

#include <cmath>
#include <numeric>

namespace phasefield {
namespace {

Vector diagonal_of(const SparseMatrix &stiffness, const Vector &mass) {
  Vector diagonal(stiffness.n_rows());
  for (std::size_t row = 0; row < diagonal.size(); ++row)
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k)
      diagonal[row] -= stiffness.values[k] / mass[row];
  return diagonal;
}

/// The power method, with a margin, but never above Gershgorin's bound.
double jacobi_bound(const Hierarchy::Level &level, const SparseMatrix &stiffness) {
  double gershgorin = 1;
  for (std::size_t row = 0; row < level.size; ++row) {
    double sum = 0;
    double magnitudes = 0;
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k) {
      sum -= stiffness.values[k];
      magnitudes += std::abs(stiffness.values[k]);
    }
    gershgorin = std::max(gershgorin, sum > 0 ? 1 + magnitudes / sum : 1);
  }
  Floats x(level.array_size), y(level.array_size), inverse(level.array_size);
  for (std::size_t i = 0; i < level.size; ++i) {
    const std::uint32_t seed = (stiffness.first_row + i + 1) * 2654435761U;
    x[i] = static_cast<float>((seed ^ seed >> 15) * 2246822519U >> 8) / (1 << 23) - 1;
    inverse[i] = level.diagonal[i] > 0 ? 1 / level.diagonal[i] : 0;
  }
  for (int iteration = 0; iteration < 12; ++iteration) {
    level.laplacian.multiply_differences(x.data(),
                                         [&](std::size_t i, float sum) { y[i] = inverse[i] * sum; });
    x.swap(y);
  }
  Vector squares(2);
  for (std::size_t i = 0; i < level.size; ++i) {
    squares[0] += static_cast<double>(x[i]) * x[i];
    squares[1] += static_cast<double>(y[i]) * y[i];
  }
  parallel::sum(squares);
  gershgorin = parallel::max(gershgorin);
  return squares[0] > 0 ? std::min(gershgorin, 1.15 * std::sqrt(squares[0] / squares[1])) : gershgorin;
}

Vector dense_laplacian(const SparseMatrix &stiffness, const Vector &row_factors, std::size_t n) {
  Vector dense(n * n);
  for (std::size_t row = 0; row < stiffness.n_rows(); ++row) {
    const std::size_t global = stiffness.first_row + row;
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k) {
      dense[global * n + stiffness.columns.global_index(stiffness.indices[k])] +=
          stiffness.values[k] * row_factors[row];
      dense[global * n + global] -= stiffness.values[k] * row_factors[row];
    }
  }
  parallel::sum(dense);
  return dense;
}

} // namespace

Hierarchy::Hierarchy(SparseMatrix fine_stiffness, const Vector &fine_mass,
                     std::function<Coarsening()> second_level)
    : lower_degree(std::move(second_level)), stiffness(std::move(fine_stiffness)), mass(fine_mass) {
  const Vector diagonal = diagonal_of(stiffness, mass);
  scale = parallel::max(std::accumulate(diagonal.begin(), diagonal.end(), 0.,
                                        [](double a, double b) { return std::max(a, b); }));
  // One periodic cell of degree 1 has one node.
  if (scale == 0)
    scale = 1;
  const double volume = parallel::sum(std::accumulate(mass.begin(), mass.end(), 0.));
  for (const double part : mass)
    weights.push_back(static_cast<float>(part / volume));
  exact = SlicedMatrix<double>(stiffness, reciprocals(mass, 1 / scale));
  ghosted.resize(exact.array_size());
  levels.emplace_back().laplacian = SlicedMatrix<float>(exact);
  add_level(diagonal);
  if (lower_degree)
    stiffness = {};
}

void Hierarchy::add_level(const Vector &diagonal) {
  Level &level = levels.back();
  level.size = stiffness.n_rows();
  level.first_row = stiffness.first_row;
  level.array_size = std::max(level.laplacian.array_size(), level.interpolation.array_size());
  level.diagonal.resize(level.array_size);
  Vector sums{static_cast<double>(level.size), 0, 0};
  double largest = 0;
  for (std::size_t i = 0; i < level.size; ++i) {
    level.diagonal[i] = static_cast<float>(diagonal[i] / scale);
    largest = std::max<double>(largest, level.diagonal[i]);
    sums[1] += mass[i] * level.diagonal[i];
    sums[2] += mass[i] * level.diagonal[i] * level.diagonal[i];
  }
  parallel::sum(sums);
  level.global_size = static_cast<std::size_t>(sums[0]);
  level.fine_diagonal = std::max(sums[1] > 0 ? sums[2] / sums[1] : 0, parallel::max(largest) / 3);
  level.jacobi_bound = jacobi_bound(level, stiffness);

  // Aggregates do not cross ranks, so coarsening ends near one unknown a rank, or one a connected part.
  const bool is_small = level.global_size <= std::max<std::size_t>(40, 2 * parallel::n_ranks());
  const bool has_stalled =
      levels.size() > 1 && level.global_size > 0.9 * levels[levels.size() - 2].global_size;
  level.is_last = is_small || has_stalled || sums[1] == 0;
  if (is_small || (level.is_last && level.global_size <= 400))
    level.dense = dense_laplacian(stiffness, reciprocals(mass, 1 / scale), level.global_size);
}

void Hierarchy::coarsen() {
  Coarsening coarse =
      levels.size() == 1 && lower_degree ? lower_degree() : aggregate(stiffness, levels.back().jacobi_bound);
  SparseMatrix restriction = coarse.interpolation.transposed();
  // The restriction is the mean with the mass as the weight: M_coarse^-1 P^T M.
  Vector coarse_mass(restriction.n_rows());
  mass.resize(restriction.columns.size());
  restriction.columns.update(mass.data());
  for (std::size_t row = 0; row < coarse_mass.size(); ++row) {
    double magnitudes = 0;
    for (std::size_t k = restriction.starts[row]; k < restriction.starts[row + 1]; ++k) {
      restriction.values[k] *= mass[restriction.indices[k]];
      coarse_mass[row] += restriction.values[k];
      magnitudes += std::abs(restriction.values[k]);
    }
    coarse_mass[row] = std::max(coarse_mass[row], magnitudes / 4);
  }
  stiffness = std::move(coarse.stiffness);
  mass = std::move(coarse_mass);

  Level &level = levels.emplace_back();
  level.restriction = SlicedMatrix<float>(restriction, reciprocals(mass));
  level.interpolation = SlicedMatrix<float>(coarse.interpolation, Vector(coarse.interpolation.n_rows(), 1));
  level.laplacian = SlicedMatrix<float>(stiffness, reciprocals(mass, 1 / scale));
  add_level(diagonal_of(stiffness, mass));
}

const Hierarchy::Level &Hierarchy::level(std::size_t number) {
  while (levels.size() <= number)
    coarsen();
  return levels[number];
}

void Hierarchy::laplacian(const double *x, Vector &result) const {
  std::copy(x, x + finest().size, ghosted.begin());
  result.resize(ghosted.size());
  exact.multiply_differences(ghosted.data(), [y = result.data(), lambda = scale](std::size_t i, double sum) {
    y[i] = lambda * sum;
  });
  result.resize(finest().size);
}

} // namespace phasefield
