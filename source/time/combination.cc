#include <phasefield/time/combination.h>

#include <array>
#include <utility>

namespace phasefield {
namespace {

using Array = std::vector<double>;
constexpr std::size_t block_size = 256;

} // namespace

void combine(const std::vector<const Array *> &levels, const std::vector<Combination<Array>> &sums) {
  const std::size_t size = levels.back()->size();
  for (const auto &sum : sums)
    sum.result->resize(size);
  std::array<double, block_size> changes;
  for (std::size_t begin = 0; begin < size; begin += block_size) {
    const std::size_t n = std::min(block_size, size - begin);
    const double *base = levels.back()->data() + begin;
    for (const auto &sum : sums) {
      // Summing the small terms first rounds the result once.
      changes.fill(0);
      for (std::size_t j = 0; j + 1 < levels.size(); ++j)
        if (const double weight = sum.weights[j]; weight != 0) {
          const double *level = levels[j]->data() + begin;
          for (std::size_t i = 0; i < n; ++i)
            changes[i] += weight * (level[i] - base[i]);
        }
      double *result = sum.result->data() + begin;
      const double own_weight = sum.own_weight;
      for (std::size_t i = 0; i < n; ++i)
        result[i] = own_weight * base[i] + changes[i];
    }
  }
}

void add_to(Array &sum, const Array &term) {
  for (std::size_t i = 0; i < sum.size(); ++i)
    sum[i] += term[i];
}

} // namespace phasefield
