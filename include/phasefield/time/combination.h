#pragma once

#include <algorithm>
#include <vector>

namespace phasefield {

/// result = own_weight base + sum_j weights_j (levels_j - base), where the base is the last level.
///
/// With differences, a field that does not change is reproduced exactly, and mass does not drift with the
/// rounding of the weights.
template <typename VectorType>
struct Combination {
  VectorType *result;
  double own_weight;
  std::vector<double> weights;
};

/// For deal.II's vectors, and any with their `=`, `*=` and `add(a, v)`. Overload it for others.
template <typename VectorType>
void combine(const std::vector<const VectorType *> &levels,
             const std::vector<Combination<VectorType>> &sums) {
  const VectorType &base = *levels.back();
  for (const auto &sum : sums) {
    *sum.result = base;
    *sum.result *= sum.own_weight;
  }
  VectorType change = base;
  for (std::size_t j = 0; j + 1 < levels.size(); ++j) {
    change = *levels[j];
    change.add(-1, base);
    for (const auto &sum : sums)
      sum.result->add(sum.weights[j], change);
  }
}

template <typename VectorType>
void add_to(VectorType &sum, const VectorType &term) {
  sum.add(1, term);
}

/// For up to six plain arrays, in one pass over the memory.
void combine(const std::vector<const std::vector<double> *> &levels,
             const std::vector<Combination<std::vector<double>>> &sums);
void add_to(std::vector<double> &sum, const std::vector<double> &term);

} // namespace phasefield
