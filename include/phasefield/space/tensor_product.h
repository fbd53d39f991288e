#pragma once

#include <phasefield/base/pack.h>

#include <array>
#include <cstddef>
#include <vector>

namespace phasefield {

/// One value from each of several cells, so that loops over a cell's nodes vectorize for any degree.
inline constexpr std::size_t batch_size = pack_width<double>;
using Batch = Pack<double>;

/// A map between values at two sets of points of the unit interval.
struct Matrix1D {
  Matrix1D() = default;
  Matrix1D(int rows, int columns) : n_rows(rows), n_columns(columns), entries(rows * columns) {}
  double &operator()(int i, int j) { return entries[i * n_columns + j]; }
  double operator()(int i, int j) const { return entries[i * n_columns + j]; }

  Matrix1D transposed() const {
    Matrix1D result(n_columns, n_rows);
    for (int i = 0; i < n_rows; ++i)
      for (int j = 0; j < n_columns; ++j)
        result(j, i) = (*this)(i, j);
    return result;
  }

  int n_rows = 0;
  int n_columns = 0;
  std::vector<double> entries;
};

/// Where a symmetric matrix keeps an entry: row by row, up to the diagonal.
constexpr int symmetric_index(int a, int b) {
  return std::max(a, b) * (std::max(a, b) + 1) / 2 + std::min(a, b);
}

inline int power(int base, int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/// Applies the matrix to the middle index of an array shaped [n_outer][columns][n_inner].
/// It has 2 to 7 columns, and `Number` is double or Batch.
template <typename Number>
void apply_to_lines(const Matrix1D &, int n_inner, int n_outer, const Number *in, Number *out);

/// Applies a square matrix along one direction of a cell's lexicographic values.
template <typename Number>
void apply_along(const Matrix1D &matrix, int direction, int dimension, const Number *in, Number *out) {
  apply_to_lines(matrix, power(matrix.n_rows, direction), power(matrix.n_rows, dimension - 1 - direction), in,
                 out);
}

/// Applies a matrix along each direction, in place. The matrices have one shape.
template <typename Number>
void apply_tensor(const std::array<const Matrix1D *, 3> &matrices, int dimension, std::vector<Number> &values,
                  std::vector<Number> &scratch) {
  for (int d = 0; d < dimension; ++d) {
    const Matrix1D &matrix = *matrices[d];
    const int n_inner = power(matrix.n_rows, d);
    const int n_outer = power(matrix.n_columns, dimension - 1 - d);
    scratch.resize(n_inner * matrix.n_rows * n_outer);
    apply_to_lines(matrix, n_inner, n_outer, values.data(), scratch.data());
    values.swap(scratch);
  }
}

template <typename Number>
void apply_tensor(const Matrix1D &matrix, int dimension, std::vector<Number> &values,
                  std::vector<Number> &scratch) {
  apply_tensor<Number>({&matrix, &matrix, &matrix}, dimension, values, scratch);
}

} // namespace phasefield
