#pragma once

#include <phasefield/base/point.h>
#include <phasefield/model/model.h>

namespace phasefield {

/// Replaces each `manufactured` source or body force by the one with which the exact solutions solve the
/// equation, in `n_coordinates` coordinates, or on a sphere about `sphere_center`. With a symmetry, measures
/// hold x to the `radial_power`. Errors are recorded with their keys.
void manufacture_sources(Model &, int n_coordinates, int radial_power,
                         const std::optional<Point> &sphere_center);

} // namespace phasefield
