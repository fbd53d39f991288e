#pragma once

#include <phasefield/equation/step_solver.h>

namespace phasefield {

/// Solves each step with the method that `Solver/Method` names, or for `auto` with the one that is expected
/// to be fastest. If that fails, the same step goes to the next.
///
/// Costs are counted in iterations of the tuned cycle for each digit gained, and never timed, so that a run
/// can be repeated. A method's expected cost follows its recent solves. While a method is not used, its cost
/// drifts back to the usual one, so it is tried again now and then. All functions are collective.
class SolverSelection {
public:
  explicit SolverSelection(const SolverSettings &settings) : settings(settings) {}

  /// Frees what belongs to the mesh. Call it before that changes.
  void release();

  /// Improves `correction`, which is zero unless it holds Dirichlet values or a source's mass.
  SolveResult solve(const StepOperator &, const FieldScales &, bool starts_from_zero, Vector &correction);

  /// For `auto`: the iterative methods converge, but their errors are too uneven for the caller. The next
  /// solves go to `direct`, if that is affordable.
  void distrust_iterations() { n_direct_first = 200; }

  /// Those that succeeded, by `SolverMethod`.
  std::array<long long, 3> n_solves{};
  /// Of all methods, and of failed solves too.
  long long n_iterations = 0;
  /// For the log: the first change to each other method, with its reason.
  std::vector<std::string> notes;

private:
  std::vector<SolverMethod> candidates(const Discretization &) const;
  double expected_cost(SolverMethod, const Discretization &) const;
  void record(SolverMethod, const SolveResult &);
  void announce(SolverMethod, double time, const std::string &reason);
  Vector positive_scales(const StepOperator &, const FieldScales &, const Vector &correction) const;

  SolverSettings settings;
  std::array<std::unique_ptr<StepSolver>, 3> solvers;
  /// By method: how many more iterations than usual its recent solves took for a digit.
  std::array<double, 3> extra_iterations{};
  double digits = 1;
  int n_direct_first = 0;
  std::array<bool, 3> was_announced{true, false, false};
  Vector residual;
};

} // namespace phasefield
