#include <phasefield/model/randomness.h>

namespace phasefield {

Noise::Noise(std::uint64_t seed, const std::string &field, const Box &bounds)
    : key(split_mix(seed, 0)), bounds(bounds) {
  for (const unsigned char letter : field)
    key = split_mix(key, letter);
}

double Noise::operator()(const Point &point) const {
  std::uint64_t bits = key;
  for (int d = 0; d < (is_planar(bounds) ? 2 : 3); ++d) {
    const double size = bounds.upper[d] - bounds.lower[d];
    // The odd offset keeps the nodes of regular meshes away from where rounding changes.
    const double steps = size > 0 ? std::ldexp((point[d] - bounds.lower[d]) / size, 26) : 0;
    bits = split_mix(bits, static_cast<std::int64_t>(std::floor(steps + 0.4142135)));
  }
  return 2 * unit_interval(bits) - 1;
}

VoronoiGrains::VoronoiGrains(std::uint64_t seed, std::size_t n_grains, std::size_t n_fields,
                             const Box &bounds, const std::array<bool, 3> &periodic) {
  for (int d = 0; d < 3; ++d)
    periods[d] = periodic[d] ? bounds.upper[d] - bounds.lower[d] : 0;
  std::uint64_t bits = split_mix(seed, 1);
  for (std::size_t grain = 0; grain < n_grains; ++grain) {
    Point center{};
    for (int d = 0; d < 3; ++d) {
      bits = split_mix(bits, 0);
      center[d] = between(bounds.lower[d], bounds.upper[d], unit_interval(bits));
    }
    std::vector<double> nearest(n_fields, std::numeric_limits<double>::infinity());
    for (std::size_t other = 0; other < grain; ++other)
      nearest[owners[other]] = std::min(nearest[owners[other]], length(offset(center, centers[other])));
    centers.push_back(center);
    owners.push_back(std::max_element(nearest.begin(), nearest.end()) - nearest.begin());
  }
}

Point VoronoiGrains::offset(const Point &from, const Point &to) const {
  Point result = difference(to, from);
  for (int d = 0; d < 3; ++d)
    if (periods[d] > 0)
      result[d] -= periods[d] * std::nearbyint(result[d] / periods[d]);
  return result;
}

double VoronoiGrains::signed_distance(std::size_t field, const Point &point) const {
  constexpr double far = std::numeric_limits<double>::infinity();
  std::array<Point, 2> nearest{};
  std::array<double, 2> squares{far, far};
  for (std::size_t grain = 0; grain < centers.size(); ++grain) {
    const Point to_center = offset(point, centers[grain]);
    const bool is_own = owners[grain] == field;
    if (dot(to_center, to_center) < squares[is_own]) {
      squares[is_own] = dot(to_center, to_center);
      nearest[is_own] = to_center;
    }
  }
  // To the plane halfway between the nearest centre of the field and the nearest other one.
  return (squares[0] - squares[1]) / (2 * length(difference(nearest[0], nearest[1])));
}

} // namespace phasefield
