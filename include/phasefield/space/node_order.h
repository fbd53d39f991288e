#pragma once

#include <phasefield/mesh/forest.h>
#include <phasefield/space/hanging_nodes.h>

namespace phasefield {

/// The owned nodes in an order that suits a `SlicedMatrix`.
///
/// The same node of the cells along a row gets consecutive numbers. The matrix rows of a slice then have one
/// length, and on a regular mesh nearly all their columns are consecutive too. Nodes that fit no whole slice
/// come last.
std::vector<int> order_for_slices(const Forest &, const NodeNumbering &, const ReferenceCell &,
                                  const HangingNodes &);

} // namespace phasefield
