#pragma once

#include <phasefield/equation/discretization.h>
#include <phasefield/equation/formulas.h>

namespace phasefield {

/// The formulas of elasticity that hold the position itself, as those of a fixed inclusion do. The mesh must
/// resolve them as it does the fields: the displacement shows nothing of a part that lies between the nodes,
/// or that bears no load yet.
class MaterialFormulas {
public:
  explicit MaterialFormulas(const Model &);

  /// One array for each formula, from the fields at the same points.
  std::vector<Vector> evaluate(const std::array<Vector, 3> &coordinates, double time,
                               const std::vector<const double *> &fields) const;

private:
  std::size_t n_formulas = 0;
  Formulas formulas;
};

} // namespace phasefield
