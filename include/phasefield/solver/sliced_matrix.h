#pragma once

#include <phasefield/base/sparse_matrix.h>
#include <phasefield/base/vector.h>

#include <array>
#include <cstring>
#include <utility>

namespace phasefield {

/// A sparse matrix laid out for vector instructions: `slice_height` rows at a time, padded to one length
/// (sliced ELLPACK). Where the rows of a slice reach consecutive columns, one index serves them all and
/// nothing is gathered.
template <typename Number>
class SlicedMatrix {
public:
  SlicedMatrix() = default;
  /// Row i is multiplied by `row_factors[i]`.
  SlicedMatrix(const SparseMatrix &, const Vector &row_factors);
  template <typename Other>
  explicit SlicedMatrix(const SlicedMatrix<Other> &other)
      : partitioner(other.partitioner), slices(other.slices), indices(other.indices),
        values(other.values.begin(), other.values.end()) {}

  /// The length of an array that it multiplies: whole slices, with room for the ghosts.
  std::size_t array_size() const { return whole_slices(partitioner.size()); }
  std::size_t bytes() const { return indices.size() * sizeof(int) + values.size() * sizeof(Number); }

  /// Updates the ghosts of x, then calls `finish(i, sum_j a_ij x_j)` for each row, and for the padding after
  /// them.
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

  static constexpr std::size_t width = register_bytes / sizeof(Number);
  static constexpr std::size_t n_packs = slice_height / width;
  typedef Number Pack __attribute__((vector_size(register_bytes)));

  /// The numbers of columns that are consecutive and have one value, that are consecutive, and that are
  /// neither.
  using Counts = std::array<int, 3>;

  static Pack load(const Number *from) {
    Pack pack;
    std::memcpy(&pack, from, sizeof(Pack));
    return pack;
  }

  template <std::size_t... lane>
  static Pack gather(const Number *x, const int *index, std::index_sequence<lane...>) {
    return Pack{x[index[lane]]...};
  }

  template <bool differences, typename Finish>
  void for_each_row(Number *x, const Finish &finish) const {
    partitioner.update_ghosts(x);
    const int *index = indices.data();
    const Number *value = values.data();
    std::size_t first = 0;
    for (const auto [n_uniform, n_consecutive, n_scattered] : slices) {
      Pack own[n_packs]{};
      Pack sum[n_packs]{};
      for (std::size_t p = 0; p < n_packs && differences; ++p)
        own[p] = load(x + first + p * width);
      for (int k = 0; k < n_uniform; ++k, ++index, ++value)
        for (std::size_t p = 0; p < n_packs; ++p)
          sum[p] += *value * (load(x + *index + p * width) - own[p]);
      for (int k = 0; k < n_consecutive; ++k, ++index, value += slice_height)
        for (std::size_t p = 0; p < n_packs; ++p)
          sum[p] += load(value + p * width) * (load(x + *index + p * width) - own[p]);
      for (int k = 0; k < n_scattered; ++k, index += slice_height, value += slice_height)
        for (std::size_t p = 0; p < n_packs; ++p)
          sum[p] += load(value + p * width) *
                    (gather(x, index + p * width, std::make_index_sequence<width>()) - own[p]);
      Number sums[slice_height];
      std::memcpy(sums, sum, sizeof(sums));
#pragma omp simd
      for (std::size_t lane = 0; lane < slice_height; ++lane)
        finish(first + lane, sums[lane]);
      first += slice_height;
    }
  }

  Partitioner partitioner;
  std::vector<Counts> slices;
  std::vector<int> indices;
  std::vector<Number> values;
};

} // namespace phasefield
