#pragma once

#include <phasefield/base/sparse_matrix.h>
#include <phasefield/base/vector.h>

#include <cstdint>

namespace phasefield {

/// Entries of a slice whose columns are `start` plus their lanes.
struct Run {
  int start;
  std::uint32_t lanes = 0;
  std::array<double, slice_height> values{};

  int length() const { return __builtin_popcount(lanes); }
  double first_value() const { return values[__builtin_ctz(lanes)]; }
  bool has_one_value() const;
  bool is_uniform() const { return length() == slice_height && has_one_value(); }
};

/// The entries of `slice_height` rows.
struct SliceEntries {
  std::vector<Run> runs;
  /// The columns and values of the others, by lane.
  std::array<std::vector<std::pair<int, double>>, slice_height> scattered;
};

/// Divides the slices of a matrix into runs and scattered entries, whichever way makes their product fastest.
class RunFinder {
public:
  /// Row i is multiplied by `row_factors[i]`. All lanes of a run lie within `array_size`.
  RunFinder(const SparseMatrix &, const Vector &row_factors, std::size_t array_size);

  void divide(std::size_t first_row, SliceEntries &);

private:
  void find_all(std::size_t first_row, std::vector<Run> &);
  bool is_kept(const Run &, int least_length) const;
  std::size_t cost(const std::vector<Run> &, int least_length) const;

  const SparseMatrix &matrix;
  const Vector &row_factors;
  int last_start;
  /// By start, shifted so that it cannot be negative.
  std::vector<int> run_numbers;
};

} // namespace phasefield
