#include <phasefield/mesh/curvature.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/mesh/domain.h>

namespace phasefield {
namespace {

/// A point of the unit cube, as the multilinear blend of the images of its corners.
Point blend(const std::vector<int> &corner_images, int dimension, const Point &unit) {
  LagrangeMap map{dimension, 1, {}};
  for (const int image : corner_images)
    map.points.push_back({1. * (image & 1), 1. * (image >> 1 & 1), 1. * (image >> 2 & 1)});
  return map.frame(unit).position;
}

/// The local maximum of a function on the unit cube that a compass search reaches from a point.
template <typename Function>
double climb(const Function &function, int dimension, Point unit, double step) {
  double best = function(unit);
  while (step > 1e-7) {
    const double before = best;
    for (int side = 0; side < 2 * dimension; ++side) {
      Point next = unit;
      next[side / 2] = std::clamp(unit[side / 2] + (side % 2 == 0 ? -step : step), 0., 1.);
      if (const double value = function(next); value > best)
        std::tie(best, unit) = std::pair(value, next);
    }
    if (best == before)
      step /= 2;
  }
  return best;
}

void include_bulge(Domain &domain, std::uint32_t tree) {
  const LagrangeMap &displacement = domain.trees[tree].displacement;
  const std::vector<Point> lattice = unit_lattice(domain.dimension, displacement.degree);
  std::vector<Point> positions;
  double bulge = 0;
  for (std::size_t i = 0; i < lattice.size(); ++i) {
    positions.push_back(domain.position({tree, 0, {}}, lattice[i]));
    bulge = std::max(bulge, length(displacement.points[i]));
  }
  for (int d = 0; d < domain.n_coordinates(); ++d)
    for (const double sign : {-1., 1.}) {
      double &bound = (sign < 0 ? domain.bounds.lower : domain.bounds.upper)[d];
      const auto furthest =
          std::max_element(positions.begin(), positions.end(),
                           [&](const Point &a, const Point &b) { return sign * a[d] < sign * b[d]; });
      if (domain.periodic[d] || sign * (bound - (*furthest)[d]) > bulge)
        continue;
      const auto reach = [&](const Point &unit) { return sign * domain.position({tree, 0, {}}, unit)[d]; };
      bound =
          sign * std::max(sign * bound, climb(reach, domain.dimension, lattice[furthest - positions.begin()],
                                              0.5 / displacement.degree));
    }
}

/// The two faces must be a translation of each other, which takes vertex to vertex.
void check_face(const Domain &domain, std::uint32_t tree, int face) {
  const FaceNeighbor &neighbor = domain.trees[tree].neighbors[face];
  std::vector<int> ours, theirs;
  for (int corner = 0; corner < 1 << (domain.dimension - 1); ++corner) {
    ours.push_back(face_corner_vertex(face, corner));
    theirs.push_back(face_corner_vertex(neighbor.face, neighbor.corners[corner]));
  }
  const Point period =
      difference(domain.trees[neighbor.cell].vertices[theirs[0]], domain.trees[tree].vertices[ours[0]]);
  if (length(period) == 0)
    return;
  for (const Point &on_face : unit_lattice(domain.dimension - 1, domain.trees[tree].displacement.degree)) {
    const Point here = domain.position({tree, 0, {}}, blend(ours, domain.dimension - 1, on_face));
    const Point there = domain.position({neighbor.cell, 0, {}}, blend(theirs, domain.dimension - 1, on_face));
    if (length(difference(difference(there, here), period)) > 2e-6 * domain.diameter())
      throw InputError(text("the periodic sides are not curved alike near ",
                            point_text(here, domain.dimension),
                            "; mesh them alike (in Gmsh, with Periodic Curve or Periodic Surface), or set "
                            "Mesh/Curved = false"));
  }
}

} // namespace

LagrangeMap CurvedCell::displacement_for(const std::vector<unsigned> &turned_vertices) const {
  std::vector<int> old_corners;
  old_corners.reserve(vertices.size());
  for (const unsigned vertex : turned_vertices)
    old_corners.push_back(
        static_cast<int>(std::find(vertices.begin(), vertices.end(), vertex) - vertices.begin()));
  const int degree = displacement.degree;
  LagrangeMap turned{displacement.dimension, degree, {}};
  for (const Point &unit : unit_lattice(displacement.dimension, degree)) {
    const Point old = blend(old_corners, displacement.dimension, unit);
    const auto index = [&](int d) { return std::lround(old[d] * degree); };
    turned.points.push_back(
        displacement.points[index(0) + (degree + 1) * (index(1) + (degree + 1) * index(2))]);
  }
  return turned;
}

void include_bulges(Domain &domain) {
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree)
    if (domain.trees[tree].is_curved())
      include_bulge(domain, tree);
}

void check_periodic_curvature(const Domain &domain) {
  for (std::uint32_t tree = 0; tree < domain.trees.size(); ++tree)
    for (int face = 0; face < 2 * domain.dimension; ++face)
      if (domain.trees[tree].is_curved() && domain.trees[tree].neighbors[face].exists())
        check_face(domain, tree, face);
}

} // namespace phasefield
