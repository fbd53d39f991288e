#include <phasefield/time/combination.h>

#include <phasefield/scheme/weights.h>

#include <array>

namespace phasefield {
namespace {

using Array = std::vector<double>;
constexpr std::size_t block_size = 512;

/// With the number of differences known, a sum stays in registers.
template <std::size_t n_differences>
void combine_block(const double *const *levels, const Combination<Array> &sum, std::size_t begin,
                   std::size_t end) {
  std::array<double, n_differences> weights{};
  std::array<const double *, n_differences> older{};
  std::copy_n(sum.weights.begin(), n_differences, weights.begin());
  std::copy_n(levels, n_differences, older.begin());
  const double *base = levels[n_differences];
  const double own_weight = sum.own_weight;
  double *result = sum.result->data();
#pragma omp simd
  for (std::size_t i = begin; i < end; ++i) {
    // Summing the small terms first rounds the result once.
    double change = 0;
    for (std::size_t j = 0; j != n_differences; ++j)
      change += weights[j] * (older[j][i] - base[i]);
    result[i] = own_weight * base[i] + change;
  }
}

} // namespace

void combine(const std::vector<const Array *> &levels, const std::vector<Combination<Array>> &sums) {
  static constexpr std::array kernels{combine_block<0>, combine_block<1>, combine_block<2>,
                                      combine_block<3>, combine_block<4>, combine_block<5>};
  static_assert(kernels.size() == highest_order + 1);
  const auto kernel = kernels.at(levels.size() - 1);
  std::array<const double *, kernels.size()> arrays{};
  std::transform(levels.begin(), levels.end(), arrays.begin(),
                 [](const Array *level) { return level->data(); });
  const std::size_t size = levels.back()->size();
  for (const auto &sum : sums)
    sum.result->resize(size);
  for (std::size_t begin = 0; begin < size; begin += block_size)
    for (const auto &sum : sums)
      kernel(arrays.data(), sum, begin, std::min(begin + block_size, size));
}

void add_to(Array &sum, const Array &term) {
  for (std::size_t i = 0; i < sum.size(); ++i)
    sum[i] += term[i];
}

} // namespace phasefield
