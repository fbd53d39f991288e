#include <phasefield/mesh/domain.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>

#include <algorithm>

namespace phasefield {
namespace {

bool lies_on_axis(const Domain &domain, std::uint32_t tree, int face) {
  for (const double along : {0., 0.5, 1.}) {
    Point unit{along, along, 0};
    unit[face / 2] = face % 2;
    if (!domain.is_on_axis(domain.position({tree, 0, {}}, unit)))
      return false;
  }
  return true;
}

} // namespace

double Domain::diameter() const {
  return diagonal(bounds);
}

bool Domain::is_on_axis(const Point &point) const {
  return symmetry != Symmetry::none && point[0] <= 1e-12 * bounds.upper[0];
}

double Domain::revolution_factor(const Point &point) const {
  if (symmetry == Symmetry::none)
    return 1;
  if (is_on_axis(point))
    return 0;
  return symmetry == Symmetry::cylindrical ? 2 * M_PI * point[0] : 4 * M_PI * point[0] * point[0];
}

Point Domain::position(const Cell &cell, const Point &unit) const {
  const double size = 1. / (1U << cell.level);
  const Tree &tree = trees[cell.tree];
  std::array<Point, 8> corners = tree.vertices;
  Point in_tree{};
  for (int d = dimension - 1; d >= 0; --d) {
    in_tree[d] = (cell.index[d] + unit[d]) * size;
    for (int v = 0; v < 1 << d; ++v)
      for (int c = 0; c < 3; ++c)
        corners[v][c] = between(corners[v][c], corners[v + (1 << d)][c], in_tree[d]);
  }
  if (tree.is_curved())
    add_multiple(corners[0], 1, tree.displacement.frame(in_tree).position);
  return chart ? chart(corners[0]) : corners[0];
}

std::vector<Point> Domain::tangents(std::uint32_t tree) const {
  std::vector<Point> result(dimension);
  for (int d = 0; d < dimension; ++d) {
    Point from{0.5, 0.5, 0.5};
    Point to = from;
    from[d] = 0.25;
    to[d] = 0.75;
    add_multiple(result[d], 2, difference(position({tree, 0, {}}, to), position({tree, 0, {}}, from)));
  }
  return result;
}

std::vector<double> Domain::edge_lengths(std::uint32_t tree) const {
  std::vector<double> lengths;
  for (const Point &tangent : tangents(tree))
    lengths.push_back(length(tangent));
  return lengths;
}

double Domain::distance(const Point &a, const Point &b) const {
  return periodic_distance(a, b, bounds, periodic);
}

Point Domain::wrapped(Point p) const {
  for (int d = 0; d < 3; ++d)
    if (periodic[d] && bounds.upper[d] - p[d] < 1e-10 * (bounds.upper[d] - bounds.lower[d]))
      p[d] = bounds.lower[d];
  return p;
}

FaceSet Domain::boundary_faces(const std::string &name) const {
  std::vector<bool> is_named;
  std::vector<std::string> known;
  for (const auto &names : boundary_names) {
    is_named.push_back(std::find(names.begin(), names.end(), name) != names.end());
    known.push_back(names.size() > 1 ? text(names[0], " (", names[1], ")") : names[0]);
  }
  known.emplace_back("all");
  if (name != "all" && std::find(is_named.begin(), is_named.end(), true) == is_named.end())
    throw InputError(text("the mesh has no boundary `", name, "`; its names are ", joined(known)));

  FaceSet faces(6 * trees.size());
  for (std::size_t t = 0; t < trees.size(); ++t)
    for (int face = 0; face < 6; ++face) {
      const auto &parts = trees[t].boundaries[face];
      faces[6 * t + face] =
          face < 2 * dimension && !trees[t].neighbors[face].exists() &&
          (name == "all" || std::any_of(parts.begin(), parts.end(), [&](unsigned b) { return is_named[b]; }));
    }
  if (std::find(faces.begin(), faces.end(), true) == faces.end())
    throw InputError(
        text("`", name, "` has no wall: it is periodic, or the domain is closed; remove the condition"));

  for (std::uint32_t t = 0; t < trees.size() && is_on_axis(bounds.lower); ++t)
    for (int face = 0; face < 2 * dimension; ++face)
      if (faces[6 * t + face] && lies_on_axis(*this, t, face))
        faces[6 * t + face] = false;
  if (std::find(faces.begin(), faces.end(), true) == faces.end())
    throw InputError(text("`", name, "` is the ", symmetry == Symmetry::spherical ? "centre" : "axis",
                          " of the symmetry, which has no area and is no wall; remove the condition, or "
                          "give the body a hole"));
  return faces;
}

} // namespace phasefield
