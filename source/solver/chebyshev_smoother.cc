#include <phasefield/solver/chebyshev_smoother.h>

#include <phasefield/base/parallel.h>

#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>

#include <random>

namespace phasefield {
namespace {

using DealiiVector = dealii::LinearAlgebra::distributed::Vector<double>;

/// The power method falls short of the largest eigenvalue, which the margin makes up for.
constexpr int n_power_iterations = 15;
constexpr double eigenvalue_margin = 1.2;

struct Matrix : dealii::Subscriptor {
  void vmult(DealiiVector &result, const DealiiVector &x) const { apply(x.begin(), result.begin()); }
  dealii::types::global_dof_index m() const { return size; }
  /// deal.II asks for this only if it is given no diagonal.
  static double el(dealii::types::global_dof_index, dealii::types::global_dof_index) { return NAN; }

  ChebyshevSmoother::Operator apply;
  dealii::types::global_dof_index size = 0;
};

/// Of D^-1 A. The estimate of deal.II 9.4 runs conjugate gradients, which break down on a small or singular
/// matrix.
double largest_eigenvalue(const ChebyshevSmoother::Operator &apply, const Vector &inverse_diagonal) {
  const std::size_t n = inverse_diagonal.size();
  std::minstd_rand random(parallel::rank() + 1);
  Vector x(n), product(n);
  for (std::size_t i = 0; i < n; ++i)
    x[i] = std::sqrt(inverse_diagonal[i]) * (static_cast<double>(random()) / std::minstd_rand::max() - 0.5);
  double eigenvalue = 1;
  for (int iteration = 0; iteration < n_power_iterations; ++iteration) {
    apply(x.data(), product.data());
    Vector sums{inner_product(x.data(), product.data(), n), 0};
    for (std::size_t i = 0; i < n; ++i) {
      x[i] = inverse_diagonal[i] * product[i];
      sums[1] += x[i] * product[i];
    }
    parallel::sum(sums);
    eigenvalue = sums[0] > 0 ? sums[1] / sums[0] : eigenvalue;
  }
  return eigenvalue;
}

} // namespace

struct ChebyshevSmoother::Data {
  Matrix matrix;
  dealii::PreconditionChebyshev<Matrix, DealiiVector> chebyshev;
  DealiiVector known;
  DealiiVector solution;
};

ChebyshevSmoother::ChebyshevSmoother(Operator apply, const Vector &inverse_diagonal, int degree, double range)
    : data(std::make_unique<Data>()) {
  data->known.reinit(
      std::make_shared<dealii::Utilities::MPI::Partitioner>(inverse_diagonal.size(), 0, MPI_COMM_WORLD));
  data->solution.reinit(data->known);
  decltype(data->chebyshev)::AdditionalData settings;
  settings.degree = degree;
  settings.smoothing_range = range;
  settings.eig_cg_n_iterations = 0;
  settings.max_eigenvalue = eigenvalue_margin * largest_eigenvalue(apply, inverse_diagonal);
  std::copy(inverse_diagonal.begin(), inverse_diagonal.end(), data->known.begin());
  settings.preconditioner = std::make_shared<dealii::DiagonalMatrix<DealiiVector>>(data->known);
  data->matrix.apply = std::move(apply);
  data->matrix.size = data->known.size();
  data->chebyshev.initialize(data->matrix, settings);
}

ChebyshevSmoother::~ChebyshevSmoother() = default;

void ChebyshevSmoother::smooth(const Vector &right_hand_side, bool starts_from_zero, Vector &solution) {
  std::copy(right_hand_side.begin(), right_hand_side.end(), data->known.begin());
  if (starts_from_zero)
    data->chebyshev.vmult(data->solution, data->known);
  else {
    std::copy(solution.begin(), solution.end(), data->solution.begin());
    data->chebyshev.step(data->solution, data->known);
  }
  solution.assign(data->solution.begin(), data->solution.end());
}

} // namespace phasefield
