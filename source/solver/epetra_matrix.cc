#include <phasefield/solver/epetra_matrix.h>

#include <phasefield/base/errors.h>

#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

namespace phasefield {
namespace {

Epetra_Map contiguous_map(std::size_t n_owned) {
  return {-1, static_cast<int>(n_owned), 0, Epetra_MpiComm(MPI_COMM_WORLD)};
}

} // namespace

void check_trilinos(int status) {
  if (status < 0)
    throw RunError("Trilinos failed to set up the linear solver");
}

Epetra_CrsMatrix to_epetra(const SparseMatrix &matrix, const std::vector<double> *diagonal, double scale) {
  const Epetra_Map rows = contiguous_map(matrix.n_rows());
  std::vector<int> lengths(matrix.n_rows() + 1);
  for (std::size_t row = 0; row < matrix.n_rows(); ++row)
    lengths[row] = static_cast<int>(matrix.starts[row + 1] - matrix.starts[row] + (diagonal ? 1 : 0));
  Epetra_CrsMatrix result(Copy, rows, lengths.data(), true);
  std::vector<int> columns;
  std::vector<double> values;
  for (std::size_t row = 0; row < matrix.n_rows(); ++row) {
    const int global_row = matrix.first_row + static_cast<int>(row);
    columns.assign(diagonal ? 1 : 0, global_row);
    values.assign(columns.size(), diagonal ? scale * (*diagonal)[row] : 0);
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      columns.push_back(matrix.columns.global_index(matrix.indices[k]));
      values.push_back(scale * matrix.values[k]);
    }
    check_trilinos(result.InsertGlobalValues(global_row, lengths[row], values.data(), columns.data()));
  }
  check_trilinos(result.FillComplete(contiguous_map(matrix.columns.n_owned()), rows));
  return result;
}

} // namespace phasefield
