#include <phasefield/space/space.h>

#include <phasefield/base/errors.h>
#include <phasefield/base/parallel.h>
#include <phasefield/base/text.h>
#include <phasefield/space/cell_geometry.h>

#include <limits>

namespace phasefield {
namespace {

bool touches_tree_face(const Cell &cell, int face) {
  return cell.index[face / 2] == (face % 2 == 0 ? 0 : (1U << cell.level) - 1);
}

} // namespace

Vector assemble_mass(const Domain &domain, const std::vector<Cell> &cells, const NodeMap &nodes) {
  CellMass cell_mass(domain, nodes.reference());
  Vector mass(nodes.halo().size());
  Vector values;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    values = cell_mass(cells[c]);
    nodes.scatter(c, values.data(), mass);
  }
  nodes.collect(mass);
  return mass;
}

Space::Space(const Forest &forest, int degree)
    : mesh(forest), own_cells(forest.cells()), node_map(forest, degree),
      node_mass(assemble_mass(domain(), own_cells, node_map)) {
  place_nodes();
  double n_nodes = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    double n_images = 1;
    for (int d = 0; d < 3; ++d)
      if (domain().periodic[d] && node_coordinates[d][i] == domain().bounds.lower[d])
        n_images *= 2;
    n_nodes += n_images;
  }
  Vector totals{weighted_sum(node_mass, Vector(size(), 1).data()), static_cast<double>(own_cells.size()),
                n_nodes};
  parallel::sum(totals);
  total_volume = totals[0];
  total_cells = static_cast<std::size_t>(totals[1]);
  total_nodes = static_cast<std::size_t>(totals[2] + node_map.count_hanging_nodes());
}

void Space::place_nodes() {
  // Cells may round a shared node's place differently. The largest value does not depend on the partition.
  constexpr double unset = std::numeric_limits<double>::lowest();
  for (Vector &coordinate : node_coordinates)
    coordinate.assign(node_map.halo().size(), unset);
  const Domain &geometry = domain();
  const double tolerance = 1e-6 * geometry.diameter();
  const bool is_periodic = geometry.periodic != std::array<bool, 3>{};
  std::string mismatch;
  for (std::size_t c = 0; c < own_cells.size(); ++c)
    for (int i = 0; i < reference().n_nodes; ++i) {
      if (node_map.hanging().is_hanging(node_map.hanging_code(c), i))
        continue;
      const int node = node_map.nodes_of(c)[i];
      const Point place = geometry.wrapped(geometry.position(own_cells[c], reference().points[i]));
      for (int d = 0; d < 3; ++d) {
        double &known = node_coordinates[d][node];
        if (is_periodic && known != unset && std::abs(known - place[d]) > tolerance)
          mismatch = point_text(place, geometry.n_coordinates());
        known = std::max(known, place[d]);
      }
    }
  for (Vector &coordinate : node_coordinates)
    node_map.collect(coordinate, Halo::Combine::max);
  mismatch = parallel::first_message(mismatch);
  if (!mismatch.empty())
    throw InputError("the periodic sides of this mesh cannot be joined at " + mismatch +
                     "; mesh it with the same orientation on both sides");
}

WallNodes Space::wall_nodes(const FaceSet &faces) const {
  const ReferenceCell &element = reference();
  CellGeometry geometry(domain(), element);
  Vector weights(node_map.halo().size());
  Vector values;
  for (std::size_t c = 0; c < own_cells.size(); ++c)
    for (int face = 0; face < 2 * element.dimension; ++face) {
      if (!faces[6 * own_cells[c].tree + face] || !touches_tree_face(own_cells[c], face))
        continue;
      const std::vector<Frame> &frames = geometry.frames(own_cells[c]);
      values.assign(element.n_nodes, 0);
      for (int i = 0; i < element.n_nodes; ++i)
        if (element.is_on_face(i, face))
          values[i] = element.weights[i] / element.lobatto.weights[0] * frames[i].face_measure(face / 2);
      node_map.scatter(c, values.data(), weights);
    }
  node_map.collect(weights);
  WallNodes wall;
  for (std::size_t i = 0; i < size(); ++i)
    if (weights[i] != 0) {
      wall.nodes.push_back(static_cast<int>(i));
      wall.weights.push_back(weights[i]);
    }
  return wall;
}

} // namespace phasefield
