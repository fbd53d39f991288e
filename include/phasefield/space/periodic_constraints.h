#pragma once

#include <phasefield/space/dealii_elements.h>

namespace phasefield {

/// The constraints of hanging nodes, together with those that make a field continuous across the faces which
/// the domain connects and the triangulation does not: the periodic sides, and the few faces that
/// `separate_touching_cells` has parted. Collective.
///
/// Nodes are matched by their position on the face. `DoFTools::make_periodicity_constraints` of deal.II 9.4
/// is wrong from degree 3 on faces that are not in standard orientation.
template <int dim, int spacedim>
dealii::AffineConstraints<double> add_periodic_constraints(const DealiiElements<dim, spacedim> &,
                                                           const dealii::AffineConstraints<double> &hanging);

} // namespace phasefield
