#pragma once

#include <phasefield/equation/solver_selection.h>

namespace phasefield {

/// How the nonlinear terms of a step are taken, and how its system is solved.
struct SystemSettings {
  bool is_explicit = false;
  double stabilization = 0;
  /// Of the whole run.
  double duration = 1;
  SolverSettings solver;
};

/// The model's equations, discretized in space, as a system for the time integrator. All its functions are
/// collective.
class SemiDiscreteSystem final : public System<Vector> {
public:
  SemiDiscreteSystem(const Model &, const SystemSettings &);

  /// Call it before the first step, and whenever the mesh has changed.
  void attach(const Discretization &attached) { discretization = &attached; }
  /// Frees what belongs to the mesh, before it changes.
  void detach();

  StepOutcome solve(const StepEquation<Vector> &, Vector &correction) override;
  double error_norm(const Vector &estimate, const Vector &previous, const Vector &candidate,
                    double step_size) override;
  /// Sets the Dirichlet values and the chemical potentials.
  void make_consistent(double time, Vector &state) override;

  /// A state that holds the chemical potential of each field in that field's block.
  Vector potentials(double time, const Vector &state);

  /// Why no step could start from this state, or nothing.
  std::string examine(double time, const Vector &state);

  /// The equations, whichever way the steps take them.
  const WeakForm &form() const { return linearized.linearization.form; }
  const std::vector<WeakForm::ConservationLaw> &conservation_laws() const {
    return linearized.linearization.conservation_laws;
  }

  /// Feed it each accepted state's ranges.
  FieldScales scales;
  SolverSelection solver;
  /// Set once a slightly negative mobility has been taken as zero.
  std::string mobility_warning;

private:
  /// Writes each Dirichlet value, less that of `base` if given. Returns what was not finite, on this rank.
  std::string impose_dirichlet(double time, const Vector *base, Vector &state) const;
  /// Returns, on all ranks, why the coefficients cannot be used, or else an error of one rank's.
  std::string evaluate(FormCoefficients &, double time, const Vector &state, const Vector &rates,
                       const std::string &earlier_error);
  StepOutcome examine_result(const StepEquation<Vector> &, const Vector &correction);

  const Model &model;
  SystemSettings settings;
  FormCoefficients linearized;
  /// It evaluates no derivatives, so it also serves to examine a state.
  FormCoefficients lagged;
  FormCoefficients energy_derivatives;
  std::map<const BoundaryData::Entry *, Formulas> dirichlet_values;
  bool has_bounded_domain;
  const Discretization *discretization = nullptr;
};

} // namespace phasefield
