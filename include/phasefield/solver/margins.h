#pragma once

#include <phasefield/solver/block_system.h>

namespace phasefield {

/// How far the nodal matrix of each pair of fields is from singular: the least mean of 1 - J_ij J_ji / (J_ii
/// J_jj).
///
/// A fast reaction or a penalty makes it small. Gauss-Seidel then underestimates the error of the slow
/// combination of the two fields by this factor, so the tolerance must shrink with it. Collective.
double coupling_margin(const std::vector<FieldRows> &, std::size_t n_nodes);

/// The same for a mobility that nearly vanishes in places, which the preconditioner only scales by.
/// Collective.
double mobility_margin(const std::vector<FieldRows> &);

/// The same for moving an interface. That costs next to no energy, so only the time derivative resists it,
/// while the preconditioner has J raised to zero there. It shrinks as the steps grow. Collective.
double interface_margin(const std::vector<FieldRows> &, std::size_t n_nodes);

} // namespace phasefield
