#pragma once

#include <phasefield/space/vector_operator.h>

namespace phasefield {

/// Assembles the operator with deal.II's vector-valued element, an `FESystem` of `FE_Q`, on a space with the
/// same cells. If that has a lower degree, the result is the Galerkin coarsening, since the points, the
/// geometry and the coefficients stay those of the operator.
///
/// The unknowns are numbered node by node, with the components of a node together, as ML wants them.
/// Collective.
SparseMatrix assemble_vector_matrix(const VectorOperator &, const Space &);

} // namespace phasefield
