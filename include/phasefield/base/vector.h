#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <new>
#include <vector>

namespace phasefield {

using Vector = std::vector<double>;

#if defined(__AVX512F__)
inline constexpr std::size_t register_bytes = 64;
#elif defined(__AVX__)
inline constexpr std::size_t register_bytes = 32;
#else
inline constexpr std::size_t register_bytes = 16;
#endif

/// Rows are processed this many at a time, which fills the widest registers with single precision.
inline constexpr std::size_t slice_height = 16;

inline std::size_t whole_slices(std::size_t n) {
  return (n + slice_height - 1) / slice_height * slice_height;
}

/// Starts arrays on a cache line, so that no slice straddles two.
template <typename T>
struct CacheAligned {
  using value_type = T;
  CacheAligned() = default;
  template <typename U>
  explicit CacheAligned(const CacheAligned<U> &) {}
  T *allocate(std::size_t n) {
    return static_cast<T *>(::operator new (n * sizeof(T), std::align_val_t{64}));
  }
  void deallocate(T *p, std::size_t) { ::operator delete (p, std::align_val_t{64}); }
  bool operator==(const CacheAligned &) const { return true; }
  bool operator!=(const CacheAligned &) const { return false; }
};

template <typename T>
using AlignedVector = std::vector<T, CacheAligned<T>>;
using Floats = AlignedVector<float>;

inline Vector reciprocals(Vector values, double numerator = 1) {
  for (double &value : values)
    value = numerator / value;
  return values;
}

inline Vector quotients(Vector values, const Vector &divisors) {
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] /= divisors[i];
  return values;
}

/// Small enough to stay in the first-level cache, and for sums in single precision.
inline constexpr std::size_t dot_block_size = 1024;

template <typename Number>
Number block_dot(const Number *a, const Number *b, std::size_t n) {
  std::array<Number, 2 * slice_height> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= n; i += sums.size())
#pragma omp simd
    for (std::size_t lane = 0; lane < 2 * slice_height; ++lane)
      sums[lane] += a[i + lane] * b[i + lane];
  Number total = 0;
  for (; i < n; ++i)
    total += a[i] * b[i];
#pragma omp simd reduction(+ : total)
  for (std::size_t lane = 0; lane < 2 * slice_height; ++lane)
    total += sums[lane];
  return total;
}

/// This rank's part. It is summed in blocks, which keeps the rounding error near that of one block.
template <typename Number>
double inner_product(const Number *a, const Number *b, std::size_t n) {
  double sum = 0;
  for (std::size_t begin = 0; begin < n; begin += dot_block_size)
    sum += block_dot(a + begin, b + begin, std::min(dot_block_size, n - begin));
  return sum;
}

inline double weighted_sum(const Vector &weights, const double *values) {
  return inner_product(weights.data(), values, weights.size());
}

/// sum = a + factor b.
inline void add_scaled(const Vector &a, double factor, const Vector &b, Vector &sum) {
  sum.resize(a.size());
  for (std::size_t i = 0; i < a.size(); ++i)
    sum[i] = a[i] + factor * b[i];
}

/// Adds a multiple of the shape, or without one a constant.
inline void add_shift(double shift, const Vector *shape, std::size_t n, double *values) {
  if (!shape)
    std::for_each_n(values, n, [=](double &value) { value += shift; });
  else
    for (std::size_t i = 0; i < n; ++i)
      values[i] += shift * (*shape)[i];
}

inline bool all_finite(const double *values, std::size_t n) {
  double zero_or_nan = 0;
#pragma omp simd reduction(+ : zero_or_nan)
  for (std::size_t i = 0; i < n; ++i)
    zero_or_nan += 0 * values[i];
  return zero_or_nan == 0;
}

} // namespace phasefield
