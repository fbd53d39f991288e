#pragma once

#include <phasefield/input/parameters.h>

#include <algorithm>

namespace phasefield {

struct Model;

/// The keys of `Model` that concern grains. Fields are known by their places in the model.
struct GrainParameters {
  GrainParameters() = default;
  /// Errors are recorded in the input.
  GrainParameters(Parameters &, const std::vector<std::string> &field_names);

  /// Once the fields are read.
  void check_pattern(const Parameters &, const Model &);

  bool has_pattern() const { return n_voronoi > 0 || map_key.given(); }
  /// Without `Grains`, those of the pattern are watched.
  const std::vector<std::size_t> &tracked() const { return moved.empty() ? patterned : moved; }
  bool is_moved(std::size_t field) const {
    return std::find(moved.begin(), moved.end(), field) != moved.end();
  }

  /// `Grains`, and the fields that use `voronoi`.
  std::vector<std::size_t> moved;
  std::vector<std::size_t> patterned;
  double threshold = 0.5;
  std::size_t n_voronoi = 0;
  std::filesystem::path map;
  Value moved_key, voronoi_key, map_key;
};

/// Records an error unless a grain would evolve alike in each field of `Grains`, and leave the others at
/// zero. The further formulas, of the fields, must not tell them apart either.
void check_interchangeable(const Model &, double end,
                           const std::vector<std::pair<Value, Expression>> &further);

} // namespace phasefield
