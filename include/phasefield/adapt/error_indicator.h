#pragma once

#include <phasefield/space/space.h>

namespace phasefield {

/// How badly a cell resolves a function: the largest coefficient of the highest Legendre polynomial along any
/// of its grid lines, over the function's scale. Halving the cell divides it by about 2^degree.
///
/// By symmetry that coefficient may vanish on a rough cell, so the one before it counts too.
class ErrorIndicator {
public:
  explicit ErrorIndicator(const ReferenceCell &);

  /// Raises `largest` to the indicator of the values of a batch of cells.
  void measure(const std::vector<Batch> &values, double scale, Batch &largest_top,
               Batch &largest_second) const;
  double combined(double top, double second) const;

private:
  const ReferenceCell &reference;
  Matrix1D top_modes;
  mutable std::vector<Batch> modes;
};

/// Of each of this rank's cells, the largest over the arrays. Cells of `skipped_level` may be given 0.
/// Collective.
Vector cell_error_indicators(const Space &, const std::vector<const double *> &arrays, const Vector &scales,
                             unsigned skipped_level = deepest_level + 1);

/// Each cell's level, raised to the highest `spreading` level of the cells that it touches. Collective.
std::vector<unsigned> raised_by_neighbours(const Space &, std::vector<unsigned> levels,
                                           const std::vector<unsigned> &spreading);

} // namespace phasefield
