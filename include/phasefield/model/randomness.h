#pragma once

#include <phasefield/base/point.h>

#include <cstdint>
#include <string>

namespace phasefield {

/// Uniform in [-1, 1]: a hash of the seed, the field and the position, rounded on a fine lattice of the box.
/// It is the same on any ranks and in any units.
class Noise {
public:
  Noise(std::uint64_t seed, const std::string &field, const Box &bounds);
  double operator()(const Point &) const;

private:
  std::uint64_t key;
  Box bounds;
};

/// Seeded Voronoi grains in a box, shared out among some fields so that grains of one field lie far apart.
class VoronoiGrains {
public:
  VoronoiGrains(std::uint64_t seed, std::size_t n_grains, std::size_t n_fields, const Box &bounds,
                const std::array<bool, 3> &periodic);

  /// To the edge of the field's grains, positive inside them.
  double signed_distance(std::size_t field, const Point &) const;

private:
  /// To the nearest periodic image.
  Point offset(const Point &from, const Point &to) const;

  Point periods{};
  std::vector<Point> centers;
  std::vector<std::size_t> owners;
};

} // namespace phasefield
