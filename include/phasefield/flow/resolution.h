#pragma once

#include <phasefield/flow/field_scales.h>
#include <phasefield/model/phases.h>

// The two lengths that tell whether a mesh resolves the interfaces.

namespace phasefield {

/// The median, over the coarse cells, of the longest edge.
double coarse_cell_size(const Domain &);

/// With the other fields as they are where this one is largest, or else with the conserved ones halfway, as
/// they are in an interface. Collective.
std::optional<Phases> phases_of(const Discretization &, double time, const Vector &state,
                                const std::vector<Range> &, std::size_t field);

} // namespace phasefield
