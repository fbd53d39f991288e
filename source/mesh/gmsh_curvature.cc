#include <phasefield/mesh/gmsh_curvature.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/text.h>
#include <phasefield/mesh/gmsh_session.h>
#include <phasefield/mesh/gmsh_split.h>

#include <gmsh.h>

#include <numeric>

namespace phasefield {
namespace {

/// Of an element's size: Gmsh leaves the nodes of a straight edge up to this far from their places.
constexpr double rounding = 1e-8;

LagrangeMap straight_cell(const std::vector<Point> &vertices, const std::vector<unsigned> &cell,
                          int dimension, const Point &origin = {}) {
  LagrangeMap map{dimension, 1, {}};
  for (const unsigned vertex : cell)
    map.points.push_back(difference(vertices[vertex], origin));
  return map;
}

} // namespace

auto CurvatureSampler::basis_of(int number) -> const Basis & {
  const auto [entry, is_new] = bases.try_emplace(number);
  Basis &basis = entry->second;
  if (!is_new)
    return basis;
  const GmshSession session;
  GmshElementType type = gmsh_element_type(number);
  basis.order = type.order;
  std::vector<unsigned> corners(type.n_corners);
  std::iota(corners.begin(), corners.end(), 0);
  std::vector<Point> &vertices = type.reference_corners;
  const auto cells = is_split ? ElementSplitter(vertices).split_cell(corners, mesh.dimension)
                              : std::vector<std::vector<unsigned>>{lexicographic(corners)};
  std::vector<double> coordinates;
  for (const std::vector<unsigned> &cell : cells)
    for (const Point &unit : unit_lattice(mesh.dimension, type.order))
      for (const double coordinate : straight_cell(vertices, cell, mesh.dimension).frame(unit).position)
        coordinates.push_back(coordinate);
  try {
    int n_components = 0, n_orientations = 0;
    gmsh::model::mesh::getBasisFunctions(number, coordinates, "Lagrange", n_components, basis.values,
                                         n_orientations);
  } catch (...) { // Gmsh throws strings.
    basis.values.clear();
  }
  if (type.order > LagrangeMap::maximum_degree ||
      basis.values.size() != coordinates.size() / 3 * type.n_nodes)
    throw InputError(text("Gmsh cannot give the shape of its elements of type ", number,
                          ". Export it with Mesh.ElementOrder = 2, or set Mesh/Curved = false."));
  return basis;
}

std::vector<CurvedCell> CurvatureSampler::curved_cells(const GmshElement &element,
                                                       const std::vector<std::vector<unsigned>> &cells,
                                                       std::size_t first_cell) {
  if (element.nodes.empty())
    return {};
  const Basis &basis = basis_of(element.type);
  const std::vector<Point> lattice = unit_lattice(mesh.dimension, basis.order);
  const Point &origin = element.nodes.front();
  Box box = empty_box();
  for (const Point &node : element.nodes)
    extend(box, node);
  const double tolerance = rounding * diagonal(box) + 1e-14 * length(origin);

  std::vector<CurvedCell> curved;
  const double *weight = basis.values.data();
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const LagrangeMap straight = straight_cell(mesh.vertices, cells[c], mesh.dimension, origin);
    LagrangeMap displacement{mesh.dimension, basis.order, {}};
    bool is_straight = true;
    for (const Point &unit : lattice) {
      Point position{};
      for (const Point &node : element.nodes)
        add_multiple(position, *weight++, difference(node, origin));
      Point offset = difference(position, straight.frame(unit).position);
      // Coordinate by coordinate, so that the axis and the periodic sides stay exactly flat.
      for (int d = 0; d < 3; ++d)
        if (std::abs(offset[d]) <= tolerance || (d >= mesh.dimension && !mesh.is_surface))
          offset[d] = 0;
      is_straight = is_straight && offset == Point{};
      displacement.points.push_back(offset);
    }
    if (!is_straight)
      curved.push_back({static_cast<unsigned>(first_cell + c), cells[c], std::move(displacement)});
  }
  return curved;
}

void CurvatureSampler::check_jacobian(const CurvedCell &cell, std::size_t tag) const {
  const Point &origin = mesh.vertices[cell.vertices.front()];
  const LagrangeMap straight = straight_cell(mesh.vertices, cell.vertices, mesh.dimension, origin);
  const auto middle = straight.frame({0.5, 0.5, 0.5}).tangents;
  const Point normal = cross(middle[0], middle[1]);
  const auto jacobian = [&](const std::array<Point, 3> &tangents) {
    return dot(cross(tangents[0], tangents[1]), mesh.dimension == 3 ? tangents[2] : normal);
  };
  // The Jacobian has a degree below 3k in each direction, so it has little room between these points.
  for (const Point &unit :
       unit_lattice(mesh.dimension, (mesh.dimension == 3 ? 3 : 8) * cell.displacement.degree)) {
    LagrangeMap::Frame frame = straight.frame(unit);
    const LagrangeMap::Frame added = cell.displacement.frame(unit);
    for (int d = 0; d < 3; ++d)
      add_multiple(frame.tangents[d], 1, added.tangents[d]);
    if (jacobian(frame.tangents) / jacobian(middle) > 1e-9)
      continue;
    add_multiple(frame.position, 1, added.position);
    add_multiple(frame.position, 1, origin);
    throw InputError(
        text("element ", tag, " is inverted by its curvature near ", point_text(frame.position),
             ". Mesh again, finer there or with Mesh.HighOrderOptimize = 2, or set Mesh/Curved = false."));
  }
}

} // namespace phasefield
