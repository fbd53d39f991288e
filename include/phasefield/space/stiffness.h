#pragma once

#include <phasefield/space/cell_operator.h>

namespace phasefield {

/// The stiffness matrix K of grad v . D grad u, where D is 1 if it is empty. It lacks its diagonal, which is
/// minus the sum of the rest of a row. Collective.
SparseMatrix assemble_stiffness(const CellQuadrature &, const CellValues &diffusivity = {});

/// From the nodes of degree 1 on the same cells. Collective.
SparseMatrix linear_interpolation(const NodeMap &linear, const Space &);

/// The same problem at degree 1, and the interpolation from there: the first coarse level of multigrid.
/// A diffusivity needs the rule at whose points it is given. Collective.
Coarsening linear_elements(const Space &, const CellQuadrature * = nullptr,
                           const CellValues &diffusivity = {});

} // namespace phasefield
