#pragma once

#include <phasefield/app/simulation.h>

namespace phasefield {

bool uses_noise(const Field &);

/// Starts a simulation whose elements have a higher degree, or one more refinement, than those of `coarser`.
///
/// `noise` has no value between nodes, so other nodes would give another microstructure. A field that uses it
/// therefore takes the polynomials that `coarser` starts from. Collective.
void start_with_noise_of(Problem &coarser, Simulation &);

} // namespace phasefield
