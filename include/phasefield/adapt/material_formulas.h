#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/equation/formulas.h>

namespace phasefield {

/// The formulas of elasticity that hold the position itself, as those of a fixed inclusion or of a load on
/// part of a wall do. The mesh must resolve them as it does the fields: the displacement shows nothing of a
/// part that lies between the nodes, or that bears no load yet.
class MaterialFormulas {
public:
  explicit MaterialFormulas(const Model &);

  /// One array for each formula, from the fields at the same points. It is 0 where a formula has no value, as
  /// that of a wall may elsewhere.
  std::vector<Vector> evaluate(const std::array<Vector, 3> &coordinates, double time,
                               const std::vector<const double *> &fields) const;

  /// Raises the indicator of each cell in which a formula acts to that of the formula's values, which are
  /// given for all cells.
  void raise(std::size_t formula, const Space &, const Vector &values, Vector &indicators) const;

private:
  Formulas formulas;
  /// Of each formula. One that acts in the domain has no names.
  std::vector<BoundaryData::Entry> places;
};

} // namespace phasefield
