#pragma once

#include <phasefield/space/node_map.h>

namespace phasefield {

/// The cells' numbers by level, then row by row: across all rectangular trees, and within each other tree.
/// Cells with hanging nodes come last.
std::vector<std::size_t> cells_in_rows(const NodeMap &, const Domain &, const std::vector<Cell> &);

/// The owned nodes in an order that suits a `SlicedMatrix`.
///
/// The same node of the cells along a row gets consecutive numbers. The matrix rows of a slice then have one
/// length, and on a regular mesh nearly all their columns are consecutive too. Nodes that fit no whole slice
/// come last.
std::vector<int> order_for_slices(const NodeMap &, const ReferenceCell &, const Domain &,
                                  const std::vector<Cell> &);

/// The same for `CellBatches`: the nodes of a batch come together, and after those of the batch before it.
std::vector<int> order_for_batches(const NodeMap &, const ReferenceCell &, const Domain &,
                                   const std::vector<Cell> &);

/// Whether a product with the stiffness matrix is faster cell by cell than assembled. Collective.
bool favours_matrix_free(const NodeMap &, const ReferenceCell &, const Domain &, const std::vector<Cell> &);

} // namespace phasefield
