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

  /// Whether the run goes on from a checkpoint of release 1.0.0, which gave a file's elements straight edges.
  bool inherits_straight_edges = false;

  Value shape_key;
  Value file_key;
  Value periodic_key;
  Value refinements_key;

private:
  std::array<bool, 3> periodic_directions(const CoarseMesh &) const;

  std::function<CoarseMesh()> make_coarse_mesh;
  std::filesystem::path file;
  bool is_curved = true;
  /// As letters. With `all`, those that the shape allows, whatever its dimension.
  std::string periodic;
  Symmetry symmetry = Symmetry::none;
  Value symmetry_key;
};

} // namespace phasefield
