#include <phasefield/solver/sliced_matrix.h>

#include <cmath>

namespace phasefield {

template <typename Number>
SlicedMatrix<Number>::SlicedMatrix(const SparseMatrix &matrix, const Vector &row_factors)
    : partitioner(matrix.columns) {
  using Column = std::array<double, slice_height>;
  // A run of consecutive columns is known by its start, shifted so that it cannot be negative.
  std::vector<int> n_rows_in_run(partitioner.size() + slice_height);
  std::vector<int> number_of_run(n_rows_in_run.size());
  std::vector<std::pair<int, Column>> runs;
  std::array<std::vector<std::pair<int, double>>, slice_height> scattered;
  values.reserve(matrix.values.size());
  indices.reserve(matrix.values.size());

  for (std::size_t first = 0; first < matrix.n_rows(); first += slice_height) {
    const auto for_each_entry = [&](const auto &visit) {
      for (std::size_t lane = 0; lane < std::min(slice_height, matrix.n_rows() - first); ++lane)
        for (std::size_t k = matrix.starts[first + lane]; k < matrix.starts[first + lane + 1]; ++k)
          visit(lane, k, matrix.indices[k] + slice_height - lane);
    };
    runs.clear();
    for_each_entry([&](std::size_t, std::size_t, std::size_t run) {
      if (++n_rows_in_run[run] == slice_height) {
        number_of_run[run] = static_cast<int>(runs.size());
        runs.emplace_back(run - slice_height, Column{});
      }
    });
    for_each_entry([&](std::size_t lane, std::size_t k, std::size_t run) {
      const double value = matrix.values[k] * row_factors[first + lane];
      if (n_rows_in_run[run] == slice_height)
        runs[number_of_run[run]].second[lane] = value;
      else
        scattered[lane].emplace_back(matrix.indices[k], value);
    });
    for_each_entry([&](std::size_t, std::size_t, std::size_t run) { n_rows_in_run[run] = 0; });

    const auto varying = std::partition(runs.begin(), runs.end(), [](const auto &run) {
      const Column &column = run.second;
      return std::all_of(column.begin(), column.end(), [&](double value) { return value == column[0]; });
    });
    for (auto run = runs.begin(); run != runs.end(); ++run) {
      indices.push_back(run->first);
      values.insert(values.end(), run->second.begin(),
                    run->second.begin() + (run < varying ? 1 : slice_height));
    }
    std::size_t longest = 0;
    for (const auto &row : scattered)
      longest = std::max(longest, row.size());
    for (std::size_t k = 0; k < longest; ++k)
      for (const auto &row : scattered) {
        indices.push_back(k < row.size() ? row[k].first : 0);
        values.push_back(k < row.size() ? row[k].second : 0);
      }
    for (auto &row : scattered)
      row.clear();
    slices.push_back({static_cast<int>(varying - runs.begin()), static_cast<int>(runs.end() - varying),
                      static_cast<int>(longest)});
  }
  values.shrink_to_fit();
  indices.shrink_to_fit();
}

template class SlicedMatrix<float>;
template class SlicedMatrix<double>;

} // namespace phasefield
