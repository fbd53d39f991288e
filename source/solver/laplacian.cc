#include <phasefield/solver/laplacian.h>

#include <phasefield/base/parallel.h>

#include <cmath>

namespace phasefield {
namespace {

/// Of a cell's diffusion tensor. An error of this size in the preconditioner adds hardly any iterations.
constexpr double neglected_share = 0.25;

double gershgorin_bound_of(const SparseMatrix &stiffness) {
  double bound = 1;
  for (std::size_t row = 0; row < stiffness.n_rows(); ++row) {
    double sum = 0;
    double magnitudes = 0;
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k) {
      sum -= stiffness.values[k];
      magnitudes += std::abs(stiffness.values[k]);
    }
    bound = std::max(bound, sum > 0 ? 1 + magnitudes / sum : 1);
  }
  return parallel::max(bound);
}

} // namespace

Laplacian::Laplacian(const SparseMatrix &stiffness, const Vector &mass, std::optional<double> given_lambda)
    : gershgorin_bound(gershgorin_bound_of(stiffness)) {
  describe(quotients(stiffness.implied_diagonal(), mass), given_lambda);
  auto &[single, full] = forms;
  if (given_lambda)
    single.assembled = {stiffness, reciprocals(mass, 1 / lambda)};
  else {
    full.assembled = {stiffness, reciprocals(mass, 1 / lambda)};
    single.assembled = SlicedMatrix<float>(full.assembled);
  }
}

Laplacian::Laplacian(const CellOperator &stiffness, std::optional<double> given_lambda) {
  describe(quotients(stiffness.diagonal(), stiffness.quadrature.space.mass()), given_lambda);
  auto &[single, full] = forms;
  if (!given_lambda) {
    full.cells.emplace().reinit(stiffness, 1 / lambda);
    single.cells.emplace().reinit(stiffness, 1 / lambda);
  }
  if (given_lambda || !single.cells->is_cheapest())
    cheaper.cells.emplace().reinit(stiffness, 1 / lambda, neglected_share);
}

void Laplacian::describe(const Vector &unscaled_diagonal, std::optional<double> given_lambda) {
  size = unscaled_diagonal.size();
  global_size = static_cast<std::size_t>(parallel::sum(static_cast<double>(size)));
  lambda = given_lambda
               ? *given_lambda
               : parallel::max(
                     size == 0 ? 0 : *std::max_element(unscaled_diagonal.begin(), unscaled_diagonal.end()));
  // One periodic cell of degree 1 has one node.
  if (lambda == 0)
    lambda = 1;
  diagonal.resize(size);
  for (std::size_t row = 0; row < size; ++row)
    diagonal[row] = static_cast<float>(unscaled_diagonal[row] / lambda);
}

std::size_t Laplacian::array_size() const {
  const Form<float> &single = approximate();
  return single.cells ? single.cells->array_size() : single.assembled.array_size();
}

std::size_t Laplacian::bytes() const {
  const Form<float> &single = approximate();
  return single.cells ? single.cells->bytes() : single.assembled.bytes();
}

double *Laplacian::with_room(const double *x) const {
  ghosted.resize(array_size());
  std::copy_n(x, size, ghosted.begin());
  return ghosted.data();
}

void Laplacian::add_product(double factor, const double *x, double *sum) const {
  multiply(with_room(x), [sum, factor = factor * lambda, n = size](std::size_t i, double row) {
    if (i < n)
      sum[i] += factor * row;
  });
}

} // namespace phasefield
