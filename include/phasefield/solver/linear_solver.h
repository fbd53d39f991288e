#pragma once

#include <phasefield/base/vector.h>

#include <functional>

namespace phasefield {

/// One cycle of a left-preconditioned Krylov method. The preconditioned residual estimates the error, so its
/// norm is in the units of the solution. The caller restarts it with a residual in double precision.
template <typename Number>
class LinearSolver {
public:
  /// The preconditioned operator. It may use the padding of x, but must leave zeros there and in the
  /// result's.
  using Operator = std::function<void(Number *x, Number *result)>;

  struct Result {
    int iterations = 0;
    double residual = 0;
  };

  virtual ~LinearSolver() = default;

  /// The most iterations of one cycle.
  virtual int cycle_length() const = 0;

  /// `vector` is the preconditioned right-hand side on entry, and the solution on return. Collective.
  virtual Result solve(const Operator &, AlignedVector<Number> &vector, double initial_residual,
                       double target, int max_iterations) = 0;
};

} // namespace phasefield
