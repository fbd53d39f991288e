#include <phasefield/formula/kernels.h>

// glibc's libmvec, which -lm links where it is needed, has had all of these functions since 2.35. Compilers
// call it only under -ffast-math, so it is called here by the names that the x86-64 vector ABI gives.
#if defined(__x86_64__) && defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 35) &&                 \
    !defined(PHASEFIELD_NO_LIBMVEC)

#include <immintrin.h>

namespace phasefield::graph {

#ifdef __AVX2__
using Lanes = __m256d;
#define PHASEFIELD_LIBMVEC(name) __asm__("_ZGVdN4v_" name)
#define PHASEFIELD_INTRINSIC(name) _mm256_##name##_pd
#else
using Lanes = __m128d;
#define PHASEFIELD_LIBMVEC(name) __asm__("_ZGVbN2v_" name)
#define PHASEFIELD_INTRINSIC(name) _mm_##name##_pd
#endif

Lanes vector_sin(Lanes) PHASEFIELD_LIBMVEC("sin");
Lanes vector_cos(Lanes) PHASEFIELD_LIBMVEC("cos");
Lanes vector_exp(Lanes) PHASEFIELD_LIBMVEC("exp");
Lanes vector_log(Lanes) PHASEFIELD_LIBMVEC("log");
Lanes vector_tanh(Lanes) PHASEFIELD_LIBMVEC("tanh");

namespace {

/// std::sqrt must set errno, which keeps its loop scalar.
Lanes vector_sqrt(Lanes x) {
  return PHASEFIELD_INTRINSIC(sqrt)(x);
}

/// libmvec may be off by 4 units in the last place, and sqrt(1 - cos(x)^2) must not become NaN for that.
/// A NaN passes through, as the second operand of min and max.
template <Lanes (*function)(Lanes)>
Lanes at_most_one(Lanes x) {
  const Lanes one = PHASEFIELD_INTRINSIC(set1)(1.0);
  return PHASEFIELD_INTRINSIC(max)(-one, PHASEFIELD_INTRINSIC(min)(one, function(x)));
}

template <Lanes (*function)(Lanes)>
void kernel(std::size_t n, const Program::Input &a, const Program::Input &, const Program::Input &,
            double *result) {
  constexpr std::size_t width = sizeof(Lanes) / sizeof(double);
  const double *const values = a.values;
  std::size_t i = 0;
  for (; i + width <= n; i += width)
    PHASEFIELD_INTRINSIC(storeu)(result + i, function(PHASEFIELD_INTRINSIC(loadu)(values + i)));
  // The scalar function rounds differently, so the last points take the vector one too.
  for (; i < n; ++i)
    result[i] = function(PHASEFIELD_INTRINSIC(set1)(values[i]))[0];
}

} // namespace

Kernel vector_math_kernel(Operation operation) {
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
