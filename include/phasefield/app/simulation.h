#pragma once

#include <phasefield/adapt/adaptive_mesh.h>
#include <phasefield/app/explicit_splitting.h>
#include <phasefield/app/problem.h>
#include <phasefield/grains/grain_tracker.h>
#include <phasefield/nucleation/nucleus.h>
#include <phasefield/nucleation/schedule.h>
#include <phasefield/time/integrator.h>

namespace phasefield {

/// The solution on its changing mesh: it ties the mesh, the equations and the time integrator together. All
/// its functions are collective.
class Simulation {
public:
  Simulation(const Problem &, std::unique_ptr<Forest>);

  /// Refines the mesh and sets the fields for t = 0. Throws InputError if no step could start from them.
  void start();
  /// As `start`, from a state on the present mesh.
  void start_from(Vector state, const InitialState &);
  /// Forgets the history, and goes on from this state.
  void restart_from(double time, Vector state);
  /// One accepted step, with any remeshing that it needs. Throws StepFailure or RunError.
  void step();

  const Discretization &discretization() const { return mesh.discretization(); }
  const Domain &domain() const { return mesh.domain(); }

  /// The solution at a time within the last step.
  Vector solution_at(double time);

  /// The integrator's vectors, in a form that outlives the mesh.
  CellData stored_values() { return mesh.pack(integrator.stored_vectors()); }
  /// Rebuilds the mesh of `stored_values`, and fills the integrator's vectors, which must be as many as then.
  /// It examines the stiffness afresh, unless the caller has restored its ranges.
  void restore(const CellData &, bool knows_stiffness);

  const Problem &problem;
  AdaptiveMesh mesh;
  SemiDiscreteSystem system;
  Integrator<Vector> integrator;
  WellPosedness well_posedness;
  /// If the explicit form has a stiffness that varies.
  std::optional<ExplicitSplitting> splitting;
  long long last_step_iterations = 0;
  /// Of the fields, while the solution is as its step has left it, and otherwise empty.
  std::vector<Range> step_ranges;
  /// Empty in a resumed run.
  InitialState::Report initial_report;
  /// Each of these two if the input needs it.
  std::optional<GrainTracker> grains;
  std::optional<NucleationSchedule> schedule;
  /// Those that were placed, and that no file lists yet.
  std::vector<NucleationEvent> new_nuclei;

private:
  void check_size(double n_cells) const;
  void remesh(const CellData &levels);
  void remesh(const std::vector<unsigned> &levels) { remesh(mesh.on_cells(levels)); }
  void refine_for_jumps();
  /// The mesh is made for the ends of a step, and no error estimate keeps a moving load near to them.
  void end_step_at_output();
  /// Returns why the problem is ill-posed now, or nothing. It renews the `splitting`.
  std::string examine_stiffness(double time, const Vector &state, bool is_first);
  /// After a step, as often as the stiffness needs it. Throws RunError.
  void watch_stiffness();
  void renew_splitting();
  /// Of the polynomial through the history.
  Vector rates_at(double time) const;
  /// Gives a state that was interpolated or carried over its steady fields and its displacement. Throws
  /// StepFailure.
  void solve_steady(double time, Vector &state);
  /// Makes breakpoints of the formulas' switches, up to one after this time. There may be too many to list.
  void find_switches_past(double time);

  GrainTracker::Fields fields_of(Vector &state) const;
  /// Moves a grain in all the stored vectors, so that the scheme keeps its order.
  void follow_grains(const GrainSurvey *before_nuclei = nullptr);
  /// Makes breakpoints of the events that are known.
  void schedule_nuclei();
  /// Whether the proposed step has passed an event of `Nucleation/Rate`, which then becomes a breakpoint.
  bool finds_nucleus_before(const Vector &candidate);
  /// Those that are due. Returns whether there were any. Throws RunError.
  bool place_nuclei();

  Nucleus nucleus;
  double switches_known_until = 0;
  double last_switch = 0;
};

} // namespace phasefield
