#pragma once

#include <phasefield/solver/linear_solver.h>

namespace phasefield {

/// GMRES in single precision, with two global reductions an iteration.
class SinglePrecisionGmres final : public LinearSolver<float> {
public:
  int cycle_length() const override { return 30; }
  Result solve(const Operator &, Floats &vector, double initial_residual, double target,
               int max_iterations) override;

private:
  std::vector<Floats> basis;
};

} // namespace phasefield
