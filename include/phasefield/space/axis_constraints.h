#pragma once

#include <phasefield/space/finite_elements.h>
#include <phasefield/space/reference_cell.h>

namespace phasefield {

/// The elements' constraints, together with those of the degrees of freedom on an axis of symmetry.
/// Collective.
///
/// The nodal rule gives these no mass, since its weights hold the radius. Their rows of the stiffness matrix,
/// sum_j K_ij u_j = 0, are therefore no equations of motion but constraints, and are eliminated as such. On
/// rectangular cells they say that du/dr = 0. On any cell they hold for a smooth solution to the order p + 1.
std::vector<FiniteElements::Constraint> constraints_with_axis(const FiniteElements &, const ReferenceCell &,
                                                              const Domain &, const std::vector<Cell> &);

} // namespace phasefield
