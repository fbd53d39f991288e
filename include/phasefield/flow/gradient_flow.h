#pragma once

#include <phasefield/flow/step_solver.h>

namespace phasefield {

/// The model's semi-discrete equations, as a system for the time integrator. All its functions are
/// collective.
class GradientFlow final : public System<Vector> {
public:
  GradientFlow(const Model &, const FlowSettings &);

  /// Call it before the first step, and whenever the mesh has changed.
  void attach(const Discretization &);
  /// Frees what belongs to the mesh, before it changes.
  void detach();

  StepOutcome solve(const StepEquation<Vector> &, Vector &correction) override;
  double error_norm(const Vector &estimate, const Vector &previous, const Vector &candidate,
                    double step_size) override;
  /// Sets the Dirichlet values and the chemical potentials.
  void make_consistent(double time, Vector &state) override;

  /// mu of every field, from the fields.
  std::vector<Vector> potentials(double time, const Vector &state);

  /// Why no step could start from this state, or nothing.
  std::string examine(double time, const Vector &state);

  /// Feed it each accepted state's ranges.
  FieldScales scales;
  long long linear_iterations = 0;
  /// Set once a slightly negative mobility has been taken as zero.
  std::string mobility_warning;

private:
  /// Writes each Dirichlet value, less that of `base` if given. Returns what was not finite, on this rank.
  std::string impose_dirichlet(double time, const Vector *base, Vector &state) const;
  std::string find_negative_mobility(const StepTerms &, LocalTerms &, double time, const Vector &state);
  StepOutcome examine_result(const StepEquation<Vector> &, const Vector &correction);

  const Model &model;
  FlowSettings settings;
  LocalTerms linearized_terms;
  LocalTerms explicit_terms;
  LocalTerms slopes;
  std::map<const BoundaryData::Entry *, Formulas> dirichlet_values;
  bool has_bounded_domain;

  const Discretization *mesh = nullptr;
  std::optional<WeightedStiffness> weighted;
  std::optional<StepSolver> solver;
};

} // namespace phasefield
