#pragma once

#include <phasefield/base/vector.h>

#include <functional>

namespace phasefield {

/// One cycle of left-preconditioned GMRES in single precision. The preconditioned residual estimates the
/// error, so its norm is in the units of the solution. The caller restarts it with a residual in double
/// precision.
class Gmres {
public:
  static constexpr int longest_cycle = 30;
  /// Single precision and classical Gram-Schmidt give no more than this in one cycle.
  static constexpr double best_reduction = 5e-4;

  /// The preconditioned operator. It may use the padding of x, but must leave zeros there and in the
  /// result's.
  using Operator = std::function<void(float *x, float *result)>;

  struct Result {
    int iterations = 0;
    double residual = 0;
  };

  /// `vector` is the preconditioned right-hand side on entry, and the solution on return. Collective.
  Result solve(const Operator &, Floats &vector, double initial_residual, double target, int most_iterations);

  /// This rank's part.
  static double dot(const float *, const float *, std::size_t n);
  static double norm(const Floats &);

private:
  std::vector<Floats> basis;
};

} // namespace phasefield
