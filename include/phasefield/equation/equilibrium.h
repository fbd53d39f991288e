#pragma once

#include <phasefield/equation/displacement_scales.h>
#include <phasefield/equation/solver_selection.h>

namespace phasefield {

/// Solves for the displacement alone, with all fields held.
///
/// If the strain drives a field, a time step solves for both together, and this is for states that no step
/// has made: the first one, an interpolated one, or one on a new mesh. Otherwise it also follows each step.
/// It has a solver of its own, so that it leaves no trace in the steps. All functions are collective.
class Equilibrium {
public:
  Equilibrium(const Model &, const SolverSettings &);

  /// Improves the state's displacement, which must have its Dirichlet values. Returns why it has failed, with
  /// the cure, or nothing.
  std::string solve(const Discretization &, double time, Vector &state);

  /// The largest change of the displacement, over its scale in the state.
  double relative_change(const Discretization &, double time, const Vector &change,
                         const Vector &state) const;

  /// Why a body under the loads of these coefficients has no equilibrium, with the cure, or nothing.
  std::string check_balance(const Discretization &, const FormCoefficients &evaluated, double time);

  const WeakForm &form() const { return coefficients.linearization.form; }

  SolverSelection solver;
  /// The first about loads that do not quite balance.
  std::string warning;

private:
  /// One linear solve. It gains the tolerance relative to the displacement, or else to what that has left.
  std::string improve(const Discretization &, double time, bool is_to_rounding, Vector &state);
  bool needs_all_digits(const Discretization &, const Vector &state) const;

  FormCoefficients coefficients;
  DisplacementScales scales;
  std::vector<std::size_t> driven_fields;
};

} // namespace phasefield
