#pragma once

#include <phasefield/space/space.h>

namespace phasefield {

/// The stiffness matrix with a coefficient that changes at every step. It is applied cell by cell, which
/// costs less than assembling it would.
class WeightedStiffness {
public:
  explicit WeightedStiffness(const Space &);

  /// Values at the nodes of every cell.
  using Coefficient = std::vector<Batch>;
  /// Where interpolation to a hanging node gives a negative value, it takes 0.
  Coefficient spread(const double *nodal_values) const;
  /// A mean of the coefficient over the cells around each node.
  Vector local_means(const Coefficient &) const;

  /// M^-1 K x.
  Vector apply(const Coefficient &, const double *x) const;

private:
  const Space &space;
  LineMatrix derivative_transposed;
  /// For each batch: one conductance a direction if all its cells are rectangular, else a matrix a node.
  std::vector<std::vector<Batch>> conductances;
  Vector n_cells_around;
};

} // namespace phasefield
