#pragma once

#include <phasefield/space/node_map.h>

namespace phasefield {

/// The nodes on some walls, and the wall's measure that each stands for.
struct WallNodes {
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
  const ReferenceCell &reference() const { return node_map.reference(); }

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
  std::size_t n_global_nodes() const { return total_nodes; }

  WallNodes wall_nodes(const FaceSet &) const;

private:
  void place_nodes();

  const Forest &mesh;
  std::vector<Cell> own_cells;
  NodeMap node_map;
  Vector node_mass;
  std::array<Vector, 3> node_coordinates;
  double total_volume = 0;
  std::size_t total_cells = 0;
  std::size_t total_nodes = 0;
};

/// The integral of each basis function.
Vector assemble_mass(const Domain &, const std::vector<Cell> &, const NodeMap &);

} // namespace phasefield
