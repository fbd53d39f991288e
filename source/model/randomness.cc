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

} // namespace phasefield
