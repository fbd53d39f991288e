#pragma once

#include <phasefield/base/sparse_matrix.h>

namespace phasefield {

/// One level of smoothed aggregation, with Trilinos ML's aggregates, for a stiffness matrix stored without
/// its diagonal. The interpolation keeps constants. `jacobi_bound` bounds the eigenvalues of D^-1 K.
/// On stretched cells it follows the strong couplings alone, and so coarsens in their direction. As the
/// levels shrink, they move to ever fewer ranks. Collective.
Coarsening aggregate(const SparseMatrix &stiffness, double jacobi_bound, bool is_stretched);

} // namespace phasefield
