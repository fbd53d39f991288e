#pragma once

#include <phasefield/formula/program.h>

namespace phasefield::graph {

/// One operation at `n` points. No operand overlaps the result.
using Kernel = void (*)(std::size_t n, const Program::Input &a, const Program::Input &b,
                        const Program::Input &c, double *result);

Kernel kernel_for(Operation operation);

/// Whether it may share a kernel with another such operation.
constexpr bool can_be_fused(Operation operation) {
  return operation == Operation::add || operation == Operation::subtract || operation == Operation::multiply;
}

/// outer(inner(a, b), c), or outer(c, inner(a, b)). It rounds as the two kernels do, and saves a store and a
/// load.
Kernel fused_kernel(Operation outer, Operation inner, bool inner_is_first);

/// A kernel from the platform's vector mathematics, or null if it has none for this operation.
Kernel vector_math_kernel(Operation operation);

} // namespace phasefield::graph
