#pragma once

#include <phasefield/input/parameters.h>
#include <phasefield/mesh/forest.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace phasefield {

/// The `Mesh` section.
struct MeshParameters {
  explicit MeshParameters(Parameters &);

  /// The unrefined forest, or null after an error, which is recorded with its key. Collective.
  std::unique_ptr<Forest> create_forest() const;

  unsigned refinements = 0;
  int degree = 3;
  /// Set for `sphere`, whose normal is then known as a formula.
  std::optional<Point> sphere_center;

  Value shape_key;
  Value file_key;
  Value periodic_key;
  Value refinements_key;

private:
  std::function<CoarseMesh()> make_coarse_mesh;
  std::array<bool, 3> periodic{};
};

} // namespace phasefield
