#pragma once

#include <phasefield/mesh/domain.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace phasefield {

/// p4est's numbering of the continuous Lobatto nodes. Periodic images are one node, and hanging nodes have no
/// number: on a hanging face or edge a cell lists the nodes of its parent.
struct NodeNumbering {
  std::size_t n_owned = 0;
  /// Global numbers of the local nodes that follow the owned ones.
  std::vector<int> ghosts;
  /// Local numbers, lexicographic within each cell.
  std::vector<int> cell_nodes;
  /// Zero, or the child number in the low `dimension` bits, then a bit for each hanging face, then each edge.
  std::vector<std::int16_t> hanging_codes;
};

/// The distributed, 2:1 balanced mesh, with the dimension hidden.
class Forest {
public:
  /// Throws InputError if the mesh cannot be made periodic as asked.
  static std::unique_ptr<Forest> create(CoarseMesh, const std::array<bool, 3> &periodic);

  virtual ~Forest() = default;

  const Domain &domain() const { return geometry; }

  /// This rank's cells, in the order of the curve.
  virtual std::vector<Cell> cells() const = 0;

  virtual NodeNumbering number_nodes(int degree) const = 0;

  /// Moves each of this rank's cells one level towards its target, as far as balance allows, and
  /// repartitions.
  virtual void adapt(const std::vector<unsigned> &target_levels) = 0;

  void refine_globally(unsigned times) {
    for (unsigned i = 0; i < times; ++i)
      adapt(std::vector<unsigned>(cells().size(), deepest_level));
  }

protected:
  Domain geometry;
};

} // namespace phasefield
