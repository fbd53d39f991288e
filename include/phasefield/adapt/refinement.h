#pragma once

#include <phasefield/adapt/held_walls.h>
#include <phasefield/adapt/probing.h>
#include <phasefield/equation/displacement_scales.h>
#include <phasefield/equation/local_stability.h>

namespace phasefield {

/// The `Adaptivity` section.
struct AdaptivityParameters {
  AdaptivityParameters(Parameters &, const Model &);

  unsigned extra_refinements = 0;
  double strictness = 1;
  Expression fine_region;
  /// Of the run. An instability that cannot grow in this time needs no fine cells.
  double duration = 1;
  Value extra_key;
};

/// The levels, raised to those that the cells have now.
std::vector<unsigned> without_coarsening(const Space &, std::vector<unsigned> levels);

/// Decides the level of each cell from the `ErrorIndicator` of the fields, the displacement and the
/// `MaterialFormulas`, relative to their scales. A cell that needs its level passes it on to those that touch
/// it, as a buffer. An unstable state takes the finest level, since it would amplify the ripples of coarse
/// cells. All its functions are collective.
class RefinementCriterion {
public:
  RefinementCriterion(const Model &, const AdaptivityParameters &, unsigned coarsest_level, int degree);

  /// Whether a cell that could be refined is clearly too rough.
  bool is_too_coarse(const Discretization &, const FieldScales &, double time, const Vector &state) const;

  /// The levels that suit all the states.
  std::vector<unsigned> levels(const Discretization &, const FieldScales &, double time,
                               const std::vector<const Vector *> &states) const;

  /// The levels for the start, at most one above the present ones. It also samples the initial condition
  /// between the nodes, so that a droplet smaller than a cell is found, and adds what it sees to the scales.
  std::vector<unsigned> initial_levels(const Discretization &, FieldScales &, const InitialState &,
                                       const Vector &state, ProbedCells &) const;

  /// Finer levels for the walls whose held values are about to jump, or nothing if they are fine enough.
  std::optional<std::vector<unsigned>> levels_for_jumps(const Discretization &, const FieldScales &,
                                                        double time, const Vector &state) const;

private:
  /// Makes the indicators of those walls' cells infinite.
  void add_jumps(const Discretization &, const FieldScales &, double time, const Vector &state,
                 Vector &indicators) const;
  /// Over the threshold, and infinite in the fine region, in unstable states and at constraints.
  Vector indicators(const Discretization &, const FieldScales &, double time, const Vector &state,
                    unsigned skipped_level) const;
  std::vector<unsigned> levels_for(const Space &, const Vector &indicators, unsigned longest_jump) const;

  unsigned coarsest;
  unsigned finest;
  double threshold;
  std::optional<Formulas> fine_region;
  HeldWalls held_walls;
  std::optional<LocalStability> stability;
  double least_rate;
  MaterialFormulas materials;
  std::optional<DisplacementScales> displacement_scales;
};

} // namespace phasefield
