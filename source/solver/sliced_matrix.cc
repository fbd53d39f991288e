#include <phasefield/solver/sliced_matrix.h>

#include <phasefield/solver/slice_entries.h>

#include <functional>

namespace phasefield {
namespace {

/// Whether a slice reads owned entries alone, even in the lanes that its runs lack.
bool is_inner(const SparseMatrix &matrix, std::size_t first_row) {
  const std::size_t end_row = first_row + slice_height;
  const int last_safe = static_cast<int>(matrix.columns.n_owned() - slice_height);
  return end_row <= matrix.n_rows() && std::all_of(matrix.indices.begin() + matrix.starts[first_row],
                                                   matrix.indices.begin() + matrix.starts[end_row],
                                                   [=](int column) { return column <= last_safe; });
}

template <typename Number>
SlicedPattern::Slice store(int first_row, SliceEntries &slice, std::vector<int> &indices,
                           std::vector<Number> &values) {
  std::vector<Run> &runs = slice.runs;
  const auto varying = std::partition(runs.begin(), runs.end(), std::mem_fn(&Run::has_one_value));
  const auto partial = std::partition(runs.begin(), varying, std::mem_fn(&Run::is_uniform));
  for (auto run = runs.begin(); run != runs.end(); ++run) {
    indices.push_back(run->start);
    if (run >= partial && run < varying)
      indices.push_back(static_cast<int>(run->lanes));
    if (run < varying)
      values.push_back(static_cast<Number>(run->first_value()));
    else
      values.insert(values.end(), run->values.begin(), run->values.end());
  }
  std::size_t longest = 0;
  for (const auto &row : slice.scattered)
    longest = std::max(longest, row.size());
  for (std::size_t k = 0; k < longest; ++k)
    for (const auto &row : slice.scattered) {
      indices.push_back(k < row.size() ? row[k].first : 0);
      values.push_back(k < row.size() ? static_cast<Number>(row[k].second) : 0);
    }
  return {first_row, static_cast<int>(partial - runs.begin()), static_cast<int>(varying - partial),
          static_cast<int>(runs.end() - varying), static_cast<int>(longest)};
}

} // namespace

template <typename Number>
SlicedMatrix<Number>::SlicedMatrix(const SparseMatrix &matrix, const Vector &row_factors) {
  pattern.partitioner = matrix.columns;
  std::vector<int> first_rows;
  for (std::size_t first = 0; first < matrix.n_rows(); first += slice_height)
    first_rows.push_back(static_cast<int>(first));
  const auto outer = std::stable_partition(first_rows.begin(), first_rows.end(),
                                           [&](int first) { return is_inner(matrix, first); });
  pattern.n_inner_slices = outer - first_rows.begin();

  RunFinder finder(matrix, row_factors, array_size());
  SliceEntries entries;
  for (const int first : first_rows) {
    finder.divide(first, entries);
    pattern.slices.push_back(store(first, entries, pattern.indices, values));
  }
  values.shrink_to_fit();
  pattern.indices.shrink_to_fit();
}

template class SlicedMatrix<float>;
template class SlicedMatrix<double>;

} // namespace phasefield
