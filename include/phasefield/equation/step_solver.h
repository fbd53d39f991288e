#pragma once

#include <phasefield/equation/field_scales.h>
#include <phasefield/equation/step_operator.h>
#include <phasefield/solver/multigrid_hierarchy.h>

namespace phasefield {

enum class SolverMethod { multigrid, amg, direct };
inline constexpr std::array<const char *, 3> solver_method_names{"multigrid", "amg", "direct"};

/// The `Solver` section.
struct SolverSettings {
  /// None for `auto`.
  std::optional<SolverMethod> method;
  /// Relative to the correction; 0 suits the scheme.
  double tolerance = 0;
  int max_iterations = 500;
  /// It has no key: tests and the benchmark set it, to compare the two kinds.
  CoarseLevels coarse_levels = CoarseLevels::automatic;
  bool has_adaptive_steps = true;
  /// For a system that no shorter step makes easier: `auto` then tries `direct` whenever the memory suffices.
  bool factors_at_any_cost = false;
  /// In bytes, over all ranks.
  double available_memory = std::numeric_limits<double>::infinity();
};

struct SolveResult {
  int iterations = 0;
  /// The most iterations that a group of fields took for each decimal digit that it was to gain, and those
  /// digits.
  double iterations_per_digit = 0;
  double digits = 1;
  /// Empty after success.
  std::string failure;
  std::string cure;
};

/// One method of solving the linear systems of steps, on one mesh.
class StepSolver {
public:
  /// Collective.
  static std::unique_ptr<StepSolver> create(SolverMethod, const Discretization &, const SolverSettings &);
  virtual ~StepSolver() = default;

  /// Improves `correction`, whose residual is given and may be overwritten. `scales` holds a positive number
  /// for each field. Collective.
  virtual SolveResult solve(const StepOperator &, const FieldScales &, const Vector &scales, Vector &residual,
                            Vector &correction) = 0;
};

} // namespace phasefield
