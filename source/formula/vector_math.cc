#include <phasefield/formula/kernels.h>

// glibc's libmvec, which -lm links where it is needed, has had all of these functions since 2.35. Compilers
// call it only under -ffast-math, so it is called here by the names that the x86-64 vector ABI gives.
#if defined(__x86_64__) && defined(__AVX2__) && defined(__GLIBC__) &&                                        \
    (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 35) && !defined(PHASEFIELD_NO_LIBMVEC)

#include <cstring>
#include <immintrin.h>

namespace phasefield::graph {

#ifdef __AVX512F__
using Lanes = __m512d;
#define PHASEFIELD_LIBMVEC(name) __asm__("_ZGVeN8" name)
#else
using Lanes = __m256d;
#define PHASEFIELD_LIBMVEC(name) __asm__("_ZGVdN4" name)
#endif

Lanes vector_sin(Lanes) PHASEFIELD_LIBMVEC("v_sin");
Lanes vector_cos(Lanes) PHASEFIELD_LIBMVEC("v_cos");
Lanes vector_exp(Lanes) PHASEFIELD_LIBMVEC("v_exp");
Lanes vector_log(Lanes) PHASEFIELD_LIBMVEC("v_log");
Lanes vector_tanh(Lanes) PHASEFIELD_LIBMVEC("v_tanh");
Lanes vector_atan2(Lanes, Lanes) PHASEFIELD_LIBMVEC("vv_atan2");

namespace {

constexpr std::size_t width = sizeof(Lanes) / sizeof(double);

Lanes load(const double *from) {
  Lanes lanes;
  std::memcpy(&lanes, from, sizeof(lanes));
  return lanes;
}

void store(const Lanes &lanes, double *to) {
  std::memcpy(to, &lanes, sizeof(lanes));
}

/// A difference keeps the sign of a zero, which a sum would not.
Lanes broadcast(double value) {
  return value - Lanes{};
}

/// libmvec may be off by 4 units in the last place, and sqrt(1 - cos(x)^2) must not become NaN for that.
/// A NaN passes through.
template <Lanes (*function)(Lanes)>
Lanes at_most_one(Lanes x) {
  const Lanes one = broadcast(1);
  const Lanes value = function(x);
  const Lanes below = one < value ? one : value;
  return -one > below ? -one : below;
}

template <Lanes (*function)(Lanes)>
void kernel(std::size_t n, const Program::Input &a, const Program::Input &, const Program::Input &,
            double *result) {
  const double *const values = a.values;
  std::size_t i = 0;
  for (; i + width <= n; i += width)
    store(function(load(values + i)), result + i);
  // The scalar function rounds differently, so the last points take the vector one too.
  for (; i < n; ++i)
    result[i] = function(broadcast(values[i]))[0];
}

void atan2_kernel(std::size_t n, const Program::Input &a, const Program::Input &b, const Program::Input &,
                  double *result) {
  std::size_t i = 0;
  for (; i + width <= n && !a.uniform && !b.uniform; i += width)
    store(vector_atan2(load(a.values + i), load(b.values + i)), result + i);
  for (; i < n; ++i)
    result[i] =
        vector_atan2(broadcast(a.values[a.uniform ? 0 : i]), broadcast(b.values[b.uniform ? 0 : i]))[0];
}

} // namespace

Kernel vector_math_kernel(Operation operation) {
  switch (operation) {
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
