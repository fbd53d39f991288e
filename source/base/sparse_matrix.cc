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

Halo localize_columns(std::vector<Entry> &entries, int n_owned) {
  const int first = parallel::range_starts(n_owned)[parallel::rank()];
  const auto is_owned = [&](int column) { return column >= first && column < first + n_owned; };
  std::vector<int> ghosts;
  for (const Entry &entry : entries)
    if (!is_owned(entry.column))
      ghosts.push_back(entry.column);
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  for (Entry &entry : entries)
    entry.column =
        is_owned(entry.column)
            ? entry.column - first
            : n_owned + (std::lower_bound(ghosts.begin(), ghosts.end(), entry.column) - ghosts.begin());
  return {static_cast<std::size_t>(n_owned), std::move(ghosts)};
}

void merge_repeated_columns(SparseMatrix &matrix) {
  std::vector<std::ptrdiff_t> last_seen(matrix.columns.size(), -1);
  std::ptrdiff_t n = 0;
  for (std::size_t row = 0; row < matrix.n_rows(); ++row) {
    const std::ptrdiff_t row_start = n;
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      std::ptrdiff_t &place = last_seen[matrix.indices[k]];
      if (place >= row_start)
        matrix.values[place] += matrix.values[k];
      else {
        place = n++;
        matrix.indices[place] = matrix.indices[k];
        matrix.values[place] = matrix.values[k];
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
  columns = localize_columns(entries, static_cast<int>(n_columns));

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
  merge_repeated_columns(*this);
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
