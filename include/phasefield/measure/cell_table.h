#pragma once

#include <phasefield/space/tensor_product.h>

#include <cmath>
#include <cstdint>

namespace phasefield {

/// Values at the same points of each of a rank's cells. A `Batch` holds one point of several cells, so that
/// loops over all cells vectorize. Lanes past the last cell repeat it.
class CellTable {
public:
  void resize(std::size_t cells, int points) {
    n_cells = cells;
    n_points = points;
    batches.resize(n_batches() * n_points);
  }

  /// Takes `value(cell, point)` everywhere.
  template <typename Value>
  void assign(std::size_t cells, int points, const Value &value) {
    resize(cells, points);
    for (std::size_t cell = 0; cell < n_batches() * batch_size; ++cell)
      for (int point = 0; point < n_points; ++point)
        batch(cell / batch_size)[point][cell % batch_size] = value(std::min(cell, n_cells - 1), point);
  }

  std::size_t n_batches() const { return (n_cells + batch_size - 1) / batch_size; }
  Batch *batch(std::size_t b) { return &batches[b * n_points]; }
  const Batch *batch(std::size_t b) const { return &batches[b * n_points]; }

  /// The first of a cell's values, which are `batch_size` apart.
  const double *of(std::size_t cell) const {
    return reinterpret_cast<const double *>(batch(cell / batch_size)) + cell % batch_size;
  }
  void copy(std::size_t cell, Vector &values) const {
    values.resize(n_points);
    for (int point = 0; point < n_points; ++point)
      values[point] = of(cell)[point * batch_size];
  }

  std::size_t n_cells = 0;
  int n_points = 0;

private:
  AlignedVector<Batch> batches;
};

/// One bit for each entry of a table, which is set where the value is positive.
class SignTable {
public:
  using Word = std::uint64_t;
  static constexpr int word_size = 64;

  void assign(const CellTable &);

  /// The bits of a cell's points from `k * word_size`.
  Word word(std::size_t cell, int k) const {
    return words[cell / batch_size * n_words + k][cell % batch_size];
  }
  /// Whether a cell has values on both sides.
  bool is_mixed(std::size_t cell) const {
    int n_positive = 0;
    for (int k = 0; k < n_words; ++k)
      n_positive += __builtin_popcountll(word(cell, k));
    return static_cast<unsigned>(n_positive - 1) < static_cast<unsigned>(n_points - 1);
  }

  int n_words = 0;
  bool has_nan = false;

private:
  using Words = Word __attribute__((vector_size(sizeof(Batch))));

  int n_points = 0;
  AlignedVector<Words> words;
};

/// Calls `visit(k)` for each bit k that is set.
template <typename Visit>
void for_each_bit(SignTable::Word bits, const Visit &visit) {
  for (; bits != 0; bits &= bits - 1)
    visit(__builtin_ctzll(bits));
}

inline bool any_lane(decltype(Batch{} < 0) condition) {
  for (std::size_t lane = 0; lane < batch_size; ++lane)
    if (condition[lane] != 0)
      return true;
  return false;
}

/// The lanes in which a value is not a number.
inline auto is_nan(Batch values) {
  return !(values >= -HUGE_VAL);
}

} // namespace phasefield
