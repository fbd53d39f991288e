#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/equation/path_integral.h>

namespace phasefield {

/// The integrals that the equations keep, or balance against their sources: mass, enthalpy, solute.
///
/// The rates in a conservation law, from its capacity and its source, make a sum w_j du_j/dt. If that is the
/// derivative of a function Q of the fields, the total is the integral of Q. Otherwise it is that of the
/// law's own field. Q is known by its differences alone, which a `PathIntegral` gives. All functions are
/// collective.
class ConservedTotals {
public:
  explicit ConservedTotals(const WeakForm &);

  /// The totals of a state, in a form that outlives the mesh.
  struct Record {
    /// The uniform state, by block, from which a nonlinear Q counts.
    Vector origin;
    Vector totals;
  };
  Record record(const Discretization &, const Vector &state) const;
  /// Shifts the fields so that the state has those totals again.
  void restore(const Discretization &, const Record &, Vector &state) const;

  /// Gives a state the totals of another, for the blocks that have a shape, by a multiple of that. A block
  /// without a total keeps its integral.
  void keep(const Discretization &, const Vector &other, const std::map<std::size_t, Vector> &shapes,
            Vector &state) const;

  /// A step or an interpolation keeps a linear Q by itself, and any other only to the order of the scheme.
  bool has_nonlinear() const;
  /// Gives a state the nonlinear totals of one nearby, where nothing changes them. Each field moves in
  /// proportion to its distance from `shape_from`.
  void keep_nonlinear(const Discretization &, const Vector &nearby, const Vector &shape_from,
                      Vector &state) const;

private:
  struct Total {
    /// The blocks u_j. The first is the one to shift.
    std::vector<std::size_t> blocks;
    PathIntegral path;
    bool is_linear;
    /// Whether nothing enters or leaves.
    bool is_closed;
    /// Whether its field has a potential or a multiplier, which acts on all of the domain at once.
    bool is_global;
    bool is_nonlinear_in_own = false;
  };

  void add(const WeakForm::ConservationLaw &);
  static std::vector<Vector> factors_at(const Discretization &, const Total &, const Vector &state);
  /// These two are of the integral of Q.
  static double difference(const Discretization &, const Total &, const Vector &from, const Vector &to);
  static double value(const Discretization &, const Total &, const Vector &origin, const Vector &state);
  /// Adds the multiple of the shape that changes the total so much, to first order. Returns whether that was
  /// more than rounding.
  bool shift(const Discretization &, const Total &, double change, Vector shape, Vector &state) const;
  /// Changes some totals by their misses.
  template <typename Shape>
  void meet(const Discretization &, const std::vector<const Total *> &, Vector misses, const Shape &shape_of,
            Vector &state) const;

  const WeakForm &form;
  std::vector<Total> totals;
};

} // namespace phasefield
