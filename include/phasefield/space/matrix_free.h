#pragma once

#include <phasefield/space/cell_operator.h>

namespace phasefield {

/// A `CellOperator` for many products. It stores the factors in one precision, and applies them by sum
/// factorization with one cell in each lane of a register. It needs two or three dimensions.
template <typename Number>
class MatrixFree {
public:
  /// It stands for M^-1 A times the scale. A batch of cells drops the variation of its diffusion tensor, and
  /// its mixed terms, where they are below the `neglected` share. It may outlive the operator, but not the
  /// operator's space.
  void reinit(const CellOperator &, double scale, double neglected = 0);

  /// The length of an array that it multiplies: whole slices, with room for ghosts and hanging nodes.
  std::size_t array_size() const { return sums.size(); }
  /// What a product reads of the operator.
  std::size_t bytes() const;
  /// Whether no `neglected` share could make it cheaper.
  bool is_cheapest() const;

  /// Fills the room in x, then calls `finish(i, product_i)` for each owned node. Collective.
  template <typename Finish>
  void multiply(Number *x, const Finish &finish) const {
    accumulate(x);
    Number *sum = sums.data();
    const Number *factor = inverse_mass.data();
    const std::size_t n = inverse_mass.size();
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      finish(i, factor[i] * sum[i]);
      sum[i] = 0;
    }
  }

private:
  /// Of a batch's factors. A tensor that is `constant` is stored once, without the weights of the rule.
  enum class Kind : unsigned char { constant_diagonal, constant_symmetric, diagonal, symmetric, general };

  /// Of the factors at the end, which it shortens to suit.
  Kind simplify_last(double neglected);
  void accumulate(Number *x) const;
  template <int dimension, int n>
  void apply_to_cells(const Number *x) const;

  const Space *space = nullptr;
  std::vector<Kind> kinds;
  /// Those of the general kind.
  std::vector<CellOperator::Factors::Pair> pairs;
  /// By batch, then entry of the tensor or pair, then point.
  std::vector<Pack<Number>> factors;
  AlignedVector<Number> inverse_mass;
  /// Zero between products.
  mutable AlignedVector<Number> sums;
};

} // namespace phasefield
