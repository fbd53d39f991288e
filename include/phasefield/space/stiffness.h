#pragma once

#include <phasefield/base/sparse_matrix.h>
#include <phasefield/space/space.h>

namespace phasefield {

/// The stiffness matrix K by the nodal rule, without its diagonal, which is minus the sum of the rest of a
/// row. Entries that vanish, as most do on rectangular cells, are left out.
SparseMatrix assemble_stiffness(const Domain &, const std::vector<Cell> &, const NodeMap &);

/// The same problem at degree 1, and the interpolation from there: the first coarse level of multigrid.
Coarsening linear_elements(const Space &);

} // namespace phasefield
