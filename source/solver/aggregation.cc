#include <phasefield/solver/aggregation.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>

#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <ml_aggregate.h>
#include <ml_epetra_utils.h>

#include <memory>
#include <numeric>

namespace phasefield {
namespace {

using Entries = std::vector<SparseMatrix::Entry>;

void check(int status) {
  if (status < 0)
    throw RunError("Trilinos failed to set up the multigrid preconditioner");
}

double diagonal_entry(const SparseMatrix &stiffness, std::size_t row) {
  return -std::accumulate(stiffness.values.begin() + stiffness.starts[row],
                          stiffness.values.begin() + stiffness.starts[row + 1], 0.);
}

Epetra_Map contiguous_map(std::size_t n_owned) {
  return {-1, static_cast<int>(n_owned), 0, Epetra_MpiComm(MPI_COMM_WORLD)};
}

/// Multiplies by `scale`, since ML has absolute thresholds.
Epetra_CrsMatrix to_epetra(const SparseMatrix &matrix, bool add_diagonal, double scale) {
  const Epetra_Map rows = contiguous_map(matrix.n_rows());
  std::vector<int> lengths(matrix.n_rows() + 1);
  for (std::size_t row = 0; row < matrix.n_rows(); ++row)
    lengths[row] = static_cast<int>(matrix.starts[row + 1] - matrix.starts[row] + add_diagonal);
  Epetra_CrsMatrix result(Copy, rows, lengths.data(), true);
  std::vector<int> columns;
  std::vector<double> values;
  for (std::size_t row = 0; row < matrix.n_rows(); ++row) {
    const int global_row = matrix.first_row + static_cast<int>(row);
    columns.assign(add_diagonal, global_row);
    values.assign(add_diagonal, scale * diagonal_entry(matrix, row));
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      columns.push_back(matrix.columns.global_index(matrix.indices[k]));
      values.push_back(scale * matrix.values[k]);
    }
    check(result.InsertGlobalValues(global_row, lengths[row], values.data(), columns.data()));
  }
  check(result.FillComplete(contiguous_map(matrix.columns.n_owned()), rows));
  return result;
}

/// The column of each row's one entry, or -1 for a row with none.
std::vector<int> columns_of(ML_Operator &tentative, int n_rows) {
  std::vector<int> result(n_rows, -1);
  for (int row = 0; row < n_rows; ++row) {
    int column = -1;
    double value = 0;
    int length = 0;
    if (ML_Operator_Getrow(&tentative, 1, &row, 1, &column, &value, &length) != 0 && length == 1 &&
        value != 0)
      result[row] = column;
  }
  return result;
}

/// Numbered from 0 on each rank. A node that ML leaves out joins its strongest neighbour here, or stays
/// alone.
std::vector<int> find_aggregates(Epetra_CrsMatrix &matrix, const SparseMatrix &stiffness, int &n_aggregates) {
  const auto destroy_ml = [](ML *ml) { ML_Destroy(&ml); };
  const auto destroy_options = [](ML_Aggregate *options) { ML_Aggregate_Destroy(&options); };
  ML_Set_PrintLevel(0);
  ML *new_ml = nullptr;
  ML_Create(&new_ml, 2);
  const std::unique_ptr<ML, decltype(destroy_ml)> ml(new_ml, destroy_ml);
  ML_Aggregate *new_options = nullptr;
  ML_Aggregate_Create(&new_options);
  const std::unique_ptr<ML_Aggregate, decltype(destroy_options)> options(new_options, destroy_options);

  ML_Operator_WrapEpetraCrsMatrix(&matrix, &ml->Amat[0]);
  ML_Aggregate_Set_MaxLevels(options.get(), 2);
  ML_Aggregate_Set_StartLevel(options.get(), 0);
  ML_Aggregate_Set_CurrentLevel(options.get(), 0);
  ML_Aggregate_Set_CoarsenScheme_Uncoupled(options.get());
  ML_Aggregate_Set_Threshold(options.get(), 0.02);
  options->ordering = 0;
  ML_Operator *tentative = &ml->Pmat[1];
  n_aggregates = ML_Aggregate_Coarsen(options.get(), &ml->Amat[0], &tentative, ml->comm);

  const int n = static_cast<int>(stiffness.n_rows());
  std::vector<int> aggregates = columns_of(*tentative, n);
  const int n_found = n_aggregates;
  const auto is_placed = [&](int node) { return aggregates[node] >= 0 && aggregates[node] < n_found; };
  for (int node = 0; node < n; ++node) {
    if (is_placed(node))
      continue;
    int joined = -1;
    double strongest = 0;
    for (std::size_t k = stiffness.starts[node]; k < stiffness.starts[node + 1]; ++k)
      if (const int other = stiffness.indices[k];
          other < n && is_placed(other) && stiffness.values[k] < strongest) {
        strongest = stiffness.values[k];
        joined = aggregates[other];
      }
    aggregates[node] = joined >= 0 ? joined : n_aggregates++;
  }
  return aggregates;
}

/// (I - omega D^-1 K) times the indicator functions of the aggregates.
SparseMatrix smoothed_interpolation(const SparseMatrix &stiffness, std::vector<int> aggregates,
                                    int n_aggregates, double omega) {
  const int first = parallel::range_starts(n_aggregates)[parallel::rank()];
  for (int &aggregate : aggregates)
    aggregate += first;
  aggregates.resize(stiffness.columns.size());
  stiffness.columns.update(aggregates.data());
  Entries entries;
  entries.reserve(stiffness.values.size() + stiffness.n_rows());
  for (std::size_t row = 0; row < stiffness.n_rows(); ++row) {
    const int global_row = stiffness.first_row + static_cast<int>(row);
    const double diagonal = diagonal_entry(stiffness, row);
    entries.push_back({global_row, aggregates[row], diagonal > 0 ? 1 - omega : 1});
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1] && diagonal > 0; ++k)
      entries.push_back(
          {global_row, aggregates[stiffness.indices[k]], -omega * stiffness.values[k] / diagonal});
  }
  return {std::move(entries), stiffness.n_rows(), static_cast<std::size_t>(n_aggregates)};
}

Epetra_CrsMatrix product(const Epetra_CrsMatrix &left, const Epetra_CrsMatrix &right) {
  Epetra_CrsMatrix result(Copy, left.RowMap(), 0);
  check(EpetraExt::MatrixMatrix::Multiply(left, false, right, false, result));
  return result;
}

SparseMatrix off_diagonal_part(const Epetra_CrsMatrix &matrix, double scale) {
  Entries entries;
  for (int row = 0; row < matrix.NumMyRows(); ++row) {
    int length = 0;
    double *values = nullptr;
    int *columns = nullptr;
    check(matrix.ExtractMyRowView(row, length, values, columns));
    for (int k = 0; k < length; ++k)
      if (matrix.GCID(columns[k]) != matrix.GRID(row))
        entries.push_back({matrix.GRID(row), matrix.GCID(columns[k]), scale * values[k]});
  }
  const auto n = static_cast<std::size_t>(matrix.NumMyRows());
  return {std::move(entries), n, n};
}

} // namespace

Coarsening aggregate(const SparseMatrix &stiffness, double jacobi_bound) {
  double largest = 0;
  for (const double value : stiffness.values)
    largest = std::max(largest, -value);
  largest = parallel::max(largest);
  Epetra_CrsMatrix matrix = to_epetra(stiffness, true, 1 / largest);
  int n_aggregates = 0;
  std::vector<int> aggregates = find_aggregates(matrix, stiffness, n_aggregates);
  SparseMatrix interpolation =
      smoothed_interpolation(stiffness, std::move(aggregates), n_aggregates, 4 / (3 * jacobi_bound));
  const Epetra_CrsMatrix galerkin = product(to_epetra(interpolation.transposed(), false, 1),
                                            product(matrix, to_epetra(interpolation, false, 1)));
  return {off_diagonal_part(galerkin, largest), std::move(interpolation)};
}

} // namespace phasefield
