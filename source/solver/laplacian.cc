#include <phasefield/solver/laplacian.h>

#include <phasefield/base/parallel.h>

#include <cmath>

namespace phasefield {

Laplacian::Laplacian(const SparseMatrix &stiffness, const Vector &mass) {
  const Vector unscaled = quotients(stiffness.implied_diagonal(), mass);
  lambda = parallel::max(unscaled.empty() ? 0 : *std::max_element(unscaled.begin(), unscaled.end()));
  // One periodic cell of degree 1 has one node.
  if (lambda == 0)
    lambda = 1;
  std::get<SlicedMatrix<double>>(matrices) = {stiffness, reciprocals(mass, 1 / lambda)};
  std::get<SlicedMatrix<float>>(matrices) = SlicedMatrix<float>(matrix<double>());
  ghosted.resize(array_size());
  product.resize(array_size());
  describe(stiffness, unscaled);
}

Laplacian::Laplacian(const SparseMatrix &stiffness, const Vector &mass, double lambda) : lambda(lambda) {
  std::get<SlicedMatrix<float>>(matrices) = {stiffness, reciprocals(mass, 1 / lambda)};
  describe(stiffness, quotients(stiffness.implied_diagonal(), mass));
}

void Laplacian::describe(const SparseMatrix &stiffness, const Vector &unscaled_diagonal) {
  size = stiffness.n_rows();
  global_size = static_cast<std::size_t>(parallel::sum(static_cast<double>(size)));
  diagonal.resize(size);
  for (std::size_t row = 0; row < size; ++row) {
    diagonal[row] = static_cast<float>(unscaled_diagonal[row] / lambda);
    double sum = 0;
    double magnitudes = 0;
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k) {
      sum -= stiffness.values[k];
      magnitudes += std::abs(stiffness.values[k]);
    }
    gershgorin_bound = std::max(gershgorin_bound, sum > 0 ? 1 + magnitudes / sum : 1);
  }
  gershgorin_bound = parallel::max(gershgorin_bound);
}

void Laplacian::add_product(double factor, const double *x, double *sum) const {
  std::copy(x, x + size, ghosted.begin());
  matrix<double>().multiply_differences(ghosted.data(),
                                        [y = product.data()](std::size_t i, double row) { y[i] = row; });
  factor *= lambda;
  for (std::size_t i = 0; i < size; ++i)
    sum[i] += factor * product[i];
}

} // namespace phasefield
