#include <phasefield/space/space.h>

#include <phasefield/base/parallel.h>
#include <phasefield/space/cell_geometry.h>
#include <phasefield/space/face_quadrature.h>

#include <limits>

namespace phasefield {

Space::Space(const Forest &forest, int degree)
    : mesh(forest), own_cells(forest.cells()), reference_cell(forest.domain().dimension, degree),
      finite_elements(FiniteElements::create(forest, degree)),
      node_map(*finite_elements, reference_cell, forest.domain(), own_cells) {
  assemble_mass();
  locate_nodes();
  Vector totals{weighted_sum(node_mass, Vector(size(), 1).data()), static_cast<double>(own_cells.size())};
  parallel::sum(totals);
  total_volume = totals[0];
  total_cells = static_cast<std::size_t>(totals[1]);
}

const CellBatches &Space::batches() const {
  if (!cell_batches)
    cell_batches.emplace(node_map, reference_cell, domain(), own_cells);
  return *cell_batches;
}

void Space::assemble_mass() {
  CellMass cell_mass(*this);
  node_mass.resize(node_map.ghosted_size());
  for (std::size_t c = 0; c < own_cells.size(); ++c)
    node_map.scatter(c, cell_mass(own_cells[c]).data(), node_mass);
  node_map.compress(node_mass);
}

/// The nodes are the support points of the mapping.
void Space::locate_nodes() {
  // Cells may round a shared node's position differently. The largest value does not depend on the partition.
  for (Vector &coordinate : node_coordinates)
    coordinate.assign(node_map.ghosted_size(), std::numeric_limits<double>::lowest());
  for (std::size_t c = 0; c < own_cells.size(); ++c)
    for (int i = 0; i < reference_cell.n_nodes; ++i) {
      const int index = node_map.indices_of(c)[i];
      const Point position = domain().wrapped(domain().position(own_cells[c], reference_cell.points[i]));
      for (int d = 0; d < 3; ++d)
        node_coordinates[d][index] = std::max(node_coordinates[d][index], position[d]);
    }
  for (Vector &coordinate : node_coordinates)
    node_map.compress(coordinate, Partitioner::Operation::max);
}

BoundaryNodes Space::boundary_nodes(const FaceSet &faces) const {
  const FaceQuadrature quadrature(*this, faces);
  const Vector weights = quadrature.integrate(Vector(quadrature.size(), 1));
  BoundaryNodes boundary;
  for (std::size_t i = 0; i < size(); ++i)
    if (weights[i] != 0) {
      boundary.nodes.push_back(static_cast<int>(i));
      boundary.weights.push_back(weights[i]);
    }
  return boundary;
}

} // namespace phasefield
