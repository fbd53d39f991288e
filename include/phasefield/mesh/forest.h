#pragma once

#include <phasefield/mesh/domain.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace phasefield {

/// The distributed, 2:1 balanced mesh: a `DistributedForest` with its dimension hidden.
class Forest {
public:
  /// Throws InputError if the mesh cannot be made periodic as asked.
  static std::unique_ptr<Forest> create(CoarseMesh, const std::array<bool, 3> &periodic);

  virtual ~Forest() = default;

  const Domain &domain() const { return geometry; }

  /// What the user should know about the mesh.
  const std::vector<std::string> &notes() const { return mesh_notes; }

  /// This rank's cells, in the order of the curve.
  virtual std::vector<Cell> cells() const = 0;

  /// Moves each of this rank's cells one level towards its target, as far as balance allows, and
  /// repartitions.
  virtual void adapt(const std::vector<unsigned> &target_levels) = 0;

  void refine_globally(unsigned times) {
    for (unsigned i = 0; i < times; ++i)
      adapt(std::vector<unsigned>(cells().size(), deepest_level));
  }

protected:
  Domain geometry;
  std::vector<std::string> mesh_notes;
};

} // namespace phasefield
