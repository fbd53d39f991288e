#pragma once

#include <phasefield/base/partitioner.h>

#include <vector>

namespace phasefield {

/// A rank's rows of a distributed matrix, compressed. Columns are local indices of `columns`, in no order.
struct SparseMatrix {
  struct Entry {
    int row;
    int column;
    double value;
  };

  SparseMatrix() = default;
  /// Sums entries, given by global indices and on any rank. The sizes are this rank's shares. Collective.
  SparseMatrix(std::vector<Entry> entries, std::size_t n_rows, std::size_t n_columns);

  std::size_t n_rows() const { return starts.size() - 1; }
  SparseMatrix transposed() const;
  /// Each adds the product with x to the sum. Both arrays hold owned entries alone. Collective.
  void add_product(const double *x, double *sum) const;
  void add_transposed_product(const double *x, double *sum) const;
  /// Of a stiffness matrix that is stored without it: minus the sum of each row.
  std::vector<double> implied_diagonal() const;

  Partitioner columns;
  int first_row = 0;
  std::vector<std::size_t> starts{0};
  std::vector<int> indices;
  std::vector<double> values;
};

/// A coarser version of a stiffness matrix, and the interpolation from its unknowns.
struct Coarsening {
  SparseMatrix stiffness;
  SparseMatrix interpolation;
};

} // namespace phasefield
