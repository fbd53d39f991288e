#include <phasefield/formula/kernels.h>

// glibc's libmvec, which -lm links where it is needed, has had all of these functions since 2.35. Compilers
// call it only under -ffast-math, so it is called here by the names that the x86-64 vector ABI gives.
#if defined(__x86_64__) && defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 35) &&                 \
    !defined(PHASEFIELD_NO_LIBMVEC)

#include <immintrin.h>

namespace phasefield::graph {

using Lanes = __m256d;

[[gnu::target("avx2")]] Lanes vector_sin(Lanes) __asm__("_ZGVdN4v_sin");
[[gnu::target("avx2")]] Lanes vector_cos(Lanes) __asm__("_ZGVdN4v_cos");
[[gnu::target("avx2")]] Lanes vector_exp(Lanes) __asm__("_ZGVdN4v_exp");
[[gnu::target("avx2")]] Lanes vector_log(Lanes) __asm__("_ZGVdN4v_log");
[[gnu::target("avx2")]] Lanes vector_tanh(Lanes) __asm__("_ZGVdN4v_tanh");
[[gnu::target("avx2")]] Lanes vector_atan2(Lanes, Lanes) __asm__("_ZGVdN4vv_atan2");

namespace {

/// std::sqrt must set errno, which keeps its loop scalar.
[[gnu::target("avx2")]] Lanes vector_sqrt(Lanes x) {
  return _mm256_sqrt_pd(x);
}

/// libmvec may be off by 4 units in the last place, and sqrt(1 - cos(x)^2) must not become NaN for that.
/// A NaN passes through, as the second operand of min and max.
template <Lanes (*function)(Lanes)>
[[gnu::target("avx2")]] Lanes at_most_one(Lanes x) {
  const Lanes one = _mm256_set1_pd(1.0);
  return _mm256_max_pd(-one, _mm256_min_pd(one, function(x)));
}

template <Lanes (*function)(Lanes)>
[[gnu::target("avx2")]] void kernel(std::size_t n, const Program::Input &a, const Program::Input &,
                                    const Program::Input &, double *result) {
  constexpr std::size_t width = sizeof(Lanes) / sizeof(double);
  const double *const values = a.values;
  std::size_t i = 0;
  for (; i + width <= n; i += width)
    _mm256_storeu_pd(result + i, function(_mm256_loadu_pd(values + i)));
  // The scalar function rounds differently, so the last points take the vector one too.
  for (; i < n; ++i)
    result[i] = function(_mm256_set1_pd(values[i]))[0];
}

[[gnu::target("avx2")]] void atan2_kernel(std::size_t n, const Program::Input &a, const Program::Input &b,
                                          const Program::Input &, double *result) {
  constexpr std::size_t width = sizeof(Lanes) / sizeof(double);
  std::size_t i = 0;
  for (; i + width <= n && !a.uniform && !b.uniform; i += width)
    _mm256_storeu_pd(result + i, vector_atan2(_mm256_loadu_pd(a.values + i), _mm256_loadu_pd(b.values + i)));
  for (; i < n; ++i)
    result[i] = vector_atan2(_mm256_set1_pd(a.values[a.uniform ? 0 : i]),
                             _mm256_set1_pd(b.values[b.uniform ? 0 : i]))[0];
}

} // namespace

Kernel vector_math_kernel(Operation operation) {
  if (!__builtin_cpu_supports("avx2"))
    return nullptr;
  switch (operation) {
  case Operation::sqrt:
    return kernel<vector_sqrt>;
  case Operation::exp:
    return kernel<vector_exp>;
  case Operation::log:
    return kernel<vector_log>;
  case Operation::sin:
    return kernel<at_most_one<vector_sin>>;
  case Operation::cos:
    return kernel<at_most_one<vector_cos>>;
  case Operation::tanh:
    return kernel<at_most_one<vector_tanh>>;
  case Operation::atan2:
    return atan2_kernel;
  default:
    return nullptr;
  }
}

} // namespace phasefield::graph

#else

phasefield::graph::Kernel phasefield::graph::vector_math_kernel(Operation) {
  return nullptr;
}

#endif
