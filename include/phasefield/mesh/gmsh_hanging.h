#pragma once

#include <phasefield/mesh/gmsh_elements.h>

namespace phasefield {

/// Throws InputError if faces lie on each other without matching, up to the rounding of their coordinates.
/// They would become a boundary inside the domain. Faces that match, or only touch, are left alone.
///
/// Hanging nodes on a curve leave a flat hole, which could be meant; that gives a note.
/// `cells` are the file's elements, whose corners index the mesh's vertices.
void check_hanging_nodes(CoarseMesh &mesh, const std::vector<GmshElement> &cells);

} // namespace phasefield
