#include <phasefield/formula/kernels.h>

#include <utility>

namespace phasefield::graph {
namespace {

using Input = Program::Input;

template <Operation operation>
struct Single {
  static constexpr unsigned n_operands = operand_count(operation);
  [[gnu::always_inline]] static double of(double a, double b, double c) {
    return compute(operation, a, b, c);
  }
};

template <Operation outer, Operation inner, bool inner_is_first>
struct Fused {
  static constexpr unsigned n_operands = 3;
  [[gnu::always_inline]] static double of(double a, double b, double c) {
    const double part = compute(inner, a, b, b);
    return inner_is_first ? compute(outer, part, c, c) : compute(outer, c, part, part);
  }
};

template <typename Function, bool a_uniform, bool b_uniform, bool c_uniform>
[[gnu::noinline]] void loop(std::size_t n, const double *__restrict a, const double *__restrict b,
                            const double *__restrict c, double *__restrict result) {
  // At -O2, GCC vectorizes only a loop whose length is known to be a multiple of the vector width.
  const std::size_t whole_vectors = n & ~std::size_t{7};
#pragma GCC unroll 4
  for (std::size_t i = 0; i < whole_vectors; ++i)
    result[i] = Function::of(a[a_uniform ? 0 : i], b[b_uniform ? 0 : i], c[c_uniform ? 0 : i]);
  for (std::size_t i = whole_vectors; i < n; ++i)
    result[i] = Function::of(a[a_uniform ? 0 : i], b[b_uniform ? 0 : i], c[c_uniform ? 0 : i]);
}

/// Turns the operands' `uniform` flags into template arguments, one at a time.
template <typename Function, bool... uniform>
void kernel(std::size_t n, const Input &a, const Input &b, const Input &c, double *result) {
  constexpr std::size_t known = sizeof...(uniform);
  if constexpr (known == 3)
    loop<Function, uniform...>(n, a.values, b.values, c.values, result);
  else {
    if constexpr (Function::n_operands > 1 && known < Function::n_operands)
      if (std::array{&a, &b, &c}[known]->uniform)
        return kernel<Function, uniform..., true>(n, a, b, c, result);
    kernel<Function, uniform..., false>(n, a, b, c, result);
  }
}

template <std::size_t... operations>
std::array<Kernel, sizeof...(operations)> make_table(std::index_sequence<operations...>) {
  std::array<Kernel, sizeof...(operations)> table{&kernel<Single<static_cast<Operation>(operations)>>...};
  for (std::size_t i = 0; i < table.size(); ++i)
    if (const Kernel faster = vector_math_kernel(static_cast<Operation>(i)))
      table[i] = faster;
  return table;
}

template <Operation inner>
Kernel fused_with(Operation outer, bool inner_is_first) {
  if (outer == Operation::subtract)
    return inner_is_first ? kernel<Fused<Operation::subtract, inner, true>>
                          : kernel<Fused<Operation::subtract, inner, false>>;
  return outer == Operation::add ? kernel<Fused<Operation::add, inner, true>>
                                 : kernel<Fused<Operation::multiply, inner, true>>;
}

} // namespace

Kernel kernel_for(Operation operation) {
  static const auto table =
      make_table(std::make_index_sequence<static_cast<std::size_t>(Operation::external)>());
  return table[static_cast<std::size_t>(operation)];
}

Kernel fused_kernel(Operation outer, Operation inner, bool inner_is_first) {
  return inner == Operation::add        ? fused_with<Operation::add>(outer, inner_is_first)
         : inner == Operation::subtract ? fused_with<Operation::subtract>(outer, inner_is_first)
                                        : fused_with<Operation::multiply>(outer, inner_is_first);
}

} // namespace phasefield::graph
