#include <phasefield/formula/kernels.h>

#include <utility>

namespace phasefield::graph {
namespace {

using Input = Program::Input;

template <Operation operation, bool a_uniform, bool b_uniform, bool c_uniform>
[[gnu::always_inline]] inline void loop(std::size_t n, const double *a, const double *b, const double *c,
                                        double *result) {
  // At -O2, GCC vectorizes only a loop whose length is known to be a multiple of the vector width.
  const std::size_t whole_vectors = n & ~std::size_t{7};
#pragma GCC unroll 4
  for (std::size_t i = 0; i < whole_vectors; ++i)
    result[i] = compute(operation, a[a_uniform ? 0 : i], b[b_uniform ? 0 : i], c[c_uniform ? 0 : i]);
  for (std::size_t i = whole_vectors; i < n; ++i)
    result[i] = compute(operation, a[a_uniform ? 0 : i], b[b_uniform ? 0 : i], c[c_uniform ? 0 : i]);
}

template <Operation operation, bool... uniform>
[[gnu::noinline]] void portable_loop(std::size_t n, const double *__restrict a, const double *__restrict b,
                                     const double *__restrict c, double *__restrict result) {
  loop<operation, uniform...>(n, a, b, c, result);
}

#if defined(__x86_64__) && !defined(__AVX2__)
/// Twice as wide, and chosen at run time so that one build suits every node of a cluster. It rounds alike.
template <Operation operation, bool... uniform>
[[gnu::noinline, gnu::target("avx2")]] void avx2_loop(std::size_t n, const double *__restrict a,
                                                      const double *__restrict b, const double *__restrict c,
                                                      double *__restrict result) {
  loop<operation, uniform...>(n, a, b, c, result);
}
#endif

template <Operation operation, bool... uniform>
auto fastest_loop() {
#if defined(__x86_64__) && !defined(__AVX2__)
  if (__builtin_cpu_supports("avx2"))
    return &avx2_loop<operation, uniform...>;
#endif
  return &portable_loop<operation, uniform...>;
}

/// Turns the operands' `uniform` flags into template arguments, one at a time.
template <Operation operation, bool... uniform>
void kernel(std::size_t n, const Input &a, const Input &b, const Input &c, double *result) {
  constexpr std::size_t known = sizeof...(uniform);
  if constexpr (known == 3)
    fastest_loop<operation, uniform...>()(n, a.values, b.values, c.values, result);
  else {
    if constexpr (operand_count(operation) > 1 && known < operand_count(operation))
      if (std::array{&a, &b, &c}[known]->uniform)
        return kernel<operation, uniform..., true>(n, a, b, c, result);
    kernel<operation, uniform..., false>(n, a, b, c, result);
  }
}

template <std::size_t... operations>
std::array<Kernel, sizeof...(operations)> make_table(std::index_sequence<operations...>) {
  std::array<Kernel, sizeof...(operations)> table{&kernel<static_cast<Operation>(operations)>...};
  for (std::size_t i = 0; i < table.size(); ++i)
    if (const Kernel faster = vector_math_kernel(static_cast<Operation>(i)))
      table[i] = faster;
  return table;
}

} // namespace

Kernel kernel_for(Operation operation) {
  static const auto table =
      make_table(std::make_index_sequence<static_cast<std::size_t>(Operation::external)>());
  return table[static_cast<std::size_t>(operation)];
}

} // namespace phasefield::graph
