#pragma once

#include <algorithm>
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

/// Summed in blocks, which keeps the rounding error near that of one block.
inline double weighted_sum(const Vector &weights, const double *values) {
  double total = 0;
  for (std::size_t begin = 0; begin < weights.size(); begin += 1024) {
    const std::size_t end = std::min(begin + 1024, weights.size());
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = begin; i < end; ++i)
      sum += weights[i] * values[i];
    total += sum;
  }
  return total;
}

inline bool all_finite(const double *values, std::size_t n) {
  double zero_or_nan = 0;
#pragma omp simd reduction(+ : zero_or_nan)
  for (std::size_t i = 0; i < n; ++i)
    zero_or_nan += 0 * values[i];
  return zero_or_nan == 0;
}

} // namespace phasefield
