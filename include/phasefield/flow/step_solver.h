#pragma once

#include <phasefield/flow/scaled_system.h>
#include <phasefield/solver/gmres.h>

namespace phasefield {

/// Solves the linear systems of steps on one mesh, by GMRES in single precision, refined with residuals in
/// double.
class StepSolver {
public:
  StepSolver(const Discretization &, const FlowSettings &);

  /// Improves `correction`, which is zero unless it holds Dirichlet values. Uncoupled fields are solved one
  /// by one. Returns why it failed, or nothing. Collective.
  std::string solve(const StepTerms &, bool are_coupled, const FieldScales &, bool starts_from_zero,
                    Vector &correction);

  /// All so far.
  long long n_iterations = 0;

private:
  double tolerance(const ScaledSystem &, const StepEquation<Vector> &, double correction) const;
  double scheme_tolerance(const StepEquation<Vector> &) const;
  Vector positive_scales(const StepTerms &, const FieldScales &, const Vector &correction) const;
  std::string refine(ScaledSystem &, const StepTerms &, const FieldScales &, Vector &correction);

  void watch_for_feedback(const Vector &scales, const Vector &correction);

  const Discretization &mesh;
  FlowSettings settings;
  std::deque<ScaledSystem> systems;
  Gmres gmres;
  Vector residual;
  Floats product;
  Floats solution;
  std::vector<Floats> last_corrections;
  long long n_careful_steps = 0;
};

} // namespace phasefield
