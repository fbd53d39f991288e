#pragma once

#include <phasefield/equation/block_preconditioner.h>
#include <phasefield/equation/solver_tolerance.h>
#include <phasefield/solver/linear_solver.h>

namespace phasefield {

/// A Krylov method with the `BlockPreconditioner`, in the given precision. It is restarted with residuals in
/// double precision, so either precision reaches any tolerance. Fields that are not coupled are solved one by
/// one.
template <typename Number>
class IterativeStepSolver final : public StepSolver {
public:
  IterativeStepSolver(const Discretization &, const SolverSettings &, std::unique_ptr<LinearSolver<Number>>,
                      const typename PreconditionerSource<Number>::Method &, bool coarsens_degree);

  SolveResult solve(const StepOperator &, const FieldScales &, const Vector &scales, Vector &residual,
                    Vector &correction) override;

private:
  /// Fields that are solved together.
  struct Group {
    Group(const Discretization &discretization, const WeakForm &form, std::size_t first_field,
          std::size_t n_fields, const PreconditionerSource<Number> &source)
        : jacobian(discretization, form, first_field, n_fields), preconditioner(jacobian, source) {}

    StepJacobian<Number> jacobian;
    BlockPreconditioner<Number> preconditioner;
    /// Those that a rebuilt preconditioner might have saved, since the last rebuild.
    int extra_iterations = 0;
  };

  void form_groups(const Linearization &);
  SolveResult solve_group(Group &, const StepOperator &, const FieldScales &, Vector &residual,
                          Vector &correction);

  const Discretization &discretization;
  int max_iterations;
  SolverTolerance tolerance;
  std::unique_ptr<LinearSolver<Number>> krylov;
  PreconditionerSource<Number> source;
  const Linearization *grouped = nullptr;
  std::deque<Group> groups;
  AlignedVector<Number> product;
  AlignedVector<Number> solution;
};

} // namespace phasefield
