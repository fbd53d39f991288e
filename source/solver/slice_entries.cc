#include <phasefield/solver/slice_entries.h>

namespace phasefield {
namespace {

/// One scattered entry in each row takes as long as so many runs.
constexpr std::size_t scattered_cost = 8;

} // namespace

bool Run::has_one_value() const {
  const double first = first_value();
  std::uint32_t others = 0;
  for (std::size_t lane = 0; lane < slice_height; ++lane)
    others |= static_cast<std::uint32_t>(values[lane] != first) << lane;
  return (others & lanes) == 0;
}

RunFinder::RunFinder(const SparseMatrix &matrix, const Vector &row_factors, std::size_t array_size)
    : matrix(matrix), row_factors(row_factors), last_start(static_cast<int>(array_size - slice_height)),
      run_numbers(array_size + slice_height, -1) {}

void RunFinder::find_all(std::size_t first_row, std::vector<Run> &runs) {
  runs.clear();
  for (std::size_t lane = 0; lane < std::min(slice_height, matrix.n_rows() - first_row); ++lane)
    for (std::size_t row = first_row + lane, k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      const int start = matrix.indices[k] - static_cast<int>(lane);
      int &number = run_numbers[start + slice_height];
      if (number < 0) {
        number = static_cast<int>(runs.size());
        runs.push_back({start});
      }
      runs[number].lanes |= 1U << lane;
      runs[number].values[lane] = matrix.values[k] * row_factors[row];
    }
  for (const Run &run : runs)
    run_numbers[run.start + slice_height] = -1;
}

bool RunFinder::is_kept(const Run &run, int least_length) const {
  return run.length() >= least_length && run.start >= 0 && run.start <= last_start;
}

std::size_t RunFinder::cost(const std::vector<Run> &runs, int least_length) const {
  std::size_t n_kept = 0;
  std::array<std::size_t, slice_height> lengths{};
  for (const Run &run : runs)
    if (is_kept(run, least_length))
      ++n_kept;
    else
      for (std::uint32_t lanes = run.lanes; lanes != 0; lanes &= lanes - 1)
        ++lengths[__builtin_ctz(lanes)];
  return n_kept + scattered_cost * *std::max_element(lengths.begin(), lengths.end());
}

void RunFinder::divide(std::size_t first_row, SliceEntries &slice) {
  std::vector<Run> &runs = slice.runs;
  find_all(first_row, runs);
  const auto option = [&](int least) { return std::pair(cost(runs, least), least); };
  const int least_length = std::min({option(1), option(slice_height / 2), option(slice_height)}).second;
  const auto end =
      std::partition(runs.begin(), runs.end(), [&](const Run &run) { return is_kept(run, least_length); });
  for (auto &row : slice.scattered)
    row.clear();
  for (auto run = end; run != runs.end(); ++run)
    for (std::uint32_t lanes = run->lanes; lanes != 0; lanes &= lanes - 1) {
      const int lane = __builtin_ctz(lanes);
      slice.scattered[lane].emplace_back(run->start + lane, run->values[lane]);
    }
  runs.erase(end, runs.end());
}

} // namespace phasefield
