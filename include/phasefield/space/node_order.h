#pragma once

#include <phasefield/space/node_map.h>

namespace phasefield {

/// The owned nodes in an order that suits a `SlicedMatrix`.
///
/// The same node of the cells along a row gets consecutive numbers. The matrix rows of a slice then have one
/// length, and on a regular mesh nearly all their columns are consecutive too. Nodes that fit no whole slice
/// come last.
std::vector<int> order_for_slices(const NodeMap &, const ReferenceCell &, const Domain &,
                                  const std::vector<Cell> &);

} // namespace phasefield
