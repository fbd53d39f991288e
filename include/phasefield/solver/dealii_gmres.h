#pragma once

#include <phasefield/solver/linear_solver.h>

namespace phasefield {

/// deal.II's `SolverGMRES`, in double precision.
class DealiiGmres final : public LinearSolver<double> {
public:
  int cycle_length() const override { return 100; }
  Result solve(const Operator &, AlignedVector<double> &vector, double initial_residual, double target,
               int max_iterations) override;
};

} // namespace phasefield
