#pragma once

#include <phasefield/mesh/coarse_mesh.h>

#include <vector>

/// The built-in shapes. The round ones are polyhedra with an exact chart onto the curved domain.
namespace phasefield {

/// With as many dimensions as counts. Boundaries: left, right, bottom, top, back, front.
CoarseMesh make_box(const Box &, const std::vector<unsigned> &cells);

/// A disc in 2D. Boundary: outer.
CoarseMesh make_ball(int dimension, const Point &center, double radius);

/// An annulus in 2D. Boundaries: outer, inner.
CoarseMesh make_shell(int dimension, const Point &center, double inner_radius, double radius);

/// Along z. Boundaries: outer, back, front.
CoarseMesh make_cylinder(const Point &center, double radius, double length);

/// The surface alone.
CoarseMesh make_sphere(const Point &center, double radius);

} // namespace phasefield
