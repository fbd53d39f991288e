#pragma once

#include <phasefield/mesh/coarse_mesh.h>

namespace phasefield {

/// The bounding box of the straight mesh, before its chart.
Box vertex_bounds(const std::vector<Point> &vertices);

/// Whether a point lies on a side of the box, numbered as a cell's faces are.
bool is_on_side(const Point &, const Box &, int side);

/// Makes the vertices on the two sides across `direction` exact images of each other. Throws InputError if
/// they do not match to a millionth of the mesh's size.
void match_periodic_sides(CoarseMesh &, int direction);

} // namespace phasefield
