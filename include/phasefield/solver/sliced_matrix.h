#pragma once

#include <phasefield/base/pack.h>
#include <phasefield/base/sparse_matrix.h>

namespace phasefield {

/// Where the entries of a `SlicedMatrix` lie. A run is entries of consecutive rows in consecutive columns.
struct SlicedPattern {
  struct Slice {
    int first_row;
    /// The runs that fill the slice with one value, that have one value in some of its rows, and that have
    /// any values.
    int n_uniform, n_partial, n_varying;
    /// In each row.
    int n_scattered;
  };

  Partitioner partitioner;
  /// Those that read no ghost come first, and are worked on while the ghosts travel.
  std::vector<Slice> slices;
  std::size_t n_inner_slices = 0;
  /// Where each run starts, with the bits of its rows after it if it is partial, and the scattered columns.
  std::vector<int> indices;
};

/// A sparse matrix laid out for vector instructions, `slice_height` rows at a time. A run takes one index and
/// one load. The other entries are padded to one length and gathered, as in sliced ELLPACK.
template <typename Number>
class SlicedMatrix {
public:
  SlicedMatrix() = default;
  /// Row i is multiplied by `row_factors[i]`.
  SlicedMatrix(const SparseMatrix &, const Vector &row_factors);
  template <typename Other>
  explicit SlicedMatrix(const SlicedMatrix<Other> &other)
      : pattern(other.pattern), values(other.values.begin(), other.values.end()) {}

  /// The length of an array that it multiplies: whole slices, with room for the ghosts.
  std::size_t array_size() const { return whole_slices(pattern.partitioner.size()); }
  std::size_t bytes() const { return pattern.indices.size() * sizeof(int) + values.size() * sizeof(Number); }

  /// Updates the ghosts of x, and calls `finish(i, sum_j a_ij x_j)` for each row, and for the padding after
  /// them, in no order.
  template <typename Finish>
  void multiply(Number *x, const Finish &finish) const {
    for_each_row<false>(x, finish);
  }

  /// As `multiply`, with sum_j a_ij (x_j - x_i). This implies the diagonal of a Laplacian, and maps a
  /// constant to exactly zero in any precision.
  template <typename Finish>
  void multiply_differences(Number *x, const Finish &finish) const {
    for_each_row<true>(x, finish);
  }

private:
  template <typename>
  friend class SlicedMatrix;

  static constexpr std::size_t width = pack_width<Number>;
  static constexpr std::size_t n_packs = slice_height / width;

  template <bool differences, typename Finish>
  void for_each_row(Number *x, const Finish &finish) const {
    pattern.partitioner.start_update(x);
    const int *index = pattern.indices.data();
    const Number *value = values.data();
    const SlicedPattern::Slice *slice = pattern.slices.data();
    const SlicedPattern::Slice *const end_of_inner = slice + pattern.n_inner_slices;
    for (const SlicedPattern::Slice *const end = slice + pattern.slices.size();; ++slice) {
      if (slice == end_of_inner)
        pattern.partitioner.finish_update(x);
      if (slice == end)
        return;
      const auto [first_row, n_uniform, n_partial, n_varying, n_scattered] = *slice;
      const std::size_t first = first_row;
      Pack<Number> own[n_packs]{};
      Pack<Number> sum[n_packs]{};
      for (std::size_t p = 0; p < n_packs && differences; ++p)
        own[p] = load_pack(x + first + p * width);
      for (int k = 0; k < n_uniform; ++k, ++index, ++value)
        for (std::size_t p = 0; p < n_packs; ++p)
          sum[p] += *value * (load_pack(x + *index + p * width) - own[p]);
      // One test serves the many slices that have nothing else.
      if ((n_partial | n_varying | n_scattered) != 0) {
        for (int k = 0; k < n_partial; ++k, index += 2, ++value)
          for (std::size_t p = 0; p < n_packs; ++p)
            sum[p] +=
                *value * in_lanes<Number>(index[1] >> p * width, load_pack(x + *index + p * width) - own[p]);
        for (int k = 0; k < n_varying; ++k, ++index, value += slice_height)
          for (std::size_t p = 0; p < n_packs; ++p)
            sum[p] += load_pack(value + p * width) * (load_pack(x + *index + p * width) - own[p]);
        for (int k = 0; k < n_scattered; ++k, index += slice_height, value += slice_height)
          for (std::size_t p = 0; p < n_packs; ++p)
            sum[p] += load_pack(value + p * width) * (gather_pack(x, index + p * width) - own[p]);
      }
      Number sums[slice_height];
      std::memcpy(sums, sum, sizeof(sums));
#pragma omp simd
      for (std::size_t lane = 0; lane < slice_height; ++lane)
        finish(first + lane, sums[lane]);
    }
  }

  SlicedPattern pattern;
  std::vector<Number> values;
};

} // namespace phasefield
