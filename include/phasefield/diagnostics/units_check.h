#pragma once

#include <phasefield/mesh/domain.h>
#include <phasefield/model/phases.h>

namespace phasefield {

/// A warning if an interface is so much thinner than the cells, or wider than the domain, that the input
/// probably mixes its units of length. Otherwise nothing.
std::string describe_mixed_units(const Model &, const std::vector<std::optional<Phases>> &, const Domain &,
                                 double finest_cell);

} // namespace phasefield
