#include <phasefield/solver/single_precision_gmres.h>

#include <phasefield/base/parallel.h>

#include <cmath>

namespace phasefield {
namespace {

/// Single precision and classical Gram-Schmidt give no more than this in one cycle.
constexpr double best_reduction = 5e-4;

Vector dots(const std::vector<Floats> &basis, std::size_t n_vectors, const Floats &w) {
  Vector sums(n_vectors);
  for (std::size_t begin = 0; begin < w.size(); begin += dot_block_size)
    for (std::size_t j = 0; j < n_vectors; ++j)
      sums[j] += block_dot(&basis[j][begin], &w[begin], std::min(dot_block_size, w.size() - begin));
  parallel::sum(sums);
  return sums;
}

/// w = own_factor w + sum_j factors_j basis_j. Returns this rank's part of its squared norm.
double combine(const std::vector<Floats> &basis, const Vector &factors, float own_factor, Floats &w) {
  double square = 0;
  for (std::size_t begin = 0; begin < w.size(); begin += dot_block_size) {
    const std::size_t n = std::min(dot_block_size, w.size() - begin);
    float *out = &w[begin];
    for (std::size_t j = 0; j < factors.size(); ++j) {
      const auto factor = static_cast<float>(factors[j]);
      const float kept = j == 0 ? own_factor : 1;
      const float *in = &basis[j][begin];
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i)
        out[i] = kept * out[i] + factor * in[i];
    }
    square += block_dot(out, out, n);
  }
  return square;
}

void scale(const Floats &from, double factor, Floats &to) {
  to.resize(from.size());
  const auto single = static_cast<float>(factor);
  for (std::size_t i = 0; i < from.size(); ++i)
    to[i] = single * from[i];
}

/// The least-squares problem of the Hessenberg matrix, by Givens rotations.
class LeastSquares {
public:
  explicit LeastSquares(double initial_residual) : right_hand_side{initial_residual} {}

  double residual() const { return std::abs(right_hand_side.back()); }

  void add_column(Vector column) {
    const std::size_t j = columns.size();
    for (std::size_t i = 0; i < j; ++i)
      rotate(i, 1, column);
    const double length = std::hypot(column[j], column[j + 1]);
    rotations.emplace_back(column[j] / length, column[j + 1] / length);
    rotate(j, 1, column);
    right_hand_side.push_back(0);
    rotate(j, 1, right_hand_side);
    columns.push_back(std::move(column));
  }

  /// The minimizer plus its residual, in the basis. Adding the residual is a Richardson step that costs
  /// nothing.
  Vector improved_solution() const {
    const std::size_t n = columns.size();
    Vector y = right_hand_side;
    Vector residual(n + 1);
    std::swap(residual[n], y[n]);
    for (std::size_t j = n; j-- > 0;) {
      y[j] /= columns[j][j];
      for (std::size_t i = 0; i < j; ++i)
        y[i] -= columns[j][i] * y[j];
      rotate(j, -1, residual);
    }
    for (std::size_t j = 0; j <= n; ++j)
      y[j] += residual[j];
    return y;
  }

private:
  void rotate(std::size_t i, double sense, Vector &v) const {
    const auto [cosine, sine] = rotations[i];
    const double first = cosine * v[i] + sense * sine * v[i + 1];
    v[i + 1] = cosine * v[i + 1] - sense * sine * v[i];
    v[i] = first;
  }

  std::vector<Vector> columns;
  std::vector<std::pair<double, double>> rotations;
  Vector right_hand_side;
};

} // namespace

auto SinglePrecisionGmres::solve(const Operator &apply, Floats &vector, double initial_residual,
                                 double target, int max_iterations) -> Result {
  basis.resize(cycle_length() + 1);
  scale(vector, 1 / initial_residual, basis[0]);
  LeastSquares problem(initial_residual);
  target = std::max(target, best_reduction * initial_residual);
  int n = 0;
  do {
    Floats &w = basis[n + 1];
    w.resize(vector.size());
    apply(basis[n].data(), w.data());
    Vector column = dots(basis, ++n, w);
    // This gives minus the orthogonal part.
    const double length = std::sqrt(parallel::sum(combine(basis, column, -1, w)));
    scale(w, length > 0 ? -1 / length : 0, w);
    column.push_back(length);
    problem.add_column(std::move(column));
  } while (problem.residual() > target && n < std::min(max_iterations, cycle_length()));
  combine(basis, problem.improved_solution(), 0, vector);
  // The recurrence does not see the rounding of single precision.
  return {n, std::max(problem.residual(), 1e-5 * initial_residual)};
}

} // namespace phasefield
