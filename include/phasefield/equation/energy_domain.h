#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/model/singularities.h>

namespace phasefield {

/// At each node. For a difference of states, leave out the offset.
Vector distances(const Discretization &, const Singularity &, const Vector &state, bool with_offset = true);

/// Keeps states inside the domain of a singular free energy, and measures them against their distance from
/// its edge.
///
/// Next to a jump, the true distance may for a moment be far less than a double can hold. So each distance
/// has a floor. The energy is never linearized below it, which continues its slope as a straight line. All
/// functions are collective.
class EnergyDomain {
public:
  /// Finds the singularities, and sets the floors, from a state. If a node is on an edge or past it, as a
  /// wall may hold it, that edge is left out, and the result says which node.
  std::string survey(const Discretization &, const Vector &state);
  /// Renews the floors alone.
  void observe(const Discretization &, const Vector &state);
  bool has_edges() const { return !edges.empty(); }
  std::vector<Singularity> singularities() const { return {edges.begin(), edges.end()}; }
  /// The least distance over the largest, in the state that was last observed.
  double dilution() const { return least_share; }

  /// Says, if there is one, which node is at a floor.
  std::string describe_floor(const Discretization &, const Vector &state) const;

  /// Raises the distances to their floors. Returns the largest rise, over the largest distance.
  double confine(const Discretization &, Vector &state) const;
  /// For a state that was extrapolated from another: no distance falls by more than half.
  void confine_guess(const Discretization &, const Vector &from, Vector &state) const;
  /// For an iterate of Newton's method: a distance that went past its floor takes the step that the method
  /// would have taken for its logarithm.
  void confine_iterate(const Discretization &, const Vector &from, Vector &state) const;

  /// The largest relative change of the energy's curvature between two states, from their distances.
  double relative_change(const Discretization &, const Vector &from, const Vector &to) const;
  /// The root mean square of an error over the distance. A few nodes, as next to a jump, count for little.
  double relative_error(const Discretization &, const Vector &estimate, const Vector &state,
                        double tolerance) const;
  /// At each node, the least distance over the largest. Mass that is added in this shape crosses no edge.
  Vector room(const Discretization &, const Vector &state) const;

private:
  struct Edge : Singularity {
    double largest = 0;
    double floor() const;
  };
  static std::string describe_below(const Discretization &, const Edge &, const Vector &state,
                                    double share_of_floor);
  /// Raises each distance to `least(its value in from, its value, its floor)`, and to its floor.
  template <typename Least>
  double raise(const Discretization &, const Vector &from, const Least &least, Vector &state) const;

  std::vector<Edge> edges;
  double least_share = 1;
};

} // namespace phasefield
