#include <phasefield/mesh/symmetry.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

namespace phasefield {
namespace {

/// Of the cells around a vertex: how near the axis it must be to count as on it.
constexpr double axis_tolerance = 1e-6;

} // namespace

void set_symmetry(CoarseMesh &mesh, Symmetry symmetry) {
  mesh.symmetry = symmetry;
  if (symmetry == Symmetry::none || mesh.chart)
    return;
  std::vector<bool> is_off_axis(mesh.vertices.size());
  for (const std::vector<unsigned> &cell : mesh.cells) {
    double outer_radius = 0;
    for (const unsigned vertex : cell)
      outer_radius = std::max(outer_radius, mesh.vertices[vertex][0]);
    for (const unsigned vertex : cell)
      if (std::abs(mesh.vertices[vertex][0]) > axis_tolerance * outer_radius)
        is_off_axis[vertex] = true;
  }
  for (std::size_t vertex = 0; vertex < mesh.vertices.size(); ++vertex)
    if (!is_off_axis[vertex])
      mesh.vertices[vertex][0] = 0;
}

void check_symmetry(const Domain &domain) {
  if (domain.symmetry == Symmetry::none)
    return;
  if (domain.symmetry == Symmetry::spherical && domain.dimension != 1)
    throw InputError("`spherical` needs a 1D mesh, in which x is the radius; give a box's corners one "
                     "coordinate each, or use `cylindrical` in 2D");
  if (domain.n_coordinates() == 3)
    throw InputError(text("`cylindrical` needs a 1D or a planar 2D mesh, in which x is the radius and y the "
                          "axis, and this one is ",
                          domain.is_surface ? "a surface" : "3D",
                          "; mesh the section alone, or remove Symmetry"));
  if (const double least = domain.bounds.lower[0]; least < -1e-12 * domain.bounds.upper[0])
    throw InputError(
        text("x is the radius, but the mesh reaches x = ", least, "; keep only its part with x >= 0"));
  if (domain.periodic[0])
    throw InputError(text("x is the radius, so it cannot be periodic; ",
                          domain.dimension == 1 ? "remove Periodic" : "only Periodic = y is possible"));
}

} // namespace phasefield
