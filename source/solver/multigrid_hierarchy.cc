#include <phasefield/solver/multigrid_hierarchy.h>

#include <phasefield/base/parallel.h>
#include <phasefield/solver/aggregation.h>

#include <cmath>
#include <numeric>

namespace phasefield {
namespace {

/// A last level of at most this size is solved by a dense factorization on every rank.
constexpr std::size_t small_size = 40;
/// The same if the coarsening stalls, as it does at one unknown for each separate piece of the mesh.
constexpr std::size_t stalled_size = 400;

/// A sweep reads six arrays beside its matrix.
constexpr double sweep_bytes_per_node = 6 * sizeof(float);
/// Beyond this many bytes of a sweep for each of ML's rows, our levels gain less than a factor of 1.3. ML's
/// fixed costs count as further rows.
constexpr double min_bytes_per_ml_row = 700;
constexpr double ml_overhead_in_rows = 1000;

/// The power method, with a margin, but never above Gershgorin's bound.
double jacobi_bound(const MultigridHierarchy::Level &level) {
  const Laplacian &laplacian = *level.laplacian;
  Floats x(level.array_size), y(level.array_size), inverse(level.array_size);
  for (std::size_t i = 0; i < level.size; ++i) {
    const std::uint32_t seed = (level.first_row + i + 1) * 2654435761U;
    x[i] = static_cast<float>((seed ^ seed >> 15) * 2246822519U >> 8) / (1 << 23) - 1;
    inverse[i] = laplacian.diagonal[i] > 0 ? 1 / laplacian.diagonal[i] : 0;
  }
  for (int iteration = 0; iteration < 12; ++iteration) {
    laplacian.multiply_approximately(x.data(), [&](std::size_t i, float sum) { y[i] = inverse[i] * sum; });
    x.swap(y);
  }
  Vector squares(2);
  for (std::size_t i = 0; i < level.size; ++i) {
    squares[0] += static_cast<double>(x[i]) * x[i];
    squares[1] += static_cast<double>(y[i]) * y[i];
  }
  parallel::sum(squares);
  const double gershgorin = laplacian.gershgorin_bound;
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

MultigridHierarchy::MultigridHierarchy(DiffusionProblem finest, CoarseLevels coarse_levels)
    : problem(std::move(finest)), coarse_levels(coarse_levels), mass(*problem.mass) {
  levels.emplace_back().laplacian = problem.laplacian;
  finish_level();
}

/// ML is several times slower than our levels, and must be set up again as the shift changes. That hardly
/// shows once a sweep on the finest level reads far more than ML does. doc/performance.md has the
/// measurements.
bool MultigridHierarchy::hands_over_to_ml() const {
  if (coarse_levels != CoarseLevels::automatic)
    return coarse_levels == CoarseLevels::ml;
  const Laplacian &finest = *problem.laplacian;
  const double sweep_bytes = parallel::sum(finest.bytes() + sweep_bytes_per_node * finest.size);
  return sweep_bytes > min_bytes_per_ml_row * (levels.back().laplacian->global_size + ml_overhead_in_rows);
}

void MultigridHierarchy::finish_level() {
  Level &level = levels.back();
  const Laplacian &laplacian = *level.laplacian;
  level.size = laplacian.size;
  level.first_row = parallel::range_starts(level.size)[parallel::rank()];
  level.array_size = std::max(laplacian.array_size(), level.interpolation.array_size());
  Vector sums(2);
  double largest = 0;
  for (std::size_t i = 0; i < level.size; ++i) {
    const double diagonal = laplacian.diagonal[i];
    largest = std::max(largest, diagonal);
    sums[0] += mass[i] * diagonal;
    sums[1] += mass[i] * diagonal * diagonal;
  }
  parallel::sum(sums);
  level.fine_diagonal = std::max(sums[0] > 0 ? sums[1] / sums[0] : 0, parallel::max(largest) / 3);
  level.jacobi_bound = jacobi_bound(level);

  const std::size_t size = laplacian.global_size;
  const bool has_stalled = levels.size() > 1 && size > 0.9 * levels[levels.size() - 2].laplacian->global_size;
  level.is_last = size <= small_size || has_stalled || sums[0] == 0;
  if (level.is_last && size <= stalled_size)
    level.dense = dense_laplacian(stiffness ? *stiffness : problem.stiffness(),
                                  reciprocals(mass, 1 / laplacian.lambda), size);
  else if (levels.size() == 2 && hands_over_to_ml()) {
    level.is_last = true;
    level.for_ml = std::make_shared<AssembledLaplacian>(
        AssembledLaplacian{*std::move(stiffness), mass, laplacian.lambda, problem.is_stretched});
  }
}

void MultigridHierarchy::coarsen() {
  Coarsening coarse = levels.size() == 1 && starts_with_linear_elements()
                          ? problem.linear_elements()
                          : aggregate(stiffness ? *stiffness : problem.stiffness(),
                                      levels.back().jacobi_bound, problem.is_stretched);
  SparseMatrix restriction = coarse.interpolation.transposed();
  // The restriction is the mean with the mass as the weight: M_coarse^-1 P^T M.
  Vector coarse_mass(restriction.n_rows());
  mass.resize(restriction.columns.size());
  restriction.columns.update_ghosts(mass.data());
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
  level.laplacian = std::make_shared<Laplacian>(*stiffness, mass, problem.laplacian->lambda);
  finish_level();
}

const MultigridHierarchy::Level &MultigridHierarchy::level(std::size_t number) {
  while (levels.size() <= number)
    coarsen();
  return levels[number];
}

int MultigridHierarchy::smoothing_degree(std::size_t number) const {
  // The step to degree 1 is a long one if the degree is high.
  // A point smoother also works harder along the long direction of a cell.
  const int extra = starts_with_linear_elements() && problem.is_distorted ? 1 : 0;
  return number == 0 ? std::max(2, (2 * problem.degree + 1) / 3) + extra : 2;
}

} // namespace phasefield
