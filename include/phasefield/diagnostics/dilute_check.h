#pragma once

#include <phasefield/equation/energy_domain.h>

namespace phasefield {

/// Says where the least distance of a field from a singularity of the energy is set by the mesh, or nothing.
///
/// Towards a nearly pure phase, an interface ends in a foot of width sqrt(kappa / f''), which is far less
/// than its own. A cell that holds the whole foot has a wrong gradient term at its most dilute node. That
/// changes the node's distance a by the share kappa Laplace(u) / (a f''). Collective.
std::string describe_unresolved_foot(const Discretization &, const EnergyDomain &, double time,
                                     const Vector &state);

} // namespace phasefield
