#pragma once

#include <phasefield/equation/block_preconditioner.h>
#include <phasefield/equation/step_solver.h>

namespace phasefield {

/// The one rule for `Solver/Tolerance = auto`.
///
/// GMRES sees the preconditioned residual, and the error may be that over the least eigenvalue of the
/// preconditioned operator. So, relative to the correction,
///
///   tolerance = (the error that the scheme does not notice) x (an estimate of that eigenvalue).
///
/// The estimate is 1 unless the step has modes that the `BlockPreconditioner` hardly sees. Its functions are
/// collective.
class SolverTolerance {
public:
  explicit SolverTolerance(const SolverSettings &settings) : settings(settings) {}

  /// The user's tolerance, if there is one.
  template <typename Number>
  double relative(const StepOperator &, const StepJacobian<Number> &, const BlockPreconditioner<Number> &,
                  double correction_norm) const;

  /// Call it after each solve. Error in a mode that the estimate has missed grows through the predictor and
  /// changes sign at every step, which would hold the steps short for ever.
  void observe(const Discretization &, const Vector &scales, const Vector &correction,
               double iterations_per_digit);

private:
  SolverSettings settings;
  std::vector<Floats> last_corrections;
  int n_careful_steps = 0;
  /// Those that are left until the next solve with the `stiff_steady_factor`.
  int n_loose_solves = 0;
};

} // namespace phasefield
