#pragma once

#include <phasefield/mesh/domain.h>
#include <phasefield/model/elasticity.h>

namespace phasefield {

/// Records, with their keys, what keeps a placed `Elasticity` from being solved on this domain: loose pieces,
/// and held displacements that do not repeat with a period of the domain at some time before the `end`.
void check_elastic_domain(const Elasticity &, const Domain &, double end);

} // namespace phasefield
