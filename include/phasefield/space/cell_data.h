#pragma once

#include <phasefield/space/space.h>

namespace phasefield {

/// Numbers attached to cells that cover the domain once, spread over the ranks in any way. They outlive the
/// mesh that they came from, which serves remeshing and checkpoints alike.
struct CellData {
  std::size_t n_per_cell = 0;
  std::vector<Cell> cells;
  Vector values;

  const double *of(std::size_t cell) const { return values.data() + cell * n_per_cell; }
};

/// Calls `visit(c, begin, end)` for each of the given cells, with the range of `result.cells` that overlap
/// it: one that is the same or an ancestor, or several descendants. It fetches them from whichever rank has
/// them.
void for_each_overlap(const CellData &, const std::vector<Cell> &cells,
                      const std::function<void(std::size_t cell, const CellData &fetched, std::size_t begin,
                                               std::size_t end)> &visit);

/// Refines until no cell is coarser than the level that the data gives for it. It coarsens by one level at
/// most.
void adapt_to_levels(Forest &, const CellData &levels);

} // namespace phasefield
