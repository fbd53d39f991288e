#pragma once

#include <phasefield/mesh/domain.h>

namespace phasefield {

/// Gives the mesh its symmetry, and puts the vertices that are all but on the axis exactly there. They come
/// from rounding, or from a user who avoids r = 0, and their tiny masses would ruin the linear solvers.
void set_symmetry(CoarseMesh &, Symmetry);

/// Throws InputError if the domain cannot be the section of a body with its symmetry.
void check_symmetry(const Domain &);

} // namespace phasefield
