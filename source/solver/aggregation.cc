#include <phasefield/solver/aggregation.h>

#include <phasefield/base/parallel.h>
#include <phasefield/solver/epetra_matrix.h>

#include <EpetraExt_MatrixMatrix.h>
#include <ml_aggregate.h>
#include <ml_epetra_utils.h>

#include <memory>
#include <numeric>

namespace phasefield {
namespace {

using Entries = std::vector<SparseMatrix::Entry>;

/// Aggregates do not cross ranks, and a message takes as long as a sweep over some hundreds of rows. So ranks
/// pool theirs once they would have fewer than this many each.
constexpr int min_rows_on_a_rank = 500;
/// On stretched cells, a coupling is strong if it has this share of the strongest in its row.
constexpr double strong_share = 0.25;

/// Leaving out an entry also takes it off the implied diagonal, so the rows still sum to zero.
SparseMatrix strong_part(const SparseMatrix &stiffness) {
  std::vector<double> strongest(stiffness.columns.size());
  for (std::size_t row = 0; row < stiffness.n_rows(); ++row)
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k)
      strongest[row] = std::max(strongest[row], -stiffness.values[k]);
  Entries entries;
  for (std::size_t row = 0; row < stiffness.n_rows(); ++row)
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1]; ++k)
      if (-stiffness.values[k] > strong_share * strongest[row])
        entries.push_back({stiffness.first_row + static_cast<int>(row),
                           stiffness.columns.global_index(stiffness.indices[k]), stiffness.values[k]});
  return {std::move(entries), stiffness.n_rows(), stiffness.n_rows()};
}

/// This rank's share of the coarse rows, given where each rank's aggregates start. Consecutive ranks give
/// theirs to the first among them, until it has enough.
std::size_t pooled_size(const std::vector<int> &starts) {
  int leader = 0;
  for (int rank = 1; rank <= parallel::n_ranks(); ++rank)
    if (rank == parallel::n_ranks() || starts[rank] - starts[leader] >= min_rows_on_a_rank) {
      if (leader == parallel::rank())
        return starts[rank] - starts[leader];
      leader = rank;
    }
  return 0;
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
  const auto is_aggregated = [&](int node) { return aggregates[node] >= 0 && aggregates[node] < n_found; };
  for (int node = 0; node < n; ++node) {
    if (is_aggregated(node))
      continue;
    int joined = -1;
    double strongest = 0;
    for (std::size_t k = stiffness.starts[node]; k < stiffness.starts[node + 1]; ++k)
      if (const int other = stiffness.indices[k];
          other < n && is_aggregated(other) && stiffness.values[k] < strongest) {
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
  const std::vector<int> starts = parallel::range_starts(n_aggregates);
  const int first = starts[parallel::rank()];
  const std::vector<double> diagonals = stiffness.implied_diagonal();
  for (int &aggregate : aggregates)
    aggregate += first;
  aggregates.resize(stiffness.columns.size());
  stiffness.columns.update_ghosts(aggregates.data());
  Entries entries;
  entries.reserve(stiffness.values.size() + stiffness.n_rows());
  for (std::size_t row = 0; row < stiffness.n_rows(); ++row) {
    const int global_row = stiffness.first_row + static_cast<int>(row);
    const double diagonal = diagonals[row];
    entries.push_back({global_row, aggregates[row], diagonal > 0 ? 1 - omega : 1});
    for (std::size_t k = stiffness.starts[row]; k < stiffness.starts[row + 1] && diagonal > 0; ++k)
      entries.push_back(
          {global_row, aggregates[stiffness.indices[k]], -omega * stiffness.values[k] / diagonal});
  }
  return {std::move(entries), stiffness.n_rows(), pooled_size(starts)};
}

Epetra_CrsMatrix product(const Epetra_CrsMatrix &left, const Epetra_CrsMatrix &right) {
  Epetra_CrsMatrix result(Copy, left.RowMap(), 0);
  check_trilinos(EpetraExt::MatrixMatrix::Multiply(left, false, right, false, result));
  return result;
}

SparseMatrix off_diagonal_part(const Epetra_CrsMatrix &matrix, double scale) {
  Entries entries;
  for (int row = 0; row < matrix.NumMyRows(); ++row) {
    int length = 0;
    double *values = nullptr;
    int *columns = nullptr;
    check_trilinos(matrix.ExtractMyRowView(row, length, values, columns));
    for (int k = 0; k < length; ++k)
      if (matrix.GCID(columns[k]) != matrix.GRID(row))
        entries.push_back({matrix.GRID(row), matrix.GCID(columns[k]), scale * values[k]});
  }
  const auto n = static_cast<std::size_t>(matrix.NumMyRows());
  return {std::move(entries), n, n};
}

} // namespace

Coarsening aggregate(const SparseMatrix &stiffness, double jacobi_bound, bool is_stretched) {
  double largest = 0;
  for (const double value : stiffness.values)
    largest = std::max(largest, -value);
  largest = parallel::max(largest);
  // ML has absolute thresholds, so the matrices lose their units.
  const auto scaled = [&](const SparseMatrix &part) {
    const std::vector<double> diagonal = part.implied_diagonal();
    return to_epetra(part, &diagonal, 1 / largest);
  };
  const auto interpolation_from = [&](const SparseMatrix &part, Epetra_CrsMatrix &matrix, double bound) {
    int n_aggregates = 0;
    std::vector<int> aggregates = find_aggregates(matrix, part, n_aggregates);
    return smoothed_interpolation(part, std::move(aggregates), n_aggregates, 4 / (3 * bound));
  };
  Epetra_CrsMatrix matrix = scaled(stiffness);
  SparseMatrix interpolation;
  if (is_stretched) {
    const SparseMatrix strong = strong_part(stiffness);
    Epetra_CrsMatrix strong_matrix = scaled(strong);
    // All its couplings are negative, so Gershgorin's bound is 2.
    interpolation = interpolation_from(strong, strong_matrix, 2);
  } else
    interpolation = interpolation_from(stiffness, matrix, jacobi_bound);
  const Epetra_CrsMatrix galerkin = product(to_epetra(interpolation.transposed(), nullptr),
                                            product(matrix, to_epetra(interpolation, nullptr)));
  return {off_diagonal_part(galerkin, largest), std::move(interpolation)};
}

} // namespace phasefield
