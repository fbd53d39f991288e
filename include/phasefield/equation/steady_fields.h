#pragma once

#include <phasefield/equation/solver_selection.h>

namespace phasefield {

/// Solves the equations of the steady fields alone, by Newton's method, with all else held.
///
/// A time step solves them together with the rest. This is for states that no step has made: the first one,
/// an interpolated one, or one on a new mesh. It has a solver of its own, so that it leaves no trace in the
/// steps. All functions are collective.
class SteadyFields {
public:
  SteadyFields(const Model &, const SolverSettings &);

  /// Frees what belongs to the mesh. Call it before that changes.
  void release() { solver.release(); }
  /// Whether their equations hold the rates of fields.
  bool use_rates() const { return has_rates; }

  /// The state must have its Dirichlet values. Returns why it has failed, or nothing.
  std::string solve(const Discretization &, double time, const Vector &rates, Vector &state);

  std::vector<std::size_t> fields;

private:
  std::string evaluate(const Discretization &, double time, const Vector &rates, const Vector &state);

  FormCoefficients coefficients;
  SolverSelection solver;
  bool has_rates = false;
};

} // namespace phasefield
