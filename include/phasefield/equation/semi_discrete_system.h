#pragma once

#include <phasefield/equation/conserved_totals.h>
#include <phasefield/equation/energy_domain.h>
#include <phasefield/equation/enthalpy_form.h>
#include <phasefield/equation/equilibrium.h>
#include <phasefield/equation/growth_control.h>
#include <phasefield/equation/look_ahead.h>
#include <phasefield/equation/noise_floor.h>
#include <phasefield/equation/steady_fields.h>

namespace phasefield {

/// How the nonlinear terms of a step are taken, and how its system is solved.
struct SystemSettings {
  bool is_explicit = false;
  double stabilization = 0;
  /// Of the whole run.
  double duration = 1;
  /// Those of the scheme.
  int order = 3;
  double tolerance = 1e-3;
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
  /// Sets the Dirichlet values, the steady fields, the displacement and the chemical potentials, and keeps
  /// the mass where none may pass. Throws StepFailure if the steady fields or the displacement have no
  /// solution.
  void make_consistent(double time, Vector &state) override;

  /// Sets the Dirichlet values of the fields that are not conserved, which a new mesh may have lost.
  void restore_held_values(double time, Vector &state) const;

  /// Solves for the steady fields, if there are any. `rates` is called only if their equations hold rates.
  /// Returns why it has failed, or nothing.
  std::string solve_steady(double time, const std::function<Vector()> &rates, Vector &state);
  /// The same for the displacement, which may depend on the steady fields. A failure comes with its cure.
  std::string solve_displacement(double time, Vector &state);
  /// Why a steady field has no solution in this state, though `solve_steady` has made one up, or nothing.
  std::string examine_steady(double time, const Vector &state);

  /// For the explicit form: by field, the constant that stands for a varying stiffness in the implicit part.
  void set_implicit_stiffness(const std::map<std::size_t, double> &);

  double allowed_step(double time, double step_size, double beta) override;

  /// Call it with the first state, or the one that a run resumes from.
  void begin(double time, const Vector &state);
  /// Call it with the state of each accepted step, and its `field_ranges`.
  void accept(double time, const Vector &state, const std::vector<Range> &);
  /// Brings an interpolated state back inside the energy's domain, and keeps its mass.
  void confine(Vector &state) const;

  /// A state that holds the chemical potential of each field in that field's block.
  Vector potentials(double time, const Vector &state);

  /// Why no step could start from this state, or nothing.
  std::string examine(double time, const Vector &state);

  /// The equations, whichever way the steps take them.
  const WeakForm &form() const { return linearized.linearization.form; }
  /// That of the form, and of an equilibrium that the steps leave out.
  std::uint64_t fingerprint() const;
  const std::vector<WeakForm::ConservationLaw> &conservation_laws() const {
    return linearized.linearization.conservation_laws;
  }

  const ConservedTotals &totals() const { return conserved; }

  FieldScales scales;
  /// Of the candidate whose `error_norm` was taken since the last solve, if there is one.
  std::optional<std::vector<Range>> judged_ranges;
  EnergyDomain energy_domain;
  GrowthControl growth;
  SolverSelection solver;
  /// With elasticity.
  std::optional<Equilibrium> equilibrium;
  /// The first of each kind, by a word for the kind.
  std::map<std::string, std::string> warnings;

private:
  /// Writes each Dirichlet value, less that of `base` if given. Returns what was not finite, on this rank.
  std::string impose_dirichlet(double time, const Vector *base, Vector &state) const;
  /// Whether a field with a potential has Dirichlet values, and their nodes through which no mass passes.
  bool holds_conserved_value(std::size_t field) const;
  std::vector<bool> closed_held_nodes(std::size_t field) const;
  /// Gives back the mass that setting those values has changed since `before`.
  void draw_mass_to_boundary(std::size_t field, const Vector &before, Vector &state) const;
  /// Returns whether it has moved any value.
  bool match_reservoirs(double time, Vector &state);
  /// Makes a warning of that of the `equilibrium`.
  void report_loads();
  /// An error estimate with zeros for the values on reservoirs, if there are any. Those values are algebraic,
  /// so no shorter step would lessen what the last solve left in them.
  std::optional<Vector> without_reservoirs(const Vector &estimate) const;
  /// Returns, on all ranks, why the coefficients cannot be used, or else an error of one rank's.
  std::string evaluate(FormCoefficients &, double time, const Vector &state, const Vector &rates,
                       const std::string &earlier_error);
  StepOperator operator_of(const FormCoefficients &, const StepEquation<Vector> &) const;
  /// What a correction holds before a linear solve. The error of a rough solution counts against the whole of
  /// it, and that of an iterate against the solve's own change.
  enum class Guess { zero, iterate, rough_solution };
  /// One linear solve, which improves the correction.
  StepOutcome solve_linearized(FormCoefficients &, const StepEquation<Vector> &, Guess, Vector &correction);
  /// As many as the terms need, but for a capacity that depends on its field.
  StepOutcome solve_terms(FormCoefficients &, const StepEquation<Vector> &, Vector &correction);
  /// Newton's method about `solve_terms`, for such capacities.
  StepOutcome solve_for_enthalpies(FormCoefficients &, const StepEquation<Vector> &, Vector &correction);
  /// The state after a step too short for any evolution. It tells what depends on rates: the steady fields
  /// that hold them, and the fields that follow a jump of another.
  Vector take_instant_step(double time, const Vector &state);
  /// At a restart: carries the jumps of held values and steady fields through the terms with rates.
  void pass_jumps_on(double time, Vector &state);
  /// What a linear step leaves undone: nonlinear totals, and steady fields or a displacement that it has not
  /// solved for or were poorly predicted.
  StepOutcome complete(const StepEquation<Vector> &, Vector &correction);
  /// Its last part, which starts from the `result`.
  StepOutcome complete_displacement(const StepEquation<Vector> &, Vector &correction);
  void note_imbalance(const StepOperator &, const Vector &correction);
  void observe(double time, const Vector &state, const std::vector<Range> &);
  void find_edges(const Vector &state);
  /// As many as it takes next to a singularity of the energy.
  StepOutcome solve_near_edges(const StepEquation<Vector> &, Vector &correction);
  StepOutcome examine_result(const StepEquation<Vector> &, const Vector &correction);
  bool is_error_controlled(const StepEquation<Vector> &equation) const {
    return settings.solver.has_adaptive_steps || equation.is_start_up;
  }
  void check_constant_step(const StepEquation<Vector> &);

  const Model &model;
  SystemSettings settings;
  FormCoefficients linearized;
  /// For states close to a singularity of the energy.
  std::optional<FormCoefficients> newton;
  /// It evaluates no derivatives, so it also serves to examine a state.
  std::optional<FormCoefficients> lagged;
  FormCoefficients energy_derivatives;
  ConservedTotals conserved;
  std::optional<SteadyFields> steady;
  std::map<const BoundaryData::Entry *, Formulas> dirichlet_values;
  /// Of a field without a potential of its own: the one that makes it follow its Dirichlet value.
  std::map<const BoundaryData::Entry *, Formulas> held_potentials;
  LookAhead look_ahead;
  NoiseFloor noise_floor;
  bool has_bounded_domain;
  std::vector<EnthalpyForm> enthalpy_forms;
  /// Their `StepOperator::offsets`, during a step.
  Vector enthalpy_offsets;
  /// Of the last step that was tried.
  int order = 1;
  const FormCoefficients *last_used = nullptr;
  bool has_begun = false;
  Vector result;
  /// Those of the last step that was tried.
  std::map<std::string, std::string> pending_warnings;
  const Discretization *discretization = nullptr;
};

} // namespace phasefield
