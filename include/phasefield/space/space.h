#pragma once

#include <phasefield/space/cell_batches.h>

#include <optional>

namespace phasefield {

/// The nodes on a part of the boundary, and the measure of it that each stands for.
struct BoundaryNodes {
  std::vector<int> nodes;
  Vector weights;
};

/// Continuous elements on one mesh, collocated at their Gauss-Lobatto nodes, so that the mass matrix is a
/// vector. All that communicates is collective. It must not be used once the forest has changed.
class Space {
public:
  Space(const Forest &, int degree);

  const Forest &forest() const { return mesh; }
  const Domain &domain() const { return mesh.domain(); }
  const std::vector<Cell> &cells() const { return own_cells; }
  const NodeMap &nodes() const { return node_map; }
  /// Made at its first use.
  const CellBatches &batches() const;
  const ReferenceCell &reference() const { return reference_cell; }
  const FiniteElements &elements() const { return *finite_elements; }

  /// The length of this rank's vectors.
  std::size_t size() const { return node_map.n_owned(); }
  const Vector &mass() const { return node_mass; }
  /// Of a periodic node, those of the image on the low sides.
  const std::array<Vector, 3> &coordinates() const { return node_coordinates; }
  Point position(std::size_t node) const {
    return {node_coordinates[0][node], node_coordinates[1][node], node_coordinates[2][node]};
  }

  double volume() const { return total_volume; }
  std::size_t n_global_cells() const { return total_cells; }
  /// With hanging nodes and periodic images.
  std::size_t n_global_nodes() const { return finite_elements->n_dofs(); }

  BoundaryNodes boundary_nodes(const FaceSet &) const;

private:
  void assemble_mass();
  void locate_nodes();

  const Forest &mesh;
  std::vector<Cell> own_cells;
  ReferenceCell reference_cell;
  std::unique_ptr<FiniteElements> finite_elements;
  NodeMap node_map;
  mutable std::optional<CellBatches> cell_batches;
  Vector node_mass;
  std::array<Vector, 3> node_coordinates;
  double total_volume = 0;
  std::size_t total_cells = 0;
};

} // namespace phasefield
