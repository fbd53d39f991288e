#include <phasefield/base/sparse_matrix.h>

#include <phasefield/base/parallel.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace phasefield {
namespace {

using Entry = SparseMatrix::Entry;

void send_to_row_owners(std::vector<Entry> &entries, const std::vector<int> &row_starts) {
  const int begin = row_starts[parallel::rank()];
  const int end = row_starts[parallel::rank() + 1];
  std::vector<std::vector<Entry>> outgoing(parallel::n_ranks());
  std::size_t n_kept = 0;
  for (const Entry &entry : entries)
    if (entry.row >= begin && entry.row < end)
      entries[n_kept++] = entry;
    else
      outgoing[parallel::owner(row_starts, entry.row)].push_back(entry);
  const std::vector<Entry> arrived = parallel::all_to_all(outgoing);
  entries.resize(n_kept);
  entries.insert(entries.end(), arrived.begin(), arrived.end());
}

Partitioner localize_columns(std::vector<int> &columns, std::size_t n_owned) {
  Partitioner partitioner(n_owned,
                          ghosts_among(columns, parallel::range_starts(n_owned)[parallel::rank()], n_owned));
  for (int &column : columns)
    column = partitioner.local_index(column);
  return partitioner;
}

void merge_repeated_columns(SparseMatrix &matrix) {
  std::vector<std::ptrdiff_t> last_seen(matrix.columns.size(), -1);
  std::ptrdiff_t n = 0;
  for (std::size_t row = 0; row < matrix.n_rows(); ++row) {
    const std::ptrdiff_t row_start = n;
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      std::ptrdiff_t &slot = last_seen[matrix.indices[k]];
      if (slot >= row_start)
        matrix.values[slot] += matrix.values[k];
      else {
        slot = n++;
        matrix.indices[slot] = matrix.indices[k];
        matrix.values[slot] = matrix.values[k];
      }
    }
    matrix.starts[row] = row_start;
  }
  matrix.starts.back() = n;
  matrix.indices.resize(n);
  matrix.values.resize(n);
}

} // namespace

SparseMatrix::SparseMatrix(std::vector<Entry> entries, std::size_t n_rows, std::size_t n_columns) {
  const std::vector<int> row_starts = parallel::range_starts(n_rows);
  first_row = row_starts[parallel::rank()];
  send_to_row_owners(entries, row_starts);

  starts.assign(n_rows + 1, 0);
  for (const Entry &entry : entries)
    ++starts[entry.row - first_row + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::size_t> next = starts;
  indices.resize(entries.size());
  values.resize(entries.size());
  for (const Entry &entry : entries) {
    const std::size_t k = next[entry.row - first_row]++;
    indices[k] = entry.column;
    values[k] = entry.value;
  }
  columns = localize_columns(indices, n_columns);
  merge_repeated_columns(*this);
}

std::vector<double> SparseMatrix::implied_diagonal() const {
  std::vector<double> diagonal(n_rows());
  for (std::size_t row = 0; row < n_rows(); ++row)
    diagonal[row] = -std::accumulate(values.begin() + starts[row], values.begin() + starts[row + 1], 0.);
  return diagonal;
}

void SparseMatrix::add_product(const double *x, double *sum) const {
  std::vector<double> ghosted(columns.size());
  std::copy_n(x, columns.n_owned(), ghosted.begin());
  columns.update_ghosts(ghosted.data());
  for (std::size_t row = 0; row < n_rows(); ++row)
    for (std::size_t k = starts[row]; k < starts[row + 1]; ++k)
      sum[row] += values[k] * ghosted[indices[k]];
}

void SparseMatrix::add_transposed_product(const double *x, double *sum) const {
  std::vector<double> ghosted(columns.size());
  for (std::size_t row = 0; row < n_rows(); ++row)
    for (std::size_t k = starts[row]; k < starts[row + 1]; ++k)
      ghosted[indices[k]] += values[k] * x[row];
  columns.compress(ghosted.data(), Partitioner::Operation::sum);
  for (std::size_t column = 0; column < columns.n_owned(); ++column)
    sum[column] += ghosted[column];
}

SparseMatrix SparseMatrix::transposed() const {
  std::vector<Entry> entries;
  entries.reserve(values.size());
  for (std::size_t row = 0; row < n_rows(); ++row)
    for (std::size_t k = starts[row]; k < starts[row + 1]; ++k)
      entries.push_back({columns.global_index(indices[k]), first_row + static_cast<int>(row), values[k]});
  return {std::move(entries), columns.n_owned(), n_rows()};
}

} // namespace phasefield
