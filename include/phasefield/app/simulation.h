#pragma once

#include <phasefield/app/problem.h>
#include <phasefield/space/cell_data.h>
#include <phasefield/time/integrator.h>

namespace phasefield {

/// The solution on its changing mesh. All its functions are collective.
class Simulation {
public:
  Simulation(const Problem &, std::unique_ptr<Forest>);

  /// Refines the mesh and sets the fields for t = 0. Throws InputError if no step could start from them.
  void start();
  /// One accepted step, with any remeshing that it needs. Throws StepFailure or RunError.
  void step();

  const Discretization &mesh() const { return *discretization; }
  const Domain &domain() const { return forest->domain(); }

  /// The solution at a time within the last step.
  Vector solution_at(double time);

  /// The integrator's vectors, in a form that outlives the mesh.
  CellData stored_values();
  /// Rebuilds the mesh of `stored_values`, and fills the integrator's vectors, which must be as many as then.
  void restore(const CellData &);

  const Problem &problem;
  GradientFlow flow;
  Integrator<Vector> integrator;

  struct Counts {
    long long remeshes = 0;
    std::size_t most_unknowns = 0;
    long long last_step_iterations = 0;
    /// Cells that the last coarsening could not remove, because the mesh must stay balanced.
    double held_cells = 0;
  } counts;

private:
  void discretize(const CellData &levels);
  CellData checked_levels(const std::vector<unsigned> &) const;
  void unpack(const CellData &);
  void remesh(const std::vector<unsigned> &levels);
  void coarsen_if_worthwhile();
  Vector conserved_masses();

  std::unique_ptr<Forest> forest;
  std::unique_ptr<Discretization> discretization;
  RefinementCriterion criterion;
};

} // namespace phasefield
