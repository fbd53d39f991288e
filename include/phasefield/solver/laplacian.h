#pragma once

#include <phasefield/solver/sliced_matrix.h>
#include <phasefield/space/matrix_free.h>

namespace phasefield {

/// The operator L = M^-1 K / lambda of a stiffness matrix K and a diagonal mass matrix M, laid out for vector
/// instructions. K is assembled, or applied cell by cell. The scale lambda takes the units out.
///
/// Without a given lambda it is for the equations: in both precisions, with the lambda that brings the
/// largest diagonal entry to 1. With one it is for a preconditioner, and has the approximate product alone.
class Laplacian {
public:
  /// `stiffness` lacks its diagonal, since its rows sum to zero. Collective.
  Laplacian(const SparseMatrix &stiffness, const Vector &mass, std::optional<double> given_lambda = {});
  /// Collective.
  explicit Laplacian(const CellOperator &stiffness, std::optional<double> given_lambda = {});

  /// Uses the room after the owned nodes of x, and calls `finish(i, (L x)_i)` for each of them, and perhaps
  /// for the padding after them. A constant gives zero in any precision. Collective.
  template <typename Number, typename Finish>
  void multiply(Number *x, const Finish &finish) const {
    std::get<Form<Number>>(forms).multiply(x, finish);
  }
  /// The same for a preconditioner: a cell that is nearly a parallelogram or parallelepiped counts as one.
  template <typename Finish>
  void multiply_approximately(float *x, const Finish &finish) const {
    approximate().multiply(x, finish);
  }
  /// The length of an array that it multiplies.
  std::size_t array_size() const;
  /// What an approximate product reads of the operator.
  std::size_t bytes() const;

  /// Adds factor M^-1 K x, in double precision. Both arrays hold the owned nodes alone. Collective.
  void add_product(double factor, const double *x, double *sum) const;

  double lambda = 0;
  std::size_t size = 0;
  std::size_t global_size = 0;
  Floats diagonal;
  /// Gershgorin's bound on the eigenvalues of D^-1 K, if K is assembled.
  double gershgorin_bound = std::numeric_limits<double>::infinity();

private:
  template <typename Number>
  struct Form {
    template <typename Finish>
    void multiply(Number *x, const Finish &finish) const {
      if (cells)
        cells->multiply(x, finish);
      else
        assembled.multiply_differences(x, finish);
    }

    SlicedMatrix<Number> assembled;
    std::optional<MatrixFree<Number>> cells;
  };

  void describe(const Vector &unscaled_diagonal, std::optional<double> given_lambda);
  double *with_room(const double *x) const;
  const Form<float> &approximate() const { return cheaper.cells ? cheaper : std::get<Form<float>>(forms); }

  std::tuple<Form<float>, Form<double>> forms;
  Form<float> cheaper;
  mutable AlignedVector<double> ghosted;
};

} // namespace phasefield
