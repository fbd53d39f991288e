#pragma once

#include <phasefield/formula/program.h>

namespace phasefield::graph {

/// One operation at `n` points. At least one operand is not uniform, and none overlaps the result.
using Kernel = void (*)(std::size_t n, const Program::Input &a, const Program::Input &b,
                        const Program::Input &c, double *result);

Kernel kernel_for(Operation operation);

/// A kernel from the platform's vector mathematics, or null if it has none for this operation.
Kernel vector_math_kernel(Operation operation);

} // namespace phasefield::graph
