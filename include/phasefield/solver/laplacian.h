#pragma once

#include <phasefield/solver/sliced_matrix.h>

namespace phasefield {

/// The operator L = M^-1 K / lambda of a stiffness matrix K and a diagonal mass matrix M, laid out for vector
/// instructions. The rows of K sum to zero, so its diagonal is implied. The scale lambda takes the units out.
class Laplacian {
public:
  /// For the equations: in both precisions, with the lambda that brings the largest diagonal entry to 1.
  /// `stiffness` lacks its diagonal. Collective.
  Laplacian(const SparseMatrix &stiffness, const Vector &mass);
  /// For a preconditioner: in single precision alone.
  Laplacian(const SparseMatrix &stiffness, const Vector &mass, double lambda);

  template <typename Number>
  const SlicedMatrix<Number> &matrix() const {
    return std::get<SlicedMatrix<Number>>(matrices);
  }
  /// The length of an array that it multiplies.
  std::size_t array_size() const { return matrix<float>().array_size(); }

  /// Adds factor M^-1 K x, in double precision. Both arrays hold the owned nodes alone. Collective.
  void add_product(double factor, const double *x, double *sum) const;

  double lambda = 0;
  std::size_t size = 0;
  std::size_t global_size = 0;
  Floats diagonal;
  /// Gershgorin's bound on the eigenvalues of D^-1 K.
  double gershgorin_bound = 1;

private:
  void describe(const SparseMatrix &stiffness, const Vector &unscaled_diagonal);

  std::tuple<SlicedMatrix<float>, SlicedMatrix<double>> matrices;
  mutable AlignedVector<double> ghosted;
  mutable AlignedVector<double> product;
};

} // namespace phasefield
